using System.Numerics;
using FftFlat;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Inversion;

/// <summary>
/// A count N of which F(s) = Σ P(N &gt; n) e^(−sn) is known, inverted by the lattice-Poisson algorithm. The values on a
/// line, over one period, are the discrete Fourier transform of the damped tails, but for aliasing. The line passes
/// near the saddle point, so that small tails keep their digits.
/// </summary>
/// <param name="law">F, as if it were the transform of a time's tail.</param>
/// <param name="problem">The measures, and their accuracy.</param>
/// <param name="transform">The number by which the job knows this count's nodes.</param>
internal sealed class InvertedCount(Invertible law, Problem problem, int transform) : LatticeVariable(1)
{
    /// <summary>
    /// The saddle point's line is kept within the range of doubles, which costs the smallest tails their digits.
    /// </summary>
    private const double Least = 1e-250;

    /// <summary>Tails a period later leak in by e to minus this.</summary>
    private const double Aliasing = 30;

    /// <summary>
    /// The period is so many times the count that is asked for, so rounding grows by e^(30/8), or 43 times.
    /// </summary>
    private const int Usual = 8;

    /// <summary>The same for values that rounding limits; it then grows 1.6 times.</summary>
    private const int Gentle = 64;

    /// <summary>The nodes of the longest period take 200 MB.</summary>
    private const int LongestPeriod = 1 << 22;

    private readonly List<Estimate[]> tables = [];

    /// <summary>Bounds on the tails from some counts on.</summary>
    private readonly List<(long From, double Bound)> bounds = [(0, 1)];

    public NodeValues Compute(NodeBatch batch) => batch.Evaluate(law.Transform(batch.Line.Damping, ofCdf: false), 1);

    /// <summary>Answers measures of this count. The largest go first, so that their tables serve the others.</summary>
    public async Task AnswerAsync(NodeSource source, Predicate<Measure> isOwn, Answer[] answers)
    {
        var rows = Enumerable.Range(0, answers.Length).Where(row => isOwn(problem.Measures[row]));
        foreach (var row in rows.OrderByDescending(row => problem.Measures[row].At))
        {
            try
            {
                answers[row] = await AnswerAsync(source, problem.Measures[row]);
            }
            catch (LimitException limit)
            {
                answers[row] = Answer.Stopped(limit);
            }
        }
    }

    public override Estimate Mass(long k) => k == 0 ? AtMost(0) : Above(k - 1).Minus(Above(k));

    public override Estimate AtMost(long k) => Above(k).Complement();

    public override Estimate Above(long k)
    {
        var best = new Estimate(0, bounds.Where(known => known.From <= k).Min(known => known.Bound));
        foreach (var table in tables.Where(table => k < table.Length))
        {
            best = table[k].Error < best.Error ? table[k] : best;
        }

        return best;
    }

    /// <summary>
    /// E[N^k] = Σ P(N &gt; n) ((n + 1)^k − n^k), and the law's moment j + 1 is (j + 1) Σ P(N &gt; n) n^j.
    /// </summary>
    public override Estimate UnitMoment(int order) =>
        MomentAlgebra.Sum(order - 1, j => law.Moment(j + 1).Times(MomentAlgebra.Binomial(order, j) / (j + 1)));

    private async Task<Answer> AnswerAsync(NodeSource source, Measure measure)
    {
        if (measure.Statistic == Statistic.Quantile)
        {
            for (long n = 7; !(Above(n).Value + (2 * Above(n).Error) < 1 - measure.At!.Value); n = (4 * n) + 3)
            {
                await TabulateAsync(source, n, Usual);
            }
        }

        var found = Found();
        foreach (var oversampling in measure.IsMoment ? [] : (int[])[Usual, Gentle])
        {
            var at = measure.Statistic == Statistic.Quantile ? found.Estimate!.Value.Value : measure.At!.Value;
            var nodes = oversampling * (at + 1);
            if (
                !found.Meets(problem.Accuracy)
                && (oversampling == Usual || nodes < Math.Min(LongestPeriod, Costs.Preparation / law.NodeCost))
            )
            {
                await TabulateAsync(source, Math.Max(0, Floor(at, 1)), oversampling);
                found = Found();
            }
        }

        return found;

        // A cdf is 1 minus a tail, and a probability the difference of two.
        Answer Found() =>
            new(
                Read(measure),
                measure.Statistic is Statistic.Cdf or Statistic.Pmf && Tail(measure.At!.Value).Value > 0.5
                    ? problem.Accuracy * 1e-3
                    : Least
            );
    }

    /// <summary>Adds a table that is at its best at a count, or a bound if that is good enough.</summary>
    private async Task TabulateAsync(NodeSource source, long count, int oversampling)
    {
        // Chernoff: every tail is below ceiling × e^(shift × n).
        var shift = SaddlePoint.Of(law, Math.Max(1, count), ofCdf: false);
        var ceiling = shift == 0 ? 1 : 2 * law.ValueAt(shift).Value.Real;
        var before = Math.Max(0, count - 1);
        bounds.Add((before, ceiling * Math.Exp(shift * before)));
        if (bounds[^1].Bound < Least / 4)
        {
            return;
        }

        if (count >= LongestPeriod / oversampling)
        {
            throw new LimitException($"the law of a class's count is followed up to {LongestPeriod / oversampling:N0}");
        }

        var period = (int)BitOperations.RoundUpToPowerOf2((uint)(oversampling * Math.Max(8, count + 1)));
        problem.Reserve(64.0 * period, "the counts asked for");

        // A line through 0 would divide by 0 at its first node.
        var aliasing = Aliasing + (Math.Abs(Aliasing + (shift * period)) < 4 ? 8 : 0);
        var damping = shift + (aliasing / period);
        var (sums, rounding) = await DampedTailsAsync(source, damping, period);
        var table = new Estimate[(int)Math.Min(period / 4, damping < 0 ? -690 / damping : period)];
        for (var n = 0; n < table.Length; n++)
        {
            var growth = Math.Exp(damping * n);
            var (value, error) = (sums[n].Real * growth, rounding * growth);
            var later = shift == 0 ? Math.Abs(value) + error : ceiling * Math.Exp(shift * n);
            table[n] = new(value, error + (2 * later * Math.Exp(-aliasing)) + (law.RelativeError * Math.Abs(value)));
        }

        tables.Add(table);
        bounds.Add((table.Length - 1, table[^1].Value + table[^1].Error));
    }

    private async Task<(Complex[] Sums, double Rounding)> DampedTailsAsync(
        NodeSource source,
        double damping,
        int period
    )
    {
        var total = (period / 2) + ComplexLanes.Count;
        var each = ComplexLanes.Count * (int)Math.Clamp(Costs.Piece / law.NodeCost / ComplexLanes.Count, 1, 1 << 14);
        var pieces = new NodeBatch(new(transform, damping), 2 * Math.PI / period, 0, total).Split(each);
        var nodes = (await source(pieces, total * law.NodeCost)).SelectMany(batch => batch.Nodes);
        var (values, rounding) = (new Complex[period], 0.0);
        foreach (var (k, node) in nodes.Take((period / 2) + 1).Index())
        {
            values[k] = new(node.Real[0], node.Imaginary[0]);
            values[(period - k) % period] = Complex.Conjugate(values[k]);
            rounding += 2 * values[k].Magnitude * (node.Rounding + (Dense.Epsilon * Math.Log2(period))) / period;
        }

        new FastFourierTransform(period).Inverse(values);
        return (values, rounding);
    }
}
