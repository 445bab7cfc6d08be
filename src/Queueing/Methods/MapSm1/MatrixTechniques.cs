using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.MapSm1.Busy;
using QueueCluster.Queueing.Methods.MapSm1.Rewards;
using QueueCluster.Queueing.Methods.MapSm1.Stationary;
using QueueCluster.Queueing.Methods.MapSm1.Transient;
using QueueCluster.Queueing.Methods.MapSm1.Unlimited;
using QueueCluster.Queueing.Methods.MapSm1.Workload;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>The techniques for one server under Markovian arrivals.</summary>
internal static class MatrixTechniques
{
    public static Technique[] All { get; } =
    [
        FluidJob.Technique,
        WorkloadJob.ManyFixedTimes,
        WorkloadJob.Technique,
        RewardJob.Technique,
        UnlimitedCountsJob.Technique,
        MatrixKendallJob.Technique,
        StationaryJob.Technique,
        StartJob.Technique,
        StepsJob.Technique,
        RippleJob.Technique,
        TransientJob.Technique,
        TimeToFullJob.Technique,
    ];
}
