using System.Numerics;
using System.Runtime.InteropServices;
using FftFlat;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Walks;

/// <summary>
/// The factor R of <see cref="WienerHopf"/> for steps that span many slots, by Newton's method on a circle.
/// </summary>
/// <remarks>
/// Write the factorisation as F = A B, with A = I − R(z). Given a guess, split E = A^-1 F B^-1 − I by FFT into its
/// positive powers E₊ and the rest E₋; then A (I + E₊) and (I + E₋) B are Newton's next guess. This is Wilson's
/// iteration for spectral factors, without its symmetry. The circle is our own: F is singular at 1 and at e^θ, where
/// θ is the decay rate of the walk's law, so its radius e^τ lies between. The factors are polynomials, so aliasing
/// only slows the iteration, and the last E measures the error. It takes some forty FFTs for each of the m² entries.
/// </remarks>
internal sealed class CircleFactors
{
    /// <summary>The multiplications for one point of one entry, with the work before and after.</summary>
    public const double PointCost = 15_000;

    /// <summary>Those of Newton's method alone.</summary>
    public const double FindingCost = 3000;

    /// <summary>The bytes for the same: five matrices, and the laws and tables beside them.</summary>
    public const double PointBytes = 72;

    /// <summary>Each round halves the distance until it converges quadratically, so this reaches any load.</summary>
    private const int MostRounds = 48;

    /// <summary>The e-folds by which E must fall round the circle, on either side.</summary>
    private const double Folds = 10;

    /// <summary>
    /// The e-folds by which noise may grow on the way to the highest step, beside the law's own fall.
    /// </summary>
    private const double MostLoss = 6;

    private CircleFactors(double[][] rises, double tilt, double error) => (Rises, Tilt, Error) = (rises, tilt, error);

    /// <summary>For each entry of the matrix, R_k for k from 0 to the highest step.</summary>
    public double[][] Rises { get; }

    /// <summary>τ.</summary>
    public double Tilt { get; }

    /// <summary>The true A is this one times I + E₊, where Σ |E_k|² e^(2τk) is at most the square of this.</summary>
    public double Error { get; }

    /// <summary>The most points for so many states: some seconds, and under 300 MB.</summary>
    public static int MostPoints(int states) =>
        1 << (int)Math.Max(0, Math.Log2(Math.Min(1 << 21, Math.Min(5e6, 2e7 / states) / states / states)));

    /// <summary>The points that steps of this reach take, at a decay rate.</summary>
    public static double Points(double up, double down, double decay)
    {
        var tilt = TiltFor(up, decay);
        var apart = Math.Max(up + (Folds / 2 / tilt), down + (Folds / 2 / (decay - tilt)));
        return Math.Pow(2, Math.Ceiling(Math.Log2(Math.Max(Math.Max(up + down + 2, apart), 2 * Folds / decay))));
    }

    /// <summary>
    /// About the highest step that fits on the largest circle, for a law that falls no faster than given.
    /// </summary>
    public static int MostUp(int states, double down, double decay) =>
        (int)
            Math.Max(
                MostPoints(states) / 5.0,
                MostPoints(states) - Math.Max(0.3 * MostPoints(states), Math.Max(down + 2, 1.2 * Folds / decay))
            );

    /// <summary>
    /// The factor; null if it takes too many points, or Newton's method does not come down to rounding.
    /// </summary>
    public static CircleFactors? TryFind(Stride[] strides, int m, double decay, Budget budget)
    {
        var (up, down) = (strides.Max(stride => stride.Highest), -strides.Min(stride => stride.Lowest));
        if (up < 1 || down < 1 || !(Points(up, down, decay) <= MostPoints(m)))
        {
            return null;
        }

        var (points, tilt) = ((int)Points(up, down, decay), TiltFor(up, decay));
        budget.Reserve(PointBytes * points * m * m, "the number of states, or the longest time in slots");
        var fft = new RealFourierTransform(points);
        CircleMatrix whole = Square(),
            left = Square(),
            right = Square(),
            rest = Square(),
            rising = Square();
        var rounding = Evaluate(strides, tilt, whole, rest, rising, fft);
        left.AddIdentity(1);
        right.AddIdentity(1);

        // E₊ and E₋ meet where they have fallen equally far.
        var split = (int)Math.Clamp(points * tilt / decay, up, points - down - 1) + 1;
        var (noise, before) = (0.0, double.PositiveInfinity);
        for (var round = 0; round < MostRounds; round++)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            if (noise > 0)
            {
                left.Drop(up + 1, points + 1, fft);
                left.AddIdentity(1);
                right.Drop(1, points - down, fft);
            }

            rest.CopyFrom(whole);
            Unfactor(rest);
            rest.AddIdentity(-1);
            var size = rest.Norm();
            if (size <= noise)
            {
                left.ToCoefficients(fft);
                return Checked(left, m, up, tilt, size + noise);
            }

            // The factors are cut to polynomials only near the end, since that triples the cost of a round.
            if (size < 1e-5 * Math.Sqrt(decay) || (noise > 0 && size < before))
            {
                rising.Clear();
                rising.AddIdentity(1);
                Unfactor(rising);
                noise = rounding * rising.Norm();
            }

            rising.CopyFrom(rest);
            rising.ToCoefficients(fft);
            for (var at = 0; at < m * m; at++)
            {
                rising.Coefficients(at / m, at % m)[0] = 0;
                rising.Coefficients(at / m, at % m)[split..].Clear();
            }

            rising.ToValues(fft);
            rest.AddScaled(-1, rising);
            left.Grow(rising);
            right.Transposed.Grow(rest.Transposed);
            before = size;
        }

        return null;

        CircleMatrix Square() => new(m, m, points);

        void Unfactor(CircleMatrix matrix)
        {
            matrix.Divide(right);
            matrix.Transposed.Divide(left.Transposed);
        }
    }

    private static double TiltFor(double up, double decay) => Math.Max(decay / 2, decay - (MostLoss / up));

    /// <summary>Writes the values of F, with two matrices for scratch, and returns their rounding.</summary>
    private static double Evaluate(
        Stride[] strides,
        double tilt,
        CircleMatrix whole,
        CircleMatrix rise,
        CircleMatrix fall,
        RealFourierTransform fft
    )
    {
        var (exponent, sums) = (0.0, new double[strides[0].To.Length]);
        foreach (var stride in strides)
        {
            var (high, low) = (Place(stride.Rise, 1, rise), Place(stride.Fall, -1, fall));
            for (var to = 0; to < stride.To.Length; to++)
            {
                var weight = stride.To[to] * Math.Exp(high + low);
                PointKernels.AddProducts(
                    -weight,
                    weight > 0 ? rise.Values(0, 0) : [],
                    fall.Values(0, 0),
                    whole.Values(stride.From, to)
                );
                sums[stride.From] += weight;
            }

            exponent = Math.Max(exponent, Math.Abs(high) + Math.Abs(low));
        }

        whole.AddIdentity(1);
        return Dense.Epsilon * (4 + exponent) * Math.Max(1, sums.Max());

        // A tilted law is scaled to sum to 1, and the logarithm of the scale is returned.
        double Place(SlotLaw law, int sign, CircleMatrix into)
        {
            var scale = law.LogGenerating(sign * tilt);
            var cells = into.Coefficients(0, 0);
            cells.Clear();
            for (var k = law.First; k <= law.Last; k++)
            {
                cells[(sign * k) & (cells.Length - 1)] +=
                    law.Mass[k] * Math.Exp(Math.Min(709, (sign * tilt * k) - scale));
            }

            fft.Forward(MemoryMarshal.Cast<Complex, double>(into.Values(0, 0)));
            return scale;
        }
    }

    /// <summary>Only the right factorisation has an R that is positive, with a spectral radius below 1.</summary>
    private static CircleFactors? Checked(CircleMatrix left, int m, int up, double tilt, double error)
    {
        var (rises, sizes) = (new double[m * m][], new double[m * m]);
        for (var at = 0; at < m * m; at++)
        {
            var tilted = left.Coefficients(at / m, at % m);
            rises[at] = new double[up + 1];
            for (var k = up; k > 0; k--)
            {
                sizes[at] += Math.Abs(tilted[k]);
                rises[at][k] = -tilted[k] * Math.Exp(-tilt * k);
            }
        }

        return PerronRoot.IsBelowOne(sizes) ? new(rises, tilt, error) : null;
    }
}
