using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// What is left of a service after tick r + 1 of a Poisson clock of rate θ, if it lasts that long. With a_r the chance
/// of r ticks, its transform obeys H_(r−1) = a_r + (1 − s/θ) H_r, and H_(−1) is the service's own. That is run in
/// whichever direction damps its errors.
/// </summary>
internal sealed class Residual(Distribution law, double rate, int count)
{
    /// <summary>The growth of rounding, e^3, that the forward direction is allowed.</summary>
    private const double Growth = 3;

    private readonly List<Estimate[]> moments = [];

    /// <summary>Writes H_r at eight nodes, and returns the service's own transform.</summary>
    public delegate ComplexLanes AtNodes(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> residuals);

    public double Cost => (60.0 * Counts.Exactly.Length) + EventTransforms.Cost(law);

    /// <summary>Far enough that what the backward direction starts without has faded by e^−40.</summary>
    private EventCounts Counts =>
        field ??= EventCounts.During(law, rate, (int)Math.Min(int.MaxValue / 2, 400 + (count * (1 + (40 / Growth)))));

    public AtNodes Transform(double damping)
    {
        var (whole, value) = (EventTransforms.Of(law, damping), new Complex[1]);
        var last = Math.Max(
            count,
            Counts.Extent(1e-20 * Counts.AtLeast(Math.Min(count, Counts.Extent(Dense.Negligible) - 1)))
        );
        return (nodes, residuals) =>
        {
            ComplexLanes own = default;
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                whole(nodes[lane].Imaginary, value);
                own.Set(lane, value[0]);
                var factor = 1 - (nodes[lane] / rate);
                var isForward = -Math.Log(factor.Magnitude) * count < Growth;
                var (left, inverse) = (isForward ? value[0] : Counts.AtLeast(last + 1), 1 / factor);
                for (var r = isForward ? 0 : last; r >= 0 && (r < count || !isForward); r += isForward ? 1 : -1)
                {
                    left = isForward ? (left - Counts.At(r)) * inverse : Counts.At(r + 1) + (factor * left);
                    if (r < count)
                    {
                        residuals[r].Set(lane, left);
                    }
                }
            }

            return own;
        };
    }

    /// <summary>
    /// For each r, E[left^order; the service lasts that long], by H^(q)_(r−1) = H^(q)_r + q H^(q−1)_r / θ.
    /// </summary>
    public Estimate[] Moments(int order)
    {
        var length = Math.Max(count, Counts.Exactly.Length);
        for (var q = moments.Count; q <= order; q++)
        {
            var next = new Estimate[length];
            if (q == 0)
            {
                next = [.. next.Select((_, r) => Estimate.Relative(Counts.AtLeast(r + 1), Counts.RelativeError))];
            }
            else if (Counts.Beyond < 1e-60)
            {
                for (var r = length - 1; r > 0; r--)
                {
                    next[r - 1] = next[r].Plus(moments[q - 1][r].Times(q / rate));
                }
            }
            else
            {
                // A tail that was not listed to its end is large enough to subtract for.
                var left = Estimate.Relative(law.Moment(q), law.Rounding + (32 * Dense.Epsilon));
                next = [.. moments[q - 1].Select(lower => left = left.Minus(lower.Times(q / rate)))];
            }

            moments.Add(next);
        }

        return moments[order];
    }
}
