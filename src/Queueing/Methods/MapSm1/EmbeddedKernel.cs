using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The queue watched at the starts of services, for any service law: the A_k(s) and d_k(s) of Rusek and Papir, first
/// for the ticks of the arrivals' clock of rate θ, and from those for the arrivals. The two are tied by θ d_(r−1) = (θ
/// + s) d_r + a_r, with θ d_(−1) = 1.
/// </summary>
internal sealed class EmbeddedKernel : ServiceKernel
{
    /// <summary>Where tiny probabilities matter, the share of a service's customers that may be lumped.</summary>
    public const double PreciseShare = 1e-100;

    private const double Floor = 1e-18;

    /// <summary>Fewer blocks than this are not worth trimming.</summary>
    private const int LeastTrimmed = 128;

    private readonly Process service;
    private readonly double damping;
    private readonly bool isPrecise;

    /// <summary>The last number of ticks; the chance of more, or infinity if that is not negligible.</summary>
    private readonly (int Last, double Beyond) ticks;
    private readonly int saturated;
    private LaneEvents[]? transforms;
    private LaneBuffer? work;

    public EmbeddedKernel(
        ArrivalTicks arrivals,
        Process service,
        int capacity,
        double damping,
        int leastTicks = 0,
        double excess = 0
    )
        : base(arrivals, capacity)
    {
        // Each tick discounts by θ / (θ + damping), which bounds their number for a heavy tail too.
        (this.service, this.damping, isPrecise) = (service, damping, leastTicks > 0);
        var felt = Math.Min(
            ArrivalTicks.MostTicks,
            leastTicks + 2 - (Math.Log(Floor) / Elementary.Log1P(damping / arrivals.Rate))
        );
        var isHeavy = service.IsHeavy;
        var most = (int)Math.Min(felt, capacity * (arrivals.Phases == 1 ? 1.0 : 8));
        var counts = isHeavy ? Counted() : [];

        // A heavy tail is followed until the queue is full for sure, which is slow to find, unless it ends before.
        var endsSooner = isHeavy && !isPrecise && counts.Max(law => law.Extent(Floor)) < most;
        saturated =
            arrivals.Phases == 1 ? capacity
            : endsSooner ? most
            : isHeavy ? arrivals.Singly().CountRows(capacity, Floor * Floor, (int)felt + 1) - 1
            : ArrivalTicks.MostTicks;
        var first = most;
        var beyond = 400 + (2.0 * saturated);
        var isListed = !isHeavy || (isPrecise && (felt <= beyond || EndsBy(beyond)));
        most = (int)Math.Min(felt, isListed ? beyond : saturated);
        counts = isHeavy && most == first ? counts : Counted();
        var needed = Math.Max(Math.Min(most, leastTicks), counts.Max(law => law.Extent(Floor)));
        needed = !isPrecise
            ? needed
            : Math.Max(needed, counts.Max(law => law.Extent(Floor * law.AtLeast(Math.Min(leastTicks, most)))));
        var isLumped = needed == most && !(isPrecise && most == (int)felt && felt < ArrivalTicks.MostTicks);
        ticks = (needed, isLumped ? double.PositiveInfinity : counts.Max(law => law.AtLeast(needed)));
        var customers = arrivals.Batches is null
            ? needed
            : counts.Max(law =>
                arrivals.MostIn(
                    [.. Enumerable.Range(0, needed).Select(law.At), law.AtLeast(needed)],
                    isPrecise ? PreciseShare : Floor / 100
                )
            );
        Count = Math.Max(3, (int)Math.Min(capacity, customers) + 1);
        if (excess > 0 && Count > LeastTrimmed)
        {
            (Count, Excess) = Trimmed(counts, excess);
        }

        bool EndsBy(double last) =>
            service.Branches.Max(branch => branch.Law.Tail(0.8 * last / arrivals.Rate))
            <= Floor * service.Branches.Max(branch => branch.Law.Tail(leastTicks / arrivals.Rate));

        EventCounts[] Counted() =>
            Array.ConvertAll(
                service.Branches,
                branch => EventCounts.During(branch.Law, arrivals.Rate, most, isPrecise ? Dense.Negligible : Floor)
            );
    }

    public override int Phases => service.States * Arrivals.Phases;

    public override int Count { get; }

    public override double Excess { get; }

    public override int Ceiling => Capacity - 1;

    public override double NodeCostOver(double levels) =>
        base.NodeCostOver(levels)
        + service.Branches.Sum(branch =>
            (Arrivals.IsPoisson ? 0 : 10.0 * ticks.Last * Count * Arrivals.Phases * Arrivals.Phases)
            + branch.Law.Parts.Sum(part =>
                part.Weight < Floor ? 0
                : part.Spread is QuadratureSpread ? 3e6
                : 200.0 * (ticks.Last + 20)
            )
        );

    private TickTable Table =>
        field ??= new(
            Arrivals.Rows(Count - 1, isPrecise ? Dense.Negligible : Floor * Floor).Take(ticks.Last + 1),
            Arrivals.Phases
        );

    public override double[] Entry(double[] law) => law;

    /// <summary>
    /// Two subtractions leave such an error. The forward recursion for d_r leaves a rounding of d_0, which shrinks by
    /// |1 + s/θ| a tick; it is taken only where that is too much for the backward one. The one that lumps the highest
    /// counts leaves a rounding of 1.
    /// </summary>
    public override (double Size, double Fall) Stray()
    {
        var (rate, isLumped) = (Arrivals.Rate, double.IsInfinity(ticks.Beyond));
        var growth = Math.Max(Elementary.Log1P(damping / rate), Math.Log(Dense.Epsilon / ticks.Beyond) / ticks.Last);
        var starts = Math.Max(rate + damping, 1 / service.Branches.Max(branch => branch.Law.Mean));
        var size =
            Dense.Epsilon * starts * ((Math.Min(ticks.Last, 1 + (1 / growth)) / rate) + (isLumped ? 1 / damping : 0));
        return (size, isLumped ? 1 : Math.Exp(-growth / Arrivals.LargestBatch));
    }

    protected override double FillService(ReadOnlySpan<Complex> nodes, TransformBlocks blocks)
    {
        var floor = isPrecise ? 1e-150 : EventTransforms.Floor;
        transforms ??= Array.ConvertAll(
            service.Branches,
            branch => EventTransforms.OnLanes(branch.Law, Arrivals.Rate, ticks.Last + 1, damping, floor)
        );
        var (counts, times) = (new Complex[ticks.Last + 1], new Complex[ticks.Last + 1]);
        var (rows, n, cancellation) = (Table.Rows, Arrivals.Phases, 0.0);
        work ??= new((2 * rows) + counts.Length + (Count * n * (n + 1)));
        var byRow = work.Span[..(2 * rows)];
        foreach (var (b, branch) in service.Branches.Index())
        {
            work.Span.Clear();
            var byTicks = work.Span.Slice(2 * rows, counts.Length);
            var survivals = transforms[b](nodes, byTicks);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var (s, survival) = (nodes[lane], survivals.Get(lane));
                for (var r = 0; r < counts.Length; r++)
                {
                    counts[r] = byTicks[r].Get(lane);
                }

                Complete(s, survival, counts, times);
                for (var r = 0; r < counts.Length; r++)
                {
                    byRow[Math.Min(r, rows - 1)].Add(lane, counts[r]);
                    byRow[rows + Math.Min(r, rows - 1)].Add(lane, branch.Weight * times[r]);
                }

                for (var a = 0; a < Arrivals.Phases; a++)
                {
                    blocks.Discounted[(branch.From * Arrivals.Phases) + a].Add(lane, branch.Weight * s * survival);
                }

                cancellation = Math.Max(cancellation, ((Arrivals.Rate + s) * survival).Magnitude);
            }

            var series = work.Span.Slice((2 * rows) + counts.Length, Count * n * n);
            var spent = work.Span[^(Count * n)..];
            Table.Apply(byRow, byRow[rows..], series, spent);
            Add(branch, series, spent, blocks);
        }

        // A d_r errs by a rounding of 1 / (θ + s), which is much in a service that is far shorter than that.
        return Dense.Epsilon * (8 + (Math.Min(ticks.Last, saturated) / Math.Min(1, cancellation)));
    }

    private void Complete(Complex s, Complex survival, Complex[] counts, Complex[] times)
    {
        var (rate, inverse, before) = (Arrivals.Rate, 1 / (Arrivals.Rate + s), Complex.One);
        var (countsLeft, timeLeft) = (1 - (s * survival), survival);
        for (var r = 0; r < ticks.Last; r++)
        {
            times[r] = (before - counts[r]) * inverse;
            before = rate * times[r];
            countsLeft -= counts[r];
            timeLeft -= times[r];
        }

        // The last row takes all higher counts. Where they are negligible, the subtraction would be only noise.
        (counts[^1], times[^1]) = double.IsInfinity(ticks.Beyond) ? (countsLeft, timeLeft) : (counts[^1], default);

        // Backward, an error grows by |1 + s/θ| a step, as it shrinks forward; but it starts from far less.
        var isBetter = Math.Log(ticks.Beyond / Dense.Epsilon) + (Math.Log((1 + (s / rate)).Magnitude) * ticks.Last) < 0;
        for (var r = ticks.Last; r > 0 && isBetter; r--)
        {
            times[r - 1] = (((rate + s) * times[r]) + counts[r]) / rate;
        }
    }

    /// <summary>
    /// The fewest blocks that turn away at most so many arrivals in a mean service, and how many they do. A long
    /// service brings far fewer arrivals than ticks, and a heavy tail is not needed to its last digit.
    /// </summary>
    private (int Count, double Excess) Trimmed(EventCounts[] counts, double allowed)
    {
        // No more batches arrive than the clock ticks, which spares most of the rows.
        var (count, excess) = (Count, 0.0);
        var (followed, perTick) = (Arrivals.Batches is null ? count : ticks.Last, Arrivals.PeakBatch);
        for (
            ;
            followed > Math.Max(2, LeastTrimmed / perTick)
                && perTick * counts.Sum(law => law.Excess(followed - 2)) <= allowed / 2;
            followed--
        )
        {
            excess = perTick * counts.Sum(law => law.Excess(followed - 2));
        }

        count = Arrivals.Batches is null ? followed : (int)Math.Min(count, 2 + Arrivals.MostIn(followed, Floor / 100));

        var (size, listed) = (Arrivals.Phases * Arrivals.Phases, 0);
        var chances = new double[count * size];
        foreach (var row in Arrivals.Rows(count - 1, Floor * Floor).Take(ticks.Last))
        {
            Dense.AddScaled(counts.Sum(law => law.At(listed)), row.Blocks, chances.AsSpan(row.First * size));
            listed++;
        }

        // Later ticks are taken to fill the last block.
        var above = counts.Sum(law => law.AtLeast(listed));
        for (; count > LeastTrimmed; count--)
        {
            above += Dense.Sum(chances.AsSpan((count - 1) * size, size));
            if (excess + above > allowed)
            {
                break;
            }

            excess += above;
        }

        return (count, excess);
    }

    private void Add(Branch branch, Span<ComplexLanes> series, Span<ComplexLanes> spent, TransformBlocks blocks)
    {
        var n = Arrivals.Phases;
        for (var i = 0; i < series.Length; i += n)
        {
            ComplexLanes.Add(
                spent.Slice(i / n, 1),
                blocks.Occupancy[((((branch.From * n) + (i / n % n)) * Count) + (i / (n * n)))..]
            );
            var into = blocks.Block(i / (n * n))[(((branch.From * n) + (i / n % n)) * Phases)..];
            for (var state = 0; state < service.States; state++)
            {
                ComplexLanes.AddScaled(branch.To[state], series.Slice(i, n), into[(state * n)..]);
            }
        }
    }
}
