using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// A <see cref="Pool"/> with batches as a level-dependent chain of M/G/1 type: it falls one level at most. Its levels
/// are removed from the bottom without subtraction, which gives π_(n−1) = π_n L_n, so the top can be raised until it is
/// high enough at no further cost.
/// </summary>
/// <remarks>
/// Let X_n hold the rates of next being above n, from each phase of level n and by the stage of the batch's countdown
/// (see <see cref="BatchCountdown"/>) in which level n is passed. L_n is the rates of falling from n, times the time on
/// n − 1 before the chain is above that again. X_n is the batches that begin on n, and those of L_n X_(n−1) that go on
/// once one more customer is in; the others are returns to n. With m phases and K stages, a level costs K m³.
/// </remarks>
internal sealed class BatchLevels(Pool pool, Budget budget)
{
    private readonly BatchCountdown batches = pool.Batches!;

    /// <summary>The moves other than arrivals. It has no capacity, so no loss is among them.</summary>
    private readonly PoolLevels single = new(pool with { Room = int.MaxValue }, int.MaxValue);

    /// <summary>L_n, from n = 1.</summary>
    private readonly List<double[]> descents = [];

    // X_n and the moves within the level, on the highest so far.
    private double[] passing = [];
    private double[] within = [];
    private (int Teams, Sparse Rates)? beginning;

    /// <summary>A first guess of where the levels may be cut.</summary>
    public static double FirstTop(QueueModel queue, Pool pool)
    {
        // Batches multiply the variance of the input by about the company that a customer comes in.
        var (company, rate) = (pool.Batches!.Company, 1 / queue.MeanGap);
        var offered = queue.Service.Mean * rate / queue.Speeds[^1];
        var patient = 60 * company / Math.Max(1e-9, 1 - queue.Load);
        var guess =
            queue.Servers is not { } servers ? offered + (11 * Math.Sqrt(company * offered))
            : pool.Impatience == 0 ? servers + patient
            : servers
                + (Math.Max(0, rate - (queue.Power / queue.Service.Mean)) / pool.Impatience)
                + Math.Min(11 * Math.Sqrt(company * rate / pool.Impatience), patient);
        return Math.Floor(
            Math.Min(pool.Room, Math.Min(guess + 16 + pool.Batches.Reach(PoolLaw.Cut), int.MaxValue / 2))
        );
    }

    /// <summary>What the levels up to a top take.</summary>
    public static ChainSize Size(Pool pool, double top)
    {
        var (stages, cost, bytes) = (pool.Batches!.Stages, 0.0, 0.0);
        var growing = (int)Math.Min(top, Math.Min(pool.Servers, QueueModel.MostCapacity));
        for (var level = 0; level <= growing; level++)
        {
            var (m, count) = (pool.Phases(new(0, level)), level < growing ? 1 : top - growing + 1);
            bytes += count * ((8 * m * (m + 3)) + (level < growing ? 1500 : 200));
            cost += count * (((stages + 1) * m * m * (m + 30)) + 3e4);
        }

        var widest = pool.Phases(new(0, growing));
        return new(
            cost,
            bytes + (8 * widest * ((widest * ((3.0 * stages) + 6)) + (6.0 * stages * pool.Arrivals.Phases))),
            widest
        );
    }

    /// <summary>
    /// From a row of the law to the teams: the rate of customers who find its level. A row has the phases of the level,
    /// and after them that rate for each team, over the rate of all customers.
    /// </summary>
    public static Sparse Arriving(Pool pool, Node node, double rate)
    {
        var (m, teams) = ((int)pool.Phases(node), (int)pool.Teams.Count(node.Busy));
        return new(m + teams, teams, [.. Enumerable.Range(0, teams).Select(team => (m + team, team, rate))]);
    }

    /// <summary>The law with a top that is no lower than any before, where what does not fit is lost.</summary>
    /// <param name="top">The top.</param>
    /// <param name="rate">The rate of all customers.</param>
    public ILevelLaw LawUpTo(int top, double rate)
    {
        var size = Size(pool, top);
        size.Reserve(budget);
        if (descents.Count == 0)
        {
            (passing, within) = (Beginning(0).ToDense(), single.DenseMoves(0, 0));
        }

        var checkpoints = new Checkpoints(budget, size.Cost, "batch-levels", [top]);
        if (checkpoints.Recall() is [var lastPassing, var lastWithin, .. var earlier])
        {
            (passing, within) = (lastPassing, lastWithin);
            descents.AddRange(earlier.Skip(descents.Count));
        }

        while (descents.Count < top)
        {
            Rise();
            var cost = (passing.Length + within.Length) * (double)single.Phases(descents.Count);
            if (checkpoints.IsDue(cost, passing.Length + ((double)descents.Count * within.Length)))
            {
                checkpoints.Keep([passing, within, .. descents]);
            }
        }

        var rows = Descend();
        var bottom = Dense.Scaled(rows.Rows[^1], 1 / Dense.Sum(rows.Rows[^1]));
        rows.Normalise(_ => 0);
        rows.Rows.Reverse();
        AddFlows(rows.Rows, rate);
        return new Listed(rows.Rows, bottom, Dense.Epsilon * (12 + (2 * Math.Sqrt(size.Widest * batches.Stages))));
    }

    private Sparse Beginning(int level)
    {
        var teams = (int)pool.Teams.Count(Math.Min(level, pool.Servers));
        return (beginning?.Teams == teams ? beginning : beginning = (teams, batches.Beginning(teams))).Value.Rates;
    }

    /// <summary>Rows over the phases of a level, as one more customer comes in.</summary>
    private double[] Entered(int level, double[] rows) => level < pool.Servers ? pool.Start(level).After(rows) : rows;

    /// <summary>Removes the highest level so far.</summary>
    private void Rise()
    {
        var level = descents.Count + 1;
        var (below, m, stages) = (single.Phases(level - 1), single.Phases(level), batches.Stages);
        var stays = StateReduction.Visits(within, Dense.RowSums(passing, stages * below));
        var descent = new double[m * below];
        foreach (var (rates, factor) in single.Moves(level, level - 1))
        {
            rates.MultiplyAdd(factor, stays, descent);
        }

        var returning = new double[m * stages * m];
        Dense.MultiplyAdd(descent, Entered(level - 1, passing), returning, stages * m);
        (passing, within) = (returning, single.DenseMoves(level, level));
        for (var i = 0; i < m; i++)
        {
            batches.CountDown(passing.AsSpan(i * stages * m, stages * m), within.AsSpan(i * m, m));
        }

        Beginning(level).AddTo(passing, 1);
        descents.Add(descent);
    }

    /// <summary>
    /// The rows from the top down. On the top, every batch is over in the phase in which it gets there.
    /// </summary>
    private ScaledRows Descend()
    {
        var (m, moves, rows) = (single.Phases(descents.Count), within.ToArray(), new ScaledRows());
        for (var part = 0; part < m * batches.Stages; part++)
        {
            Dense.AddScaled(1, passing.AsSpan(part * m, m), moves.AsSpan(part / batches.Stages * m));
        }

        rows.Add(
            MarkovChain.Stationary(moves)
                ?? throw new SolveException(
                    "the states form more than one closed class, so the long run depends on the start"
                ),
            0
        );
        for (var level = descents.Count; level > 0; level--)
        {
            var lower = new double[single.Phases(level - 1)];
            Dense.MultiplyAdd(rows.Rows[^1], descents[level - 1], lower, lower.Length);
            rows.Add(lower, rows.LastExponent);
        }

        return rows;
    }

    /// <summary>
    /// Follows the countdowns upward, and adds to each row those who find its level. All who are left at the top find
    /// that. The two parts of the rows each sum to one half.
    /// </summary>
    private void AddFlows(List<double[]> rows, double rate)
    {
        var (flows, phases) = (new double[batches.Stages * rows[0].Length], pool.Arrivals.Phases);
        for (var level = 0; level < rows.Count; level++)
        {
            var (m, isTop) = (rows[level].Length, level + 1 == rows.Count);
            Beginning(level).Carry(1, rows[level], flows);
            var finding = new double[m];
            for (var stage = 0; stage < batches.Stages; stage++)
            {
                Dense.AddScaled((isTop ? batches.Remaining(stage) : 1) / rate, flows.AsSpan(stage * m, m), finding);
            }

            rows[level] = Dense.Scaled([.. rows[level], .. Dense.RowSums(finding, phases)], 0.5);
            if (!isTop)
            {
                flows = Entered(level, flows);
                batches.CountDown(flows, new double[rows[level + 1].Length]);
            }
        }
    }

    private sealed record Listed(List<double[]> Rows, double[] Bottom, double Rounding) : ILevelLaw
    {
        public MatrixPowers? Beyond => null;
    }
}
