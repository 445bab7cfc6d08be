using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>How quickly a slotted queue moves, for estimates of cost and of error. No value rests on it.</summary>
internal sealed class Pace(QueueModel queue)
{
    /// <summary>The e-folds in which a law falls, or a start is forgotten, to the last digit.</summary>
    private const double Folds = 40;

    /// <summary>The slots for each arrival. Without a long run, one is assumed.</summary>
    public double Gap { get; } = queue.HasLoad ? Math.Min(1e9, queue.MeanGap / queue.Clock.Slot) : 1;

    public double Load { get; } = queue.HasLoad && double.IsFinite(queue.Load) ? Math.Max(1e-12, queue.Load) : 1;

    /// <summary>The distance of the load from 1, between 0 and 1.</summary>
    public double Slack => 1e-13 + Math.Min(Math.Abs(1 - Load), Math.Abs(1 - (1 / Load)));

    /// <summary>About the levels over which the law of the number present falls to nothing.</summary>
    public double Levels => 8 + (Folds * Variability / (1e-13 + Math.Abs(Math.Log(Load))));

    /// <summary>The rate for each service at which the tail of the busy period falls, in M/D/1.</summary>
    public double BusyDecay => Math.Max(Slack * Slack / 2, Load - 1 - Math.Log(Load));

    /// <summary>About the slots until a start is forgotten.</summary>
    public double Settling(double capacity) =>
        (2 * SteppedTime.Cycle)
        + (
            Gap
            * Math.Max(1, Load)
            * Math.Min(Folds * capacity * capacity / 10, (2 * Levels / Slack) + (Math.Min(capacity, 1e3) / Slack))
        );

    /// <summary>
    /// About a quantile of the busy period, in slots. Its tail falls like that of a fair random walk until the drift
    /// tells, and in overload it then stays.
    /// </summary>
    public double BusyQuantile(double p) =>
        Load > 1 && 1 - p < 2 * Slack
            ? double.PositiveInfinity
            : 0.7 * Gap * Load * Math.Min(Math.Pow(1 - p, -2), -Math.Log(1 - p) / Slack / Slack);

    /// <summary>About the levels that hold any probability at a time.</summary>
    public double LevelsAt(double slots) =>
        Math.Min(
            queue.Capacity + 1 ?? double.PositiveInfinity,
            queue.Start.Customers
                + (Math.Max(0, Load - 1) / Load * slots / Gap)
                + Math.Min(Load < 1 ? 2 * Levels : double.PositiveInfinity, 20 + (15 * Math.Sqrt(slots / Gap)))
        );

    /// <summary>The mean of the two squared coefficients of variation, as in Kingman's formula.</summary>
    private double Variability => field > 0 ? field : field = (Spread(queue.Arrivals) + Spread(queue.Service)) / 2;

    private static double Spread(Process process) =>
        process is { Mechanism: SemiMarkovTimes, Branches: [{ Law: var law }] } && double.IsFinite(law.Variance)
            ? Math.Clamp(law.Variance / law.Mean / law.Mean, 0.1, 4)
            : 2;
}
