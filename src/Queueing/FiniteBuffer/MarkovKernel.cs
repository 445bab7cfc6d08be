using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// The queue watched at every arrival and departure, for service of phase type. It has more phases than the
/// <see cref="EmbeddedKernel"/>, but only a block down and a block up.
/// </summary>
internal sealed class MarkovKernel(QueueModel queue, int capacity, PhaseProcess service)
    : ServiceKernel(queue, capacity)
{
    /// <summary>Beyond this, the embedded kernel is the cheaper for any queue that fits in memory.</summary>
    private const int MostPhases = 512;

    public override int Phases => service.Phases;

    public override int Count => 3;

    public override int Ceiling => Capacity;

    public static MarkovKernel? TryCreate(QueueModel queue, int capacity) =>
        PhaseProcess.TryCreate(queue.Service, MostPhases) is { } service ? new(queue, capacity, service) : null;

    public override double[] Entry() => service.Enter(Queue.Service.StartingIn(Queue.Start.ServiceState));

    protected override double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        ComplexLanes s = default;
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            s.Set(lane, nodes[lane]);
        }

        // The time in each phase before the next event: (s + λ − D0)^-1.
        var times = Array.ConvertAll(Dense.Identity(Phases), ComplexLanes.Broadcast);
        var exits = Array.ConvertAll(service.Exits, exit => ComplexLanes.Broadcast(exit + Rate));
        ComplexLanes.Add(Enumerable.Repeat(s, Phases).ToArray(), exits);
        StateReduction.Solve(Array.ConvertAll(service.Moves, ComplexLanes.Broadcast), exits, times);

        var kernel = Kernel.Widest;
        kernel.MultiplyAdd(
            times,
            Array.ConvertAll(service.Events, ComplexLanes.Broadcast),
            [],
            blocks.Block(0),
            Phases
        );
        kernel.AddScaled(ComplexLanes.Broadcast(Rate), times, blocks.Block(2));
        var ones = Enumerable.Repeat(1.0, Phases).ToArray();
        for (var i = 0; i < Phases; i++)
        {
            var spent = blocks.Occupancy.Slice(i * Count, 1);
            spent[0] = kernel.WeightedSum(ones, times.AsSpan(i * Phases, Phases));
            kernel.AddScaled(s, spent, blocks.Discounted[i..]);
        }

        return Dense.Epsilon * (8 + Phases);
    }
}
