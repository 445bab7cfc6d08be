using System.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Workload;

/// <summary>
/// Finds y, the share of time in each phase with no work. Right of 0, v(s) / s = y F(s)^-1 has no pole, although F is
/// singular at as many points as there are phases, all in the disc |s − θ| ≤ θ for the fastest rate θ. So with Z the
/// integral of F(s)^-1 (I − 1π) / 2πi round that disc, y Z = 0; and y 1 = 1 − load settles the rest.
/// </summary>
/// <remarks>
/// No root is sought and nothing is iterated, so slow phases and long queues cost only a few more panels. The path is the
/// circle through 0 of radius 2θ, on which the diagonal of F dominates. The factor I − 1π removes the pole at 0.
/// </remarks>
internal sealed class IdleLaw(WorkloadProcess work)
{
    /// <summary>The nodes that a typical integral takes.</summary>
    public const int UsualNodes = 1000;

    private const int Order = 2 * ComplexLanes.Count;

    /// <summary>Enough for a fixed service time that spans a million of the fastest phase.</summary>
    private const int MostPanels = 20_000;

    private static readonly GaussLegendreRule Rule = new(0, 1, Order);

    private readonly int m = work.Phases;
    private readonly NodeSystem system = new(work);
    private readonly LaneBuffer columns = new(work.Phases * work.Phases);
    private readonly double radius = 2 * MatrixExponential.Uniformize(work.Arrivals.Moves, work.Arrivals.Exits).Rate;

    // The integral by the accepted panels, the same by their halves, and that of the entries' magnitudes.
    private readonly double[] coarse = new double[work.Phases * work.Phases];
    private readonly double[] fine = new double[work.Phases * work.Phases];
    private readonly double[] sizes = new double[work.Phases * work.Phases];
    private int panels;

    /// <summary>The error is what halving the panels changed, four times over, and a bound on rounding.</summary>
    public Estimate[] Find()
    {
        if (m == 1)
        {
            return [work.Spare];
        }

        Refine(Integrate(0, Math.PI), double.PositiveInfinity);
        var (inverse, rough) = (Inverse(fine), Inverse(coarse));
        var idle = Dense.Multiply(work.Stationary, inverse);
        var change = Dense.Multiply(work.Stationary, rough);
        var rounding = Dense.Multiply(work.Stationary, sizes);
        Dense.AddScaled(1, work.Stationary, rounding);
        rounding = Dense.Multiply(rounding, Array.ConvertAll(inverse, Math.Abs));
        return
        [
            .. idle.Select(
                (share, i) =>
                    new Estimate(share, (4 * Math.Abs(share - change[i])) + (work.Rounding * rounding[i])).Times(
                        work.Spare
                    )
            ),
        ];
    }

    /// <summary>(Z + 1π)^-1.</summary>
    private double[] Inverse(double[] integral) =>
        CreateMatrix.Dense(m, m, (i, j) => integral[(i * m) + j] + work.Stationary[j]).Inverse().ToRowMajorArray();

    /// <summary>Divides an arc until its parts agree with it to rounding, or rounding is all that keeps them apart.</summary>
    private void Refine(Arc arc, double before)
    {
        // Slow phases put singularities at every scale near 0.
        var middle = arc.From == 0 ? arc.To / 4 : (arc.From + arc.To) / 2;
        Arc[] parts = [Integrate(arc.From, middle), Integrate(middle, arc.To)];
        var sum = (double[])parts[0].Sum.Clone();
        Dense.AddScaled(1, parts[1].Sum, sum);
        var difference = sum.Zip(arc.Sum, (halved, whole) => Math.Abs(halved - whole)).Max();
        var noise = Dense.Epsilon * (arc.Sizes.Max() + (arc.Nearness / work.Spare.Value));
        if (difference > 8 * noise && (difference > 4096 * noise || difference < before / 4))
        {
            Array.ForEach(parts, part => Refine(part, difference));
            return;
        }

        Dense.AddScaled(1, arc.Sum, coarse);
        Dense.AddScaled(1, sum, fine);
        Dense.AddScaled(1, arc.Sizes, sizes);
    }

    /// <summary>The Gauss rule on an arc of the upper half, and on its mirror image.</summary>
    private Arc Integrate(double from, double to)
    {
        if (++panels > MostPanels)
        {
            throw new LimitException("the arrivals' fastest phase is too short beside the service's fixed times");
        }

        var (sum, magnitudes, nearness) = (new double[m * m], new double[m * m], 0.0);
        Span<double> weights = stackalloc double[2 * ComplexLanes.Count];
        Span<double> lengths = stackalloc double[ComplexLanes.Count];
        for (var first = 0; first < Order; first += ComplexLanes.Count)
        {
            for (var lane = 0; lane < ComplexLanes.Count; lane++)
            {
                var angle = from + ((to - from) * Rule.GetAbscissa(first + lane));
                var s = radius * new Complex(2 * Math.Pow(Math.Sin(angle / 2), 2), Math.Sin(angle));
                system.Set(lane, s, work.LawsAt(s.Real));
                lengths[lane] = radius * (to - from) * Rule.GetWeight(first + lane) / Math.PI;
                weights[lane] = lengths[lane] * Math.Cos(angle);
                weights[ComplexLanes.Count + lane] = lengths[lane] * Math.Sin(angle);
                nearness += lengths[lane] / s.Magnitude;
            }

            var solved = columns.Span[..(m * m)];
            for (var i = 0; i < solved.Length; i++)
            {
                solved[i] = ComplexLanes.Broadcast((i % (m + 1) == 0 ? 1 : 0) - work.Stationary[i % m]);
            }

            system.Solve(solved);
            for (var i = 0; i < solved.Length; i++)
            {
                // The imaginary part of the entry times ds.
                sum[i] += Dense.Dot(weights, solved[i]);
                for (var lane = 0; lane < ComplexLanes.Count; lane++)
                {
                    magnitudes[i] += lengths[lane] * solved[i].Size(lane);
                }
            }
        }

        return new(from, to, sum, magnitudes, nearness);
    }

    /// <summary>Between two angles: the integral, that of the magnitudes, and that of 1 / |s|.</summary>
    private sealed record Arc(double From, double To, double[] Sum, double[] Sizes, double Nearness);
}
