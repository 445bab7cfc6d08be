using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The arrivals during a time of any law, at a cost that grows only with the logarithm of the fastest phase. This is
/// scaling and squaring for the counts P(t), with product integration against the density; the pairing is our own.
/// </summary>
/// <remarks>
/// On a panel [a, a + h] the density is a polynomial, so its integral with P is P(a) Σ f(x_j) W_j, where W_j is the
/// integral of P over [0, h] with the j-th Lagrange polynomial of the Gauss nodes. P itself need not be smooth. The W_j
/// for 2h follow from those for h and from P(h), starting at a time so short that nothing happens in it.
/// </remarks>
/// <param name="arrivals">The arrivals.</param>
/// <param name="most">The highest number of arrivals.</param>
/// <param name="floor">Smaller probabilities are dropped.</param>
/// <param name="budget">Cancellation, and the journal.</param>
internal sealed class DoubledSums(ArrivalTicks arrivals, int most, double floor, Budget budget)
{
    /// <summary>
    /// The relative error of an entry. The W_j have both signs, so their rounding counts as often as the density varies
    /// on a panel, times the Lebesgue constant of the nodes.
    /// </summary>
    public const double Rounding = 1000 * Dense.Epsilon;

    /// <summary>The most that a density may vary on a panel, e^4.</summary>
    private const double MostRatio = 55;

    /// <summary>Within this many ticks, the chance of two moves is lost to rounding beside that of one.</summary>
    private const double Instant = 1e-17;

    /// <summary>About so many products of full length serve a density, and so many a fixed time.</summary>
    private const int PerDensity = 500;

    private const int PerFixedTime = 25;

    /// <summary>For each half of a panel: half of each Lagrange polynomial at that half's own nodes.</summary>
    private static readonly double[][] Halves = [Panel.Lagrange(-1), Panel.Lagrange(1)];

    private readonly int n = arrivals.Phases;

    public static double Cost(int phases, Process service, double most) =>
        service.Branches.Sum(branch => branch.Law.Parts.Sum(part => part.Spread is null ? PerFixedTime : PerDensity))
        * ProductCost(phases, most);

    /// <summary>
    /// By number of arrivals: the matrices at the end of the time, and their integrals while it goes on.
    /// </summary>
    public (double[] Ends, double[] During) Of(Distribution law)
    {
        var (ends, during) = (new CountSeries(n, new double[n * n * (most + 1)]), new double[n * n * (most + 1)]);
        foreach (var (weight, offset, spread) in law.Parts)
        {
            var start = spread is ParetoSpread pareto ? pareto.Min : 0;
            var (before, meanwhile) = Fixed(offset + start);
            var (own, ownTime) = spread is null ? (Short(0), default) : Spread(spread, start);
            Dense.AddScaled(weight, before.Then(own, 0).Entries, ends.Entries);
            Dense.AddScaled(weight, meanwhile.Entries, during);
            Dense.AddScaled(weight, spread is null ? [] : before.Then(ownTime, 0).Entries, during);
        }

        return (ends.Blocks(), new CountSeries(n, during).Blocks());
    }

    private static double ProductCost(int phases, double most) => Math.Pow(phases, 3) * most * (most + 100);

    private CountSeries Short(double time) => CountSeries.After(arrivals, most, time);

    /// <summary>A time halved until it is an instant.</summary>
    private double Least(double time) => Math.ScaleB(time, Math.Min(0, Math.ILogB(Instant / arrivals.Rate / time)));

    /// <summary>P at a time, and its integral up to it.</summary>
    private (CountSeries At, CountSeries Integral) Fixed(double time)
    {
        var length = time > 0 ? Least(time) : 0;
        var (counts, mean) = (Short(length), Short(0));
        for (; length < time; length *= 2)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            Dense.AddScaled(1, counts.Then(mean, floor).Entries, mean.Entries);
            (counts, mean) = (counts.Then(counts, floor).Normalised(), mean.Normalised());
        }

        Dense.Scale(mean.Entries, time);
        return (counts, mean);
    }

    private (CountSeries Ends, CountSeries During) Spread(Spread law, double start)
    {
        // A uniform law ends on a panel's edge.
        var (size, least) = (n * n * (most + 1), Least(law.Width) / 2);
        var panels = Cover(law, start, least);
        var (step, reached, length, next) = (Short(least), Short(least), least, 0);
        var weights = new Panel(0, 1, _ => 1)
            .Weights.SelectMany(weight => Dense.Scaled(Short(0).Entries, weight))
            .ToArray();
        var (ends, during) = (
            Dense.Scaled(Short(0).Entries, law.Cdf(start + least)),
            Dense.Scaled(Short(0).Entries, least)
        );
        var checkpoints = new Checkpoints(
            budget,
            PerDensity * ProductCost(n, most),
            "doubled-sums",
            [most, law.Width, law.Cdf(law.Width), law.Moment(1)],
            arrivals.Silent
        );
        if (checkpoints.Recall() is { } state)
        {
            ((length, next), weights, ends, during) = ((state[0][0], (int)state[0][1]), state[1], state[2], state[3]);
            (step, reached) = (new(n, state[4]), new(n, state[5]));
        }

        for (var isSettled = false; next < panels.Count && !isSettled;)
        {
            var (from, wanted, products) = (panels[next].From, panels[next++].Length, 3);
            for (; length < wanted; length *= 2, products += Panel.Order + 1)
            {
                (weights, step) = (Doubled(weights, step), step.Then(step, floor).Normalised());
            }

            var panel = new Panel(from, from + length, _ => 1);
            Add(panel, law.Density, ends);
            Add(panel, law.Tail, during);
            (var before, reached) = (reached, reached.Then(step, floor).Normalised());
            isSettled =
                length * 64 > from
                && before.IsFull
                && Dense.RelativeChange(before.Entries, reached.Entries) <= 4 * Dense.Epsilon;
            var filled = 1 - (step.Entries.AsSpan().Count(0.0) / (double)size);
            if (
                checkpoints.IsDue(products * ProductCost(n, most) * filled * filled, (Panel.Order + 4.0) * size)
                && !isSettled
            )
            {
                checkpoints.Keep([length, next], weights, ends, during, step.Entries, reached.Entries);
            }
        }

        // All later times find the same matrices.
        var end = start + (next == 0 ? least : panels[next - 1].From + length);
        Dense.AddScaled(law.Tail(end), reached.Entries, ends);
        Dense.AddScaled(Math.Max(0, law.UpperMoment(1, end) - (end * law.Tail(end))), reached.Entries, during);
        return (new(n, ends), new(n, during));

        // The product is of size 1, so that the floor is relative to the panel.
        void Add(Panel panel, Func<double, double> function, double[] sum)
        {
            var (values, mixed) = (
                Enumerable.Range(0, Panel.Order).Select(j => function(start + panel.Node(j))).ToArray(),
                new double[size]
            );
            if (values.Max() is var largest && largest * length > Dense.Negligible)
            {
                Dense.MultiplyAdd(Array.ConvertAll(values, value => value / largest), weights, mixed, size);
                Dense.AddScaled(
                    largest * length,
                    Array.ConvertAll(reached.Then(new(n, mixed), floor).Entries, entry => Math.Max(0, entry)),
                    sum
                );
            }
        }
    }

    /// <summary>The W_j of twice the length. They are held as means over the panel, and not as integrals.</summary>
    private double[] Doubled(double[] weights, CountSeries step)
    {
        var (size, doubled, second) = (step.Entries.Length, new double[weights.Length], new double[weights.Length]);
        Dense.MultiplyAdd(Halves[0], weights, doubled, size);
        Dense.MultiplyAdd(Halves[1], weights, second, size);
        for (var at = 0; at < weights.Length; at += size)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            Dense.AddScaled(1, step.Then(new(n, second[at..(at + size)]), floor).Entries, doubled.AsSpan(at));
        }

        // Together they are the mean of P, whose rows sum to 1.
        for (var row = 0; row < size; row += size / n)
        {
            var rows = Enumerable
                .Range(0, Panel.Order)
                .Select(j => new ArraySegment<double>(doubled, (j * size) + row, size / n))
                .ToList();
            var total = rows.Sum(part => Dense.Sum(part));
            rows.ForEach(part => Dense.Scale(part, 1 / total));
        }

        return doubled;
    }

    /// <summary>
    /// Panels whose lengths are the least times powers of 2, and never shrink, as the W_j can only double.
    /// </summary>
    private List<(double From, double Length)> Cover(Spread law, double start, double least)
    {
        var allowed = new List<(double From, double Length)>();
        for (
            var (from, length) = (least, least);
            law.Tail(start + from) > Dense.Negligible && from < 1e290;
            from += length
        )
        {
            for (length *= 2; length > from || (length > from / 1e4 && !IsPlain(from, length)); length /= 2) { }

            allowed.Add((from, length));
        }

        for (var i = allowed.Count - 2; i >= 0; i--)
        {
            allowed[i] = (allowed[i].From, Math.Min(allowed[i].Length, allowed[i + 1].Length));
        }

        var panels = new List<(double From, double Length)>();
        for (
            var (from, i) = (least, 0);
            allowed.Count > 0 && law.Tail(start + from) > Dense.Negligible && from < 1e290;
            from += allowed[i].Length
        )
        {
            for (; i + 1 < allowed.Count && allowed[i + 1].From <= from; i++) { }

            panels.Add((from, allowed[i].Length));
        }

        return panels;

        bool IsPlain(double from, double length)
        {
            var values = new Panel(from, from + length, _ => 1) is var panel
                ? Enumerable.Range(0, Panel.Order).Select(j => law.Density(start + panel.Node(j))).ToArray()
                : [];
            var (low, high) = (values.Min(), values.Max());
            return high * length < Dense.Negligible * 1e6
                || law.Cdf(start + from + length) < floor
                || (
                    high <= MostRatio * low
                    && Panel.Roughness(values)
                        <= high * (16 * Dense.Epsilon + law.RelativeErrorAt(start + from + (length / 2)))
                );
        }
    }
}
