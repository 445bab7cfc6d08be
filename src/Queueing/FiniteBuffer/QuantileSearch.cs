using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// A quantile of the number present at a time, where the levels are too many to invert them all: the cdf is inverted
/// at evenly spaced levels, and again within the stretch that holds the quantile.
/// </summary>
internal static class QuantileSearch
{
    /// <summary>The levels that one inversion takes.</summary>
    public const int Levels = 512;

    /// <summary>The row of the measure, and the ends of the stretch.</summary>
    public const int PrefixLength = 3;

    public static async Task<Answer> SolveAsync(TransientJob job, IWorkSite site, int row)
    {
        var measure = job.Problem.Measures[row];
        var (low, high) = (0, job.Reach(measure.Time!.Value));
        while (true)
        {
            double[] prefix = [row, low, high];
            var inner = Inner(job, prefix);
            var answers = await inner.SolveAsync(new NestedSite(site, job, prefix));
            var cdf = inner
                .Problem.Measures.Zip(answers, (at, answer) => (Level: (int)at.At!, answer.Estimate!.Value))
                .ToArray();
            var below =
                cdf.LastOrDefault(at => at.Value.Value + at.Value.Error < measure.At, (low - 1, default)).Level + 1;
            var above = cdf.FirstOrDefault(at => at.Value.Value - at.Value.Error >= measure.At, (high, default)).Level;
            if (above == below || above - below > (high - low) / 2 || high - low < Levels)
            {
                var found = cdf.FirstOrDefault(at => at.Value.Value >= measure.At, (high, default)).Level;
                return answers[0] with { Estimate = new(found, Math.Max(found - below, above - found)) };
            }

            (low, high) = (below, above);
        }
    }

    public static TransientJob Inner(TransientJob job, ReadOnlySpan<double> prefix)
    {
        var (measure, low, high) = (job.Problem.Measures[(int)prefix[0]], prefix[1], prefix[2]);
        var levels = Enumerable
            .Range(0, Levels)
            .Select(i => Math.Round(low + ((high - low) * i / (Levels - 1))))
            .Distinct();
        return new(
            job.Problem with
            {
                Measures =
                [
                    .. levels.Select(level => new Measure(Statistic.Cdf, measure.Quantity, level, measure.Time)),
                ],
            }
        );
    }
}
