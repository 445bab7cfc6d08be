using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Servers.AnyGaps;

/// <summary>
/// What a server that never idles does during a gap, when its services are the times of a MAP (C0, C1). That is
/// uniformized at a rate θ, so the ticks of a gap are its <see cref="EventCounts"/>. With N(t, k) the chances of k
/// services in t ticks, the gap ends after k services with Σ P(t ticks) N(t, k), and spends Σ P(more than t) N(t, k) /
/// θ there. Every term is positive.
/// </summary>
/// <remarks>
/// A phase here is the state of the arrivals and, within that, the phase of the service. A server that runs out of work
/// keeps the phase in which its next service will start.
/// </remarks>
internal sealed class ServicesInGap
{
    /// <summary>
    /// A count of services is left behind once what it can still add is this small beside what it has.
    /// </summary>
    private const double Followed = 1e-26;

    /// <summary>The ticks of a gap that are listed at first.</summary>
    private const double FirstTicks = 1024;

    private const double MostCost = 4 * Costs.Bearable;

    private readonly Process arrivals;
    private readonly PhaseProcess service;
    private readonly double rate;
    private readonly int n;

    // For each branch, the chances of ending and the ticks spent. Each is a vector for every last phase, over the count
    // and within that the first phase, so that a tick is a few sums of long vectors.
    private readonly double[][][] ends;
    private readonly double[][][] spent;

    /// <summary>For each branch, by count and first phase: the ticks that are left after one more service.</summary>
    private readonly double[][] left;

    /// <param name="arrivals">The gaps.</param>
    /// <param name="service">The services.</param>
    /// <param name="most">Fewer services than this are counted.</param>
    /// <param name="floor">The chance of a gap so long that it need not be followed.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public ServicesInGap(Process arrivals, PhaseProcess service, int most, double floor, Budget budget)
    {
        (this.arrivals, this.service, rate, n) = (arrivals, service, RateOf(service), service.Phases);
        var ticks = Ticks(FirstTicks, floor, budget);
        if (Array.TrueForAll(ticks, gap => gap.Beyond <= floor))
        {
            most = Math.Min(most, ticks.Max(gap => gap.Extent(floor)) + 1);
        }

        var (branches, length) = (arrivals.Branches.Length, (double)most * n);
        budget.Reserve(8 * length * ((n + 1.0) * ((2 * branches) + 2)), Layout<Node>.Advice);
        (ends, spent) = ([.. ticks.Select(_ => Vectors(most))], [.. ticks.Select(_ => Vectors(most))]);
        left = [.. ticks.Select(_ => new double[most * n])];
        (Count, ticks) = Follow(ticks, most, floor, budget);

        // Each tick brings its rounding, and the ticks that decide a level are those of a service or of a gap.
        var gap = Math.Min(arrivals.Mean, 750 * service.Times.Max() * n);
        RelativeError =
            ticks.Max(counts => counts.RelativeError)
            + (Dense.Epsilon * (4 + n + (2 * rate * Math.Max(gap, service.Times.Max()))));
    }

    /// <summary>The counts of services that are listed, from 0.</summary>
    public int Count { get; }

    public int Phases => arrivals.States * n;

    /// <summary>The relative error of each block.</summary>
    public double RelativeError { get; }

    /// <summary>θ.</summary>
    public static double RateOf(PhaseProcess service) =>
        Dense.RowSums(service.Moves, service.Phases).Zip(service.Exits, (silent, ending) => silent + ending).Max();

    /// <summary>A_k: the chances that a gap has just so many services, with each change of phase.</summary>
    public double[] Exactly(int services) => Joined(b => Block(ends[b], services));

    /// <summary>
    /// The chances that it has at least so many, from 1, with the phase in which the last of those ends.
    /// </summary>
    public double[] Emptying(int services) =>
        Joined(b => Dense.Scaled(Dense.Multiply(Block(spent[b], services - 1), service.Events), 1 / rate));

    /// <summary>From each phase, the mean time of a gap with just so many services done.</summary>
    public double[] TimeAfter(int services) => Column(b => Dense.RowSums(Block(spent[b], services), n));

    /// <summary>The same with at least so many done, from 1.</summary>
    public double[] TimeBeyond(int services) =>
        Column(b => services <= Count ? left[b][((services - 1) * n)..(services * n)] : new double[n]);

    private double[][] Vectors(int most) => [.. Enumerable.Range(0, n).Select(_ => new double[most * n])];

    private EventCounts[] Ticks(double most, double floor, Budget budget)
    {
        budget.Reserve(32 * most * arrivals.Branches.Length, "the fastest rate of service");
        return Array.ConvertAll(arrivals.Branches, branch => EventCounts.During(branch.Law, rate, (int)most, floor));
    }

    /// <summary>
    /// Sums over the ticks. Returns the counts that were reached, and the ticks as far as they were needed.
    /// </summary>
    private (int, EventCounts[]) Follow(EventCounts[] ticks, int most, double floor, Budget budget)
    {
        var (steps, listed) = (Steps(), FirstTicks);
        var (now, next) = (Vectors(most), Vectors(most));
        for (var j = 0; j < n; j++)
        {
            now[j][j] = 1;
        }

        var (t, low, high, reached, cost) = (0, 0, 1, 1, 0.0);
        Checkpoints? checkpoints = null;
        while (low < high && Array.Exists(ticks, gap => gap.AtLeast(t) > floor))
        {
            if (Array.Exists(ticks, gap => t + 2 > gap.Exactly.Length && gap.Beyond > floor))
            {
                ticks = Ticks(listed = 4.0 * t, floor, budget);
            }

            Add(ticks, t++, now, (low * n)..(high * n));
            Tick(steps, now, next, low, high);
            (now, next, high) = (next, now, Math.Min(most, high + 1));
            while (high > low && IsEmpty(now, high - 1))
            {
                high--;
            }

            while (low < high && IsSpent(ticks, t, now, low))
            {
                low++;
            }

            var work = 4.0 * (high - low + 50) * n * (steps.Length + (n * ((2 * ticks.Length) + 2)));
            (reached, cost) = (Math.Max(reached, high), cost + work);
            if (cost > MostCost)
            {
                throw new LimitException(
                    $"the services in a gap are past the limit of {t:N0} ticks; {Layout<Node>.Offer}"
                );
            }

            // A short loop never looks for checkpoints.
            budget.Cancellation.ThrowIfCancellationRequested();
            if (checkpoints is null && cost > Costs.Split * budget.Journal?.Pace)
            {
                checkpoints = new(budget, Costs.Bearable, "services-in-gap", [most, floor]);
                if (checkpoints.Recall() is [var place, .. var vectors])
                {
                    (t, low, high, reached, cost) = (
                        (int)place[0],
                        (int)place[1],
                        (int)place[2],
                        (int)place[3],
                        place[4]
                    );
                    ticks = Ticks(listed = place[5], floor, budget);
                    Sums(now).Zip(vectors).ToList().ForEach(pair => pair.Second.CopyTo(pair.First, 0));
                }
            }
            else if (checkpoints?.IsDue(work, most * n * (n + 1.0) * ((2 * ticks.Length) + 1)) == true)
            {
                checkpoints.Keep(
                    [
                        [t, low, high, reached, cost, listed],
                        .. Sums(now),
                    ]
                );
            }
        }

        return (reached, ticks);
    }

    /// <summary>All that a checkpoint holds.</summary>
    private double[][] Sums(double[][] now) => [.. now, .. ends.Concat(spent).SelectMany(sums => sums), .. left];

    /// <summary>Takes some counts a tick on. What passes the last count is dropped.</summary>
    private void Tick((int, int, double, int)[] steps, double[][] now, double[][] next, int low, int high)
    {
        foreach (var vector in next)
        {
            vector.AsSpan((low * n)..Math.Min(vector.Length, (high + 1) * n)).Clear();
        }

        foreach (var (from, to, chance, services) in steps)
        {
            var (first, end) = ((low + services) * n, Math.Min((high + services) * n, next[to].Length));
            Dense.AddScaled(chance, now[from].AsSpan(low * n, end - first), next[to].AsSpan(first));
        }
    }

    private bool IsEmpty(double[][] now, int count)
    {
        for (var at = count * n; at < (count + 1) * n; at++)
        {
            if (Mass(now, at) >= Dense.Negligible)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>What a tick does to the phase, and the services that it ends.</summary>
    private (int From, int To, double Chance, int Services)[] Steps()
    {
        var leaving = Dense.RowSums(service.Moves, n);
        return
        [
            .. Sparse.Of(service.Moves, n).Entries.Select(move => (move.Row, move.Column, move.Value / rate, 0)),
            .. Sparse.Of(service.Events, n).Entries.Select(move => (move.Row, move.Column, move.Value / rate, 1)),
            .. Enumerable
                .Range(0, n)
                .Select(j => (From: j, To: j, Chance: (rate - (leaving[j] + service.Exits[j])) / rate, 0))
                .Where(stay => stay.Chance > 0),
        ];
    }

    private void Add(EventCounts[] ticks, int t, double[][] now, Range held)
    {
        for (var b = 0; b < ticks.Length; b++)
        {
            var (last, more, later) = (ticks[b].At(t), ticks[b].AtLeast(t + 1), ticks[b].Excess(t + 1));
            for (var j = 0; j < n; j++)
            {
                var chances = now[j].AsSpan(held);
                Dense.AddScaled(last, last > 0 ? chances : [], ends[b][j].AsSpan(held));
                Dense.AddScaled(more, chances, spent[b][j].AsSpan(held));
                Dense.AddScaled(
                    later * service.Exits[j] / rate,
                    service.Exits[j] > 0 ? chances : [],
                    left[b].AsSpan(held)
                );
            }
        }
    }

    private bool IsSpent(EventCounts[] ticks, int t, double[][] now, int count)
    {
        for (var at = count * n; at < (count + 1) * n; at++)
        {
            var mass = Mass(now, at);
            for (var b = 0; b < ticks.Length && mass > 0; b++)
            {
                if (mass > Followed || mass * ticks[b].AtLeast(t) > Dense.Negligible + (Followed * Mass(ends[b], at)))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The sum over the last phases, for one count and first phase.</summary>
    private static double Mass(double[][] vectors, int at)
    {
        var sum = 0.0;
        foreach (var vector in vectors)
        {
            sum += vector[at];
        }

        return sum;
    }

    private double[] Block(double[][] vectors, int services)
    {
        var block = new double[n * n];
        for (var i = 0; i < block.Length && services < Count; i++)
        {
            block[i] = vectors[i % n][(services * n) + (i / n)];
        }

        return block;
    }

    /// <summary>The sum over the branches of their transitions ⊗ a block of each.</summary>
    private double[] Joined(Func<int, double[]> blocks)
    {
        var joined = new double[Phases * Phases];
        foreach (var (b, branch) in arrivals.Branches.Index())
        {
            var block = blocks(b);
            foreach (var (to, chance) in branch.To.Index().Where(to => to.Item > 0))
            {
                for (var i = 0; i < n; i++)
                {
                    var first = (((branch.From * n) + i) * Phases) + (to * n);
                    Dense.AddScaled(chance, block.AsSpan(i * n, n), joined.AsSpan(first));
                }
            }
        }

        return joined;
    }

    /// <summary>The time that some ticks of each branch take, from each phase.</summary>
    private double[] Column(Func<int, double[]> ticks)
    {
        var column = new double[Phases];
        foreach (var (b, branch) in arrivals.Branches.Index())
        {
            Dense.AddScaled(branch.Weight / rate, ticks(b), column.AsSpan(branch.From * n));
        }

        return column;
    }
}
