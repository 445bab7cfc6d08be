using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Inversion;

/// <summary>A job that finds the laws of some times by inverting their transforms.</summary>
internal abstract class InvertingJob(Problem problem) : PiecedJob<NodeBatch, NodeValues>(problem)
{
    private readonly Dictionary<Quantity, InvertedVariable> times = [];

    protected abstract Invertible LawOf(Quantity time);

    protected sealed override NodeValues Compute(NodeBatch piece) =>
        Time((Quantity)piece.Line.Transform).Compute(piece);

    /// <summary>Fills in the answers that measures of times still lack, and leaves the others.</summary>
    protected async Task<Answer[]> InvertAsync(IWorkSite site, Answer[] answers)
    {
        foreach (
            var time in Problem
                .Measures.Where((_, row) => answers[row] == default)
                .Select(measure => measure.Quantity)
                .Where(Quantities.IsTime)
                .Distinct()
        )
        {
            await Time(time)
                .AnswerAsync(
                    (batches, cost) => ComputeAsync(site, batches, cost),
                    measure => measure.Quantity == time,
                    answers
                );
        }

        return answers;
    }

    private InvertedVariable Time(Quantity time) =>
        times.TryGetValue(time, out var known) ? known : times[time] = new(LawOf(time), Problem, (int)time);
}
