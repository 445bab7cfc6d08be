using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Simulation;

/// <summary>A quantity, at a time or for a customer if it is not stationary.</summary>
internal readonly record struct Observed(Quantity Quantity, double? Time = null, int? Customer = null)
{
    public static Observed Of(Measure measure) => new(measure.Quantity, measure.Time, measure.Customer);
}

/// <summary>All that one replication sums up, as one array with a stretch for each thing observed.</summary>
internal sealed class Record
{
    /// <summary>A stationary run is cut into so many batches, whose means show whether it was long enough.</summary>
    public const int Batches = 16;

    private readonly Dictionary<object, (int Start, double[] Sums)> stretches = [];
    private readonly Dictionary<Observed, Sample> samples = [];
    private int length;

    public Record(Model model, Measure[] measures)
    {
        var slot = model is QueueModel { Clock.IsSlotted: true } queue ? queue.Clock.Slot : 1;
        Control = Add(nameof(Control), new double[Batches]);
        Unfinished = Add(nameof(Unfinished), new double[1]);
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

    public double[] Control { get; }

    /// <summary>Above 0 if a time to full was broken off.</summary>
    public double[] Unfinished { get; }

    public IEnumerable<Observed> Observed => stretches.Keys.OfType<Observed>();

    public IEnumerable<Measure> Correlations => stretches.Keys.OfType<Measure>();

    public Sample? this[Quantity quantity] => samples.GetValueOrDefault(new(quantity));

    public Sample this[Observed observed] => samples[observed];

    public double[] SumsOf(Measure correlation) => stretches[correlation].Sums;

    public void AddRatio(Quantity quantity, double above, double below)
    {
        if (stretches.TryGetValue(new Observed(quantity), out var ratio))
        {
            ratio.Sums[0] += below;
            ratio.Sums[1] += above;
        }
    }

    /// <summary>Goes back to what <see cref="ToArray"/> gave.</summary>
    public void Restore(double[] saved)
    {
        foreach (var (start, sums) in stretches.Values)
        {
            saved.AsSpan(start, sums.Length).CopyTo(sums);
        }
    }

    /// <summary>Forgets the warm-up.</summary>
    public void Clear() => Restore(new double[length]);

    public double[] ToArray() => [.. stretches.Values.SelectMany(stretch => stretch.Sums)];

    /// <summary>The stretch of a measure in what <see cref="ToArray"/> gave.</summary>
    public double[] Read(double[] run, Measure measure) =>
        stretches[measure.Statistic == Statistic.Autocorrelation ? measure : Simulation.Observed.Of(measure)]
            is var (start, sums)
            ? run[start..(start + sums.Length)]
            : [];

    private static double TypicalTime(QueueModel queue) =>
        queue.HasLoad && double.IsFinite(queue.Service.Mean) ? queue.Service.Mean : 1;

    private double[] Add(object key, double[] sums)
    {
        stretches[key] = (length, sums);
        length += sums.Length;
        return sums;
    }
}
