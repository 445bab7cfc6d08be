using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Methods.MG1;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>The <see cref="MeanCounts"/> of M/G/1.</summary>
/// <remarks>
/// With B the busy period's transform from the <see cref="KendallEquation"/>, the queue that starts with n customers
/// is empty with the transform P = B^n / (s + λ − λB). The rest of the time is spent in services, of transform L, so
/// these end at the rate L (1 − sP) / (1 − L). Their subtraction from the arrivals is counted in the rounding.
/// </remarks>
internal sealed class PoissonMeans(QueueModel queue) : MeanCounts
{
    private readonly double rate = queue.Arrivals.PoissonRate!.Value;
    private readonly Distribution law = queue.Service.Marginal();
    private readonly LaneTransform busy = new KendallEquation(
        queue.Service,
        queue.Arrivals.PoissonRate!.Value
    ).Transform(0, false);

    public override double NodeCost => 10 * EventTransforms.Cost(law);

    public override double Evaluate(ReadOnlySpan<Complex> nodes, int[] served, Span<ComplexLanes> outputs)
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
