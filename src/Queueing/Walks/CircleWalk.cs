using System.Numerics;
using FftFlat;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Walks;

/// <summary>
/// The law of a <see cref="ReflectedWalk"/> from <see cref="CircleFactors"/>. With x = π (I − R(1)) the probability
/// of 0 and V = (I − R)^-1, its generating function is x V(z), whose coefficients come from an FFT.
/// </summary>
/// <remarks>
/// An error E₊ of the factor changes that function by x (E₊(1) − E₊(z)) V(z). The Cauchy–Schwarz inequality bounds
/// this through the sums v of all entries of V. The errors are absolute, but fall with the height as the law does.
/// </remarks>
internal sealed class CircleWalk
{
    private const int FirstTable = 1 << 10;

    /// <summary>A table is the first of so many parts of its series; the last part holds only noise.</summary>
    private const int Parts = 8;

    /// <summary>The e-folds by which the series is damped over one part. Noise grows by as many.</summary>
    private const double Damping = 5.5;

    private readonly double[][] rises;
    private readonly int m;
    private readonly int up;
    private readonly double tilt;
    private readonly double decay;
    private readonly Budget budget;
    private readonly double[] stationary;
    private readonly double[] empty;
    private readonly double[] visits;
    private readonly List<double[]> powers = [];
    private readonly List<double[]> moments;
    private readonly List<double[]> visitMoments;
    private readonly Dictionary<int, Table> tables = [];
    private readonly double noise;
    private readonly double error;
    private readonly double emptyError;
    private readonly double meanRise;

    /// <param name="factors">The factor.</param>
    /// <param name="stationary">π, the stationary law of the state.</param>
    /// <param name="decay">A rate just below the one at which the law falls.</param>
    /// <param name="stepError">The relative error of the steps' probabilities.</param>
    /// <param name="leverage">The mean length of a step over the drift, which magnifies that.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public CircleWalk(
        CircleFactors factors,
        double[] stationary,
        double decay,
        double stepError,
        double leverage,
        Budget budget
    )
    {
        (rises, m, up, tilt) = (factors.Rises, stationary.Length, factors.Rises[0].Length - 1, factors.Tilt);
        (this.stationary, this.decay, this.budget) = (stationary, decay, budget);
        var rising = Dense.Multiply(stationary, Power(0));
        empty = [.. stationary.Zip(rising, (all, risen) => all - risen)];
        visits = PerronRoot.Resolvent(Power(0)) ?? throw new LimitException("the load is too close to 1");
        moments = [stationary];
        visitMoments = [Dense.Multiply([.. Enumerable.Repeat(1.0, m)], visits)];
        meanRise = Math.Max(1, Dense.Sum(Dense.Multiply(stationary, Power(1))) / Math.Max(1e-300, Dense.Sum(rising)));
        noise = factors.Error * Math.Sqrt(Dense.Dot(empty, empty));
        error = (2 * stepError) + (Dense.Epsilon * (8 + (tilt * up) + (Math.Sqrt(up) / 4)));
        emptyError = (error * (2 + Dense.RowSums(visits, m).Max())) + (stepError * leverage);
    }

    /// <summary>The heights whose probabilities are known, for so many states.</summary>
    public static int MostListed(int states) =>
        Math.Max(FirstTable, CircleFactors.MostPoints(states) / (states == 1 ? Parts / 2 : Parts));

    /// <summary>The part of the law that lies in the states marked by 1; its total is their probability.</summary>
    public LatticeVariable Within(double[] marks) => new Part(this, marks);

    /// <summary>Σ k^n R_k.</summary>
    private double[] Power(int order)
    {
        for (var n = powers.Count; n <= order; n++)
        {
            powers.Add(Array.ConvertAll(rises, entry => MomentAlgebra.PowerSum(entry, n)));
        }

        return powers[order];
    }

    /// <summary>Extends a list of moments of a row times V(z), as <see cref="ReflectedWalk"/> does.</summary>
    private double[] Moment(List<double[]> known, int order)
    {
        for (var n = known.Count; n <= order; n++)
        {
            var sum = new double[m];
            for (var i = 0; i < n; i++)
            {
                Dense.AddScaled(MomentAlgebra.Binomial(n, i), Dense.Multiply(known[i], Power(n - i)), sum);
            }

            known.Add(Dense.Multiply(sum, visits));
        }

        return known[order];
    }

    /// <summary>A bound on the root of Σ k^(2n) e^(−2τk) over k above 0, from the integral.</summary>
    private double Reach(int n) =>
        Math.Exp(tilt) * Math.Sqrt(MomentAlgebra.Rising(0, 2 * n) / (2 * tilt)) / Math.Pow(2 * tilt, n);

    /// <summary>
    /// The shortest table that lists a height, so that no value depends on those read before; or the longest.
    /// </summary>
    private Table TableFor(long k)
    {
        var length = (int)Math.Clamp(BitOperations.RoundUpToPowerOf2((ulong)k + 1), FirstTable, (ulong)MostListed(m));
        return tables.TryGetValue(length, out var known) ? known : tables[length] = Tabulate(length);
    }

    /// <summary>
    /// Divides three rows by I − R(z): x for the masses, π Σ R_j over j above k for the tails, and ones.
    /// </summary>
    private Table Tabulate(int length)
    {
        budget.Cancellation.ThrowIfCancellationRequested();
        var (points, radius) = (Parts * length, decay - (Damping / length));
        var (factor, rows) = (new CircleMatrix(m, m, points), new CircleMatrix(3, m, points));
        double[] scales =
        [
            .. Enumerable.Range(0, Math.Min(length, up + 1)).Select(k => Math.Exp(Math.Min(700, radius * k))),
        ];
        for (var at = 0; at < m * m; at++)
        {
            var (i, j) = Math.DivRem(at, m);
            var entry = factor.Coefficients(i, j);
            var tails = rows.Coefficients(1, j);
            var above = MomentAlgebra.PowerSum(rises[at].AsSpan(scales.Length), 0);
            for (var k = scales.Length - 1; k >= 0; k--)
            {
                entry[k] = (k == 0 && i == j ? 1 : 0) - (rises[at][k] * scales[k]);
                tails[k] += stationary[i] * above * scales[k];
                above += rises[at][k];
            }

            (rows.Coefficients(0, j)[0], rows.Coefficients(2, j)[0]) = (empty[j], 1);
        }

        var fft = new RealFourierTransform(points);
        factor.ToValues(fft);
        rows.ToValues(fft);
        rows.Divide(factor);
        rows.ToCoefficients(fft);
        var table = new Table(new double[length * m], new double[length * m], new double[length], new double[length]);
        var (massNoise, tailNoise, visitNoise) = (Noise(0), Noise(1), Noise(2));

        // The sums of v, and of its squares, are taken with the law's own fall undone.
        var (sum, squares) = (0.0, 0.0);
        for (var k = 0; k < length; k++)
        {
            var (scale, visited) = (Math.Exp(-radius * k), visitNoise);
            for (var j = 0; j < m; j++)
            {
                table.Mass[(k * m) + j] = Math.Max(0, rows.Coefficients(0, j)[k] * scale);
                table.Tails[(k * m) + j] = Math.Max(0, rows.Coefficients(1, j)[k] * scale);
                visited += Math.Abs(rows.Coefficients(2, j)[k]);
            }

            var level = visited * Math.Exp(Damping * k / length);
            (sum, squares) = (sum + level, squares + (level * level));

            // Past the highest step, E₊ goes on as V does, and falls as fast as the law.
            var fallen = 2 * noise * Math.Exp(((decay - tilt) * Math.Min(k, up)) - (decay * k));
            table.MassErrors[k] =
                (massNoise * scale) + (fallen * ((Reach(0) * (level + (decay * sum))) + Math.Sqrt(squares)));
            table.TailErrors[k] = (tailNoise * scale) + (fallen * Reach(0) * sum);
        }

        return table;

        // The last part's noise is a few independent samples of that in the first, hence the margin.
        double Noise(int row) => 16 * Enumerable.Range(0, m).Sum(j => Largest(rows.Coefficients(row, j)[^length..]));
    }

    private static double Largest(ReadOnlySpan<double> values)
    {
        var largest = 0.0;
        foreach (var value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>Values by height and then state, and their errors by height.</summary>
    private sealed record Table(double[] Mass, double[] Tails, double[] MassErrors, double[] TailErrors);

    private sealed class Part(CircleWalk walk, double[] marks) : LatticeVariable(1)
    {
        private readonly double total = Dense.Dot(marks, walk.stationary);

        public override Estimate Mass(long k) =>
            walk.TableFor(k) is var table && k < table.MassErrors.Length
                ? Read(table.Mass, table.MassErrors, (int)k, walk.emptyError)
                : Above(k);

        /// <summary>Beyond the longest table, the last tail in it is all that is known.</summary>
        public override Estimate Above(long k)
        {
            var table = walk.TableFor(k);
            var last = (int)Math.Min(k, table.TailErrors.Length - 1);
            var found = Read(table.Tails, table.TailErrors, last, 0);
            return last == k ? found : new(0, found.Value + found.Error);
        }

        public override Estimate AtMost(long k) => UnitMoment(0).Minus(Above(k));

        public override Estimate UnitMoment(int order)
        {
            if (order == 0)
            {
                return Estimate.Relative(total, 8 * Dense.Epsilon * walk.m);
            }

            var moved = Enumerable
                .Range(1, order)
                .Sum(n =>
                    MomentAlgebra.Binomial(order, n)
                    * walk.Reach(n)
                    * Math.Abs(Dense.Sum(walk.Moment(walk.visitMoments, order - n)))
                );
            return Estimate
                .Relative(
                    Dense.Dot(marks, walk.Moment(walk.moments, order)),
                    order * (walk.emptyError + (walk.error * 2 * walk.m))
                )
                .Widened(walk.noise * moved);
        }

        /// <summary>Each rise on the way to k brings the relative error of R once more.</summary>
        private Estimate Read(double[] values, double[] errors, int k, double extra) =>
            Estimate
                .Relative(
                    Dense.Dot(marks, values.AsSpan(k * walk.m)),
                    extra + (walk.error * (2 + (2 * k / walk.meanRise)))
                )
                .Widened(errors[k]);
    }
}
