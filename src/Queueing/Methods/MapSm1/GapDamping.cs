using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// Without a capacity, a long wait is a sum of many services less as many gaps, and each gap damps a ripple. At
/// γ + iω, the gaps' transform is at most that of the chain whose phases are left at |q + γ + iω| instead of q; a
/// ripple falls at least as fast as the γ at which that makes up for a service. The margins allow for the sum over
/// harmonics.
/// </summary>
internal static class GapDamping
{
    /// <summary>A bound on all that ripples in the tail of the wait at a time, above a frequency.</summary>
    public static double Ceiling(ArrivalTicks ticks, Process service, double frequency, double time)
    {
        if (service.IsHeavy)
        {
            return double.PositiveInfinity;
        }

        var longest = service
            .Branches.SelectMany(branch => branch.Law.Parts)
            .Max(part => part.Offset + (2 * (part.Spread?.Moment(1) ?? 0)));
        var lowest = Math.Max(frequency, 6 / (longest * service.States));
        var arrivals = ticks.Chain;
        var moving = Dense.RowSums(arrivals.Moves, arrivals.Phases);
        var decay = PerronRoot.LastBelowOne(
            perService =>
            {
                var exits = moving.Zip(
                    arrivals.Exits,
                    (move, end) => double.Hypot(move + end + (perService / longest), lowest) - move
                );
                return DecayRate.Grown(ticks, StateReduction.Visits(arrivals.Moves, [.. exits]), Math.Exp(perService));
            },
            8,
            6
        );
        // No gap damps the services of a customer's own batch.
        var own = ticks.Batches?.Terms.Max(term => term.Law.Generating(Math.Exp(decay))) ?? 1;
        return 100 * own * Math.Exp(-0.8 * decay * Math.Max(0, (time / longest) - 2 - arrivals.Phases));
    }
}
