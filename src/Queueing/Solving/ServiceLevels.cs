using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>
/// A service level that no technique gives by itself. If nobody gives up, it is the cdf of those admitted times their
/// share, so the plan asks for the cdf in its row, and for the loss in one more.
/// </summary>
internal sealed class ServiceLevels
{
    private static readonly Measure Loss = new(Quantity.Loss);

    private readonly IReadOnlyList<Measure> asked;

    /// <param name="problem">The model and the options.</param>
    /// <param name="asked">The measures.</param>
    public ServiceLevels(Problem problem, IReadOnlyList<Measure> asked)
    {
        this.asked = asked;
        Needed =
            asked is Measure[] listed && Array.TrueForAll(listed, measure => measure.Statistic != Statistic.Within)
                ? listed
                : Replaced(problem.Model, asked, new Planner(problem).GivesUnaided);
    }

    /// <summary>The measures to solve for.</summary>
    public Measure[] Needed { get; }

    /// <summary>The answer to a row that was asked for, from those to the measures needed.</summary>
    public Answer Of(int row, Answer[] answers) =>
        Needed[row] == asked[row] || answers[row].Estimate is not { } cdf ? answers[row]
        : answers[^1].Estimate is { } loss
            ? answers[row] with
            {
                Estimate = loss == default ? cdf : cdf.Times(loss.Complement()),
            }
        : answers[^1];

    private static Measure[] Replaced(Model model, IReadOnlyList<Measure> asked, Predicate<Measure> gives)
    {
        Measure[] rows =
        [
            .. asked.Select(measure =>
                measure is { Statistic: Statistic.Within, Time: null, Class: null }
                && model is QueueModel { Patience: null }
                && !gives(measure)
                && new Measure(Statistic.Cdf, measure.Quantity, measure.At) is var cdf
                && gives(cdf)
                && gives(Loss)
                    ? cdf
                    : measure
            ),
        ];
        return rows.SequenceEqual(asked) ? rows : [.. rows, Loss];
    }
}
