using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// A <see cref="Pool"/> with batches and an endless line, as a QBD. Each stage of a batch's countdown (see
/// <see cref="BatchCountdown"/>) is given a time of its own, in which all else stands still. Leaving that time out gives
/// the true law, whose tail is so matrix-geometric at any load.
/// </summary>
/// <remarks>
/// A level has the pool's m phases, and then m for each of the K stages, so this is for few stages: it costs (K + 1)³
/// m³.
/// </remarks>
/// <param name="pool">The pool, which has neither a capacity nor patience.</param>
/// <param name="rate">The rate at which a stage ends.</param>
internal sealed class UnrolledLevels(Pool pool, double rate) : BirthDeathChain
{
    private readonly BatchCountdown batches = pool.Batches!;
    private readonly PoolLevels single = new(pool, int.MaxValue);

    public override int? Top => null;

    public override int? AlikeFrom => pool.Servers;

    public ChainSize Size() => single.Size(batches.Stages + 1);

    public override int Phases(int level) => single.Phases(level) * (batches.Stages + 1);

    public override IEnumerable<Block> Moves(int from, int to)
    {
        if (to > from)
        {
            var entering = from < pool.Servers ? pool.Start(from) : pool.Same(pool.Servers);
            return [new(Stepping().Kronecker(entering), rate)];
        }

        var (m, entries) = (single.Phases(from), new List<(int, int, double)>());
        foreach (var (rates, factor) in single.Moves(from, to))
        {
            entries.AddRange(rates.Entries.Select(entry => entry with { Value = factor * entry.Value }));
        }

        if (to == from)
        {
            var beginning = batches.Beginning(m / pool.Arrivals.Phases);
            entries.AddRange(beginning.Entries.Select(entry => entry with { Column = m + entry.Column }));
        }

        return [new(new(Phases(from), Phases(to), entries))];
    }

    /// <summary>From the phases of a level to its teams: the rate of customers who find it.</summary>
    public Sparse Arriving(Node node)
    {
        var (m, phases) = ((int)pool.Phases(node), pool.Arrivals.Phases);
        return new(
            m * (batches.Stages + 1),
            m / phases,
            [.. Enumerable.Range(m, m * batches.Stages).Select(phase => (phase, phase % m / phases, rate))]
        );
    }

    /// <summary>The chances of the stage after each, counted from 1, with 0 for none.</summary>
    private Sparse Stepping()
    {
        var (last, (repeats, ends)) = (batches.Stages, batches.LastStage);
        return new(
            last + 1,
            last + 1,
            [
                .. Enumerable.Range(1, last).Select(stage => (stage, stage - 1, stage < last ? 1 : ends)),
                (last, last, repeats),
            ]
        );
    }
}
