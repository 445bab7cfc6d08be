using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>The offers of the techniques for several servers.</summary>
internal static class PoolOffers
{
    /// <summary>All that the chain of a <see cref="Pool"/> holds, but for a schedule.</summary>
    public const Feature Markovian =
        Feature.PhaseArrivals
        | Feature.PhaseService
        | Feature.CorrelatedService
        | Feature.Capacity
        | Feature.Servers
        | Feature.UnlimitedServers
        | Feature.Speed
        | Feature.Patience
        | Feature.Population;

    private const Feature Impatient = Feature.Patience | Feature.GeneralPatience;

    /// <summary>Each of these takes a queue out of the reach of the methods for one server.</summary>
    private static readonly Feature[] Keys =
    [
        Feature.Servers,
        Feature.UnlimitedServers,
        Feature.Speed,
        Feature.Patience,
        Feature.GeneralPatience,
        Feature.Population,
        Feature.Schedule,
    ];

    /// <summary>
    /// For queues with any of the keys that are taken. The order of service changes no count, unless patience has a
    /// memory, and then by Little's law no mean time, unless some give up. Nor does sharing exponential services.
    /// </summary>
    /// <param name="family">The models, in Kendall's notation.</param>
    /// <param name="takes">The features that a first-come model may have.</param>
    /// <param name="counts">The measures that follow from the number present.</param>
    /// <param name="times">Those that follow a customer.</param>
    /// <param name="under">The values of <c>method</c>.</param>
    /// <param name="needs">The features that every model must have.</param>
    public static IEnumerable<Offer> InAnyOrder(
        string family,
        Feature takes,
        Topic counts,
        Topic times,
        Method[] under,
        Feature needs = Feature.None
    )
    {
        (Feature Order, Feature Barred, Topic Gives)[] orders =
        [
            (Feature.None, Feature.None, counts | times),
            (Feature.RandomOrder, Feature.GeneralPatience, counts),
            (Feature.RandomOrder, Impatient, times & Topic.MeanDelays),
            (Feature.Sharing, Impatient | Feature.AnyService | Feature.Schedule, counts | (times & Topic.MeanSojourn)),
        ];
        var offers =
            from order in orders
            from key in Keys
            where takes.HasFlag(key) && ((key | needs) & order.Barred) == Feature.None && order.Gives != Topic.None
            select new Offer(family, (takes | Feature.NoLine) & ~order.Barred, order.Gives, under)
            {
                Needs = key | needs | order.Order,
            };
        return offers.SelectMany(WithPoissonReturns);
    }

    /// <summary>
    /// An offer without the populations whose think times have phases. The chain has one phase for all the arrivals,
    /// and each of those customers would need its own.
    /// </summary>
    public static IEnumerable<Offer> WithPoissonReturns(Offer offer)
    {
        var both = Feature.Population | Feature.PhaseArrivals;
        var withPopulation = offer with { Takes = offer.Takes & ~Feature.PhaseArrivals };
        return !offer.Takes.HasFlag(both) ? [offer]
            : offer.Needs.HasFlag(Feature.Population) ? [withPopulation]
            : [offer with { Takes = offer.Takes & ~Feature.Population }, withPopulation];
    }
}
