using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>A way to see a queue as a chain of levels whose steps have known transforms.</summary>
internal abstract class ServiceKernel(QueueModel queue, int capacity)
{
    public int Capacity => capacity;

    public abstract int Phases { get; }

    /// <summary>The number of blocks.</summary>
    public abstract int Count { get; }

    /// <summary>The highest level on which a step can end.</summary>
    public abstract int Ceiling { get; }

    /// <summary>The multiplications that one node takes.</summary>
    public virtual double NodeCost =>
        4.0 * Capacity * (Phases + 2) * ((Phases * (Phases + 2.0) * ((Math.Min(Count, Capacity) / 2) + 3)) + 100);

    protected QueueModel Queue => queue;

    protected double Rate { get; } = queue.Arrivals.PoissonRate!.Value;

    /// <summary>The cheaper of the kernels that fit a queue.</summary>
    public static ServiceKernel Cheapest(QueueModel queue, int capacity, double damping)
    {
        var embedded = new EmbeddedKernel(queue, capacity, damping);
        return MarkovKernel.TryCreate(queue, capacity) is { } markov && markov.NodeCost < embedded.NodeCost
            ? markov
            : embedded;
    }

    /// <summary>The law of the phase at time 0.</summary>
    public abstract double[] Entry();

    /// <summary>Writes the blocks at eight nodes, and returns the relative rounding error that they bring.</summary>
    public double Fill(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        ComplexLanes weight = default,
            discounted = default,
            time = default;
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            time.Set(lane, 1 / (Rate + nodes[lane]));
            weight.Set(lane, Rate / (Rate + nodes[lane]));
            discounted.Set(lane, nodes[lane] / (Rate + nodes[lane]));
        }

        blocks.SetIdle(weight, discounted, time);
        blocks.Moves.Clear();
        blocks.Occupancy.Clear();
        blocks.Discounted.Clear();
        return FillService(nodes, blocks);
    }

    protected abstract double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks);
}
