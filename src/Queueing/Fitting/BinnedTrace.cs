namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// A trace, or even stretches of a long one, in units of its mean and with each time replaced by its bin. A law's density
/// is then computed once for each bin, and not for each time.
/// </summary>
internal sealed class BinnedTrace
{
    /// <summary>
    /// Shorter times, zeros included, count as this long. The solvers' work grows with the fastest rate of arrival, and
    /// beside a service of a third of the mean gap this changes a wait by 2%.
    /// </summary>
    public const double Shortest = 1.0 / 128;

    /// <summary>With 2^4 bins to an octave, a bin is at most 6% wide.</summary>
    private const int FractionBits = 4;

    private const int Stretches = 16;

    public BinnedTrace(double[] times, double mean, int most)
    {
        var (length, numbers, sums) = (Math.Min(most, times.Length), new Dictionary<long, int>(), new List<Bin>());
        var (stretch, skipped) = (Math.Max(1, length / Stretches), (times.Length - length) / (Stretches - 1));
        Sequence = new int[length];
        for (var t = 0; t < length; t++)
        {
            var time = times[t + (Math.Min(t / stretch, Stretches - 1) * skipped)] / mean;
            var floored = Math.Max(time, Shortest);

            // The factor keeps round numbers off the edges, where rounding would decide their bin.
            var key = BitConverter.DoubleToInt64Bits(floored * 1.0123) >> (52 - FractionBits);
            if (!numbers.TryGetValue(key, out var bin))
            {
                numbers[key] = bin = sums.Count;
                sums.Add(default);
            }

            Sequence[t] = bin;
            sums[bin] = sums[bin].Plus(new(1, floored, Math.Log(floored), time, time * time), 1);
        }

        Bins = [.. sums.Select(sum => default(Bin).Plus(sum, 1 / sum.Count))];
    }

    public int[] Sequence { get; }

    /// <summary>For each bin, the sums of one average time in it.</summary>
    public Bin[] Bins { get; }

    public int Length => Sequence.Length;
}

/// <summary>Sums over some times: of 1, of the floored time and its logarithm, and of the true time and its square.</summary>
internal readonly record struct Bin(double Count, double Time, double Log, double True, double Square)
{
    public Bin Plus(Bin other, double weight) =>
        new(
            Count + (weight * other.Count),
            Time + (weight * other.Time),
            Log + (weight * other.Log),
            True + (weight * other.True),
            Square + (weight * other.Square)
        );
}
