using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The offers of the techniques for MAP/SM/1, with a capacity or without, and with batches or without.
/// </summary>
internal static class Offers
{
    public const Feature FirstCome =
        Feature.PhaseArrivals | Feature.AnyService | Feature.Capacity | Feature.BatchArrivals;

    /// <summary>The values of <c>method</c> under which these techniques serve each other's measures.</summary>
    public static Method[] Eliminating { get; } =
    [Method.Auto, Method.Elimination, Method.Inversion, Method.Steps, Method.Workload];

    /// <summary>
    /// The values under which they give counts at a time to a study whose stationary measures go another way.
    /// </summary>
    public static Method[] Accompanying { get; } =
    [Method.Auto, Method.Elimination, Method.Factorisation, Method.Collocation, Method.Lattice, Method.Workload];

    /// <summary>
    /// Measures that follow from the number present. The order in which waiting customers are taken does not change
    /// that, nor does sharing exponential services.
    /// </summary>
    public static Offer[] InAnyOrder(Topic gives, Method[] under, Feature needs = Feature.None) =>
        InAnyOrder(needs.HasFlag(Feature.Capacity) ? "MAP/SM/1/b" : "MAP/SM/1", FirstCome, gives, under, needs);

    /// <summary>The same for <c>method: potential</c>, which is for Poisson arrivals and a capacity.</summary>
    public static Offer[] ByPotential(Topic gives) =>
        InAnyOrder("M/SM/1/b", Feature.AnyService, gives, [Method.Potential], Feature.Capacity);

    /// <summary>The offers of a technique that does not take a feature.</summary>
    public static Offer[] Without(Feature feature, params Offer[] offers) =>
        Array.ConvertAll(offers, offer => offer with { Takes = offer.Takes & ~feature });

    private static Offer[] InAnyOrder(string family, Feature takes, Topic gives, Method[] under, Feature needs) =>
        [
            new(family, takes | Feature.RandomOrder, gives, under) { Needs = needs },
            new(family, (takes & ~Feature.AnyService) | Feature.Sharing, gives, under) { Needs = needs },
        ];
}
