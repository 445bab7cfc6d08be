using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.Classes;
using QueueCluster.Queueing.Methods.Inputs;
using QueueCluster.Queueing.Methods.Lattice;
using QueueCluster.Queueing.Methods.MapSm1;
using QueueCluster.Queueing.Methods.MG1;
using QueueCluster.Queueing.Methods.Servers;
using QueueCluster.Queueing.Methods.Simulation;
using QueueCluster.Queueing.Methods.SlottedChains;
using QueueCluster.Queueing.Methods.SmM1;

namespace QueueCluster.Queueing.Solving;

/// <summary>Every technique. The order matters only between equal costs.</summary>
internal static class Catalogue
{
    public static Technique[] All { get; } =
    [
        InputJob.Technique,
        NoWaitJob.Technique,
        .. PoissonTechniques.All,
        ExponentialJob.Technique,
        TaggedTicksJob.Technique,
        SharingJob.Technique,
        .. MatrixTechniques.All,
        .. PoolTechniques.All,
        .. SlottedTechniques.All,
        ClassJob.Poisson,
        ClassJob.Marked,
        LatticeJob.ManyFixedTimes,
        LatticeJob.Technique,
        ReplayJob.Technique,
        SimulationJob.Technique,
    ];
}
