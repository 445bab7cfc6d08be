using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The quasi-birth-and-death chain (QBD) of a queue's events, with its levels removed from the top down.
/// </summary>
/// <remarks>
/// Call the blocks RR, RF, FR and FF, by whether a rise or a fall came last and which comes next. Let X be the first
/// passage from a rise into the level above until the fall back. Then the visits after a fall are N = (I − FR X)^-1,
/// and this level's passage is RF + RR X N FF. Nothing is subtracted. With r states after a rise and f after a fall,
/// a level costs r f² and keeps r f numbers, until X stops changing. Counted from the top, no factor depends on the
/// number of levels.
/// </remarks>
internal sealed class EventElimination
{
    /// <summary>The relative change at which X has settled. It counts as an error of each level.</summary>
    public const double Settled = 1e-14;

    /// <summary>
    /// Hundreds of megabytes of factors take so many times longer to store, by the number, than a small state.
    /// </summary>
    private const double StoreWeight = 2;

    private readonly Race race;
    private readonly Stretch? top;
    private readonly Budget budget;
    private readonly int f;
    private readonly double[] risenToFallen;
    private readonly double[] falls;

    // From the level below the top down: RR X, N and N FF. All lower levels share the last.
    private readonly List<(double[] Returns, double[] Visits, double[] Falls)> factors = [];
    private double[] passage;
    private bool isSettled;

    // The chance that the chain ends before that passage does; empty if it cannot.
    private double[] ended;
    private (double[] Risen, double[] Fallen)? rises;

    /// <param name="race">The levels between the top and the floor.</param>
    /// <param name="top">The top level; null if reaching it ends the chain.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public EventElimination(Race race, Stretch? top, Budget budget)
    {
        (this.race, this.top, this.budget, f) = (race, top, budget, race.Fallen);
        (risenToFallen, falls) = race.Pull([], Dense.Identity(f), f);
        passage = top?.Pull([], Dense.Identity(f), f).Risen ?? new double[race.Risen * f];
        ended = Lacking(Dense.RowSums(passage, f));
        ended = top is null || top.Compact.Running.Sum() == 0 ? ended : [];
    }

    /// <summary>The number of the top level.</summary>
    public int Top { get; private set; } = 1;

    /// <summary>Whether some level could not be left downward, and was given a least chance of that.</summary>
    public bool HasLeastFall { get; private set; }

    /// <summary>Whether the blocks out of a rise are better kept as matrices than applied by sweeps.</summary>
    public static bool IsDense(double risen, double fallen) => fallen >= 24 && risen <= 8 * fallen;

    /// <summary>Removes more levels, until the top has the given number.</summary>
    public void Extend(int levels)
    {
        var (count, numbers) = (factors.Count, f * (race.Risen + (2.0 * f)));
        var cost = 2 * f * numbers;
        var checkpoints = new Checkpoints(budget, (levels - Top) * cost, "events", [Top, levels], passage, falls);
        foreach (var added in checkpoints.RecallAdded())
        {
            (Top, isSettled, HasLeastFall) = ((int)added[0][0], added[0][1] > 0, added[0][2] > 0);
            (passage, ended) = (added[1], added[2]);
            factors.AddRange(added[3..].Chunk(3).Select(factor => (factor[0], factor[1], factor[2])));
            count = factors.Count;
        }

        for (; Top < levels && !(isSettled && ended.Length == 0); Top++)
        {
            var gained = ((factors.Count - count) * numbers) + passage.Length;
            if (checkpoints.IsDue(isSettled ? numbers : cost, StoreWeight * gained))
            {
                checkpoints.Add(
                    [
                        [Top, isSettled ? 1 : 0, HasLeastFall ? 1 : 0],
                        passage,
                        ended,
                        .. factors
                            .Skip(count)
                            .SelectMany(factor => new[] { factor.Returns, factor.Visits, factor.Falls }),
                    ]
                );
                count = factors.Count;
            }

            var (later, sooner) = ended.Length > 0 ? race.Pull(ended, [], 1) : ([], []);
            if (!isSettled)
            {
                AddFactor(sooner);
            }

            ended = later;
            if (later.Length > 0)
            {
                Dense.MultiplyAdd(factors[^1].Returns, Dense.Apply(factors[^1].Visits, sooner), ended, 1);
            }
        }

        Top = levels;
    }

    /// <summary>The fall from level 1 to the floor that follows a flow into it.</summary>
    public double[] FirstFall(double[] risen) => Product(risen, passage);

    /// <summary>The long-run visits to the floor's states; if that depends on the start, from the given one.</summary>
    public double[] FloorLaw(Stretch floor, int level, double[] start)
    {
        var returns = floor.Pull(passage, Dense.Identity(f), f).Fallen;
        if (MarkovChain.Stationary(returns) is { } law)
        {
            return law;
        }

        // Gaps and services may keep in step for ever, as when all are even.
        for (; level > 0; level--)
        {
            start = Product(start, Factor(level).Falls);
        }

        var reached = MarkovChain
            .ClosedClasses(returns)
            .FindAll(states =>
                MarkovChain
                    .Reachable(returns, f, states[0], forward: false)
                    .Where((can, i) => can && start[i] > 0)
                    .Any()
            );
        if (reached is not [var only])
        {
            throw new SolveException("the chain has more than one closed class, so the long run depends on the start");
        }

        law = new double[f];
        foreach (var (state, p) in only.Zip(StateReduction.Stationary(Dense.Restrict(returns, only))))
        {
            law[state] = p;
        }

        return law;
    }

    /// <summary>The visits after a fall to a level below the top, from the flow into it from beneath.</summary>
    public double[] FallenVisits(int level, double[] risen) =>
        Dense.Multiply(Product(risen, Factor(level).Returns), Factor(level).Visits);

    /// <summary>
    /// The moments of the slots until the chain ends, from order 0 up to a given one, for the states of a level: after
    /// a rise, or on the floor after a fall. Each slot turns T^k into (T + 1)^k, so by Leibniz's rule each order is the
    /// total of a reward that the lower ones give.
    /// </summary>
    /// <param name="floor">The floor; null if reaching it ends the chain.</param>
    /// <param name="eachSlot">In row i and column k, what the i-th moment adds to the k-th one slot earlier.</param>
    /// <param name="start">The level.</param>
    public double[][] Moments(Stretch? floor, double[] eachSlot, int start)
    {
        var order = Dense.Order(eachSlot) - 1;
        budget.Reserve(8.0 * (Top + 1) * (race.Risen + f + 8) * order, "the capacity, or use a longer `slot`");
        var moments = new List<(double[] Risen, double[] Fallen)[]>();
        var floorVisits = floor is null ? new double[f * f] : FloorVisits(floor);
        for (var k = 1; k <= order; k++)
        {
            var lower = Dense.Restrict(eachSlot, [.. Enumerable.Range(0, k + 1)]);

            // Going down, the total until the first fall from each level; then going up, their sums.
            var totals = new (double[] Risen, double[] Fallen)[Top + 1];
            for (var level = Top; level >= 0; level--)
            {
                budget.Cancellation.ThrowIfCancellationRequested();
                var stretch =
                    level == Top ? top
                    : level == 0 ? floor
                    : race;
                var (above, below) = (Math.Min(Top, level + 1), Math.Max(0, level - 1));
                var risen = Panel(race.Risen, [.. moments.Select(m => m[above].Risen)], totals[above].Risen);
                var fallen = Panel(f, [.. moments.Select(m => m[below].Fallen)], null);
                (risen, fallen) =
                    stretch?.Pull(risen, fallen, k + 1, lower) ?? (new double[risen.Length], new double[fallen.Length]);
                (risen, fallen) = (LastColumn(risen, k + 1), LastColumn(fallen, k + 1));
                if (level < Top)
                {
                    fallen = Dense.Apply(level > 0 ? Factor(level).Visits : floorVisits, fallen);
                    Dense.MultiplyAdd(level > 0 ? Factor(level).Returns : [], fallen, level > 0 ? risen : [], 1);
                }

                totals[level] = (risen, fallen);
            }

            for (var level = 1; level < Top; level++)
            {
                var (returns, _, passes) = Factor(level);
                var later = Dense.Apply(passes, totals[level - 1].Fallen);
                Dense.AddScaled(1, later, totals[level].Fallen);
                Dense.MultiplyAdd(returns, later, totals[level].Risen, 1);
                Dense.MultiplyAdd(risenToFallen, totals[level - 1].Fallen, totals[level].Risen, 1);
            }

            Dense.AddScaled(1, top?.Pull([], totals[Top - 1].Fallen, 1).Risen, totals[Top].Risen);
            moments.Add(totals);
        }

        return
        [
            [],
            .. moments.Select(totals => start > 0 ? totals[start].Risen : totals[0].Fallen),
        ];
    }

    /// <summary>Rows that sum to 0 or to 1 but for rounding: 1 for those of the first kind.</summary>
    private static double[] Lacking(double[] sums) => Array.ConvertAll(sums, sum => sum < 0.5 ? 1.0 : 0);

    /// <summary>The columns 1, the lower moments, and the part of the next that is known.</summary>
    private static double[] Panel(int rows, double[][] lower, double[]? known)
    {
        var width = lower.Length + 2;
        var panel = new double[rows * width];
        for (var i = 0; i < rows; i++)
        {
            (panel[i * width], panel[((i + 1) * width) - 1]) = (1, known?[i] ?? 0);
            for (var k = 0; k < lower.Length; k++)
            {
                panel[(i * width) + k + 1] = lower[k][i];
            }
        }

        return panel;
    }

    private static double[] LastColumn(double[] panel, int width)
    {
        var column = new double[panel.Length / width];
        for (var i = 0; i < column.Length; i++)
        {
            column[i] = panel[((i + 1) * width) - 1];
        }

        return column;
    }

    private static bool IsBounded(double[] visits) => Array.TrueForAll(visits, v => v * LevelElimination.LeastFall < 1);

    private double[] FloorVisits(Stretch floor)
    {
        var exits = Lacking(floor.Pull(Panel(race.Risen, [], null), Panel(f, [], null), 2).Fallen)
            .Where((_, i) => i % 2 == 0)
            .ToArray();
        Dense.AddScaled(1, floor.Pull(ended, [], 1).Fallen, exits);
        return Visits(floor.Pull(passage, Dense.Identity(f), f).Fallen, exits).Visits;
    }

    private (double[] Visits, bool IsTrapped) Visits(double[] returns, double[] exits)
    {
        if (StateReduction.Visits(returns, exits) is var visits && IsBounded(visits))
        {
            return (visits, false);
        }

        HasLeastFall = true;
        return (StateReduction.Visits(returns, Array.ConvertAll(exits, p => p + LevelElimination.LeastFall)), true);
    }

    private void AddFactor(double[] ending)
    {
        budget.Reserve(
            8.0 * (factors.Count + 6) * f * (race.Risen + (2.0 * f)),
            "the capacity, or use a longer `slot`"
        );
        if (IsDense(race.Risen, f) && factors.Count > 2)
        {
            rises ??= race.Pull(Dense.Identity(race.Risen), [], race.Risen);
        }

        var (returns, back) = rises is var (fromRisen, fromFallen)
            ? (Product(fromRisen, passage), Product(fromFallen, passage))
            : race.Pull(passage, [], f);
        var exits = Dense.RowSums(falls, f);
        Dense.AddScaled(1, ending, exits);
        var (visits, isTrapped) = Visits(back, exits);
        var passes = Dense.Multiply(visits, falls);
        Dense.AddScaled(isTrapped ? LevelElimination.LeastFall : 0, visits, passes);
        var next = (double[])risenToFallen.Clone();
        Dense.MultiplyAdd(returns, passes, next, f);
        isSettled =
            Dense.RelativeChange(passage, next) <= Settled
            && factors.Count > 0
            && Dense.RelativeChange(factors[^1].Visits, visits) <= Settled;
        factors.Add((returns, visits, passes));
        passage = next;
    }

    private double[] Product(double[] left, double[] right)
    {
        var product = new double[left.Length / (right.Length / f) * f];
        Dense.MultiplyAdd(left, right, product, f);
        return product;
    }

    private (double[] Returns, double[] Visits, double[] Falls) Factor(int level) =>
        factors[Math.Min(Top - 1 - level, factors.Count - 1)];
}
