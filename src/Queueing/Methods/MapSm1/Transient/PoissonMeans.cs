using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MG1;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// The transforms of the mean numbers present and queued in M/G/1 without a capacity. They need no levels, so the
/// length of the service's tail costs nothing.
/// </summary>
/// <remarks>
/// With B the busy period's transform from the <see cref="KendallEquation"/>, the queue that starts with n customers
/// is empty with the transform P = B^n / (s + λ − λB). The rest of the time is spent in services, of transform L, so
/// these end at the rate L (1 − sP) / (1 − L). The number present is the start plus the arrivals less those
/// departures. That subtraction is counted in the rounding.
/// </remarks>
internal sealed class PoissonMeans(QueueModel queue)
{
    private readonly double rate = queue.Arrivals.PoissonRate!.Value;
    private readonly Distribution law = queue.Service.Marginal();
    private readonly LaneTransform busy = new KendallEquation(
        queue.Service,
        queue.Arrivals.PoissonRate!.Value
    ).Transform(0, false);

    /// <summary>
    /// Whether a problem asks only for these means, of a stable queue with a tail that many levels would follow.
    /// </summary>
    public static bool Suit(Problem problem) =>
        problem.Queue
            is { Capacity: null, Arrivals.PoissonRate: not null, Service: { States: 1, IsHeavy: true }, IsStable: true }
        && !problem.Queue.Features.HasFlag(Feature.BatchArrivals)
        && problem.Options.Method == Method.Auto
        && problem.Measures.All(measure => measure.Statistic == Statistic.Mean);

    /// <summary>
    /// Fills in each output with the mean number present less so many in service, and returns the rounding.
    /// </summary>
    public double Evaluate(ReadOnlySpan<Complex> nodes, int[] served, Span<ComplexLanes> outputs)
    {
        var (start, worst) = (queue.Start.Customers, 0.0);
        var unit = busy(nodes, outputs[..1]) + law.Rounding + (8 * Dense.Epsilon);
        var tails = outputs[0];
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            var (s, lacking) = (nodes[lane], nodes[lane] * tails.Get(lane));
            var (ended, emptied) = (EventTransforms.Ended(law, s), start == 0 ? 1 : Complex.Pow(1 - lacking, start));
            var working = ((s * (1 - emptied)) + (rate * lacking)) / (s + (rate * lacking));
            var departures = working * (1 - ended) / ended;
            var error =
                unit * (start + (rate / s.Magnitude) + (2 * working.Magnitude / ended.Magnitude))
                + (
                    start
                    * (Dense.Epsilon + (unit * lacking.Magnitude))
                    * Math.Min(1, 2 * emptied.Magnitude / Math.Max(1e-3, (1 - lacking).Magnitude))
                    / ended.Magnitude
                );
            for (var i = 0; i < served.Length; i++)
            {
                var mean = start + (rate / s) - departures - (served[i] * working);
                outputs[i].Set(lane, mean / s);
                worst = Math.Max(worst, error / (mean.Magnitude + error));
            }
        }

        return worst;
    }
}
