using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// Chains for slow changes, which barely show in a likelihood but decide the waits. Windows of the trace are grouped into
/// regimes by their mean time, and each regime runs a small chain at its own pace.
/// </summary>
internal static class Regimes
{
    private const int ClusteringSteps = 20;

    /// <summary>Null if the windows do not fall into so many groups.</summary>
    public static HiddenChain? Of(double[] times, int window, int regimes, HiddenChain within)
    {
        var means = new double[times.Length / window];
        for (var w = 0; w < means.Length; w++)
        {
            means[w] = Dense.Sum(times.AsSpan(w * window, window)) / window;
        }

        var overall = means.Average();
        var logs = Array.ConvertAll(means, mean => Math.Log(Math.Max(BinnedTrace.ShortestGap, mean / overall)));
        var edges = Edges(logs, regimes);
        var labels = Array.ConvertAll(logs, log => edges.Count(edge => edge <= log));
        var (counts, visits, totals) = (new double[regimes * regimes], new double[regimes], new double[regimes]);
        foreach (var (w, regime) in labels.Index())
        {
            counts[(regime * regimes) + regime] += window - 1;
            counts[(regime * regimes) + labels[(w + 1) % labels.Length]]++;
            visits[regime]++;
            totals[regime] += means[w] / overall;
        }

        var laws =
            from regime in Enumerable.Range(0, regimes)
            from law in within.WithMean(1).Laws
            select law with
            {
                Mean = Math.Max(law.Mean * totals[regime] / visits[regime], BinnedTrace.ShortestGap),
            };
        return visits.Contains(0) || overall == 0
            ? null
            : HiddenChain.FromCounts(Dense.Kronecker(counts, within.Transitions), [.. laws]);
    }

    /// <summary>The borders between groups, by Lloyd's method from even quantiles.</summary>
    private static double[] Edges(double[] values, int groups)
    {
        var sorted = values.Order().ToArray();
        var before = new double[sorted.Length + 1];
        for (var i = 0; i < sorted.Length; i++)
        {
            before[i + 1] = before[i] + sorted[i];
        }

        var starts = Enumerable.Range(0, groups + 1).Select(g => (int)((long)g * sorted.Length / groups)).ToArray();
        for (var step = 0; step < ClusteringSteps; step++)
        {
            for (var g = 1; g < groups; g++)
            {
                var found = Array.BinarySearch(sorted, (Centre(g - 1) + Centre(g)) / 2);
                starts[g] = Math.Clamp(found < 0 ? ~found : found, starts[g - 1] + 1, starts[g + 1] - 1);
            }
        }

        return [.. starts[1..^1].Select(start => sorted[start])];

        double Centre(int g) => (before[starts[g + 1]] - before[starts[g]]) / (starts[g + 1] - starts[g]);
    }
}
