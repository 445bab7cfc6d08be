using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// 99% intervals from independent replications. Correlation within a run cannot narrow them, since only the spread
/// between runs is used.
/// </summary>
internal static class Intervals
{
    public const double Confidence = 0.99;

    /// <summary>Student's factor for a two-sided interval that misses with the given probability.</summary>
    public static double Factor(int replications, double miss) =>
        StudentT.InvCDF(0, 1, replications - 1, 1 - (miss / 2));

    /// <summary>
    /// A function of sums pooled over the runs, by the jackknife. Bursts make runs skewed, and Student's interval then
    /// misses on the long side, so it is widened by the first Cornish–Fisher term (Johnson, JASA 73, 1978).
    /// </summary>
    public static Estimate Of(IReadOnlyList<double[]> runs, Func<double[], double> function, double factor)
    {
        var n = runs.Count;
        var pooled = runs[0].Select((_, i) => runs.Sum(run => run[i])).ToArray();
        var value = function(pooled);
        var without = runs.Select(run => function([.. pooled.Zip(run, (all, one) => all - one)])).ToArray();
        var deviation = without.StandardDeviation();
        var skew = deviation > 1e-13 * Math.Abs(value) ? Math.Abs(without.Skewness()) : 0;
        var widened = factor + (skew * ((2 * factor * factor) + 1) / (6 * Math.Sqrt(n)));
        var bias = (n - 1) * Math.Abs(without.Mean() - value);
        return new(value, (widened * deviation * (n - 1) / Math.Sqrt(n)) + bias + (1e-10 * Math.Abs(value)));
    }

    /// <summary>Woodruff's interval: the values at which the interval of the cdf holds p.</summary>
    public static Estimate Quantile(double[][] runs, Sample sample, double p, bool isWhole, double factor)
    {
        var cumulative = Array.ConvertAll(runs, run => sample.Cumulative(run));
        var bins = cumulative[0].Length;
        var middle = First(0, bins - 1, bin => Cdf(bin).Value >= p);
        var low = First(0, middle, bin => Cdf(bin) is var cdf && cdf.Value + cdf.Error >= p);
        var high = First(middle, bins - 1, bin => Cdf(bin) is var cdf && cdf.Value - cdf.Error >= p);
        var value = isWhole ? Least(middle) : (Least(middle) + Most(middle)) / 2;
        return new(value * sample.Unit, Math.Max(value - Least(low), Most(high) - value) * sample.Unit);

        Estimate Cdf(int bin) =>
            Of([.. cumulative.Select(run => new[] { run[^1], run[bin] })], sums => sums[1] / sums[0], factor);

        double Least(int bin) => isWhole ? Math.Ceiling(sample.Edge(bin)) : sample.Edge(bin);

        double Most(int bin) => isWhole ? Math.Max(0, Math.Ceiling(sample.Edge(bin + 1)) - 1) : sample.Edge(bin + 1);
    }

    /// <summary>The correlation between neighbouring batch means, over all runs.</summary>
    /// <param name="batches">The batch means of each run.</param>
    /// <param name="withinRuns">Whether runs may differ for good, so that only drift within each one counts.</param>
    public static double BatchCorrelation(double[][] batches, bool withinRuns = false)
    {
        var mean = batches.Average(run => run.Average());
        var variance = batches.Average(run => run.Average(x => (x - mean) * (x - mean)));
        var covariance = batches.Average(run =>
        {
            var centre = withinRuns ? run.Average() : mean;
            return run.Zip(run.Skip(1), (x, y) => (x - centre) * (y - centre)).Average();
        });
        return variance > 1e-12 * mean * mean ? covariance / variance : 0;
    }

    private static int First(int low, int high, Func<int, bool> holds)
    {
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = holds(middle) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
