using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// The law of N, the number of Poisson events during one time, up to a count K. All is summed from positive terms, so
/// the far probabilities that decide a tiny loss keep their digits.
/// </summary>
internal sealed class EventCounts(int count)
{
    private double[]? excess;

    /// <summary>P(N = k) for k below K.</summary>
    public double[] Exactly { get; } = new double[count];

    /// <summary>P(N ≥ K).</summary>
    public double Beyond { get; set; }

    /// <summary>E[(N − K)+].</summary>
    public double Overshoot { get; set; }

    /// <summary>The relative error of the probabilities, per event counted.</summary>
    public double RelativeError { get; set; }

    /// <summary>P(N ≥ k) for k up to K, once all has been added.</summary>
    private double[] Tails => field ??= SumDown(Beyond, Exactly);

    /// <summary>The counts up to <paramref name="most"/>, or only until what remains is below the floor.</summary>
    public static EventCounts During(Distribution law, double rate, int most, double floor = Dense.Negligible)
    {
        for (var count = Math.Min(most, 256); ; count = (int)Math.Min(most, 4L * count))
        {
            var counts = new EventCounts(count);
            foreach (var part in law.Parts)
            {
                counts.Add(part, rate);
            }

            if (count == most || counts.Beyond <= floor)
            {
                return counts;
            }
        }
    }

    public double At(int k) => k < Exactly.Length ? Exactly[k] : 0;

    /// <summary>P(N ≥ k).</summary>
    public double AtLeast(int k) => k > Exactly.Length ? 0 : Tails[k];

    /// <summary>E[(N − k)+].</summary>
    public double Excess(int k) => k > Exactly.Length ? 0 : (excess ??= SumDown(Overshoot, Tails.AsSpan(1)))[k];

    /// <summary>The least k with P(N ≥ k) at or below the floor; K if there is none.</summary>
    public int Extent(double floor)
    {
        var (k, tails) = (Exactly.Length, Tails);
        while (k > 1 && tails[k - 1] <= floor)
        {
            k--;
        }

        return k;
    }

    /// <summary>Adds a Poisson law of the given mean and weight.</summary>
    public void AddPoisson(double weight, double mean)
    {
        if (mean > CountWindow.SurelyAtLeast(Exactly.Length))
        {
            Beyond += weight;
            Overshoot += weight * (mean - Exactly.Length);
            return;
        }

        var window = CountWindow.Poisson(mean);

        // Summed apart, since terms this small would be lost one by one in the totals.
        double beyond = 0,
            overshoot = 0;
        for (var k = window.End - 1; k >= Math.Max(window.First, Exactly.Length); k--)
        {
            beyond += window[k];
            overshoot += window[k] * (k - Exactly.Length);
        }

        var inside = Math.Clamp(Exactly.Length - window.First, 0, window.Weights.Length);
        Dense.AddScaled(
            weight,
            window.Weights.AsSpan(0, inside),
            Exactly.AsSpan(Math.Min(window.First, Exactly.Length))
        );
        Beyond += weight * beyond;
        Overshoot += weight * overshoot;
    }

    private void Add(Part part, double rate)
    {
        var delay = rate * part.Offset;
        var count = Exactly.Length;
        RelativeError = Math.Max(RelativeError, Dense.Epsilon * (2 + (part.Weight > 1e-3 ? Math.Min(delay, 750) : 0)));
        if (part.Spread is null || delay > CountWindow.SurelyAtLeast(count))
        {
            AddPoisson(part.Weight, delay + (rate * (part.Spread?.Moment(1) ?? 0)));
            return;
        }

        var spread = part.Spread.Counts(rate, count);
        var window = CountWindow.Poisson(delay);
        for (var j = window.First; j < window.End; j++)
        {
            var weight = part.Weight * window[j];
            var room = Math.Max(0, count - j);
            Dense.AddScaled(weight, spread.Exactly.AsSpan(0, room), Exactly.AsSpan(count - room));
            Beyond += weight * spread.AtLeast(room);
            Overshoot += weight * (spread.Excess(room) + Math.Max(0, j - count));
        }

        RelativeError = Math.Max(RelativeError, spread.RelativeError);
    }

    private static double[] SumDown(double last, ReadOnlySpan<double> terms)
    {
        var sums = new double[terms.Length + 1];
        sums[^1] = last;
        for (var k = terms.Length - 1; k >= 0; k--)
        {
            sums[k] = last += terms[k];
        }

        return sums;
    }
}
