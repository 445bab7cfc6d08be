using System.Globalization;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Studies.Results;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Client.Output;

/// <summary>A fit as YAML: the process, and after it, as comments, its figures beside the trace's.</summary>
internal sealed class FitText(Trace trace, FitReview review, Side side, double scale)
{
    private static readonly int[] Lags = [1, 2, 5, 10, 100, 1000];

    public override string ToString() =>
        string.Concat(Process().Concat(Figures().Select(line => $"# {line}".TrimEnd())).Select(line => line + "\n"));

    private static string Row(string name, Pair pair, double factor = 1, string format = "G4") =>
        $"{name,-34}{Cell(pair.Trace * factor, format)}{Cell(pair.Model * factor, format)}";

    private static string Cell(double value, string format) =>
        (
            double.IsNaN(value)
                ? "-"
                : Numbers.Text(
                    double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
                        + 0.0
                )
        ).PadLeft(12);

    private IEnumerable<string> Process() =>
        [
            "type: semi-markov",
            "transitions:",
            .. review
                .Chain.Transitions.Chunk(review.Chain.States())
                .Select(row => $"  - [{string.Join(", ", row.Select(p => Numbers.Text(p)))}]"),
            "times:",
            .. review.Chain.Laws.Select(law =>
                $"  - {{type: {Law(law.Shape)}: {Numbers.Text(Elementary.Rounded(law.Mean * scale, 12))}}}"
            ),
        ];

    private string Law(double shape) =>
        shape == 0 ? "deterministic, value"
        : shape == 1 ? "exponential, mean"
        : side == Side.Arrivals ? $"erlang, stages: {shape}, mean"
        : $"gamma, shape: {Numbers.Text(shape)}, mean";

    private IEnumerable<string> Figures()
    {
        var (comparison, isSeconds) = (review.Comparison, trace.IsInSeconds && scale == 1);
        var (mean, time) = (comparison.Mean, side == Side.Arrivals ? "gap" : "service time");
        yield return "";
        yield return $"{$"{trace.Times.Length:N0} {time}s{(isSeconds ? ", in seconds" : "")}",-34}{"trace",12}{"model",12}";
        yield return Row("rate", new(1 / mean.Trace, 1 / mean.Model), 1 / scale, "G6");
        yield return Row($"mean {time}", mean, scale, "G6");
        yield return Row("variability (cv)", comparison.Variation);
        foreach (var lag in Lags.Where(lag => lag <= trace.Times.Length / 10))
        {
            yield return Row($"autocorrelation at lag {lag}", comparison.Correlation(lag), format: "F3");
        }

        yield return "";
        yield return $"{(side == Side.Arrivals ? "Waits with fixed service times" : "Waits with Poisson arrivals"),-34}{"replay",12}{"model",12} (simulated)";
        foreach (var waits in review.Waits)
        {
            var service = mean.Trace * scale * (side == Side.Arrivals ? waits.Load : 1);
            yield return Row($"load {waits.Load}, mean", waits.Mean, service, "G3");
            yield return Row($"load {waits.Load}, 99th percentile", waits.Percentile, service, "G3");
        }
    }
}
