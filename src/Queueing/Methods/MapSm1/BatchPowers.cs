using System.Runtime.InteropServices;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// What a whole batch does, from what one customer does. Let that be X: a matrix of transforms or of probabilities, or
/// a list of moments. For each term of a BMAP, this is the mean of X^k over its sizes k, and of I + X + … + X^(k−1),
/// which counts each customer by those before it. Sizes that do not occur are passed by doubling.
/// </summary>
/// <param name="Rates">The term's matrix.</param>
/// <param name="Whole">The mean of X^k.</param>
/// <param name="Before">The mean of the sum of the lower powers.</param>
internal sealed record BatchPowers(double[] Rates, double[] Whole, double[] Before)
{
    /// <summary>Subnormal numbers are slow, so they are cleared after every so many sizes.</summary>
    private const int Flushed = 16;

    /// <summary>Adds the product of two powers to a third.</summary>
    public delegate void Product(double[] left, double[] right, double[] sum);

    /// <summary>For a square matrix of real numbers.</summary>
    public static BatchPowers[] Of(BatchRates batches, double[] matrix)
    {
        var order = Dense.Order(matrix);
        return Of(batches, Dense.Identity(order), matrix, (a, b, sum) => Dense.MultiplyAdd(a, b, sum, order));
    }

    /// <summary>For a square matrix at eight nodes. <see cref="Lanes"/> reads the results.</summary>
    public static BatchPowers[] Of(BatchRates batches, ComplexLanes[] matrix)
    {
        var order = (int)Math.Sqrt(matrix.Length);
        return Of(
            batches,
            [.. ComplexLanes.AsDoubles(Array.ConvertAll(Dense.Identity(order), ComplexLanes.Broadcast))],
            [.. ComplexLanes.AsDoubles(matrix)],
            (a, b, sum) => Kernel.Widest.MultiplyAdd(Lanes(a), Lanes(b), Lanes(sum), Lanes(sum), order)
        );
    }

    /// <param name="batches">The batches.</param>
    /// <param name="one">X^0.</param>
    /// <param name="step">X.</param>
    /// <param name="multiply">The product.</param>
    public static BatchPowers[] Of(BatchRates batches, double[] one, double[] step, Product multiply)
    {
        // For each bit: X to that power of 2, and the sum of all lower powers.
        List<(double[] Power, double[] Lower)> leaps = [(step, one)];
        var (power, lower, next, size) = (one.ToArray(), new double[one.Length], new double[one.Length], 0);
        var means = new List<BatchPowers>();
        foreach (var (rates, (sizes, weights)) in batches.Terms)
        {
            means.Add(new(rates, new double[one.Length], new double[one.Length]));
            for (var at = 0; at < sizes.Length; size = sizes[at++])
            {
                for (var (bit, gap) = (0, sizes[at] - size); gap > 0; bit++, gap /= 2)
                {
                    Leap(bit, isTaken: gap % 2 == 1);
                }

                Dense.AddScaled(weights[at], power, means[^1].Whole);
                Dense.AddScaled(weights[at], lower, means[^1].Before);
                for (var i = 0; at % Flushed == Flushed - 1 && i < power.Length; i++)
                {
                    power[i] = Math.Abs(power[i]) < Dense.Negligible ? 0 : power[i];
                }
            }
        }

        return [.. means];

        void Leap(int bit, bool isTaken)
        {
            if (bit == leaps.Count)
            {
                leaps.Add((new double[one.Length], [.. leaps[^1].Lower]));
                multiply(leaps[^2].Power, leaps[^2].Power, leaps[^1].Power);
                multiply(leaps[^2].Power, leaps[^2].Lower, leaps[^1].Lower);
            }

            if (isTaken)
            {
                multiply(power, leaps[bit].Lower, lower);
                Array.Clear(next);
                multiply(power, leaps[bit].Power, next);
                (power, next) = (next, power);
            }
        }
    }

    /// <summary>About the products that the means take.</summary>
    public static double Products(BatchRates batches) => (2.0 * batches.Count) + (4 * Math.Log2(batches.Largest));

    public static Span<ComplexLanes> Lanes(double[] entries) =>
        MemoryMarshal.Cast<double, ComplexLanes>(entries.AsSpan());
}
