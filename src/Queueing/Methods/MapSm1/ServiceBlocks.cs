using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The arrivals during one service: the blocks A_k, and the same weighted by time. A phase is a service state and,
/// within that, an arrival phase. The last block takes all higher counts.
/// </summary>
/// <remarks>
/// Where the queue's probabilities fall by a factor z per level, k arrivals weigh z^k times their probability, and r
/// ticks χ^r times theirs, so in a light queue far blocks decide the loss. Blocks are dropped by that weight.
/// </remarks>
internal sealed class ServiceBlocks
{
    /// <summary>The weight that may be dropped without changing any digit.</summary>
    public const double AllDigits = 1e-22;

    /// <summary>A term of a long sum waits for memory, and so takes as long as this many multiplications.</summary>
    public const double SumCost = 3;

    /// <summary>Up to this many ticks, keeping all is cheaper than finding which matter.</summary>
    private const int FewTicks = 32;

    /// <summary>A moment of the service of this order needs so many more ticks.</summary>
    private const int Spare = Measure.HighestOrder + 2;

    private readonly Budget budget;
    private readonly double cost;

    /// <summary>For each branch of the service, the law of its ticks.</summary>
    private readonly EventCounts[] counts;

    // For each branch, its matrices by number of arrivals: at the end of the service, and by the time during it.
    private readonly double[][] ends;
    private readonly double[][] during;

    /// <param name="arrivals">The arrivals.</param>
    /// <param name="service">The service.</param>
    /// <param name="capacity">No more arrivals than this need be told apart.</param>
    /// <param name="share">The weight that may be dropped.</param>
    /// <param name="order">
    /// The highest power of its length that a service will be weighted by. Null if neither that nor <see cref="Ticks"/>
    /// is needed.
    /// </param>
    /// <param name="budget">The memory that may be used, cancellation, and the journal.</param>
    public ServiceBlocks(ArrivalTicks arrivals, Process service, int capacity, double share, int? order, Budget budget)
    {
        (Arrivals, Service, this.budget, IsHeavy) = (arrivals, service, budget, service.IsHeavy);
        var (n, size) = (arrivals.Phases, BlockSize.Of(arrivals, service, capacity, needsTicks: order is not null));
        var stiffness = n == 1 ? 0 : Dense.Epsilon * (4 + (arrivals.Rate / arrivals.Chain.Exits.Average()));
        (Share, cost, Floor) = (share, size.Cost, IsHeavy ? 1e-60 : Dense.Negligible);
        if (size.IsDoubled)
        {
            budget.Reserve(
                8.0 * capacity * ((8 * Phases * Phases) + (100 * n * n)),
                "the capacity or the number of states and phases"
            );
            var doubled = Array.ConvertAll(
                service.Branches,
                branch => new DoubledSums(arrivals, capacity, Floor, budget).Of(branch.Law)
            );
            (ends, during) = (
                Array.ConvertAll(doubled, sums => sums.Ends),
                Array.ConvertAll(doubled, sums => sums.During)
            );
            (counts, Count, Ticks, Rounding) = (
                [],
                capacity + 1,
                int.MaxValue,
                DoubledSums.Rounding + stiffness + arrivals.BatchRounding
            );
            foreach (
                var (series, i) in ends.SelectMany(series => Enumerable.Range(0, n).Select(i => (series, i * (n + 1))))
                    .Where(entry => entry.series[entry.Item2] < LevelElimination.LeastFall)
            )
            {
                (series[i], HasLeastFall) = (LevelElimination.LeastFall, true);
            }

            return;
        }

        var last = n == 1 ? capacity : ArrivalTicks.MostTicks - 1;
        var listed = n > 1 && IsHeavy ? (int)Math.Min(last, size.Ticks) : last;
        counts = Array.ConvertAll(
            service.Branches,
            branch => EventCounts.During(branch.Law, arrivals.Rate, listed + (order > 0 ? Spare : 0))
        );
        Ticks = listed < last ? last : Math.Min(last, counts.Max(law => law.Extent(Dense.Negligible)));
        var weights =
            !IsHeavy && (Ticks > FewTicks || !arrivals.IsPoisson) ? new TickWeights(arrivals, service, counts) : null;
        Ticks = Math.Min(Ticks, weights?.TicksThatMatter(share) + (3 * (order ?? 0)) ?? Ticks);
        double customers = Ticks;
        if (arrivals.Batches is not null)
        {
            var least = weights is null ? LeastBatch(capacity) : 0;
            (Arrivals, Floor) = weights is null
                ? (arrivals.Trimmed(0, least), Math.Min(Floor, least))
                : (weights.Trimmed(share), Floor);
            customers =
                weights?.CustomersThatMatter(share) + Math.Ceiling(3 * (order ?? 0) * Arrivals.PeakBatch)
                ?? (Ticks + 2.0) * Arrivals.LargestBatch;
        }

        (Count, HasLeastFall) = (
            (int)Math.Min(capacity, customers) + 1,
            counts.Any(law => law.At(0) < LevelElimination.LeastFall)
        );
        budget.Reserve(
            8.0 * Count * ((8 * Phases * Phases) + (4 * counts.Length * n * n)),
            "the capacity or the number of states and phases"
        );
        var sums = Mix([.. Weights(End), .. Weights((b, r, isLast) => Time(b, r, isLast, 0))], order > 0 ? 0 : share);
        (ends, during, Ticks) = (sums.Sums[..counts.Length], sums.Sums[counts.Length..], sums.Ticks);

        // Ticks that ran into their limit leave a tail whose arrivals are not known.
        var unknown = Ticks + 1 == ArrivalTicks.MostTicks ? counts.Max(law => law.AtLeast(Ticks)) * Ticks : 0;
        Rounding = counts.Max(law => law.RelativeError) + unknown + stiffness + Arrivals.BatchRounding;
    }

    /// <summary>The arrivals, without the sizes of batches that cannot matter.</summary>
    public ArrivalTicks Arrivals { get; }

    public Process Service { get; }

    public bool IsHeavy { get; }

    /// <summary>The last number of ticks, which stands for all later ones.</summary>
    public int Ticks { get; }

    /// <summary>No matrix of the ticks below this is followed.</summary>
    public double Floor { get; }

    /// <summary>The number of blocks.</summary>
    public int Count { get; }

    public int Phases => Service.States * Arrivals.Phases;

    /// <summary>The relative error of a block, apart from what was dropped.</summary>
    public double Rounding { get; }

    /// <summary>What may have been dropped; under a heavy tail, as a share of the last block.</summary>
    public double Share { get; }

    public double RelativeError => Rounding + Share;

    /// <summary>Whether the chance of a service without ticks had to be raised to the least fall.</summary>
    public bool HasLeastFall { get; }

    /// <summary>The highest power that some measures weight a service by; null if none is of a time.</summary>
    public static int? OrderOf(Problem problem) =>
        problem.Measures.Max(measure => measure.Quantity.IsTime() ? measure.Order : (int?)null);

    /// <summary>The blocks with each service weighted by its length to a power; at 0, A_k.</summary>
    public double[] Moves(int power)
    {
        var (n, size) = (Arrivals.Phases, Phases * Phases);
        var blocks = new double[Count * size];
        var series = power == 0 ? ends : Mix(Weights((b, r, isLast) => Weighted(b, r, isLast, power)), 0).Sums;
        foreach (var (b, branch) in Service.Branches.Index())
        {
            for (var row = 0; row < Count * n; row++)
            {
                var into = blocks.AsSpan((row / n * size) + (((branch.From * n) + (row % n)) * Phases), Phases);
                for (var (state, at) = (0, 0); state < branch.To.Length; state++)
                {
                    for (var j = 0; j < n; j++)
                    {
                        into[at++] += branch.To[state] * series[b][(row * n) + j];
                    }
                }
            }
        }

        return blocks;
    }

    /// <summary>
    /// For each k, then each phase: ∫ t^power P(the service goes on at t, with k arrivals so far) dt.
    /// </summary>
    public double[] Times(int power) =>
        Columns(power == 0 ? during : Mix(Weights((b, r, isLast) => Time(b, r, isLast, power)), 0).Sums, null);

    /// <summary>
    /// For each room c, then each phase: the mean number of arrivals beyond c in a service. An arrival that finds k
    /// others who came during this service is beyond every room up to k.
    /// </summary>
    public double[] Overflows()
    {
        if (Arrivals.Batches is not { } batches)
        {
            return Dense.SumsFromEnd(Columns(during, Arrivals.Chain.Exits), Phases);
        }

        // It also finds those before it in its own batch.
        var (found, units) = (new double[Count * Phases], Dense.Identity(Arrivals.Phases).Chunk(Arrivals.Phases));
        foreach (var (places, unit) in batches.Places(Count - 1).Zip(units))
        {
            SizeLaw.Of(places).Convolve(Columns(during, unit), Phases, Count - 1, found);
        }

        return Dense.SumsFromEnd(found, Phases);
    }

    /// <summary>The change of phase while the queue idles, weighted by the idle time to a power.</summary>
    public double[] Idle(int power) => Arrivals.Idle(Service.States, power);

    /// <summary>
    /// Under a heavy tail, the chance of the largest batches that may be dropped. One long service that fills the queue
    /// makes every level about as likely as itself, and a factor of a million allows for bursts.
    /// </summary>
    private double LeastBatch(int capacity)
    {
        var filling = 4 * (capacity + Arrivals.OwnBatch) / (Arrivals.MeanRate * Arrivals.MeanBatch);
        var chance = Service.Stationary is null ? 0 : Service.Marginal().Tail(filling);
        return Math.Max(Dense.Negligible, 1e-6 * Share * chance / capacity);
    }

    /// <summary>
    /// Under a heavy tail nobody knows beforehand how many ticks are needed, so their law is listed as they go.
    /// </summary>
    private EventCounts Counts(int b, int r) =>
        r + Spare < counts[b].Exactly.Length
        || Arrivals.Phases == 1
        || counts[b].Beyond <= Dense.Negligible
        || counts[b].Exactly.Length >= ArrivalTicks.MostTicks - 1 + Spare
            ? counts[b]
            : counts[b] = EventCounts.During(
                Service.Branches[b].Law,
                Arrivals.Rate,
                Math.Min(3 * r, ArrivalTicks.MostTicks) + (2 * Spare)
            );

    private double End(int b, int r, bool isLast) =>
        isLast ? Counts(b, r).AtLeast(r) : Math.Max(Counts(b, r).At(r), r == 0 ? LevelElimination.LeastFall : 0);

    private double Time(int b, int r, bool isLast, int power) =>
        (!isLast || power > 0 ? Scale(r, power) * Counts(b, r).AtLeast(r + power + 1) : Counts(b, r).Excess(r))
        / Arrivals.Rate;

    /// <summary>E[S^power; r ticks in S] is this times the probability of r + power ticks.</summary>
    private double Scale(int r, int power) =>
        power == 0 ? 1 : MomentAlgebra.Rising(r, power) / Math.Pow(Arrivals.Rate, power);

    private double Weighted(int b, int r, bool isLast, int power)
    {
        if (!isLast)
        {
            return Scale(r, power) * Counts(b, r).At(r + power);
        }

        // The rest is summed where it has been listed to its end, and is otherwise large enough to subtract for.
        var listed = counts[b].Exactly.Length;
        return counts[b].Beyond < 1e-40
            ? Enumerable.Range(r, Math.Max(0, listed - r)).Sum(k => Scale(k, power) * counts[b].At(k + power))
            : Math.Max(
                0,
                Service.Branches[b].Law.Moment(power) - Enumerable.Range(0, r).Sum(k => Weighted(b, k, false, power))
            );
    }

    private TickSums.Weight[] Weights(Func<int, int, bool, double> weight) =>
        [.. Enumerable.Range(0, counts.Length).Select(b => (TickSums.Weight)((r, isLast) => weight(b, r, isLast)))];

    /// <summary>With Poisson arrivals every tick is an arrival, and the sums are the weights themselves.</summary>
    private (double[][] Sums, int Ticks) Mix(TickSums.Weight[] weights, double share)
    {
        if (!Arrivals.IsPoisson)
        {
            return new TickSums(Arrivals, Count - 1, budget)
            {
                Floor = Floor,
                Thinning = IsHeavy ? (share, Left, counts.Length) : null,
            }.Of(weights, Ticks, cost);
        }

        var sums = Array.ConvertAll(weights, _ => new double[Count]);
        for (var w = 0; w < sums.Length; w++)
        {
            for (var r = 0; r < Count; r++)
            {
                sums[w][r] = weights[w](r, r == Ticks);
            }
        }

        return (sums, Ticks);
    }

    /// <summary>A bound on the weights from a tick on, in the blocks and in the overflows.</summary>
    private double Left(int r)
    {
        var left = 0.0;
        for (var b = 0; b < counts.Length; b++)
        {
            left += Counts(b, r).AtLeast(r) + Counts(b, r).Excess(r);
        }

        return left;
    }

    /// <summary>
    /// Matrices times a column over the arrival phase (by default ones), summed over a state's branches.
    /// </summary>
    private double[] Columns(double[][] all, double[]? column)
    {
        var (n, columns) = (Arrivals.Phases, new double[Count * Phases]);
        foreach (var (series, branch) in all.Zip(Service.Branches))
        {
            var sums = column is null ? Dense.RowSums(series, n) : Dense.Apply(series, column);
            for (var i = 0; i < sums.Length; i++)
            {
                columns[(i / n * Phases) + (branch.From * n) + (i % n)] += branch.Weight * sums[i];
            }
        }

        return columns;
    }
}
