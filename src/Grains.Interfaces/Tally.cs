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

    [Id(7)]
    public Dictionary<string, MeasureRange> Measures { get; set; } = [];

    /// <summary>The points that this run found stored but damaged, and computed again.</summary>
    [Id(8)]
    public int Mended { get; set; }

    public void AddTasks(string silo, long tasks) => TasksBySilo[silo] = TasksBySilo.GetValueOrDefault(silo) + tasks;

    public void AddRange(string measure, MeasureRange range) =>
        Measures[measure] = Measures.TryGetValue(measure, out var before) ? before.With(range) : range;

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

        foreach (var (measure, range) in other.Measures)
        {
            AddRange(measure, range);
        }
    }
}
