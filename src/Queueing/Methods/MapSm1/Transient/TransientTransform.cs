using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Methods.MapSm1.Potential;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>One of the transforms that a <see cref="TransientJob"/> inverts, on the line of one series.</summary>
internal sealed class TransientTransform(
    TransientQueue transient,
    TransientTransform.Kind kind,
    double damping,
    Contour contour
)
{
    private (TransformBlocks Blocks, TransformElimination Elimination)? workspace;

    internal enum Kind
    {
        /// <summary>The functions of the number present, by elimination.</summary>
        Counts,

        /// <summary>The same by the potential method.</summary>
        Potential,

        /// <summary>
        /// The chance that busy periods, set end to end, last beyond a time, where each idle period between them
        /// keeps only the share of a ripple that it would let through.
        /// </summary>
        Coherence,

        /// <summary>The means alone, where <see cref="MeanCounts"/> fit.</summary>
        Means,
    }

    /// <summary>The highest level that is followed.</summary>
    public int Capacity { get; } = transient.Reach(kind == Kind.Potential ? 0 : 1.5 * contour.Exponent / damping);

    public ServiceKernel Kernel =>
        field ??=
            kind == Kind.Potential
                ? new EmbeddedKernel(transient.Arrivals, transient.Problem.Queue.Service, Capacity, damping)
                : ServiceKernel.Cheapest(
                    transient.Arrivals,
                    transient.Problem.Queue.Service,
                    Capacity,
                    damping,
                    excess: transient.AllowedExcess(contour.Exponent / damping, contour == Contour.Usual)
                );

    public CountFunctions Functions =>
        field ??= new(
            transient.MeasuresUpto(contour.Exponent / damping),
            Capacity,
            transient.Problem.Queue.Start.Customers
        );

    /// <inheritdoc cref="ServiceKernel.Excess"/>
    public double Excess => Means is null ? Kernel.Excess : 0;

    public int Outputs => kind == Kind.Coherence ? 1 : Functions.Count;

    public double NodeCost => Means?.NodeCost ?? (Kernel.NodeCost * (kind == Kind.Potential ? 200 * Capacity : 1));

    private MeanCounts? Means { get; } = kind == Kind.Means ? MeanCounts.Of(transient) : null;

    /// <summary>The share of a ripple at a frequency that an exponential time of the given rate lets through.</summary>
    public static double Passed(double rate, double frequency) => rate / double.Hypot(rate, frequency);

    public double Evaluate(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> outputs)
    {
        if (Means is not null)
        {
            return Means.Evaluate(nodes, Functions.Served, outputs);
        }

        var (blocks, elimination) = workspace ??= Kernel.Workspace(transient.Problem);
        var entry = Kernel.Entry(TransientQueue.Entry(transient.Problem, transient.Arrivals));
        var queue = transient.Problem.Queue;
        var rounding = Kernel.Fill(nodes, blocks);
        if (kind == Kind.Potential)
        {
            var levels = new ComplexLanes[Capacity + 1];
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                PotentialMethod.Transform(transient.Problem, blocks, nodes[lane], lane, levels);
            }

            Functions.Apply(levels, outputs);
            return rounding;
        }

        if (kind == Kind.Coherence)
        {
            var passed = Passed(transient.Arrivals.PeakRate, transient.Ripple.LowestFrequency);
            var sizes = FirstSizes();
            blocks.SetIdle(ComplexLanes.Broadcast(passed), ComplexLanes.Broadcast(1 - passed), default, sizes);
            var busy =
                queue.Start.Customers > 0
                    ? elimination.Solve(queue.Start.Customers, entry, 1e-18)
                    : elimination.Solve(1, Dense.Outer(sizes, entry), 1e-18);
            outputs[0] = ComplexLanes.Sum(busy);
            return rounding;
        }

        var floor = 1e-19 / Math.Pow(Capacity, Functions.HighestOrder);
        var occupancy = elimination.Solve(queue.Start.Customers, entry, floor);
        Functions.Apply(occupancy, outputs);
        return rounding + elimination.Rounding;
    }

    /// <summary>
    /// A law of the batch that begins a busy period, from size 1, which is as large as that from any phase.
    /// </summary>
    private double[] FirstSizes()
    {
        var arrivals = transient.Arrivals;
        var places =
            arrivals.Batches?.Cut(Capacity).Places(Capacity).Where(own => own[0] > 0).ToArray()
            ??
            [
                [1],
            ];
        double[] tails = [.. places[0].Select((_, before) => places.Max(own => own[before] / own[0])), 0];
        return [.. tails.Zip(tails[1..], (tail, next) => tail - next)];
    }
}
