using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// What the ways to the number present at a time are expected to take. Only whether to try once more rests on it.
/// </summary>
internal sealed class TransientWork(TransientQueue queue)
{
    /// <summary>The nodes of a series whose function is smooth.</summary>
    private const int SmoothNodes = 130;

    /// <summary>The e-folds of the stationary law over which passages settle, and over which weight runs out.</summary>
    private const double Folds = 45;

    private QueueModel Model => queue.Problem.Queue;

    /// <summary>About the rate at which the stationary law falls, by level; 0 if it does not.</summary>
    private double Decay =>
        Model is not { HasLoad: true, Load: < 1 } ? 0
        : Model.Service.IsHeavy ? (1 - Model.Load) / 10
        : TickWeights.Of(queue.Arrivals, Model.Service).PerLevel;

    /// <summary>Whether busy periods may last so long that departures still come in step.</summary>
    public bool IsCoherent(double time) =>
        time * Decay * (1 - Model.Load) is not > 60 || time < 80 * Model.Service.Mean;

    /// <summary>The multiplications and the bytes of inverting at some times.</summary>
    public (double Work, double Bytes) OfInversions(IEnumerable<double> times)
    {
        var (work, bytes) = (0.0, 0.0);
        foreach (var latest in FourierSeries.Group(times).Select(group => group[0]))
        {
            var (phases, count, levels, cost) = MeanCounts.Suit(queue, latest)
                ? (0, 0, 0, MeanCounts.Of(queue).NodeCost)
                : SizeOf(latest);
            var ripple = queue.Ripple;
            var nodes =
                ripple.Surviving(0, latest) > queue.Floor && IsCoherent(latest)
                    ? Math.Min(
                        Math.Min(1 << 17, Math.Max(1 << 13, Costs.Bearable / cost)),
                        1000 + (2 * latest * ripple.LowestFrequency)
                    )
                    : SmoothNodes;
            work += nodes * cost * (queue.Problem.Measures.Any(queue.IsSearched) ? 3 : 1);
            bytes = Math.Max(bytes, ComplexLanes.Bytes * phases * phases * ((5 * levels) + (4 * count)));

            // The table from ticks to arrivals.
            bytes = Math.Max(bytes, !queue.Arrivals.IsPoisson ? 20 * Math.Pow(queue.Arrivals.Phases * count, 2) : 0);
        }

        return (work, bytes);
    }

    /// <summary>Whether a gentle series over the levels up to a time takes no more than a second try may.</summary>
    public bool AreLevelsBearable(double time) => 4 * SmoothNodes * SizeOf(time).Cost <= Costs.Bearable;

    /// <summary>The phases, blocks and levels of a node up to a time, and its multiplications.</summary>
    private (double Phases, double Count, double Levels, double Cost) SizeOf(double time)
    {
        var reach = queue.Reach(1.5 * time);
        if (!Model.Service.IsHeavy)
        {
            var kernel = ServiceKernel.Cheapest(queue.Arrivals, Model.Service, reach, Contour.Usual.Exponent / time);
            return (kernel.Phases, kernel.Count, Levels(kernel.Count), kernel.NodeCostOver(Levels(kernel.Count)));
        }

        // The blocks of a heavy tail are too slow to list for a forecast.
        var (law, phases, count) = (Model.Service.Marginal(), Model.Service.States * queue.Arrivals.Phases, 32.0);
        var allowed = queue.AllowedExcess(time, true);
        while (count < reach && law.StopLoss(count / (queue.Arrivals.PeakRate * queue.Arrivals.PeakBatch)) > allowed)
        {
            count *= 1.25;
        }

        count = Math.Min(count, reach);
        return (
            phases,
            count,
            Levels(4 * count),
            (Levels(4 * count) * ServiceKernel.LevelCost(phases, count) / 2) + (2e4 * count)
        );

        double Levels(double blocks) => Math.Min(reach, Model.Start.Customers + blocks + (Folds / Decay));
    }
}
