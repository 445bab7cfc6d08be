using QueueCluster.Queueing.Jobs;

namespace QueueCluster.Queueing.Methods.MG1;

/// <summary>The techniques for M/G/1.</summary>
internal static class PoissonTechniques
{
    public static Technique[] All { get; } = [PoissonJob.BusyMoments, PoissonJob.Technique, KendallJob.Technique];
}
