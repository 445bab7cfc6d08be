using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// A matrix for each number of arrivals, of which the highest stands for that many or more. Each entry's numbers lie
/// together, so the product of two, which counts the arrivals in one time and then another, is a few long convolutions.
/// </summary>
/// <param name="Phases">The order of a matrix.</param>
/// <param name="Entries">By row, then column, then number of arrivals.</param>
internal readonly record struct CountSeries(int Phases, double[] Entries)
{
    private int Length => Entries.Length / (Phases * Phases);

    /// <summary>Whether only the highest number is left.</summary>
    public bool IsFull
    {
        get
        {
            var length = Length;
            return Entries.Chunk(length).All(entry => !entry.AsSpan(..^1).ContainsAnyExcept(0.0));
        }
    }

    /// <summary>Over a time so short that at most one move happens.</summary>
    public static CountSeries After(ArrivalTicks arrivals, int most, double time)
    {
        var (n, entries) = (arrivals.Phases, new double[arrivals.Chain.Moves.Length * (most + 1)]);
        var events = arrivals.Batches?.After(Dense.Identity(n), most) ?? arrivals.Chain.Events;
        for (var i = 0; i < n * n; i++)
        {
            entries[i * (most + 1)] = i % (n + 1) == 0 ? 1 : time * arrivals.Chain.Moves[i];
            for (var k = 0; k * n * n < events.Length; k++)
            {
                entries[(i * (most + 1)) + k + 1] = time * events[(k * n * n) + i];
            }
        }

        return new(n, entries);
    }

    /// <summary>The matrices one after another.</summary>
    public double[] Blocks() => Dense.Transpose(Entries, Length);

    /// <summary>The product, without entries whose size is below a floor.</summary>
    public CountSeries Then(CountSeries later, double floor)
    {
        var (n, length, product) = (Phases, Length, new double[Entries.Length]);
        var (taps, padded, part) = (new double[length], new double[3 * length], new double[length]);
        for (var at = 0; at < n * n; at++)
        {
            var second = later.Entry(at);
            var (first, tails) = (second[..^1].IndexOfAnyExcept(0.0), Dense.SumsFromEnd(second, 1));
            var last = second[..^1].LastIndexOfAnyExcept(0.0);
            second.CopyTo(padded.AsSpan(length));
            Array.Reverse(tails);
            for (var i = 0; i < n; i++)
            {
                var own = Entry((i * n) + (at / n));
                var into = product.AsSpan(((i * n) + (at % n)) * length, length);
                var (low, high) = (own.IndexOfAnyExcept(0.0), own[..^1].LastIndexOfAnyExcept(0.0));
                into[^1] += Dense.Dot(own, tails);
                if (first >= 0 && high >= 0 && Math.Min(length - 1, high + last + 1) - low - first is > 0 and var count)
                {
                    high = Math.Min(high, low + count - 1);
                    var reversed = taps.AsSpan(0, high - low + 1);
                    own[low..(high + 1)].CopyTo(reversed);
                    reversed.Reverse();
                    Kernel.Widest.Correlate(
                        reversed,
                        padded.AsSpan(length + first - (high - low)),
                        part.AsSpan(0, count)
                    );
                    Dense.AddScaled(1, part.AsSpan(0, count), into[(low + first)..]);
                }
            }
        }

        foreach (ref var entry in product.AsSpan())
        {
            entry = Math.Abs(entry) < floor ? 0 : entry;
        }

        return new(n, product);
    }

    /// <summary>Scales each row to a sum of 1, so that rounding cannot double with the time.</summary>
    public CountSeries Normalised()
    {
        for (var row = 0; row < Entries.Length; row += Phases * Length)
        {
            var entries = Entries.AsSpan(row, Phases * Length);
            Dense.Scale(entries, 1 / Dense.Sum(entries));
        }

        return this;
    }

    private Span<double> Entry(int at) => Entries.AsSpan(at * Length, Length);
}
