using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>A first-come wait or sojourn, with what its <see cref="FirstBatch"/> hides from an inversion.</summary>
internal abstract class FirstComeDelay : Invertible
{
    public sealed override IReadOnlyList<(double Time, double Probability)> Atoms => FixedTimes.Listed;

    public abstract DelayAtoms FixedTimes { get; }

    /// <inheritdoc cref="FirstBatch.HasSingularWait"/>
    public abstract bool HasSingularWait { get; }

    /// <summary>Completes the answers that were inverted from the waits and sojourns of a problem.</summary>
    public static Answer[] Completed(Answer[] answers, Problem problem, Func<Quantity, FirstComeDelay> lawOf) =>
        [
            .. answers.Zip(
                problem.Measures,
                (answer, measure) =>
                    !Topic.DelayLaws.HasFlag(measure.Topic) ? answer
                    : measure is { Statistic: Statistic.Pdf, At: 0 } && lawOf(measure.Quantity).HasSingularWait
                        ? answer with
                        {
                            Estimate = Estimate.Infinite,
                        }
                    : lawOf(measure.Quantity).FixedTimes.Widen(answer, measure, problem.Queue.Service.Mean)
            ),
        ];
}
