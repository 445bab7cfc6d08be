using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The queue watched at every arrival and departure, for service of phase type. It has more phases than the
/// <see cref="EmbeddedKernel"/>, but only a block down, and a block up for each size of a batch.
/// </summary>
internal sealed class MarkovKernel(ArrivalTicks arrivals, PhaseProcess service, int states, int capacity)
    : ServiceKernel(arrivals, capacity)
{
    /// <summary>Beyond this, the embedded kernel is the cheaper for any queue that fits in memory.</summary>
    private const int MostPhases = 512;

    public override int Phases => service.Phases * Arrivals.Phases;

    public override int Count => 2 + Sizes;

    public override int Ceiling => Capacity;

    public static MarkovKernel? TryCreate(ArrivalTicks arrivals, Process service, int capacity) =>
        PhaseProcess.TryCreate(service, MostPhases / arrivals.Phases) is { } chain
            ? new(arrivals, chain, service.States, capacity)
            : null;

    public override double[] Entry(double[] law) =>
        [
            .. law.Chunk(states * Arrivals.Phases)
                .SelectMany(level =>
                    Dense.Transpose(
                        [.. Dense.Transpose(level, Arrivals.Phases).Chunk(states).SelectMany(service.Enter)],
                        service.Phases
                    )
                ),
        ];

    protected override double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        var (s, kernel, chain) = (ComplexLanes.Of(nodes), Kernel.Widest, Arrivals.Chain);
        var (outer, inner) = (Dense.Identity(service.Phases), Dense.Identity(chain.Phases));
        var moves = Dense.Kronecker(service.Moves, inner);
        Dense.AddScaled(1, Dense.Kronecker(outer, chain.Moves), moves);
        var times = Resolvent(
            moves,
            [.. service.Exits.SelectMany(end => chain.Exits.Select(arrival => end + arrival))],
            s
        );
        kernel.MultiplyAdd(
            times,
            Array.ConvertAll(Dense.Kronecker(service.Events, inner), ComplexLanes.Broadcast),
            [],
            blocks.Block(0),
            Phases
        );
        for (var (size, n) = (1, chain.Phases); size <= Sizes; size++)
        {
            kernel.MultiplyAdd(times, Events.AsSpan((size - 1) * n * n, n * n), [], blocks.Block(size + 1), n);
        }
        for (var i = 0; i < Phases; i++)
        {
            var spent = blocks.Occupancy.Slice(i * Count, 1);
            spent[0] = ComplexLanes.Sum(times.AsSpan(i * Phases, Phases));
            kernel.AddScaled(s, spent, blocks.Discounted[i..]);
        }

        return Dense.Epsilon * (8 + Phases);
    }
}
