using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>The rate at which a gap ends, given how long it has lasted.</summary>
internal static class Hazards
{
    /// <summary>Fixed, slotted and replayed gaps have none.</summary>
    public static bool Exist(Process process, Clock clock) =>
        !clock.IsSlotted
        && (process.Mechanism is MarkovianTimes || (process.Mechanism is not ReplayedTimes && process.HasDensity));

    /// <summary>For a gap of some age that was drawn in some state: the rate by the state that follows.</summary>
    public static double[] Of(Process process, double age, int from)
    {
        var (rates, lasting) = (new double[process.States], 0.0);
        foreach (var branch in process.Branches.Where(branch => branch.From == from))
        {
            Dense.AddScaled(branch.Law.Density(Math.Max(age, 1e-300)), branch.To, rates);
            lasting += branch.Weight * branch.Law.Tail(age);
        }

        return Dense.Scaled(rates, lasting > 0 ? 1 / lasting : 0);
    }
}
