using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// MAP/SM/1/b watched at the starts of services and of idle periods, with the lengths of its steps, for the moments of
/// a first passage: down to empty or, if <paramref name="endsWhenFull"/>, up to the capacity.
/// </summary>
/// <param name="blocks">The arrivals in a service.</param>
/// <param name="capacity">The capacity.</param>
/// <param name="endsWhenFull">Whether filling the system ends the chain.</param>
/// <param name="power">The power of its length that each step is weighted by.</param>
internal sealed class ServiceChain(ServiceBlocks blocks, int capacity, bool endsWhenFull, int power = 0)
    : LevelChain(
        blocks.Phases,
        TopOf(blocks, capacity, endsWhenFull),
        Math.Max(Math.Min(capacity, blocks.Arrivals.LargestBatch), blocks.Count - 2)
    )
{
    private readonly double[] moves = blocks.Moves(power);
    private readonly double[][] idle = blocks.Arrivals.IdleBySize(blocks.Service.States, power, capacity);
    private readonly double[] zero = new double[blocks.Phases * blocks.Phases];

    public override bool Absorbs => endsWhenFull;

    /// <summary>Block k holds the sum of those from k on.</summary>
    private double[] Tails => field ??= Dense.SumsFromEnd(moves, zero.Length);

    public PassageMoments Moments(Problem problem)
    {
        var elimination = new LevelElimination(this, problem.Budget);
        return new(
            endsWhenFull ? elimination.UntilAbsorbed : elimination.UntilEmpty,
            endsWhenFull ? UntilStepOrFull : order => Weighted(order, [.. Enumerable.Repeat(1.0, (Top + 1) * Phases)]),
            Weighted
        );
    }

    /// <summary>A service that ends on level b − 1 has seen the system full.</summary>
    public override ReadOnlySpan<double> Block(int from, int to) =>
        from == 0
            ? to > 0 && to <= idle.Length
                ? idle[to - 1]
                : zero
            : to < capacity - 1
                ? Slice(moves, to - from + 1)
                : to == capacity - 1 && !endsWhenFull
                    ? Slice(Tails, to - from + 1)
                    : zero;

    public override void Absorbed(int level, Span<double> chances) =>
        Dense
            .RowSums(
                !endsWhenFull ? zero
                    : level > 0 ? Slice(Tails, capacity - level)
                    : Block(0, capacity),
                Phases
            )
            .CopyTo(chances);

    /// <summary>Only a batch can start a service on the top level, which no service ends on.</summary>
    private static int TopOf(ServiceBlocks blocks, int capacity, bool endsWhenFull) =>
        endsWhenFull || blocks.Arrivals.LargestBatch < capacity ? Math.Max(1, capacity - 1) : capacity;

    private ReadOnlySpan<double> Slice(double[] series, int k) =>
        k < blocks.Count ? series.AsSpan(k * zero.Length, zero.Length) : zero;

    private double[] Weighted(int p, double[] next) => new ServiceChain(blocks, capacity, endsWhenFull, p).Apply(next);

    /// <summary>E[(the step's length, or the time until it fills the system)^order], from each state.</summary>
    private double[] UntilStepOrFull(int order)
    {
        var (times, spent) = (blocks.Times(order - 1), new double[(Top + 1) * Phases]);
        for (var (room, level) = (1, capacity - 1); level > 0; room++, level--)
        {
            spent.AsSpan(Math.Min(Top, level + 1) * Phases, Phases).CopyTo(spent.AsSpan(level * Phases));
            Dense.AddScaled(
                order,
                room <= blocks.Count ? times.AsSpan((room - 1) * Phases, Phases) : [],
                spent.AsSpan(level * Phases)
            );
        }

        Dense.RowSums(blocks.Idle(order), Phases).CopyTo(spent, 0);
        return spent;
    }
}
