using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.Servers.AnyGaps;
using QueueCluster.Queueing.Methods.Servers.Erlang;
using QueueCluster.Queueing.Methods.Servers.Fixed;
using QueueCluster.Queueing.Methods.Servers.OverTime;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>The techniques for several servers, some of which suit one too.</summary>
internal static class PoolTechniques
{
    public static Technique[] All { get; } =
    [
        PassageJob.Technique,
        ErlangJob.Technique,
        InsensitiveJob.Technique,
        FixedPoolJob.Technique,
        AnyGapsJob.Technique,
        PhasedJob.Technique,
        PoolJob.Technique,
        PoolJob.OneServer,
        PoolJob.Batched,
        CourseJob.Technique,
    ];
}
