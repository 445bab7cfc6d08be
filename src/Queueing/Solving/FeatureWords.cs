using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>Says what would have to change in a model for an offer to fit it.</summary>
internal static class FeatureWords
{
    public static string[] Changes(Offer offer, Feature features) =>
        [
            .. Each(offer.Lacking(features))
                .Select(With)
                .Concat(
                    Each(offer.Surplus(features) & ~(Feature.NoLine | Feature.OneFixedTime))
                        .Select(feature => Without(feature, offer.Takes | offer.Needs))
                )
                .Distinct(),
        ];

    private static IEnumerable<Feature> Each(Feature features) =>
        Enumerable.Range(0, 63).Select(bit => (Feature)(1L << bit)).Where(feature => features.HasFlag(feature));

    private static string With(Feature feature) =>
        feature switch
        {
            Feature.Chain => "a `chain`",
            Feature.Slots => "`clock: slots`",
            Feature.Capacity => "a `capacity`",
            Feature.MaxWait => "`max-wait`",
            Feature.Sharing => "`discipline: ps`",
            Feature.RandomOrder => "`discipline: random`",
            Feature.Batches => "`batches` arrivals",
            Feature.PhaseArrivals => "arrivals of phase type",
            Feature.FixedService => "fixed service times",
            Feature.OneFixedTime => "several servers and one service time for all",
            Feature.Servers => "several `servers`",
            Feature.UnlimitedServers => "`servers: unlimited`",
            Feature.NoLine => "a `capacity` equal to `servers`",
            Feature.Patience => "exponential `patience`",
            Feature.GeneralPatience => "`patience`",
            Feature.GeneralGaps => "other arrivals",
            Feature.Priority => "`discipline: priority`",
            Feature.Preemptive => "`discipline: preemptive`",
            Feature.BatchArrivals => "a `batch`",
            Feature.ManyFixedTimes => "independent service with many fixed times",
            _ => Enum.IsDefined(feature) ? $"`{Names.Of(feature)}`" : "another model",
        };

    private static string Without(Feature feature, Feature taken) =>
        feature switch
        {
            Feature.Chain => "a `queue`",
            Feature.Slots => "`clock: continuous`",
            Feature.BatchArrivals => "arrivals one by one",
            Feature.Priority or Feature.Preemptive => "`discipline: fifo`",
            Feature.Servers or Feature.UnlimitedServers => taken.HasFlag(Feature.UnlimitedServers)
                ? With(Feature.UnlimitedServers)
            : taken.HasFlag(Feature.Servers) ? "a number of `servers`"
            : "one server",
            Feature.GeneralPatience => taken.HasFlag(Feature.Patience) ? With(Feature.Patience) : "no `patience`",
            Feature.Sharing or Feature.RandomOrder => taken.HasFlag(Feature.Sharing) ? With(Feature.Sharing)
            : taken.HasFlag(Feature.RandomOrder) ? "`discipline: fifo` or `random`"
            : "`discipline: fifo`",
            Feature.PhaseArrivals or Feature.GeneralGaps or Feature.Batches => taken.HasFlag(Feature.GeneralGaps)
                ? "arrivals other than `batches`"
            : taken.HasFlag(Feature.PhaseArrivals) ? With(Feature.PhaseArrivals)
            : "Poisson arrivals",
            _ when Feature.AnyService.HasFlag(feature) => taken.HasFlag(Feature.GeneralService)
                ? "independent service times"
            : taken.HasFlag(Feature.PhaseService) ? "service of phase type, such as `two-moment`"
            : taken.HasFlag(Feature.FixedService) ? With(Feature.FixedService)
            : "exponential service",
            _ => Enum.IsDefined(feature) ? $"no `{Names.Of(feature)}`" : "another model",
        };
}
