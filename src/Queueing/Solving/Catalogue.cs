using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.Classes;
using QueueCluster.Queueing.Methods.Inputs;
using QueueCluster.Queueing.Methods.Lattice;
using QueueCluster.Queueing.Methods.MapSm1.Busy;
using QueueCluster.Queueing.Methods.MapSm1.Rewards;
using QueueCluster.Queueing.Methods.MapSm1.Stationary;
using QueueCluster.Queueing.Methods.MapSm1.Transient;
using QueueCluster.Queueing.Methods.MapSm1.Unlimited;
using QueueCluster.Queueing.Methods.MapSm1.Workload;
using QueueCluster.Queueing.Methods.MG1;
using QueueCluster.Queueing.Methods.Servers;
using QueueCluster.Queueing.Methods.Servers.AnyGaps;
using QueueCluster.Queueing.Methods.Servers.Erlang;
using QueueCluster.Queueing.Methods.Servers.Fixed;
using QueueCluster.Queueing.Methods.Servers.OverTime;
using QueueCluster.Queueing.Methods.Simulation;
using QueueCluster.Queueing.Methods.SlottedChains;
using QueueCluster.Queueing.Methods.SlottedWaits;
using QueueCluster.Queueing.Methods.SmM1;

namespace QueueCluster.Queueing.Solving;

/// <summary>Every technique. The order matters only between equal costs.</summary>
internal static class Catalogue
{
    public static Technique[] All { get; } =
    [
        InputJob.Technique,
        NoWaitJob.Technique,
        PoissonJob.BusyMoments,
        PoissonJob.Technique,
        KendallJob.Technique,
        ExponentialJob.Technique,
        TaggedTicksJob.Technique,
        SharingJob.Technique,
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
        FactorisationJob.Technique,
        TwoSidedJob.Technique,
        NthCustomerJob.Technique,
        MaxWaitJob.Technique,
        ChainJob.Technique,
        EventJob.Technique,
        SlotBySlotJob.Technique,
        ClassJob.Poisson,
        ClassJob.Marked,
        LatticeJob.ManyFixedTimes,
        LatticeJob.Technique,
        ReplayJob.Technique,
        SimulationJob.Technique,
    ];
}
