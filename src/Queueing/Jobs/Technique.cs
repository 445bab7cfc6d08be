using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Jobs;

/// <summary>
/// One way to solve, as the planner sees it. Its job may name several values of <see cref="Method"/> in its rows, such
/// as elimination for moments and inversion for tails.
/// </summary>
/// <param name="Name">What the literature calls it.</param>
/// <param name="Purpose">What it is for, in a line.</param>
/// <param name="Overhead">
/// Its least cost, from <see cref="Costs.Overhead"/>. <see cref="Job.Cost"/> may be more.
/// </param>
/// <param name="Create">Makes its job.</param>
/// <param name="Offers">All that it takes.</param>
internal sealed record Technique(
    string Name,
    string Purpose,
    double Overhead,
    Func<Problem, Job> Create,
    params Offer[] Offers
)
{
    public bool Fits(Feature features, Measure measure, Method asked)
    {
        foreach (var offer in Offers)
        {
            if (offer.Fits(features) && offer.Covers(measure) && offer.Under.Contains(asked))
            {
                return true;
            }
        }

        return false;
    }
}

/// <summary>Some measures of a family of models. A feature or a topic that it does not name rules it out.</summary>
/// <param name="Family">The models, in Kendall's notation.</param>
/// <param name="Takes">The features that a model may have.</param>
/// <param name="Gives">The measures.</param>
/// <param name="Under">
/// The values of <c>method</c> under which it is taken. A study names one method, and its other measures go by the
/// techniques that belong with it.
/// </param>
internal sealed record Offer(string Family, Feature Takes, Topic Gives, params Method[] Under)
{
    /// <summary>Every value of <c>method</c> that asks for a computed value, and not an observed one.</summary>
    public static Method[] Exact { get; } =
    [.. Enum.GetValues<Method>().Except([Method.Simulation, Method.Replay, Method.Best])];

    /// <summary>The features that a model must have. They are taken too.</summary>
    public Feature Needs { get; init; }

    public bool GivesDensities { get; init; } = true;

    /// <summary>Whether it gives its measures for single classes only, and not for all customers together.</summary>
    public bool IsByClassOnly { get; init; }

    public bool Fits(Feature features) => (Surplus(features) | Lacking(features)) == Feature.None;

    public bool Covers(Measure measure) =>
        Gives.HasFlag(measure.Topic)
        && (GivesDensities || measure.Statistic != Statistic.Pdf)
        && (!IsByClassOnly || measure.Class is not null);

    public Feature Surplus(Feature features) => features & ~(Takes | Needs);

    public Feature Lacking(Feature features) => Needs & ~features;
}
