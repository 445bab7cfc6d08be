using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>The measures of one model that one method is to compute; the job's place in its plan names it.</summary>
internal sealed record Problem(
    int Index,
    Model Model,
    Measure[] Measures,
    SolveOptions Options,
    CancellationToken Cancellation
)
{
    public QueueModel Queue => (QueueModel)Model;

    public double Accuracy => Options.Accuracy;

    /// <summary>Refuses the problem if it would need more memory than it may have.</summary>
    public void Reserve(double bytes, string reduce)
    {
        if (bytes > Options.MemoryBudget)
        {
            throw new LimitException(
                $"needs about {Math.Ceiling(bytes / (1 << 20)):N0} MB, past the limit of {Options.MemoryBudget >> 20:N0} MB of "
                    + $"memory for one point; reduce {reduce}"
            );
        }
    }
}

/// <summary>A job's answer to one measure, before it is held against the accuracy asked for.</summary>
/// <param name="Estimate">The value, or null with a <paramref name="Note"/> that says why there is none.</param>
/// <param name="Method">The method that gave it.</param>
/// <param name="Floor">An absolute error that is good enough for this kind of value, however small the value is.</param>
/// <param name="Note">Why there is no value or, should the value miss its accuracy, the likely cause.</param>
internal readonly record struct Answer(Estimate? Estimate, Method Method, double Floor = 1e-300, string Note = "")
{
    public const string CutTail = "the service law's tail is too long to follow, and was cut";

    /// <summary>Why the value cannot be trusted to its error, whatever that is; otherwise empty.</summary>
    public string Doubt { get; init; } = "";

    /// <summary>Whether there is no value because the problem is past a limit of size.</summary>
    public bool IsRefused { get; private init; }

    public static Answer Stopped(SolveException problem, Method method = Method.Auto) =>
        new(null, method, Note: problem.Message) { IsRefused = problem is LimitException };

    public bool Meets(double accuracy) =>
        Estimate is { } estimate && estimate.Error <= Math.Max(Floor, accuracy * Math.Abs(estimate.Value));
}

/// <summary>A solve that cannot go on, for the reason in the message.</summary>
internal class SolveException(string message) : Exception(message);

/// <summary>A solve that is past a limit of size.</summary>
internal class LimitException(string message) : SolveException(message);

/// <summary>A solve that takes too many slots.</summary>
internal sealed class SlotLimitException(string cause) : LimitException($"{cause}; use a longer `slot`");

/// <summary>
/// A solver at work on one problem. It hands its long computations to a site, as pieces and as sides. Both are pure
/// functions of the problem, so they can be computed anywhere, in any order, or twice, with the same result.
/// </summary>
internal abstract class Job(Problem problem)
{
    public Problem Problem { get; } = problem;

    /// <summary>What it costs to prepare this job elsewhere for its first piece, where that is much.</summary>
    public virtual double SetupCost => 0;

    /// <summary>An answer for each of the problem's measures, in order.</summary>
    public abstract Task<Answer[]> SolveAsync(IWorkSite site);

    /// <summary>Computes a piece that this job asked a site for, such as a batch of inversion nodes.</summary>
    public virtual double[] Compute(double[] piece) => throw new InvalidOperationException("This job has no pieces.");

    /// <summary>Takes a side of an iteration through one round. Rounds count from 1, which has no previous state.</summary>
    public virtual double[] Advance(int side, long round, double[]? previous) =>
        throw new InvalidOperationException("This job has no sides.");

    /// <summary>Answers the measures one by one, so that one past a limit does not take the others with it.</summary>
    protected Task<Answer[]> AnswerEach(Func<Measure, Answer> answer) =>
        Task.FromResult(
            Array.ConvertAll(
                Problem.Measures,
                measure =>
                {
                    try
                    {
                        return answer(measure);
                    }
                    catch (SolveException problem)
                    {
                        return Answer.Stopped(problem);
                    }
                }
            )
        );
}
