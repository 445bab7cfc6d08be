using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.SlottedWaits;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>The techniques for time in slots.</summary>
internal static class SlottedTechniques
{
    public static Technique[] All { get; } =
    [
        FactorisationJob.Technique,
        TwoSidedJob.Technique,
        NthCustomerJob.Technique,
        MaxWaitJob.Technique,
        ChainJob.Technique,
        EventJob.Technique,
        SlotBySlotJob.Technique,
    ];
}
