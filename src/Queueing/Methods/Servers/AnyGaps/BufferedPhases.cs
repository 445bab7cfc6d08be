using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers.AnyGaps;

/// <summary>
/// SM/PH/1/b. The levels are removed from the top without subtraction, which gives π_(n+1) = π_n R_n.
/// </summary>
/// <remarks>
/// Only level n − 1 leads to the highest level n that is left. So removing that adds R_(n−1) times its moves to those
/// of n − 1, in one product. With m phases, a level costs m³ for each number of levels that a gap can fall.
/// </remarks>
internal sealed class BufferedPhases : PhasedLaw
{
    private readonly Budget budget;
    private readonly List<double[]> rows;
    private readonly double[] seen;
    private readonly double[] present;
    private readonly double[] relative;

    /// <summary>What a level that was cut off may add to any probability.</summary>
    private readonly double misplaced;

    /// <param name="arrivals">The gaps.</param>
    /// <param name="service">The services.</param>
    /// <param name="top">The capacity, or a lower level at which the line is cut.</param>
    /// <param name="isCut">Whether it is the latter.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public BufferedPhases(Process arrivals, PhaseProcess service, int top, bool isCut, Budget budget)
        : base(arrivals, service)
    {
        this.budget = budget;
        var m = (double)arrivals.States * service.Phases;
        budget.Reserve(top * ((8 * m * (m + 2)) + 200), Layout<Node>.Advice);
        var gaps = new ServicesInGap(arrivals, service, top, Dense.Negligible, budget);
        budget.Reserve(8 * m * m * (top + (4.0 * gaps.Count)), Layout<Node>.Advice);
        rows = Rows(gaps, top);
        (seen, present) = ([.. rows.Select(row => Dense.Sum(row))], OverTime(gaps));
        var rounding = gaps.RelativeError + (Dense.Epsilon * Math.Sqrt(gaps.Count)) + arrivals.Rounding;
        (relative, misplaced) = (
            LevelErrors.Relative(seen, gaps.Phases, rounding),
            isCut ? 1e-305 + (1e3 * seen[^1]) : 0
        );
        Seen = Table(seen, relative, 0);
    }

    public override LatticeVariable Seen { get; }

    /// <summary>A level's time comes from arrivals that find the level below it, or a few more.</summary>
    public override LatticeVariable Present(int less) => Table(present, Dense.Scaled(relative, 2), less);

    /// <summary>One who finds k present waits for the ends of k services, and stays for one more.</summary>
    public override PhaseTime Delay(bool withService)
    {
        // Levels far rarer than having to wait are left out, even by the highest moment.
        var (n, own, rest) = (Service.Phases, withService ? 1 : 0, Dense.SumsFromEnd([.. seen[..^1], 0], 1));
        var kept = Math.Max(1, Array.FindIndex(rest, left => left <= 1e-60 * rest[1]));
        var (silent, ending) = (Sparse.Of(Service.Moves, n), Sparse.Of(Service.Events, n));
        var levels = kept - 1 + own;
        budget.Reserve(
            levels * ((80.0 * n) + (Sparse.EntryBytes * (silent.Count + ending.Count))),
            Layout<Node>.Advice
        );
        var (builder, start) = (new SparseChain.Builder(levels * n), new double[levels * n]);
        for (var level = 0; level < levels; level++)
        {
            ByService.After(rows[level + 1 - own]).CopyTo(start, level * n);
            builder.Add(level * n, level * n, silent);
            if (level > 0)
            {
                builder.Add(level * n, (level - 1) * n, ending);
            }
            else
            {
                builder.End(0, ending);
            }
        }

        var error = Dense.Dot(relative.AsSpan(..kept), seen) / rest[0];
        return new Absorption(builder.Build(), start, withService ? 0 : seen[0], 8 * error, levels + n, budget)
        {
            Missing = (rest[kept] / rest[0]) + misplaced,
        };
    }

    private TabulatedVariable Table(double[] mass, double[] errors, int less) =>
        new(
            Dense.Folded(mass, less),
            Dense.Folded(LevelErrors.Absolute(mass, errors, hasLeastFall: false), less),
            misplaced
        );

    private List<double[]> Rows(ServicesInGap gaps, int top)
    {
        // The moves of the highest level lie side by side, by the levels that they fall, as if there were no bottom.
        // Those that empty the queue are also kept apart. One more block at the end lets all be read shifted by a
        // level.
        var (m, count) = (gaps.Phases, gaps.Count);
        var (width, rises) = ((count + 1) * m, new double[top][]);
        var (falls, own) = (new double[(m * width) + m], new double[(m * width) + m]);
        for (var k = 0; k <= count; k++)
        {
            var block = k < count ? gaps.Exactly(k) : gaps.Emptying(k);
            for (var i = 0; i < m; i++)
            {
                block.AsSpan(i * m, m).CopyTo(falls.AsSpan((i * width) + (k * m)));
                block.AsSpan(i * m, k > 0 ? m : 0).CopyTo(own.AsSpan((i * width) + (Math.Max(0, k - 1) * m)));
            }
        }

        var (rising, emptying, next) = (gaps.Exactly(0), gaps.Emptying(top), new double[falls.Length]);
        var (ones, stays) = (Enumerable.Repeat(1.0, width).ToArray(), new double[m * m]);
        var (highest, cost) = (top, (double)m * width * (m + 4));
        var checkpoints = new Checkpoints(budget, top * cost, "phased-levels", [top]);
        if (checkpoints.Recall() is [var lastFalls, var lastEmptying, .. var earlier])
        {
            (falls, emptying, highest) = (lastFalls, lastEmptying, top - earlier.Length);
            earlier.CopyTo(rises, highest);
        }

        for (var level = highest; level > 0; level--)
        {
            if (checkpoints.IsDue(cost, falls.Length + ((double)m * m * (top - level))))
            {
                checkpoints.Keep([falls, emptying, .. rises[level..]]);
            }

            for (var i = 0; i < m; i++)
            {
                falls.AsSpan(i * width, m).CopyTo(stays.AsSpan(i * m));
                falls.AsSpan(i * width, m).Clear();
            }

            var exits = Dense.Apply(falls.AsSpan(0, m * width), ones);
            var rise = rises[level - 1] = Dense.Multiply(rising, StateReduction.Visits(stays, exits));
            own.CopyTo(next, 0);
            Dense.MultiplyAdd(rise, falls.AsSpan(m), next.AsSpan(0, m * width), width);
            var emptied = level <= count ? gaps.Emptying(level) : new double[m * m];
            Dense.MultiplyAdd(rise, emptying, emptied, m);
            (falls, next, emptying) = (next, falls, emptied);
        }

        var scaled = new ScaledRows();
        scaled.Add(StationaryOf(emptying), 0);
        Array.ForEach(rises, rise => scaled.Add(Dense.Multiply(scaled.Rows[^1], rise), scaled.LastExponent));
        scaled.Normalise(_ => 0);
        return scaled.Rows;
    }

    /// <summary>The share of time on each level.</summary>
    private double[] OverTime(ServicesInGap gaps)
    {
        // The law just after an arrival, from level 1 on. One who is lost leaves the queue full.
        var (m, top) = (gaps.Phases, rows.Count - 1);
        double[] after = [.. rows.Take(top).SelectMany(row => row)];
        Dense.AddScaled(1, rows[top], after.AsSpan((top - 1) * m));
        var counts = Enumerable.Range(0, Math.Min(top, gaps.Count));
        double[] times = [.. counts.SelectMany(gaps.TimeAfter)];
        double[] idle = [.. counts.SelectMany(k => gaps.TimeBeyond(k + 1))];
        var shares = new double[top + 1];
        shares[0] = EmptyShare(Dense.Dot(idle, after));
        for (var level = 1; level <= top; level++)
        {
            var above = after.AsSpan((level - 1) * m);
            shares[level] = Dense.Dot(times.AsSpan(0, Math.Min(times.Length, above.Length)), above) / Arrivals.Mean;
        }

        return shares;
    }
}
