using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

/// <summary>What a process means for the choice of a technique, on either side of a queue.</summary>
internal static class ProcessFeatures
{
    /// <summary>
    /// With more fixed times than this, a collocation takes minutes where the lattice takes a second.
    /// </summary>
    private const int FewFixedTimes = 64;

    /// <summary>
    /// The same for the different sums of two, which fewer times have too if they lie on no common grid.
    /// </summary>
    private const int FewSums = 200;

    /// <summary>A fixed time this unlikely leaves no kink to speak of.</summary>
    private const double RareTime = 1e-9;

    public static Feature OfArrivals(Process arrivals) =>
        arrivals switch
        {
            { Mechanism: ReplayedTimes } => Feature.Replayed,
            { Mechanism: SlottedBatches } => Feature.Batches,
            { Mechanism: BatchMarks } => Feature.BatchArrivals
                | (arrivals.States > 1 ? Feature.PhaseArrivals : Feature.None),
            { PoissonRate: not null } => Feature.None,
            _ => PhaseProcess.Exists(arrivals, Require.MostStates) ? Feature.PhaseArrivals : Feature.GeneralGaps,
        };

    public static Feature OfService(Process service) =>
        service switch
        {
            { Mechanism: ReplayedTimes } => Feature.Replayed,
            { PoissonRate: not null } => Feature.None,
            _ => OfLaws(service) | (service.IsRenewal ? Feature.None : Feature.CorrelatedService),
        };

    private static Feature OfLaws(Process service) =>
        PhaseProcess.Exists(service, Require.MostStates) ? Feature.PhaseService
        : service.HasDensity ? Feature.GeneralService
        : service.Branches is [var only]
        && AreMany([.. only.Law.Parts.Where(part => part.Weight > RareTime).Select(part => part.Offset)])
            ? Feature.FixedService | Feature.ManyFixedTimes
        : Feature.FixedService;

    private static bool AreMany(double[] times) =>
        times.Length > FewFixedTimes
        || (
            times.Length * (times.Length + 3) / 2 > FewSums
            && times.SelectMany(time => times.Append(0).Select(other => (float)(time + other))).Distinct().Count()
                > FewSums
        );
}
