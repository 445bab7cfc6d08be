using QueueCluster.Queueing.Fitting;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Studies.Traces;

/// <summary>A fit with the figures by which to judge it, and warnings where it should not be trusted.</summary>
internal sealed class FitReview
{
    /// <summary>Model and replay disagree if they are further apart than this factor.</summary>
    private const double Apart = 2;

    /// <summary>A wait of this share of a service is as good as none.</summary>
    private const double NoWait = 0.02;

    private const int FewTimes = 1000;

    private static readonly double[] Loads = [0.3, 0.5, 0.7];

    /// <exception cref="Queueing.ModelException">The times cannot be fitted.</exception>
    public FitReview(Trace trace, Side side, int? states, CancellationToken cancellation)
    {
        var recording = new Recording(trace.Times, "file");
        Chain = Fit.Of(recording, side, states, cancellation);
        Comparison = new(recording, Chain, side);
        Waits = Comparison.At(Loads, cancellation);
        Warnings =
        [
            .. trace.Doubts,
            .. Disagreement(),
            .. Doubts(trace, side == Side.Arrivals ? "gap" : "service time"),
        ];
    }

    public HiddenChain Chain { get; }

    public Comparison Comparison { get; }

    public Waits[] Waits { get; }

    public string[] Warnings { get; }

    private static IEnumerable<string> Doubts(Trace trace, string time)
    {
        if (Drift.Of(trace.Times) is { } drift)
        {
            yield return $"the trace drifts: over its {drift.Parts} equal parts, the mean {time} ranges from {drift.Least:G3} to {drift.Most:G3}. "
                + "The model takes that for a change that recurs; for a peak, fit the peak's rows alone";
        }

        if (trace.Times.Length < FewTimes)
        {
            yield return $"{trace.Times.Length} times say little of bursts or of rare events";
        }

        if (
            trace.Holds == Holds.Timestamps
            && trace.Times.AsSpan().Count(0.0) / (double)trace.Times.Length is > 0.2 and var ties
        )
        {
            yield return $"{100 * ties:0}% of the timestamps equal the one before, and count as arriving together. "
                + "If the clock was too coarse to tell them apart, waits are overstated";
        }
    }

    private IEnumerable<string> Disagreement()
    {
        var figures = Waits
            .SelectMany(waits =>
                new[]
                {
                    (waits.Load, Name: "mean wait", Pair: waits.Mean),
                    (waits.Load, Name: "99th percentile of the wait", Pair: waits.Percentile),
                }
            )
            .Select(figure =>
                (
                    figure.Load,
                    figure.Name,
                    figure.Pair,
                    Miss: Math.Abs(Math.Log((figure.Pair.Model + NoWait) / (figure.Pair.Trace + NoWait)))
                )
            )
            .ToArray();
        var (load, name, pair, miss) = figures.MaxBy(figure => figure.Miss);
        if (miss > Math.Log(Apart))
        {
            yield return $"the model and the replay disagree: at load {load}, the {name} is {pair.Model:G3} service times in the model "
                + $"and {pair.Trace:G3} in the replay. Check the study's answers with `method: replay`";
        }
    }
}
