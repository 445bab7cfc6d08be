using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Inversion;

/// <summary>An inverted value, with the error that more nodes would reduce and the error that they would not.</summary>
internal readonly record struct Inverted(double Value, double Truncation, double Rounding);

/// <summary>
/// Inverts several Laplace transforms at once, at any time up to a latest one, from one set of nodes.
/// </summary>
/// <remarks>
/// This is the Fourier series method (Abate and Whitt, Queueing Systems 10, 1992): with half-period T and damping a,
/// f(t) ≈ e^(at) / T × Re Σ' F(a + ikπ/T) e^(ikπt/T). Euler summation suits one t only, so the terms are tapered by a
/// smooth window instead, which converges as fast wherever f is smooth. The difference from the same sum over fewer
/// nodes estimates the error. The caller adds the aliasing error, <see cref="Contour.Aliasing"/> times a bound on f.
/// </remarks>
/// <param name="source">Where the nodes are computed.</param>
/// <param name="budget">The memory that their values may take.</param>
/// <param name="line">The transform, and the damping a.</param>
/// <param name="latest">The latest time.</param>
/// <param name="contour">The period, and the damping before any shift of the line.</param>
/// <param name="outputs">The number of functions; none may be negative.</param>
/// <param name="nodeCost">The multiplications that one node takes.</param>
internal sealed class FourierSeries(
    NodeSource source,
    Budget budget,
    NodeLine line,
    double latest,
    Contour contour,
    int outputs,
    double nodeCost
)
{
    /// <summary>Times down to this share of the latest are cheaper in its series than in one of their own.</summary>
    public const double Share = 0.25;

    /// <summary>
    /// Each round of refinement has this many times the nodes, so that the last is under two thirds of the work.
    /// </summary>
    private const double Growth = 1.6;

    private readonly List<NodeValue> nodes = [];

    /// <summary>The size of each node's first value before it was corrected, which is what its rounding is relative to.</summary>
    private readonly List<double> sizes = [];
    private readonly Dictionary<(Window, double Share), Complex[]> tapers = [];
    private Complex[] waves = [];

    public Contour Contour => contour;

    public int Nodes => nodes.Count;

    public double Damping => line.Damping;

    public double Spacing => 2 * Math.PI / (contour.Period * latest);

    public double HighestFrequency => Spacing * Nodes;

    /// <summary>The limit on nodes, set by their cost and by 128 MB for their values.</summary>
    public int MostNodes =>
        (int)
            Math.Max(
                512,
                Math.Min(Math.Min(1 << 17, (1 << 23) / outputs), Math.Max(1 << 13, Costs.Bearable / nodeCost))
            );

    /// <summary>Changes the values at a node as they arrive.</summary>
    public Action<Complex, NodeValue>? Correct { get; init; }

    /// <summary>The fewest nodes that separate a time from the jump that every f has at 0.</summary>
    public int NodesFor(double time) => (int)Math.Ceiling(150 / (Spacing * time));

    /// <summary>Splits times into groups that each share a series, the latest first.</summary>
    public static IEnumerable<double[]> Group(IEnumerable<double> times)
    {
        var left = times.Distinct().OrderDescending().ToArray();
        for (var first = 0; first < left.Length;)
        {
            var group = left.Skip(first).TakeWhile(time => time >= left[first] * Share).ToArray();
            first += group.Length;
            yield return group;
        }
    }

    /// <summary>Adds nodes, from at least so many, until the caller has settled or the limit is reached.</summary>
    public async Task RefineAsync(double least, Func<Task<bool>> hasSettled)
    {
        await ExtendAsync(least);
        while (!await hasSettled() && Nodes < MostNodes)
        {
            await ExtendAsync(Nodes * Growth);
        }
    }

    /// <summary>Computes more nodes, up to at least the given number or else the limit.</summary>
    public async Task ExtendAsync(double wanted)
    {
        var total = Whole(Math.Min(wanted, MostNodes));
        var each = Whole(Math.Clamp(Costs.Piece / nodeCost, 1, (1 << 20) / (double)outputs));
        if (total <= Nodes)
        {
            return;
        }

        budget.Reserve(32.0 * total * outputs, "the number of values asked for at a time, or the capacity");
        var pieces = new NodeBatch(line, Spacing, Nodes, total - Nodes).Split(each);
        foreach (var batch in await source(pieces, (total - Nodes) * nodeCost))
        {
            foreach (var node in batch.Nodes)
            {
                sizes.Add(Math.Abs(node.Real[0]) + Math.Abs(node.Imaginary[0]));
                Correct?.Invoke(new(Damping, Spacing * Nodes), node);
                nodes.Add(node);
            }
        }

        static int Whole(double count) => (int)Math.Ceiling(count / ComplexLanes.Count) * ComplexLanes.Count;
    }

    /// <summary>
    /// The functions, or their derivatives, at a time that lies so far from the nearest kink beside it.
    /// </summary>
    public Inverted[] At(double time, Window window, double nearest = double.PositiveInfinity, bool derivative = false)
    {
        var rounding = new double[outputs];
        var scale = Math.Exp(Damping * time) * Spacing / Math.PI;
        var (whole, turn) = (Taper(window, 1), time / (contour.Period * latest));
        Array.Resize(ref waves, Nodes);
        for (var k = Nodes - 1; k >= 0; k--)
        {
            // Whole turns are taken off exactly. A density sums terms that do not fall, and would feel their angles'
            // rounding.
            var (sin, cos) = double.SinCosPi(2 * Math.FusedMultiplyAdd(k, turn, -Math.Round(k * turn)));
            var factor = (derivative ? new Complex(Damping, k * Spacing) : 1) * (k == 0 ? scale / 2 : scale);
            waves[k] = new Complex(cos, sin) * factor;
            AddRounding(k, whole[k].Magnitude * factor.Magnitude * nodes[k].Rounding, rounding);
        }

        var (full, fewer, fewest) = (Sum(whole), Sum(Taper(window, 0.82)), Sum(Taper(window, 0.65)));

        // An error that falls only as 1/√nodes is 4.2 times its distance from the sum over the fewest. That of a kink
        // about 4 radians of the highest frequency away is at a turning point, and up to 11 times that distance.
        var margin = nearest * HighestFrequency < 8 ? 15 : 5;
        return
        [
            .. full.Select(
                (value, i) =>
                    new Inverted(
                        value,
                        margin * Math.Max(Math.Abs(value - fewer[i]), Math.Abs(value - fewest[i])),
                        rounding[i]
                    )
            ),
        ];
    }

    /// <summary>
    /// The same by the better window, for a time on a kink that lies so far from the one before; else 0.
    /// </summary>
    public (Inverted[] Values, Window Window) Best(double time, double gapBefore, double nearest)
    {
        var centred = At(time, Window.Centred, nearest);
        if (gapBefore * HighestFrequency < Window.LeftReach)
        {
            return (centred, Window.Centred);
        }

        var left = At(time, Window.FromLeft);
        return Worst(left) < Worst(centred) ? (left, Window.FromLeft) : (centred, Window.Centred);

        static double Worst(Inverted[] values) =>
            values.Max(v => (v.Truncation + v.Rounding) / (1 + Math.Abs(v.Value)));
    }

    /// <summary>
    /// The first function's derivative; on a kink, just after it. A centred window reads the middle of its jump.
    /// </summary>
    public Inverted Slope(double time, bool isOnKink, double nearest)
    {
        var centred = At(time, Window.Centred, nearest, derivative: true)[0];
        if (!isOnKink)
        {
            return centred;
        }

        var right = At(time, Window.FromRight, nearest, derivative: true)[0];
        return right with { Rounding = right.Rounding + (Window.Leak * 2 * Math.Abs(right.Value - centred.Value)) };
    }

    /// <summary>A window's weights over a share of the nodes, which serve every time until nodes are added.</summary>
    private Complex[] Taper(Window window, double share)
    {
        var count = (int)(share * Nodes);
        return tapers.TryGetValue((window, share), out var known) && known.Length == count
            ? known
            : tapers[(window, share)] = [.. Enumerable.Range(0, count).Select(k => window.Weight(k / (share * Nodes)))];
    }

    private double[] Sum(Complex[] taper)
    {
        var sum = new double[outputs];
        for (var k = taper.Length - 1; k >= 0; k--)
        {
            var (node, weight) = (nodes[k], taper[k] * waves[k]);
            if (outputs == 1)
            {
                sum[0] += (weight.Real * node.Real[0]) - (weight.Imaginary * node.Imaginary[0]);
                continue;
            }

            Dense.AddScaled(weight.Real, node.Real, sum);
            Dense.AddScaled(-weight.Imaginary, node.Imaginary, sum);
        }

        return sum;
    }

    /// <summary>
    /// A value may be small by cancellation, so its rounding is also measured against the first node's.
    /// </summary>
    private void AddRounding(int k, double relative, double[] rounding)
    {
        var (node, falloff) = (
            nodes[k],
            contour.Exponent / double.Hypot(contour.Exponent, 2 * Math.PI * k / contour.Period)
        );
        for (var i = 0; i < outputs; i++)
        {
            rounding[i] +=
                relative
                * Math.Max(
                    Math.Max(
                        Math.Abs(node.Real[i]) + Math.Abs(node.Imaginary[i]),
                        falloff * Math.Abs(nodes[0].Real[i])
                    ),
                    outputs == 1 ? sizes[k] : 0
                );
        }
    }
}
