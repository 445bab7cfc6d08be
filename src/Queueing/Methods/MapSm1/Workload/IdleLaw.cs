using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// Finds y, the share of time in each phase with no work. Right of 0, v(s) / s = y F(s)^-1 has no pole, although F is
/// singular at as many points as there are phases, all in the disc |s − θ| ≤ θ for the fastest rate θ. So with Z the
/// integral of F(s)^-1 (I − 1π) / 2πi round that disc, y Z = 0; and y 1 = 1 − load settles the rest.
/// </summary>
/// <remarks>
/// No root is sought and nothing is iterated, so slow phases and long queues cost only a few more panels. The path is
/// the circle through 0 of radius 2θ, on which the diagonal of F dominates. The factor I − 1π removes the pole at 0.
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
    private readonly NodeSystem system = new(work, work.Batches);
    private readonly LaneBuffer columns = new(work.Phases * work.Phases);
    private readonly double radius = 2 * MatrixExponential.Uniformize(work.Arrivals.Moves, work.Arrivals.Exits).Rate;

    // The integral, what dividing its panels changed, and the rounding of its terms in units of one entry's.
    private readonly double[] integral = new double[work.Phases * work.Phases];
    private readonly double[] changes = new double[work.Phases * work.Phases];
    private readonly double[] sizes = new double[work.Phases * work.Phases];
    private int panels;

    /// <summary>The error is what dividing the panels changed, four times over, and a bound on rounding.</summary>
    public Estimate[] Find()
    {
        if (m == 1)
        {
            return [work.Spare];
        }

        Refine();
        var inverse = CreateMatrix
            .Dense(m, m, (i, j) => integral[(i * m) + j] + work.Stationary[j])
            .Inverse()
            .ToRowMajorArray();
        var idle = Dense.Multiply(work.Stationary, inverse);

        // An error δ of Z + 1π changes y by y δ (Z + 1π)^-1.
        var doubts = Dense.Scaled(changes, 4);
        Dense.AddScaled(work.NodeRounding, sizes, doubts);
        var errors = Dense.Multiply(Array.ConvertAll(idle, Math.Abs), doubts);
        Dense.AddScaled(work.Rounding, work.Stationary, errors);
        errors = Dense.Multiply(errors, Array.ConvertAll(inverse, Math.Abs));
        return [.. idle.Zip(errors, (share, error) => new Estimate(share, error).Times(work.Spare))];
    }

    /// <summary>Sums the upper half. The arcs that are still open, and the sums so far, make a checkpoint.</summary>
    private void Refine()
    {
        var cost = WorkloadProcess.NodeCost(work.Service, m, m, work.Batches);
        var checkpoints = new Checkpoints(work.Problem.Budget, UsualNodes * cost, "idle-law");
        var open = new Stack<Arc>();
        if (checkpoints.Recall() is { } kept)
        {
            panels = (int)kept[0][0];
            kept[1].CopyTo(integral, 0);
            kept[2].CopyTo(changes, 0);
            kept[3].CopyTo(sizes, 0);
            open = new(kept.Skip(4).Chunk(3).Select(Arc.Of));
        }
        else
        {
            open.Push(Integrate(0, Math.PI));
        }

        while (open.TryPop(out var arc))
        {
            Divide(arc, open);
            if (checkpoints.IsDue(2 * Order * cost, 3.0 * m * m * (open.Count + 1)))
            {
                checkpoints.Keep(
                    [
                        [panels],
                        integral,
                        changes,
                        sizes,
                        .. open.Reverse().SelectMany(left => left.Parts),
                    ]
                );
            }
        }
    }

    /// <summary>
    /// Divides an arc until its parts agree with it to rounding, or rounding is all that keeps them apart.
    /// </summary>
    private void Divide(Arc arc, Stack<Arc> open)
    {
        // Slow phases and high loads put poles at every scale near 0.
        var middle = arc.From == 0 ? arc.To / 4 : (arc.From + arc.To) / 2;
        Arc[] parts = [Integrate(arc.From, middle), Integrate(middle, arc.To)];
        Complex[] sum = [.. parts[0].Sum.Zip(parts[1].Sum, Complex.Add)];
        double[] change = [.. sum.Zip(arc.Sum, (divided, whole) => (divided - whole).Magnitude)];
        var (difference, noise) = (change.Max(), Dense.Epsilon * work.Ticks.OwnBatch * arc.Sizes.Max());
        if (difference > 8 * noise && (difference > 4096 * noise || difference < arc.Before / 4))
        {
            open.Push(parts[1] with { Before = difference });
            open.Push(parts[0] with { Before = difference });
            return;
        }

        Dense.AddScaled(1, Array.ConvertAll(sum, entry => entry.Imaginary), integral);
        Dense.AddScaled(1, change, changes);
        Array.ForEach(parts, part => Dense.AddScaled(1, part.Sizes, sizes));
    }

    /// <summary>The Gauss rule on an arc of the upper half.</summary>
    private Arc Integrate(double from, double to)
    {
        if (++panels > MostPanels)
        {
            throw new LimitException("the arrivals' fastest phase is too short beside the service's fixed times");
        }

        var arc = new Arc(from, to, new Complex[m * m], new double[m * m]);
        Span<Complex> nodes = stackalloc Complex[ComplexLanes.Count];
        Span<Complex> steps = stackalloc Complex[ComplexLanes.Count];
        for (var first = 0; first < Order; first += ComplexLanes.Count)
        {
            for (var lane = 0; lane < ComplexLanes.Count; lane++)
            {
                var angle = from + ((to - from) * Rule.GetAbscissa(first + lane));
                var length = radius * (to - from) * Rule.GetWeight(first + lane) / Math.PI;
                nodes[lane] = radius * new Complex(2 * Math.Pow(Math.Sin(angle / 2), 2), Math.Sin(angle));
                steps[lane] = length * new Complex(Math.Sin(angle), Math.Cos(angle));
                system.Set(lane, nodes[lane], work.LawsAt(nodes[lane].Real));
            }

            var solved = columns.Span[..(m * m)];
            for (var i = 0; i < solved.Length; i++)
            {
                solved[i] = ComplexLanes.Broadcast((i % (m + 1) == 0 ? 1 : 0) - work.Stationary[i % m]);
            }

            system.Solve(solved);
            for (var lane = 0; lane < ComplexLanes.Count; lane++)
            {
                Add(arc, solved, lane, nodes[lane].Magnitude, steps[lane]);
            }
        }

        return arc;
    }

    /// <summary>
    /// Adds one node. Rounding leaves a little of the pole at 0; and it grows with |s F^-1|, which is large where some
    /// phases together bring just the work that the server can do.
    /// </summary>
    private void Add(Arc arc, Span<ComplexLanes> solved, int lane, double distance, Complex step)
    {
        var largest = 0.0;
        for (var i = 0; i < solved.Length; i++)
        {
            largest = Math.Max(largest, solved[i].Size(lane));
        }

        var (length, growth, pole) = (step.Magnitude, 1 + (distance * largest), 1 / (distance * work.Spare.Value));
        for (var i = 0; i < solved.Length; i++)
        {
            arc.Sum[i] += step * solved[i].Get(lane);
            arc.Sizes[i] += length * ((growth * solved[i].Size(lane)) + (pole * work.Stationary[i % m]));
        }
    }

    /// <summary>
    /// Between two angles: the integral over π, and its rounding. With the mirror image only the imaginary part is
    /// left, but the real part must settle too. From afar, a pole beside 0 shows in it alone, and the other takes half
    /// its residue.
    /// </summary>
    private sealed record Arc(double From, double To, Complex[] Sum, double[] Sizes)
    {
        /// <summary>What dividing the arc that it came from changed.</summary>
        public double Before { get; init; } = double.PositiveInfinity;

        public double[][] Parts =>
            [
                [From, To, Before],
                [.. MemoryMarshal.Cast<Complex, double>(Sum)],
                Sizes,
            ];

        public static Arc Of(double[][] parts) =>
            new(parts[0][0], parts[0][1], [.. MemoryMarshal.Cast<double, Complex>(parts[1])], parts[2])
            {
                Before = parts[0][2],
            };
    }
}
