using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers.AnyGaps;

/// <summary>
/// The stationary law of SM/PH/1, from the chain of what arrivals find: the number present, the state of the arrivals
/// and the phase of service. It is of GI/M/1 type (Neuts 1981), with the blocks of <see cref="ServicesInGap"/>. The law
/// over time follows from the time that each gap spends on each level.
/// </summary>
/// <param name="arrivals">The gaps.</param>
/// <param name="service">The services.</param>
internal abstract class PhasedLaw(Process arrivals, PhaseProcess service)
{
    public abstract LatticeVariable Seen { get; }

    protected Process Arrivals => arrivals;

    protected PhaseProcess Service => service;

    /// <summary>From a phase to that of the service alone.</summary>
    protected Sparse ByService =>
        field ??= Sparse.Of([.. Enumerable.Repeat(1.0, arrivals.States)], 1).Kronecker(Sparse.Identity(service.Phases));

    /// <summary>The law over time of the number present less some, but not below 0.</summary>
    public abstract LatticeVariable Present(int less);

    /// <summary>The first-come wait or sojourn of those who are admitted.</summary>
    public abstract PhaseTime Delay(bool withService);

    /// <summary>The stationary law of some moves of the phase.</summary>
    protected static double[] StationaryOf(double[] moves) =>
        MarkovChain.Stationary(moves)
        ?? throw new SolveException(
            "the arrival and service states cycle in step, in more than one closed class, so the long run depends on "
                + "the start"
        );

    /// <summary>The share of time with nobody present, from the idle time in a gap.</summary>
    protected double EmptyShare(double idle) => double.IsInfinity(arrivals.Mean) ? 1 : idle / arrivals.Mean;
}
