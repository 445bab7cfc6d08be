using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Unlimited;

/// <summary>
/// MAP/SM/1 without a capacity, just after departures, by Ramaswami's formula (1988). The chance of being empty is
/// known from the load, so levels are computed only as far as they are asked for.
/// </summary>
/// <remarks>
/// With s_j the law of a service's start on level j, x_n = Σ s_j Ā_(n+1−j) (I − Ā_1)^-1 over j below n. Summed over the
/// levels above n, that gives the tail from positive terms too: Σ s_j Q_(n+2−j) (I − Q_1)^-1, where Q_r = Σ Ā_k over k
/// ≥ r. The last block stands for K arrivals or more. The arrivals beyond K are counted in Q by their mean, and change
/// the levels below K only through the phase in which the queue falls back, which G forgets. A batch that ends an idle
/// period starts a service on its own level, f_j, and then comes down to each lower one through G.
/// </remarks>
internal sealed class RamaswamiLevels
{
    private readonly ServiceBlocks blocks;
    private readonly Budget budget;
    private readonly int m;
    private readonly Estimate spare;
    private readonly double rate;
    private readonly double[] empty;
    private readonly double[] firstStarts;
    private readonly double[] afterRises;
    private readonly double[] rises;
    private readonly double longestPassage;
    private readonly (double Chance, double Excess) cut;
    private readonly Renewal renewal;

    /// <summary>
    /// For each level from 1, Σ f_j G^(j−n) over j ≥ n: the first visits to it on the way down from a batch.
    /// </summary>
    private readonly double[] descents;

    // Level j is at j − 1.
    private readonly List<double> starts = [];

    // The part of those that follows a departure, on the levels from 2 that a batch can start on.
    private readonly List<double> left = [];
    private bool hasVanished;

    /// <param name="blocks">The arrivals in a service.</param>
    /// <param name="isCut">Whether the last block holds more than what may be dropped.</param>
    /// <param name="guess">A stochastic matrix near G.</param>
    /// <param name="problem">The queue.</param>
    public RamaswamiLevels(ServiceBlocks blocks, bool isCut, double[] guess, Problem problem)
    {
        (this.blocks, budget, m, rate) = (blocks, problem.Budget, blocks.Phases, problem.Queue.ArrivalRate.Value);
        var (queue, moves, idle, size) = (problem.Queue, blocks.Moves(0), blocks.Idle(0), m * m);
        spare = Estimate
            .Relative(queue.Load, queue.Arrivals.Rounding + queue.Service.Rounding + (queue.Batch?.Rounding ?? 0))
            .Complement();
        Passage = new(moves, guess, budget);
        empty =
            MarkovChain.Stationary(
                blocks.Arrivals.Batches is null ? Dense.Multiply(idle, Passage.Matrix) : AfterBatch()
            )
            ?? throw new SolveException(
                "the chain has more than one closed class, so the long run depends on the start"
            );
        Dense.Scale(empty, spare.Value / (rate * Dense.Sum(Dense.Multiply(empty, blocks.Idle(1)))));
        firstStarts = blocks.Arrivals.FirstStarts(empty);
        descents = [.. firstStarts, .. new double[m]];
        for (var at = firstStarts.Length - m; at > 0; at -= m)
        {
            Dense.MultiplyAdd(descents.AsSpan(at, m), Passage.Matrix, descents.AsSpan(at - m, m), m);
        }

        renewal = new(m, Renewal.KernelOf(Passage.Sums.AsSpan(2 * size), m, ofRows: true));

        var excess = isCut ? blocks.Overflows()[^m..] : new double[m];
        cut = isCut
            ? (Dense.RowSums(moves.AsSpan(^size..), m).Max(), excess.Max() + (rate * blocks.Times(0)[^m..].Max()))
            : default;
        rises = Dense.SumsFromEnd(
            [
                .. Passage.Sums.AsSpan(size),
                .. new double[size],
                .. Dense.Outer(excess, MarkovChain.Stationary(Passage.Matrix) ?? new double[m]),
            ],
            size
        );
        afterRises = StateReduction.Visits(
            rises.AsSpan(0, size),
            [.. Dense.RowSums(rises.AsSpan(0, size), m).Select(sum => 1 - sum)]
        );
        longestPassage = Dense.RowSums(afterRises, m).Max(Math.Abs);
    }

    public FirstPassage Passage { get; }

    /// <summary>What an arrival finds, which is what a departure leaves.</summary>
    public LatticeVariable Seen => field ??= Count(Dense.Sum(empty), Blocks(1), [], Blocks(1));

    /// <summary>The number present over time.</summary>
    public LatticeVariable Present
    {
        get
        {
            var times = Dense.Scaled(blocks.Times(0), rate);
            return field ??= Count(
                spare.Value,
                [.. times, .. new double[m]],
                Dense.SumsFromEnd(times, m),
                Dense.SumsFromEnd(times, m)[..m]
            );
        }
    }

    /// <summary>
    /// The services in a busy period times their mean. A lone service that takes no time is no busy period.
    /// </summary>
    public Estimate MeanBusyPeriod
    {
        get
        {
            var (service, lasting) = (
                blocks.Service,
                new FirstBatch(blocks.Service, firstStarts, blocks.Arrivals.Phases).BusyPeriods
            );
            return Estimate.Relative(service.Mean, 2 * service.Rounding).Over(new(lasting, Seen.Mass(0).Error));
        }
    }

    private double PerLevel => (2 * blocks.Rounding) + Passage.RelativeError + (Dense.Epsilon * (3 + m));

    /// <summary>The change of phase from one idle period to the next: (−D0)^-1 Σ D_k G^k.</summary>
    private double[] AfterBatch()
    {
        var (arrivals, states) = (blocks.Arrivals, Dense.Identity(blocks.Service.States));
        return Dense.Total(
            [
                .. BatchPowers
                    .Of(arrivals.Batches!, Passage.Matrix)
                    .Select(term =>
                        Dense.Multiply(
                            Dense.Kronecker(states, Dense.Multiply(arrivals.Chain.Times, term.Rates)),
                            term.Whole
                        )
                    ),
            ]
        );
    }

    private double[] Blocks(double first) => [.. Enumerable.Repeat(first, m), .. new double[m]];

    /// <param name="atZero">The probability of 0.</param>
    /// <param name="spent">
    /// For each k from 0, then each phase: what a start adds k levels above itself. The last k holds on.
    /// </param>
    /// <param name="spentFrom">
    /// The sums of that from each k on; empty for departures, which count on their own level.
    /// </param>
    /// <param name="whole">Its sum over all k.</param>
    private Counted Count(double atZero, double[] spent, double[] spentFrom, double[] whole)
    {
        var onward = Dense.Apply(afterRises, whole.AsSpan(0, m));
        var above = Dense.Apply(rises.AsSpan(m * m), onward);
        Dense.AddScaled(1, spentFrom.AsSpan(Math.Min(m, spentFrom.Length)), above);
        var atMost = spent.ToArray();
        for (var i = m; i < atMost.Length; i++)
        {
            atMost[i] += atMost[i - m];
        }

        // What the first batch adds to the tail from each level on. Its own start is no departure.
        var opened =
            spentFrom.Length > 0
                ? Dense.Apply(descents.AsSpan(0, firstStarts.Length), onward)
                : Dense.Total(
                    [
                        Dense.Apply(descents.AsSpan(m), Dense.Apply(Passage.Matrix, onward)),
                        Dense.Apply(firstStarts, Dense.Apply(rises.AsSpan(0, m * m), onward)),
                    ]
                );
        return new(this, atZero, spentFrom.Length == 0, spent, atMost, above, Dense.SumsFromEnd(opened, 1));
    }

    /// <summary>
    /// Σ s_j times the vector for n − j, over the levels j up to n; for departures, the first starts may be left out.
    /// </summary>
    private Estimate Sum(long n, double[] vectors, bool withFirst, bool isTail, double sum = 0)
    {
        var (levels, last) = (Reach(n), (vectors.Length / m) - 1);
        var holdsOn = Dense.Sum(vectors.AsSpan(^m..)) > 0;
        var all = CollectionsMarshal.AsSpan(starts);
        for (var j = levels; j >= 1 && (n - j < last || holdsOn); j--)
        {
            var vector = vectors.AsSpan((int)Math.Min(n - j, last) * m, m);
            sum += Dense.Dot(
                vector,
                withFirst || j * m > firstStarts.Length ? all[((j - 1) * m)..]
                    : j == 1 ? FirstLevel
                    : CollectionsMarshal.AsSpan(left)[((j - 2) * m)..]
            );
        }

        // A tail goes through (I − Q_1)^-1, which is as near to singular as passages are long.
        var relative =
            (2 * spare.Error / spare.Value) + (PerLevel * (3 + m + levels + (isTail ? 2 * longestPassage : 0)));
        var moved = 8 * ((cut.Chance * (n + 1) / spare.Value) + ((cut.Chance + cut.Excess) * longestPassage));
        return Estimate
            .Relative(sum, relative)
            .Widened((moved * (blocks.Share + Passage.Remembered(blocks.Count - 3 - n))) + (sum < 1e-290 ? 1e-302 : 0));
    }

    private double[] FirstLevel => field ??= Dense.Multiply(FromFirstBatch(1), Passage.Visits);

    /// <summary>The first departures that leave a level's number behind after a batch that reaches it.</summary>
    private double[] FromFirstBatch(int level)
    {
        var flow = Dense.Multiply(firstStarts.AsSpan((level - 1) * m, m), Passage.Sums.AsSpan(m * m, m * m));
        Dense.MultiplyAdd(descents.AsSpan(level * m, m), Passage.Matrix, flow, m);
        return flow;
    }

    /// <summary>Computes levels up to one, or until they leave the range of doubles, and returns the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Reach(long level)
    {
        var (inflow, next, perBlock) = (new double[m], new double[m], ServiceBlocks.SumCost * m * m);
        var checkpoints = new Checkpoints(
            budget,
            perBlock * (level - (starts.Count / m)) * Math.Min(level, blocks.Count),
            "ramaswami",
            [level, starts.Count, blocks.Count, blocks.Share]
        );
        if (checkpoints.Recall() is [var earlier, var sums, .. var rest])
        {
            starts.AddRange(earlier.AsSpan(starts.Count));
            left.AddRange(rest.SelectMany(part => part).Skip(left.Count));
            renewal.State = sums;
        }

        for (var known = starts.Count / m; known < level && !hasVanished; known++)
        {
            if (checkpoints.IsDue(perBlock * Math.Min(known, blocks.Count), 2.0 * starts.Count))
            {
                checkpoints.Keep([.. starts], renewal.State, [.. left]);
            }

            if (known % 1024 == 0)
            {
                budget.Reserve(24.0 * starts.Count, "the values in `at`, or the load");
                if (perBlock * known * Math.Min(known, blocks.Count) > Costs.Bearable)
                {
                    throw new LimitException($"the law of the number present is needed past the limit of {known:N0}");
                }
            }

            Array.Clear(inflow);
            renewal.AddTo(inflow);
            var isOpened = known * m < firstStarts.Length;
            Dense.AddScaled(1, isOpened ? FromFirstBatch(known + 1) : [], inflow);
            Dense.MultiplyAdd(inflow, Passage.Visits, next, m);
            left.AddRange(isOpened && known > 0 ? next : []);
            Dense.AddScaled(1, isOpened ? firstStarts.AsSpan(known * m, m) : [], next);
            renewal.Append(next);
            starts.AddRange(next);
            hasVanished = known > 2 && Dense.Sum(next) < Dense.Negligible;
            Array.Clear(next);
        }

        return (int)Math.Min(level, starts.Count / m);
    }

    private sealed class Counted(
        RamaswamiLevels levels,
        double atZero,
        bool isSeen,
        double[] mass,
        double[] atMost,
        double[] above,
        double[] opened
    ) : LatticeVariable(1)
    {
        private Estimate AtZero =>
            levels
                .Sum(0, mass, true, false)
                .Plus(
                    Estimate.Relative(
                        atZero,
                        (2 * levels.spare.Error / levels.spare.Value) + (isSeen ? levels.PerLevel * (3 + levels.m) : 0)
                    )
                );

        public override Estimate Mass(long k) => k == 0 ? AtZero : levels.Sum(k, mass, !isSeen, false);

        public override Estimate AtMost(long k) => AtZero.Plus(levels.Sum(k, atMost, !isSeen, false));

        public override Estimate Above(long k)
        {
            var level = Math.Max(1, k);
            var direct = levels.Sum(level, above, true, true, level < opened.Length ? opened[level] : 0);
            direct = k > 0 ? direct : direct.Plus(Mass(1));
            return
                direct.Error > 1e-10 * direct.Value && AtMost(k).Complement() is var rest && rest.Error < direct.Error
                ? rest
                : direct;
        }

        public override Estimate UnitMoment(int order) =>
            throw new InvalidOperationException("A moment needs all levels.");
    }
}
