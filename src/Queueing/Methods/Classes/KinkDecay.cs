using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// Bounds what the kinks of the service laws leave, above a frequency, in a tail of a <see cref="PoissonStay"/>.
/// </summary>
/// <remarks>
/// Above a frequency ω, a service's transform at a real part of −η is at most K(η): the sum over its parts of their
/// weight, their damping at ω, and e^(η × their last kink). The found work has no pole there as long as
/// Σ λ (1 + K(η)) &lt; ω / 2, and the stretch maps η to η − Σ λ (K(η) − 1). So the ripple falls at that rate in time.
/// </remarks>
internal static class KinkDecay
{
    /// <summary>A narrow peak ends so many of its widths past its mean.</summary>
    private const double PeakWidths = 4;

    /// <summary>Any η gives a bound. Those tried fall by this factor.</summary>
    private const double Step = 0.8;

    public static double Ceiling(Standing standing, double frequency, double time)
    {
        var best = double.PositiveInfinity;
        var (ahead, overtaking) = (Enumerable.Range(0, standing.Ahead), Enumerable.Range(0, standing.Overtaking));
        for (var eta = frequency; eta * time > 1; eta *= Step)
        {
            var kinks = Array.ConvertAll(standing.Laws, law => law.Parts.Sum(part => Bound(part, frequency, eta)));
            if (ahead.Sum(c => standing.Rates[c] * (1 + kinks[c])) < frequency / 2)
            {
                // One service may be waited out, and the customer's own comes last.
                var rate = eta - Math.Max(0, overtaking.Sum(c => standing.Rates[c] * (kinks[c] - 1)));
                var bound = 4 * (1 + kinks.Max()) * (1 + kinks[standing.Own]) * Math.Exp(-rate * time);
                best = bound < best ? bound : best;
            }
        }

        return best;
    }

    private static double Bound(Part part, double frequency, double eta)
    {
        var last = part.Spread switch
        {
            null => 0,
            { Breakpoints: [.., var end] } => end,
            var spread => Ripple.IsRegular(part with { Offset = 0 })
                ? spread.Moment(1) + (PeakWidths * spread.Width)
                : 0,
        };
        return part.Weight
            * Ripple.Damping(frequency * (part.Spread?.Width ?? 0) / 2)
            * Math.Exp(eta * (part.Offset + last));
    }
}
