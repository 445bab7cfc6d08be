using System.Globalization;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Client.Output;

/// <summary>
/// A fit as YAML: the process, or the arrivals and their schedule. After it, as comments, come what was read, and the
/// model's figures beside the trace's.
/// </summary>
internal sealed class FitText(Trace trace, FitReview review, Side side, double scale, Profile? profile)
{
    private static readonly int[] Lags = [1, 2, 5, 10, 100, 1000];

    public override string ToString() =>
        string.Concat(
            (profile is null ? Process() : Scheduled(profile))
                .Concat(Extent().Concat(Figures()).Select(line => $"# {line}".TrimEnd()))
                .Select(line => line + "\n")
        );

    private static string Row(string name, Pair pair, double factor = 1, string format = "G4") =>
        $"{name,-34}{Cell(pair.Trace * factor, format)}{Cell(pair.Model * factor, format)}";

    private static string Cells(Halves halves, double factor) =>
        Cell(halves.First * factor, "G3") + Cell(halves.Second * factor, "G3");

    private static string Short(double value, int digits) => Numbers.Text(Elementary.Rounded(value, digits));

    /// <summary>A cell of the file, as far as a comment can hold it.</summary>
    private static string Shown(string cell) => cell == "" ? "0" : Wording.Quote(cell)[1..^1];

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
            .. review.Chain.Laws.Select(law => $"  - {{type: {Law(law.Shape)}: {Short(law.Mean * scale, 12)}}}"),
        ];

    private IEnumerable<string> Scheduled(Profile rates) =>
        [
            "arrivals:",
            .. Process().Select(line => $"  {line}"),
            "schedule:",
            .. rates.Traffic.Select(
                (traffic, row) => $"  - {{from: {Short(row * rates.Step * scale, 12)}, traffic: {Short(traffic, 6)}}}"
            ),
            "#",
            "# Both keys go under `queue`. Time 0 is the trace's first time, and the last row holds on.",
            "# The arrivals, and the figures below, are the trace's with this profile taken out.",
        ];

    private IEnumerable<string> Extent()
    {
        var (read, what) = (trace.Extent, trace.Holds is Holds.Timestamps or Holds.Counts ? "time" : "value");
        var causes = new[]
        {
            (Count: read.Unmatched, Cause: "by --where"),
            (Count: read.Skipped, Cause: "by --missing"),
            (Count: read.Strays, Cause: "of other text"),
        }
            .Where(part => part.Count > 0)
            .Select(part => $"{part.Count:N0} {part.Cause}")
            .ToArray();
        yield return "";
        yield return $"{"read as",-18}{trace.Holds.ToString().ToLowerInvariant()}{(trace.Column is null ? "" : $", from the column {Wording.Quote(trace.Column)}")}";
        yield return $"{$"first {what}",-18}{Shown(read.First)}";
        yield return $"{$"last {what}",-18}{Shown(read.Last)}";
        yield return $"{"rows used",-18}{read.Used:N0}";
        yield return $"{"rows passed over",-18}{read.Unmatched + read.Skipped + read.Strays:N0}{(causes.Length > 0 ? $" ({string.Join(", ", causes)})" : "")}";
        if (trace.Histogram is { } counts)
        {
            yield return $"{"arrivals",-18}{counts.Total:N0} in intervals of {Short(counts.Interval, 6)}, at random times within each";
        }

        if (trace.Thinning > 1)
        {
            yield return $"But for the rate and the mean gap, the figures below are those of one arrival in {trace.Thinning:0.#}.";
        }
    }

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
        yield return Row("rate", new(1 / mean.Trace, 1 / mean.Model), trace.Thinning / scale, "G6");
        yield return Row($"mean {time}", mean, scale / trace.Thinning, "G6");
        yield return Row("variability (cv)", comparison.Variation);
        foreach (var lag in Lags.Where(lag => lag <= trace.Times.Length / 10))
        {
            yield return Row($"autocorrelation at lag {lag}", comparison.Correlation(lag), format: "F3");
        }

        yield return "";
        yield return $"{(side == Side.Arrivals ? "Waits with fixed service times" : "Waits with Poisson arrivals"),-34}{"replay",12}{"model",12}{"1st half",12}{"2nd half",12}";
        foreach (var (waits, halves) in review.Waits.Zip(review.Halves))
        {
            var service = mean.Trace * scale * (side == Side.Arrivals ? waits.Load : 1);
            yield return Row($"load {waits.Load}, mean", waits.Mean, service, "G3") + Cells(halves.Mean, service);
            yield return Row($"load {waits.Load}, 99th percentile", waits.Percentile, service, "G3")
                + Cells(halves.Percentile, service);
        }
    }
}
