using System.Numerics;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Inversion;

/// <summary>
/// A moment of a light-tailed time by Cauchy's integral. The tail's transform at −s has the Taylor coefficients
/// E[X^(k+1)] / (k + 1)!, and the trapezoidal rule on a circle about 0 finds one, but for those 64 places on.
/// </summary>
internal static class CauchyMoment
{
    private const int Nodes = 64;

    /// <summary>
    /// The circle has half the radius at which the transform is still finite, so the later ones fall by 2^−64.
    /// </summary>
    public static Estimate Of(Invertible law, int order)
    {
        var radius = Math.Min(0.45 * law.Decay, order / law.Scale);
        var (sum, error) = (0.0, Math.ScaleB(law.ValueAt(-2 * radius).Value.Magnitude, 1 - Nodes));

        // The lower half mirrors the upper.
        double[] angles = [.. Enumerable.Range(0, Nodes / 2).Select(k => 2 * Math.PI * (k + 0.5) / Nodes)];
        var values = law.ValuesAt(Array.ConvertAll(angles, angle => -Complex.FromPolarCoordinates(radius, -angle)));
        foreach (var (angle, (value, rounding)) in angles.Zip(values))
        {
            sum += 2 * (value * Complex.FromPolarCoordinates(1, (order - 1) * angle)).Real / Nodes;
            error +=
                2
                * value.Magnitude
                * (rounding < 0.5 ? (2 * rounding) + (8 * order * Dense.Epsilon) : double.PositiveInfinity)
                / Nodes;
        }

        return new Estimate(sum, error).Times(MomentAlgebra.Rising(0, order) / Math.Pow(radius, order - 1));
    }
}
