using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MapSm1.Busy;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// The transforms of the mean numbers present and queued without a capacity, as the start plus the arrivals less the
/// departures. They need the busy period and no levels, so the length of the service's tail costs nothing.
/// </summary>
internal abstract class MeanCounts
{
    /// <summary>Up to so many levels, eliminating them is quicker than the matrix Kendall–Takács equation.</summary>
    private const int FewLevels = 200;

    /// <summary>The multiplications that one node takes.</summary>
    public abstract double NodeCost { get; }

    /// <summary>
    /// Whether a problem asks only for these means, of a stable queue with a tail that many levels would follow by a
    /// time.
    /// </summary>
    public static bool Suit(TransientQueue transient, double time)
    {
        var (problem, queue) = (transient.Problem, transient.Problem.Queue);
        if (
            queue is not { Service.IsHeavy: true, HasLoad: true, Load: < 1, IsStable: true }
            || queue.Features.HasFlag(Feature.BatchArrivals)
            || problem.Options.Method != Method.Auto
            || problem.Measures.Any(measure => measure.Statistic != Statistic.Mean)
            || (queue.Capacity is not null && transient.Reach(1.5 * time) >= queue.Capacity)
        )
        {
            return false;
        }

        if (IsMG1(queue))
        {
            return true;
        }

        // The equation is that of the steady state, which leaves out any phase that does not recur. An arrival
        // that can leave its phase as it is keeps the two processes from cycling in step.
        var (arrivals, states) = (transient.Arrivals, queue.Service.States);
        return arrivals.Phases * states <= MatrixKendall.MostPhases
            && transient.Reach(1.5 * time) > FewLevels
            && !arrivals.Shares.Contains(0.0)
            && !queue.Service.RequireStationary().Contains(0.0)
            && (
                states == 1
                || arrivals.Phases == 1
                || arrivals.Chain.Events.Where((_, i) => i % (arrivals.Phases + 1) == 0).Any(rate => rate > 0)
            );
    }

    public static MeanCounts Of(TransientQueue transient) =>
        IsMG1(transient.Problem.Queue) ? new PoissonMeans(transient.Problem.Queue) : new MarkovMeans(transient);

    /// <summary>
    /// Fills in each output with the mean number present less so many in service, and returns the rounding.
    /// </summary>
    public abstract double Evaluate(ReadOnlySpan<Complex> nodes, int[] served, Span<ComplexLanes> outputs);

    private static bool IsMG1(QueueModel queue) => queue is { Arrivals.PoissonRate: not null, Service.States: 1 };
}
