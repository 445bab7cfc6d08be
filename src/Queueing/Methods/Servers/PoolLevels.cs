using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// A <see cref="Pool"/> as a QBD whose level is the number present, up to a top; <see cref="int.MaxValue"/> for none.
/// </summary>
internal sealed class PoolLevels(Pool pool, double top) : BirthDeathChain
{
    public override int? Top { get; } = top < int.MaxValue ? (int)top : null;

    public override int? AlikeFrom =>
        pool is { Impatience: 0, Population: null, Servers: < int.MaxValue } ? pool.Servers : null;

    /// <summary>The room, or a first guess of where a line that patience or more servers thin may be cut.</summary>
    public static double FirstTop(QueueModel queue, Pool pool)
    {
        if (pool.Population is not null || (pool.Impatience == 0 && queue.Servers is not null))
        {
            return pool.Room;
        }

        // A Poisson law is below the cut 13 deviations out, and a geometric one after 80 means.
        var (rate, offered) = (1 / queue.MeanGap, queue.Service.Mean / queue.MeanGap / queue.Speeds[^1]);
        var guess = queue.Servers is { } servers
            ? servers
                + (Math.Max(0, rate - (queue.Power / queue.Service.Mean)) / pool.Impatience)
                + Math.Min(13 * Math.Sqrt(rate / pool.Impatience), 80 / Math.Max(1e-9, 1 - queue.Load))
            : offered + (13 * Math.Sqrt(offered));
        return Math.Floor(Math.Min(pool.Room, Math.Min(guess + 32, int.MaxValue / 2)));
    }

    public override int Phases(int level) => (int)pool.Phases(Node.Of(level, pool.Servers));

    /// <summary>Where the levels are cut, an arrival changes only its own phase.</summary>
    public override IEnumerable<Block> Moves(int from, int to) =>
        (from == Top ? pool with { Room = from } : pool)
            .From(Node.Of(from, pool.Servers))
            .Where(move => move.To.Present == to)
            .Select(move => move.Block);

    /// <summary>What the reduction takes, if each level has its phases so many times over.</summary>
    public ChainSize Size(int copies = 1)
    {
        var (listed, bytes, cost) = (Math.Min(Top ?? int.MaxValue, (AlikeFrom + 24) ?? int.MaxValue), 0.0, 0.0);
        var growing = Math.Min(listed, Math.Min(pool.Servers, QueueModel.MostCapacity));
        for (var level = 0; level <= growing; level++)
        {
            var (phases, count) = (
                copies * pool.Phases(Node.Of(level, pool.Servers)),
                level < growing ? 1 : listed - growing + 1.0
            );
            bytes += count * ((8 * phases * phases) + (level < growing ? 1500 : 150));
            cost += count * ((2 * phases * phases * phases) + 2e4);
        }

        var widest = copies * pool.Phases(Node.Of(growing, pool.Servers));
        bytes += 8 * widest * ((8 * widest) + (Top ?? 0));
        return new(cost + (listed == Top ? 0 : 80 * widest * widest * widest), bytes, widest);
    }
}
