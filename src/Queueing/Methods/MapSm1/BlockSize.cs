using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// A quick guess at the size of some <see cref="ServiceBlocks"/>, from the longest service that matters.
/// </summary>
/// <param name="Ticks">The ticks that are followed.</param>
/// <param name="Count">The blocks.</param>
/// <param name="Width">The numbers of arrivals that matter after a typical number of ticks.</param>
/// <param name="Cost">The multiplications of making them.</param>
/// <param name="IsDoubled">
/// Whether that is by <see cref="DoubledSums"/>, which keep fewer digits and so must save much.
/// </param>
internal readonly record struct BlockSize(double Ticks, double Count, double Width, double Cost, bool IsDoubled = false)
{
    /// <summary>A count of ticks in a law without a closed form takes about so many multiplications.</summary>
    private const double PerCount = 8000;

    /// <summary>A normal law is below 1e-37 so far out.</summary>
    private const double Deviations = 13;

    /// <summary>
    /// The blocks to expect. <see cref="Count"/> allows for the longest service and the most arrivals in it at once.
    /// A light tail needs about 25 blocks, and some 0.6 of the ticks in the longest service, as that is rounded up.
    /// </summary>
    public double LikelyCount { get; private init; } = Count;

    public static BlockSize Of(ArrivalTicks arrivals, Process service, int capacity, bool needsTicks)
    {
        var (n, mean, wider) = (
            arrivals.Phases,
            arrivals.MeanBatch,
            Math.Max(0, arrivals.OwnBatch - arrivals.MeanBatch)
        );

        // So many batches fill the capacity.
        var batches = Math.Min(capacity, Math.Ceiling((capacity + (Deviations * Math.Sqrt(wider * capacity))) / mean));

        // By then even the slowest phase has brought all that fit, or else the mean has, by many deviations.
        var spread = n == 1 ? 0 : Deviations * Math.Sqrt(arrivals.Dispersion * batches);
        var filled = Math.Min(
            CountWindow.RarelyAbove(batches) / arrivals.Chain.Exits.Min(),
            (CountWindow.RarelyAbove(batches) + spread) / arrivals.MeanRate
        );
        var longest = Math.Min(filled, Longest(service));
        var ticks = Math.Min(n == 1 ? batches : double.MaxValue, CountWindow.RarelyAbove(arrivals.Rate * longest));
        var count = Math.Min(batches, ticks);
        var perMatrix = n == 1 ? 0 : ServiceBlocks.SumCost * n * (arrivals.Moves + (2 * n * service.Branches.Length));
        var width = Math.Min(
            count * (ticks > count ? 0.8 : 0.5),
            n == 1 ? count : (service.IsHeavy ? 1.2 : 4) * Deviations * Math.Sqrt(arrivals.Dispersion * count)
        );
        var likely = Math.Min(count, 25 + (0.6 * arrivals.Rate * longest));
        if (arrivals.Trimmed(0, 1e-30).Batches?.Cut(capacity) is { } sizes)
        {
            var deviations = Deviations * Math.Sqrt(wider * mean * count);
            count = Math.Min(capacity, (count * mean) + deviations + sizes.Largest);
            (likely, width) = (count, Math.Min(0.7 * count, (width * mean) + (2 * deviations) + sizes.Largest));
            perMatrix += ServiceBlocks.SumCost * n * n * (sizes.Count + (n * sizes.Terms.Count));
        }

        var perTick = (perMatrix * width) + (service.IsHeavy ? PerCount : 500);
        var (cost, followed) = (ticks * perTick, Math.Min(ticks, ArrivalTicks.MostTicks));
        return
            !needsTicks
            && n > 1
            && cost > Costs.Quick
            && DoubledSums.Cost(n, service, capacity) is var doubled
            && doubled < cost / 2
            && doubled < 10 * followed * perTick + Costs.Bearable
            ? new(0, capacity, 0, doubled, IsDoubled: true)
            : new(followed, count, width, followed * perTick) { LikelyCount = likely };
    }

    /// <summary>A time that a service outlasts with a chance below 1e-30, to within a factor of 2.</summary>
    private static double Longest(Process service)
    {
        var longest = 0.0;
        foreach (var (_, law, _) in service.Branches)
        {
            var time = Math.Min(law.Mean, 1e200);
            for (; time > 0 && time < 1e200 && law.Tail(time) > 1e-30; time *= 2) { }

            longest = Math.Max(longest, time);
        }

        return longest;
    }
}
