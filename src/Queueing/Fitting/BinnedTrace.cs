namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// A trace, or even stretches of a long one, in units of its mean and with each time replaced by its bin. A law's density
/// is then computed once for each bin, and not for each time.
/// </summary>
internal sealed class BinnedTrace
{
    /// <summary>
    /// No state of arrivals has a shorter mean than this, since the solvers' work grows with the fastest rate. Beside a
    /// service of a third of the mean gap, taking a gap of 0 for this changes a wait by 2%.
    /// </summary>
    public const double ShortestGap = 1.0 / 128;

    private const double ShortestService = 1e-7;

    /// <summary>With 2^4 bins to an octave, a bin is at most 6% wide.</summary>
    private const int FractionBits = 4;

    private const int Stretches = 16;

    public BinnedTrace(double[] times, double mean, Side side, int most)
    {
        var (length, numbers, sums) = (Math.Min(most, times.Length), new Dictionary<long, int>(), new List<Bin>());
        var (stretch, skipped) = (Math.Max(1, length / Stretches), (times.Length - length) / (Stretches - 1));
        var shortest = side == Side.Arrivals ? ShortestGap : ShortestService;
        Sequence = new int[length];
        for (var t = 0; t < length; t++)
        {
            var time = times[t + (Math.Min(t / stretch, Stretches - 1) * skipped)] / mean;
            // Times up to twice the shortest, zeros too, count as spread evenly over that range. The factor keeps round
            // numbers off the edges of the other bins, where rounding would decide.
            var (key, counted, log) =
                time < 2 * shortest
                    ? (0, shortest, Math.Log(2 * shortest) - 1)
                    : (BitConverter.DoubleToInt64Bits(time * 1.0123) >> (52 - FractionBits), time, Math.Log(time));
            if (!numbers.TryGetValue(key, out var bin))
            {
                numbers[key] = bin = sums.Count;
                sums.Add(default);
            }

            Sequence[t] = bin;
            sums[bin] = sums[bin].Plus(new(1, counted, log, time, time * time), 1);
        }

        Bins = [.. sums.Select(sum => default(Bin).Plus(sum, 1 / sum.Count))];
    }

    public int[] Sequence { get; }

    /// <summary>For each bin, the sums of one average time in it.</summary>
    public Bin[] Bins { get; }

    public int Length => Sequence.Length;
}

/// <summary>Sums over some times: of 1, of the time as it counts and its logarithm, and of the true time and its square.</summary>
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
