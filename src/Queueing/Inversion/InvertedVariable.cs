using System.Numerics;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Inversion;

/// <summary>
/// Reads the statistics of an <see cref="Invertible"/> time. Series are made as times are asked for, and shared by
/// nearby ones. Where a value is too small for a plain series to give its digits, the line of the nodes is moved to the
/// saddle point of e^(sx) F(s), about which the function is of the size of the value itself.
/// </summary>
/// <param name="law">The time.</param>
/// <param name="problem">The measures, and their accuracy.</param>
/// <param name="transform">The number by which the job knows this time's nodes.</param>
internal sealed class InvertedVariable(Invertible law, Problem problem, int transform)
{
    private readonly List<Line> lines = [];
    private (NodeLine Line, LaneTransform Transform)? prepared;

    /// <summary>
    /// Whether the times asked for are closing in on a quantile, so that only the last needs many nodes.
    /// </summary>
    private bool isSearching;

    private double Accuracy => problem.Accuracy;

    public NodeValues Compute(NodeBatch batch)
    {
        if (prepared?.Line != batch.Line)
        {
            prepared = (batch.Line, law.Transform(batch.Line.Damping, batch.Line.OfCdf));
        }

        return batch.Evaluate(prepared.Value.Transform, 1);
    }

    /// <summary>
    /// Answers measures of this time. The latest go first, so that their series serve the earlier ones.
    /// </summary>
    public async Task AnswerAsync(NodeSource source, Predicate<Measure> isOwn, Answer[] answers)
    {
        var rows = Enumerable
            .Range(0, answers.Length)
            .Where(row => isOwn(problem.Measures[row]) && answers[row] == default);
        foreach (var row in rows.OrderByDescending(row => problem.Measures[row].At))
        {
            var measure = problem.Measures[row];
            isSearching = measure.Statistic == Statistic.Quantile;
            var floor = Tolerances.OfTime(
                measure,
                Accuracy,
                law.Floor,
                measure.Statistic == Statistic.Pdf ? law.Scale : 1,
                law.HasCdf
            );
            answers[row] = measure.IsMoment
                ? new(RandomVariable.FromMoments(measure, law.Moment))
                : new(await ReadAsync(source, measure, floor), floor);
        }
    }

    private static bool IsAt(double atom, double x) => Math.Abs(atom - x) <= Require.Slack * atom;

    private async Task<Estimate> ReadAsync(NodeSource source, Measure measure, double floor)
    {
        var x = measure.At!.Value;
        return measure.Statistic switch
        {
            Statistic.Quantile => await QuantileAsync(source, x),
            Statistic.Pmf when x != 0 => Estimate.Relative(There(law.Atoms), 1e-11).Widened(There(law.AtomErrors)),
            Statistic.Pmf => law.AtZero,

            // A time that holds a whole service is no shorter than the shortest.
            _ when law.MayBeOneTerm && x < law.Term.Range.Least * (1 - (2 * Require.Slack)) => new(
                measure.Statistic == Statistic.Tail ? 1 : 0,
                0
            ),
            Statistic.Pdf when x < 0 => default,

            Statistic.Pdf => await new EarlyDensity(
                law,
                time => InvertAsync(source, time, Function.Density, IsEnough)
            ).AtAsync(x, IsEnough),
            _ => await ProbabilityAsync(source, x, measure.Statistic != Statistic.Tail, IsEnough),
        };

        double There(IEnumerable<(double Time, double Probability)> atoms) =>
            atoms.Sum(atom => IsAt(atom.Time, x) ? atom.Probability : 0);

        bool IsEnough(Estimate found) => found.Error <= Math.Max(floor, Accuracy * Math.Abs(found.Value)) / 1.2;
    }

    private async Task<Estimate> ProbabilityAsync(
        NodeSource source,
        double x,
        bool isCdf,
        Func<Estimate, bool> isEnough
    )
    {
        if (x <= 0)
        {
            var atMost = x < 0 ? default : law.AtZero;
            return isCdf ? atMost : atMost.Complement();
        }

        var direct = law.HasCdf && x < law.Scale;
        var found = await InvertAsync(
            source,
            x,
            direct ? Function.Cdf : Function.Tail,
            found => isEnough(Wanted(found))
        );
        return Wanted(found);

        Estimate Wanted(Estimate found) => isCdf == direct ? found : found.Complement();
    }

    private async Task<Estimate> QuantileAsync(NodeSource source, double p)
    {
        var least = Math.Min(p, 1 - p);
        var found = await new QuantileFinder(SurplusAsync, _ => false, Accuracy / 16).FindAsync(law.Scale);
        return
            law.Atoms.FirstOrDefault(atom =>
                Math.Abs(atom.Time - found.Value) <= found.Error + (Require.Slack * atom.Time)
            )
                is { Time: > 0 } jump
            && (await SurplusAsync(jump.Time)).Value is >= 0 and var after
            && after < jump.Probability
            ? found with
            {
                Value = jump.Time,
            }
            : found;

        async Task<Estimate> SurplusAsync(double x)
        {
            var side = await ProbabilityAsync(
                source,
                x,
                p <= 0.5,
                side => side.Error <= Math.Max(Math.Abs(side.Value - least) / 4, least * Accuracy / 50)
            );
            return p <= 0.5 ? side.Minus(new(p, 0)) : new Estimate(least, 0).Minus(side);
        }
    }

    private async Task<Estimate> InvertAsync(
        NodeSource source,
        double x,
        Function function,
        Func<Estimate, bool> isEnough
    )
    {
        var ofCdf = function == Function.Cdf;
        var best = new Estimate(double.NaN, double.PositiveInfinity);
        var usable = lines.FindAll(line =>
            line.OfCdf == ofCdf && x <= line.Latest && x >= line.Latest * FourierSeries.Share
        );

        // The series at hand, then one that ends just past x, then one through the saddle point, then a gentle one.
        var isAtRounding = false;
        for (var attempt = -usable.Count; attempt < (isAtRounding ? 3 : 2) && !isEnough(best); attempt++)
        {
            var kind = (LineKind)attempt;
            if (
                usable.Exists(line =>
                    line.Kind == kind && !IsOutgrown(line, x) && x > line.Latest * (kind == LineKind.Plain ? 0.5 : 0.97)
                )
            )
            {
                continue;
            }

            var line = attempt < 0 ? usable[-attempt - 1] : NewLine(source, 1.01 * x, ofCdf, kind);
            if (
                line is not null
                && await SettleAsync(line, x, function, isEnough) is var (found, rounding)
                && found.Error < best.Error
            )
            {
                (best, isAtRounding) = (found, rounding > found.Error / 4);
            }
        }

        return best;
    }

    /// <summary>Adds nodes until the value is good enough, or more would not help. Also returns its rounding.</summary>
    private async Task<(Estimate Found, double Rounding)> SettleAsync(
        Line line,
        double x,
        Function function,
        Func<Estimate, bool> isEnough
    )
    {
        var (series, isDensity) = (line.Series, function == Function.Density);
        var roughness = new Roughness(law, x);
        var atoms = law.Atoms.Sum(atom => atom.Time > x && !IsAt(atom.Time, x) ? atom.Probability : 0);
        var (estimate, rounding) = (default(Estimate), 0.0);
        await series.RefineAsync(
            Math.Max(series.NodesFor(x), roughness.LeastFrequency / series.Spacing),
            () => Task.FromResult(HasSettled())
        );
        return (estimate, rounding);

        bool HasSettled()
        {
            var found = isDensity
                ? series.Slope(x, roughness.GapBefore > 0, roughness.Nearest)
                : series.Best(x, roughness.GapBefore, roughness.Nearest).Values[0];
            var value = isDensity ? -found.Value : found.Value + (function == Function.Tail ? atoms : 0);
            var ripple = isDensity
                ? roughness.OfDensity(series.HighestFrequency, value)
                : roughness.OfTail(series.HighestFrequency, value);
            var leak =
                series.Contour.Aliasing * line.Bound * Math.Exp(line.Shift * x) * (isDensity ? 4 / law.Scale : 1);
            // A tail only falls, so what leaks in from later times is at most that share of the value itself.
            leak *=
                function == Function.Tail && line.Shift == 0
                    ? Math.Min(1, Math.Abs(value) + found.Truncation + ripple + found.Rounding + leak)
                    : 1;
            leak *= function == Function.Cdf && line.Shift == 0 && 10 * leak > Accuracy * value ? LaterCdf(line) : 1;
            rounding = found.Rounding + leak;
            var rest = rounding + (law.RelativeError * Math.Abs(value));
            estimate = new(value, found.Truncation + ripple + rest);
            return isEnough(estimate)
                || !(found.Truncation + ripple > 2 * rest)
                || x > law.AtomsKnownUpto
                || IsOutgrown(line, x);
        }
    }

    /// <summary>
    /// Chernoff's bound on the cdf a period after a line's latest time, from where most of its leak comes.
    /// </summary>
    private double LaterCdf(Line line)
    {
        var s = 1 / ((line.Series.Contour.Period + 1) * line.Latest);
        return line.LaterCdf ??= Math.Min(1, 3 * s * law.ValueAt(s, ofCdf: true).Value.Magnitude);
    }

    /// <summary>
    /// Whether a search had better start a shorter series than add costly nodes to one that reaches far past its time.
    /// </summary>
    private bool IsOutgrown(Line line, double x) =>
        isSearching && x < 0.75 * line.Latest && line.Series.Nodes * law.NodeCost > Costs.Unnoticed;

    private Line? NewLine(NodeSource source, double latest, bool ofCdf, LineKind kind)
    {
        var contour = Contour.Of(kind == LineKind.Gentle);
        var shift = kind == LineKind.Plain ? 0 : SaddlePoint.Of(law, latest, ofCdf);
        if (kind != LineKind.Plain && Math.Abs(shift) * latest < 1)
        {
            // Nothing to gain by moving, but a tail that falls leaks little, so less damping leaves less rounding.
            return kind == LineKind.Gentle ? Add(0, 1, contour.Exponent)
                : ofCdf ? null
                : Add(0, 1, contour.Exponent - 1);
        }

        // Chernoff: beyond any time, the function is below Bound × e^(Shift × time).
        return Add(
            shift,
            shift == 0 ? 1 : (ofCdf ? 0 : 1) + (Math.Abs(shift) * law.ValueAt(shift, ofCdf).Value.Real),
            contour.Exponent
        );

        Line Add(double shift, double bound, double exponent)
        {
            // A line through 0 would divide by 0 at its first node.
            exponent += Math.Abs(exponent + (shift * latest)) < 0.5 ? 1 : 0;
            var damping = (exponent / latest) + shift;
            var series = new FourierSeries(
                source,
                problem.Budget,
                new(transform, damping, ofCdf),
                latest,
                contour with
                {
                    Exponent = exponent,
                },
                1,
                law.NodeCost
            )
            {
                Correct = ofCdf ? null : AtomRemover(damping),
            };
            lines.Add(new(series, latest, ofCdf, kind, shift, bound));
            return lines[^1];
        }
    }

    private Action<Complex, NodeValue> AtomRemover(double damping)
    {
        var atoms = new Distributions.AtomTransform(law.Atoms, damping);
        return (s, node) =>
        {
            var steps = atoms.At(s.Imaginary).Tail;
            node.Real[0] -= steps.Real;
            node.Imaginary[0] -= steps.Imaginary;
        };
    }

    private enum LineKind
    {
        Plain,
        Moved,
        Gentle,
    }

    private enum Function
    {
        Tail,
        Cdf,
        Density,
    }

    private sealed record Line(
        FourierSeries Series,
        double Latest,
        bool OfCdf,
        LineKind Kind,
        double Shift,
        double Bound
    )
    {
        public double? LaterCdf { get; set; }
    }
}
