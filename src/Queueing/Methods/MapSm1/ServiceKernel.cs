using System.Numerics;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// A way to see a queue as a chain of levels whose steps have known transforms. A phase is one of the service and,
/// within that, one of the arrivals.
/// </summary>
internal abstract class ServiceKernel(ArrivalTicks arrivals, int capacity)
{
    public int Capacity => capacity;

    public abstract int Phases { get; }

    /// <summary>The number of blocks.</summary>
    public abstract int Count { get; }

    /// <summary>The highest level on which a step can end.</summary>
    public abstract int Ceiling { get; }

    /// <summary>
    /// The mean number of arrivals in a service that the blocks leave out, where that is more than rounding.
    /// </summary>
    public virtual double Excess => 0;

    /// <summary>The multiplications that one node takes.</summary>
    public double NodeCost => NodeCostOver(Capacity);

    protected ArrivalTicks Arrivals => arrivals;

    /// <summary>The sizes of batches that the capacity tells apart.</summary>
    protected int Sizes => Math.Min(arrivals.LargestBatch, capacity);

    /// <summary>D_k for each of those, one after another.</summary>
    protected ComplexLanes[] Events =>
        field ??= Array.ConvertAll(
            arrivals.Batches?.After(Dense.Identity(arrivals.Phases), capacity) ?? arrivals.Chain.Events,
            ComplexLanes.Broadcast
        );

    /// <summary>
    /// The cheaper of the kernels that fit. Where tiny probabilities matter, so do at least the given ticks. Where they
    /// do not, <see cref="Excess"/> may be up to the one given.
    /// </summary>
    public static ServiceKernel Cheapest(
        ArrivalTicks arrivals,
        Process service,
        int capacity,
        double damping,
        int leastTicks = 0,
        double excess = 0
    )
    {
        var embedded = new EmbeddedKernel(arrivals, service, capacity, damping, leastTicks, excess);
        return MarkovKernel.TryCreate(arrivals, service, capacity) is { } markov && markov.NodeCost < embedded.NodeCost
            ? markov
            : embedded;
    }

    /// <summary>The multiplications of a node that follows so many levels.</summary>
    public virtual double NodeCostOver(double levels) => levels * LevelCost(Phases, Math.Min(Count, Capacity));

    public static double LevelCost(double phases, double blocks) =>
        4 * (phases + 2) * ((phases * (phases + 2) * (Math.Floor(blocks / 2) + 3)) + 100);

    /// <summary>
    /// The law of the phase when a service begins, from that of the service state and the arrival phase, for one level
    /// or several.
    /// </summary>
    public abstract double[] Entry(double[] law);

    public (TransformBlocks, TransformElimination) Workspace(Problem problem, bool endsWhenFull = false)
    {
        problem.Reserve(
            ((4.0 * Count) + Sizes - 1) * Phases * Phases * ComplexLanes.Bytes,
            "the number of states and phases"
        );
        var blocks = new TransformBlocks(Phases, Count, Sizes);
        return (blocks, new(blocks, Capacity, Ceiling, problem.Budget) { EndsAtCeiling = endsWhenFull });
    }

    /// <summary>
    /// The absolute error of the blocks on their line. For a unit of time spent on a level, the time that they give
    /// the levels from k + 1 higher on errs by about Size × Fall^k.
    /// </summary>
    public virtual (double Size, double Fall) Stray() => default;

    /// <summary>Writes the blocks at eight nodes, and returns the relative rounding error that they bring.</summary>
    public double Fill(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        var (s, n) = (ComplexLanes.Of(nodes), arrivals.Phases);
        var times = Resolvent(arrivals.Chain.Moves, arrivals.Chain.Exits, s);
        var moves = new ComplexLanes[n * n];
        blocks.Clear();
        for (var size = 1; size <= Sizes; size++)
        {
            Kernel.Widest.MultiplyAdd(times, Events.AsSpan((size - 1) * n * n, n * n), [], moves, n);
            for (var i = 0; i < Phases; i++)
            {
                moves.AsSpan(i % n * n, n).CopyTo(blocks.Opening(size)[((i * Phases) + (i / n * n))..]);
            }
        }

        for (var i = 0; i < Phases; i++)
        {
            blocks.IdleOccupancy[i] = ComplexLanes.Sum(times.AsSpan(i % n * n, n));
        }

        Kernel.Widest.AddScaled(s, blocks.IdleOccupancy, blocks.IdleDiscounted);
        return FillService(nodes, blocks);
    }

    /// <summary>(s − Q)^-1: the discounted time in each phase before a chain with these rates ends.</summary>
    protected static ComplexLanes[] Resolvent(double[] moves, double[] exits, ComplexLanes s)
    {
        var times = Array.ConvertAll(Dense.Identity(exits.Length), ComplexLanes.Broadcast);
        var leaving = Array.ConvertAll(exits, ComplexLanes.Broadcast);
        ComplexLanes.Add(Enumerable.Repeat(s, exits.Length).ToArray(), leaving);
        StateReduction.Solve(Array.ConvertAll(moves, ComplexLanes.Broadcast), leaving, times);
        return times;
    }

    protected abstract double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks);
}
