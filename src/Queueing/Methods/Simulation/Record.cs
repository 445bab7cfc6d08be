using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// A quantity, at a time or for a customer if it is not stationary. Its service level counts those not served too.
/// </summary>
internal readonly record struct Observed(
    Quantity Quantity,
    double? Time = null,
    int? Customer = null,
    bool IsLevel = false,
    string? Class = null
)
{
    /// <summary>The queue is full for all classes at once.</summary>
    public static Observed Of(Measure measure) =>
        new(
            measure.Quantity,
            measure.Time,
            measure.Customer,
            measure.Statistic == Statistic.Within,
            measure.Quantity == Quantity.TimeToFull ? null : measure.Class
        );
}

/// <summary>All that one replication sums up: an array of sums for each thing observed.</summary>
internal sealed class Record
{
    /// <summary>A stationary run is cut into so many batches, whose means show whether it was long enough.</summary>
    public const int Batches = 16;

    private readonly Dictionary<object, (int Place, double[] Sums)> stretches = [];
    private readonly Dictionary<Observed, Sample> samples = [];
    private readonly double[] batchMeans;

    public Record(Model model, Measure[] measures)
    {
        var slot = model is QueueModel { Clock.IsSlotted: true } queue ? queue.Clock.Slot : 1;
        batchMeans = new double[Batches * (1 + ((model as QueueModel)?.Classes.Count ?? 0))];
        foreach (
            var group in measures
                .Where(measure => measure.Statistic != Statistic.Autocorrelation)
                .GroupBy(Simulation.Observed.Of)
        )
        {
            // A plain measure is the ratio of two sums.
            var first = group.First();
            var typical =
                !first.IsCount && model is QueueModel { Clock.IsSlotted: false } timed ? TypicalTime(timed) : 1;
            var sample =
                first.Statistic == Statistic.Plain
                    ? null
                    : samples[group.Key] = new([.. group], first.IsCount ? 1 : slot, typical);
            Add(group.Key, sample?.Sums ?? new double[2]);
        }

        // The number of pairs, and the sums of their first times, of its squares, and of their products.
        foreach (var measure in measures.Where(measure => measure.Statistic == Statistic.Autocorrelation).Distinct())
        {
            Add(measure, new double[4]);
        }
    }

    /// <summary>The batch under way.</summary>
    public int Batch { get; set; }

    /// <summary>Whether a time to full was broken off.</summary>
    public bool IsUnfinished { get; set; }

    /// <summary>The number of sums.</summary>
    public int Length => stretches.Values.Sum(stretch => stretch.Sums.Length);

    public IEnumerable<Observed> Observed => stretches.Keys.OfType<Observed>();

    public IEnumerable<Measure> Correlations => stretches.Keys.OfType<Measure>();

    public Sample? this[Quantity quantity, string? ofClass = null] =>
        samples.GetValueOrDefault(new(quantity, Class: ofClass));

    public Sample this[Observed observed] => samples[observed];

    public Sample? LevelOf(Quantity time, string? ofClass) =>
        samples.GetValueOrDefault(new(time, IsLevel: true, Class: ofClass));

    public double[] SumsOf(Measure correlation) => stretches[correlation].Sums;

    /// <summary>Notes the mean of the batch under way, for all customers or for a class.</summary>
    public void SetBatchMean(double mean, int? ofClass = null) => batchMeans[RunSums.PlaceOf(ofClass) + Batch] = mean;

    public void AddRatio(Quantity quantity, double above, double below, string? ofClass = null)
    {
        if (stretches.TryGetValue(new Observed(quantity, Class: ofClass), out var ratio))
        {
            ratio.Sums[0] += below;
            ratio.Sums[1] += above;
        }
    }

    /// <summary>Goes back to what <see cref="Save"/> gave.</summary>
    public void Restore(RunSums saved)
    {
        foreach (var (place, sums) in stretches.Values)
        {
            saved.Sums[place].CopyTo(sums, 0);
        }

        IsUnfinished = saved.IsUnfinished;
    }

    /// <summary>Forgets the warm-up.</summary>
    public void Clear()
    {
        foreach (var (_, sums) in stretches.Values)
        {
            Array.Clear(sums);
        }
    }

    public RunSums Save() =>
        new([.. stretches.Values.Select(stretch => stretch.Sums.ToArray())], [.. batchMeans], IsUnfinished);

    /// <summary>The sums of a measure in a run with the same measures.</summary>
    public double[] Read(RunSums run, Measure measure) =>
        run.Sums[
            stretches[measure.Statistic == Statistic.Autocorrelation ? measure : Simulation.Observed.Of(measure)].Place
        ];

    private static double TypicalTime(QueueModel queue) =>
        queue.HasLoad && double.IsFinite(queue.Service.Mean) ? queue.Service.Mean : 1;

    private void Add(object key, double[] sums) => stretches[key] = (stretches.Count, sums);
}
