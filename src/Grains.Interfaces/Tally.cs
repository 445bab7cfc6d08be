using System.Runtime.InteropServices;
using System.Text.Json.Serialization;

namespace QueueCluster.Grains.Interfaces;

/// <summary>The range of a measure's values, and its largest error.</summary>
[GenerateSerializer, Immutable, Alias("measure-range")]
internal readonly record struct MeasureRange(
    [property: Id(0)] double Min,
    [property: Id(1)] double Max,
    [property: Id(2)] double WorstError
)
{
    public MeasureRange With(MeasureRange other) =>
        new(Math.Min(Min, other.Min), Math.Max(Max, other.Max), Math.Max(WorstError, other.WorstError));
}

/// <summary>Totals over finished points. It is part of the coordinator's stored state, under these names.</summary>
[GenerateSerializer, Alias("tally")]
internal sealed class Tally
{
    [Id(0)]
    public int Finished { get; set; }

    /// <summary>The points that this run found already stored.</summary>
    [Id(1)]
    public int Reused { get; set; }

    /// <summary>The points with a value that missed its accuracy, and nothing worse.</summary>
    [Id(2)]
    public int Inaccurate { get; set; }

    /// <summary>The points with a value that could not be computed.</summary>
    [Id(3)]
    public int Failed { get; set; }

    /// <summary>The points that were invalid or past a limit.</summary>
    [Id(4)]
    public int Refused { get; set; }

    /// <summary>The time in solvers in this run, over all threads.</summary>
    [Id(5)]
    public double SolveSeconds { get; set; }

    [Id(6)]
    public Dictionary<string, long> TasksBySilo { get; set; } = [];

    /// <summary>The ranges for all customers together, by measure.</summary>
    [Id(7)]
    public Dictionary<string, MeasureRange> Measures { get; set; } = [];

    /// <summary>The points that this run found stored but damaged, and computed again.</summary>
    [Id(8)]
    public int Mended { get; set; }

    /// <summary>The ranges for each class, by its name and then by measure; null until a class has a value.</summary>
    [Id(9), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, Dictionary<string, MeasureRange>>? Classes { get; set; }

    /// <summary>Those of the classes, and then those of all customers, whose class is null.</summary>
    public IEnumerable<(string? Class, string Measure, MeasureRange Range)> Ranges() =>
        (Classes ?? [])
            .SelectMany(one => one.Value.Select(entry => ((string?)one.Key, entry.Key, entry.Value)))
            .Concat(Measures.Select(entry => ((string?)null, entry.Key, entry.Value)));

    public void AddTasks(string silo, long tasks) => TasksBySilo[silo] = TasksBySilo.GetValueOrDefault(silo) + tasks;

    public void AddRange(string? whose, string measure, MeasureRange range)
    {
        var ranges = whose is null ? Measures : (Classes ??= []).GetValueOrDefault(whose) ?? (Classes[whose] = []);
        ref var known = ref CollectionsMarshal.GetValueRefOrAddDefault(ranges, measure, out var exists);
        known = exists ? known.With(range) : range;
    }

    public void Add(Tally other)
    {
        Finished += other.Finished;
        Reused += other.Reused;
        Mended += other.Mended;
        Inaccurate += other.Inaccurate;
        Failed += other.Failed;
        Refused += other.Refused;
        SolveSeconds += other.SolveSeconds;
        foreach (var (silo, tasks) in other.TasksBySilo)
        {
            AddTasks(silo, tasks);
        }

        foreach (var (whose, measure, range) in other.Ranges())
        {
            AddRange(whose, measure, range);
        }
    }
}
