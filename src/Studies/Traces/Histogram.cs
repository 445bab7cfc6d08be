using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Methods.Simulation;

namespace QueueCluster.Studies.Traces;

/// <summary>Counts of arrivals in equal intervals that follow each other.</summary>
internal sealed record Histogram(double[] Counts, double Interval)
{
    /// <summary>Of more arrivals than this, a random share is fitted.</summary>
    private const int MostFitted = 2_000_000;

    public double Total => Dense.Sum(Counts);

    /// <summary>
    /// Arrivals at seeded random times within their intervals. The gaps sum to the whole span, so the rate is exact: the
    /// first is from the start, and the last takes in what is left.
    /// </summary>
    public Trace Arrivals(bool needsAll)
    {
        var total = Total;
        if (total == 0 || (needsAll && total > Limits.CarriedTimes))
        {
            throw new TraceException(
                null,
                total == 0
                    ? "all counts are 0"
                    : $"it counts {total:N0} arrivals, past the limit of {Limits.CarriedTimes:N0} to replay; a `trace` can still be fitted"
            );
        }

        var gaps = needsAll || total <= MostFitted ? Spread((int)total) : Thinned(total / MostFitted);
        gaps[^1] += Math.Max(0, (Counts.Length * Interval) - Dense.Sum(gaps));
        return new(gaps, Holds.Counts) { Histogram = this, Thinning = total / gaps.Length };
    }

    /// <summary>The n + 1 spacings of n uniform times are exponential ones, over their sum.</summary>
    private double[] Spread(int total)
    {
        var (gaps, random, next, since) = (new double[total], new Xoshiro(1, 0), 0, 0.0);
        foreach (var count in Counts)
        {
            var within = gaps.AsSpan(next, (int)count);
            foreach (ref var gap in within)
            {
                gap = random.Exponential();
            }

            var rest = random.Exponential();
            var scale = Interval / (Dense.Sum(within) + rest);
            Dense.Scale(within, scale);
            if (count > 0)
            {
                (within[0], since) = (within[0] + since, 0);
            }

            (next, since) = (next + (int)count, since + (rest * scale));
        }

        return gaps;
    }

    /// <summary>A Poisson process at each interval's rate over a factor, by inverting its cumulative rate.</summary>
    private double[] Thinned(double factor)
    {
        var (gaps, random, since) = (new List<double>(MostFitted + (MostFitted / 100)), new Xoshiro(1, 0), 0.0);
        var due = random.Exponential();
        foreach (var count in Counts)
        {
            var (rate, left) = (count / factor / Interval, Interval);
            for (; due < rate * left; (since, due) = (0, random.Exponential()))
            {
                gaps.Add(since + (due / rate));
                left -= due / rate;
            }

            (since, due) = (since + left, due - (rate * left));
        }

        return [.. gaps];
    }
}
