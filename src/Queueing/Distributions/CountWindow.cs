using System.Runtime.InteropServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// The probabilities of a count, from <paramref name="First"/> on, as far as they matter. They are built outward from
/// the mode and then normalised, so nothing overflows and no factorial is taken.
/// </summary>
internal readonly record struct CountWindow(int First, double[] Weights)
{
    public int End => First + Weights.Length;

    public double this[int count] => count >= First && count < End ? Weights[count - First] : 0;

    public static CountWindow Poisson(double mean, double floor = Dense.Negligible)
    {
        using var terms = new PoissonTerms(mean, floor);
        return new(terms.First, Dense.Scaled(terms.Weights, 1 / terms.Total));
    }

    /// <summary>A Poisson mean above which fewer than so many events have a probability below 1e-307.</summary>
    public static double SurelyAtLeast(double count) => count + (38 * Math.Sqrt(count)) + 1500;

    /// <summary>A count that a Poisson variable exceeds with a probability below 1e-20.</summary>
    public static double RarelyAbove(double mean) => mean + (10 * Math.Sqrt(mean)) + 24;

    /// <param name="mode">The most likely count.</param>
    /// <param name="last">The largest possible count.</param>
    /// <param name="ratio">P(k + 1) / P(k).</param>
    /// <param name="floor">Where to stop, relative to the mode.</param>
    public static CountWindow Around(int mode, int last, Func<int, double> ratio, double floor = Dense.Negligible)
    {
        var weights = new List<double>(192) { 1 };
        var first = mode;
        while (first > 0 && weights[^1] / ratio(first - 1) is var below && below > floor)
        {
            weights.Add(below);
            first--;
        }

        weights.Reverse();
        for (var k = mode; k < last && weights[^1] * ratio(k) is var above && above > floor; k++)
        {
            weights.Add(above);
        }

        var listed = CollectionsMarshal.AsSpan(weights);
        return new(first, Dense.Scaled(listed, 1 / Dense.Sum(listed)));
    }
}
