using System.Buffers;
using System.Runtime.CompilerServices;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// The probabilities of a Poisson count over that of its mode, as far as they exceed a floor. They lie
/// in a borrowed array, for a caller that uses them once.
/// </summary>
internal readonly ref struct PoissonTerms : IDisposable
{
    private readonly double[] rented;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PoissonTerms(double mean, double floor)
    {
        // By Chernoff's bound the terms lie within this of the mode.
        var (mode, digits) = ((int)mean, -Math.Log(Math.Max(floor, double.Epsilon)));
        var reach = (int)(Math.Sqrt(2 * digits * mean) + digits + 2);
        var centre = Math.Min(mode, reach);
        var terms = rented = ArrayPool<double>.Shared.Rent(centre + reach + 1);
        var (low, high, total) = (centre, centre, 1.0);
        terms[centre] = 1;
        for (double last = 1, count = mode; low > 0 && (last *= count / mean) > floor; count--)
        {
            total += terms[--low] = last;
        }

        for (double last = 1, count = mode + 1.0; high < centre + reach && (last *= mean / count) > floor; count++)
        {
            total += terms[++high] = last;
        }

        (First, Total) = (mode + low - centre, total);
        Weights = terms.AsSpan(low..(high + 1));
    }

    public int First { get; }

    public int End => First + Weights.Length;

    public ReadOnlySpan<double> Weights { get; }

    /// <summary>What the weights must be divided by.</summary>
    public double Total { get; }

    public void Dispose() => ArrayPool<double>.Shared.Return(rented);
}
