using QueueCluster.Queueing.Fitting;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Studies.Traces;

/// <summary>A fit with the figures by which to judge it, and warnings where it should not be trusted.</summary>
internal sealed class FitReview
{
    /// <summary>The end of the warning that the model and the replay disagree.</summary>
    public const string ReplayAdvice = ". Check the study's answers with `method: replay`";

    /// <summary>Two waits disagree if they are further apart than this factor.</summary>
    private const double Apart = 2;

    /// <summary>A wait of this share of a service is as good as none.</summary>
    private const double NoWait = 0.02;

    private const int FewTimes = 1000;

    private static readonly double[] Loads = [0.3, 0.5, 0.7];

    /// <exception cref="Queueing.ModelException">The times cannot be fitted.</exception>
    public FitReview(Trace trace, Side side, int? states, CancellationToken cancellation)
    {
        var recording = new Recording(trace.Times, "file");
        var fitted = Fit.Of(recording, side, states, cancellation);
        (Chain, Comparison) = (
            trace.Thinning > 1 ? fitted.Thickened(trace.Thinning) : fitted,
            new(recording, fitted, side)
        );
        (Waits, Halves) = (Comparison.At(Loads, cancellation), Comparison.HalvesAt(Loads, cancellation));
        Warnings =
        [
            .. trace.Doubts,
            .. Disagreement(),
            .. Change(),
            .. Doubts(trace, side == Side.Arrivals ? "gap" : "service time"),
        ];
    }

    public HiddenChain Chain { get; }

    public Comparison Comparison { get; }

    public Waits[] Waits { get; }

    public HalfWaits[] Halves { get; }

    public string[] Warnings { get; }

    private static IEnumerable<string> Doubts(Trace trace, string time)
    {
        if (Drift.Of(trace.Times) is { } drift)
        {
            yield return $"the trace drifts: over its {drift.Parts} equal parts, the mean {time} ranges from {drift.Least / trace.Thinning:G3} to {drift.Most / trace.Thinning:G3}. "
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
                + "If the clock was too coarse to tell them apart, waits are overstated; if a customer has several rows, so is the rate";
        }
    }

    /// <summary>The figure in which two sets of waits differ most, if they disagree.</summary>
    private static (string Figure, double One, double Other)? Furthest(
        IEnumerable<(double Load, (double, double) Mean, (double, double) Percentile)> waits
    )
    {
        var figures = waits.SelectMany(at =>
            new[]
            {
                (Figure: $"at load {at.Load}, the mean wait", Pair: at.Mean),
                (Figure: $"at load {at.Load}, the 99th percentile of the wait", Pair: at.Percentile),
            }
        );
        var (figure, (one, other)) = figures.MaxBy(found => Miss(found.Pair));
        return Miss((one, other)) > Math.Log(Apart) ? (figure, one, other) : null;

        static double Miss((double One, double Other) pair) =>
            Math.Abs(Math.Log((pair.One + NoWait) / (pair.Other + NoWait)));
    }

    private IEnumerable<string> Disagreement()
    {
        if (
            Furthest(
                Waits.Select(at =>
                    (at.Load, (at.Mean.Model, at.Mean.Trace), (at.Percentile.Model, at.Percentile.Trace))
                )
            )
            is var (figure, model, replay)
        )
        {
            yield return $"the model and the replay disagree: {figure} is {model:G3} service times in the model "
                + $"and {replay:G3} in the replay{ReplayAdvice}";
        }
    }

    private IEnumerable<string> Change()
    {
        if (
            Furthest(
                Halves.Select(at =>
                    (at.Load, (at.Mean.First, at.Mean.Second), (at.Percentile.First, at.Percentile.Second))
                )
            )
            is var (figure, first, second)
        )
        {
            yield return $"the trace's halves differ: {figure} is {first:G3} service times in a replay of the first half "
                + $"and {second:G3} in one of the second. A model of this trace may miss the next stretch by as much";
        }
    }
}
