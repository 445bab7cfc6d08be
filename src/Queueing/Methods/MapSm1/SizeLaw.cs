using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// Weights on some whole numbers, such as the law of the size of a batch. Numbers without weight cost nothing.
/// </summary>
/// <param name="Sizes">The numbers, in rising order.</param>
/// <param name="Weights">Their weights, all positive.</param>
internal sealed record SizeLaw(int[] Sizes, double[] Weights)
{
    public int Largest => Sizes.Length == 0 ? 0 : Sizes[^1];

    /// <summary>From the weights of all numbers from a first one on.</summary>
    public static SizeLaw Of(ReadOnlySpan<double> weights, int first = 0)
    {
        var count = weights.Length - weights.Count(0.0);
        var (sizes, kept) = (new int[count], new double[count]);
        for (var (k, at) = (0, 0); at < count; k++)
        {
            (sizes[at], kept[at]) = (first + k, weights[k]);
            at += weights[k] == 0 ? 0 : 1;
        }

        return new(sizes, kept);
    }

    /// <summary>The same with a highest number that stands for that many or more.</summary>
    public SizeLaw Cut(int most)
    {
        if (Largest <= most)
        {
            return this;
        }

        var below = Array.BinarySearch(Sizes, most) is var found && found < 0 ? ~found : found;
        return new([.. Sizes[..below], most], [.. Weights[..below], Dense.SumsFromEnd(Weights.AsSpan(below), 1)[0]]);
    }

    /// <summary>
    /// Cuts where the numbers beyond hold at most a share of all, when each counts e^(emphasis) times its weight.
    /// </summary>
    public SizeLaw Trimmed(Func<int, double> emphasis, double share)
    {
        var (counted, largest) = (new double[Sizes.Length], double.NegativeInfinity);
        for (var at = 0; at < counted.Length; at++)
        {
            largest = Math.Max(largest, counted[at] = Math.Log(Weights[at]) + emphasis(Sizes[at]));
        }

        var last = counted.Length - 1;
        for (var beyond = Math.Exp(counted[last] - largest); last > 0 && beyond <= share;)
        {
            beyond += Math.Exp(counted[--last] - largest);
        }

        return Cut(Sizes[last]);
    }

    /// <summary>The generating function, by Horner's rule; infinite past the range of doubles.</summary>
    public double Generating(double z)
    {
        var sum = 0.0;
        for (var at = Sizes.Length - 1; at >= 0 && sum < double.PositiveInfinity; at--)
        {
            var gap = Sizes[at] - (at == 0 ? 0 : Sizes[at - 1]);
            sum = (sum + Weights[at]) * (gap == 1 ? z : Math.Pow(z, gap));
        }

        return sum;
    }

    /// <summary>Adds as much of the convolution of these weights with a series as fits.</summary>
    public void ConvolveWithin(ReadOnlySpan<double> series, Span<double> into)
    {
        for (var at = 0; at < Sizes.Length && Sizes[at] < into.Length; at++)
        {
            Dense.AddScaled(Weights[at], series[..Math.Min(series.Length, into.Length - Sizes[at])], into[Sizes[at]..]);
        }
    }

    /// <summary>Adds the convolution of these weights with a series.</summary>
    /// <param name="series">So many columns for each number from 0.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="most">The highest number of the result, which takes all higher ones.</param>
    /// <param name="into">The result, as long as the highest number that can occur needs.</param>
    public void Convolve(ReadOnlySpan<double> series, int columns, int most, Span<double> into)
    {
        var count = series.Length / columns;
        var tails = count + Largest > most ? Dense.SumsFromEnd(series, columns) : [];
        for (var at = 0; at < Sizes.Length; at++)
        {
            var (size, below) = (Math.Min(Sizes[at], most), Math.Clamp(most - Sizes[at], 0, count));
            Dense.AddScaled(Weights[at], series[..(below * columns)], into[(size * columns)..]);
            if (below < count)
            {
                Dense.AddScaled(Weights[at], tails.AsSpan(below * columns, columns), into[(most * columns)..]);
            }
        }
    }
}
