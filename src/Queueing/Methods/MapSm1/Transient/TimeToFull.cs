using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// The time until MAP/SM/1/b first holds b customers, for b above 1: the queue's own system with the top absorbing.
/// Nothing is subtracted on the way, so a mean of 1e30 and a cdf of 1e-18 keep their digits.
/// </summary>
internal sealed class TimeToFull(ArrivalTicks arrivals, double[] entry, Problem problem) : Invertible
{
    private readonly int capacity = problem.Queue.Capacity!.Value;

    public override bool HasCdf => true;

    public override Process Summed => field ??= BatchWork.Rippling(arrivals, problem.Queue.Service, capacity);

    /// <summary>
    /// The time ends on an arrival, so its density is continuous, and even that ripples only while the queue is busy.
    /// </summary>
    public override double RippleRate => arrivals.PeakRate;

    public override double Scale => Moment(1).Value is > 0 and < 1e300 and var mean ? mean : 1e300;

    public override double NodeCost => Kernel(1 / Scale).NodeCost;

    public override double RelativeError =>
        ((2 * Blocks.RelativeError) + (Dense.Epsilon * (2 + Blocks.Phases))) * (3 + capacity);

    private ServiceBlocks Blocks =>
        field ??= new(
            arrivals,
            problem.Queue.Service,
            capacity,
            ServiceBlocks.AllDigits,
            ServiceBlocks.OrderOf(problem),
            problem.Budget
        );

    private PassageMoments Moments => field ??= new ServiceChain(Blocks, capacity, endsWhenFull: true).Moments(problem);

    public override Estimate Moment(int order) =>
        Moments.From([.. new double[problem.Queue.Start.Customers * entry.Length], .. entry], order, RelativeError);

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var kernel = Kernel(damping);
        var (blocks, elimination) = kernel.Workspace(problem, endsWhenFull: true);
        var stray = new Lazy<double>(Stray);
        return (nodes, outputs) =>
        {
            var noise = ofCdf && nodes[^1].Imaginary != 0 ? stray.Value : 0;
            Solve(nodes, out outputs[0], out var rounding);
            return rounding + noise;
        };

        ReadOnlySpan<ComplexLanes> Solve(ReadOnlySpan<Complex> nodes, out ComplexLanes value, out double rounding)
        {
            rounding = kernel.Fill(nodes, blocks);
            var levels = elimination.Solve(problem.Queue.Start.Customers, kernel.Entry(entry), ofCdf ? 1e-280 : 1e-22);
            var top = Math.Min(capacity, levels.Length);

            // Once full, a queue spends the rest of that service on the top level, and has then ended.
            value = ComplexLanes.Sum(ofCdf ? levels[top..] : levels[..top]);
            for (var lane = 0; lane < nodes.Length && ofCdf; lane++)
            {
                value.Add(lane, elimination.Ended.Get(lane) / nodes[lane]);
            }

            rounding += elimination.Rounding + (Dense.Epsilon * capacity);
            return levels[..top];
        }

        // What the blocks' absolute error adds to a small cdf, relative to the line's first and largest value.
        double Stray()
        {
            var (size, fall) = kernel.Stray();
            var levels = Solve([.. Enumerable.Repeat<Complex>(damping, ComplexLanes.Count)], out var value, out _);
            var reaching = 0.0;
            for (var level = Math.Max(1, capacity + 1 - kernel.Count); level < levels.Length; level++)
            {
                reaching += levels[level].Size(0) * Math.Pow(fall, capacity - level - 1);
            }

            return size * reaching / Math.Max(value.Size(0), double.Epsilon);
        }
    }

    private ServiceKernel Kernel(double damping) =>
        ServiceKernel.Cheapest(
            arrivals.Trimmed(Blocks.Arrivals.Tilt, EmbeddedKernel.PreciseShare),
            problem.Queue.Service,
            capacity,
            damping,
            Blocks.Ticks
        );
}
