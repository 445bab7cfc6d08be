using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Integration;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>A Gauss–Legendre rule for a density on one interval, with Filon's weights for fast oscillation.</summary>
internal sealed class Panel
{
    public const int Order = 24;

    /// <summary>Up to this many radians across half a panel, the Gauss rule itself is exact to rounding.</summary>
    private const double SlowTurn = 16;

    private static readonly GaussLegendreRule Rule = new(-1, 1, Order);
    private static readonly double[] Abscissas = Rule.Abscissas;

    /// <summary>The Legendre polynomials by node, then degree.</summary>
    private static readonly double[] ByNode = [.. Abscissas.SelectMany(LegendreAt)];

    private readonly double[] nodes = new double[Order];
    private readonly double middle;
    private readonly double half;

    public Panel(double from, double to, Func<double, double> density)
    {
        (middle, half) = ((from + to) / 2, (to - from) / 2);
        for (var j = 0; j < Order; j++)
        {
            nodes[j] = middle + (half * Abscissas[j]);
            Weights[j] = half * Rule.GetWeight(j) * density(Node(j));
        }
    }

    /// <summary>The probability that each node stands for.</summary>
    public double[] Weights { get; } = new double[Order];

    public double Start => middle - half;

    public double End => middle + half;

    public double Node(int j) => nodes[j];

    /// <summary>∫ e^(−sx) dF(x) and ∫ (1 − e^(−sx)) dF(x), each to a rounding of the panel's probability.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Complex Whole, Complex Ended) Transform(Complex s)
    {
        Span<double> damped = stackalloc double[Order];
        PanelKernels.Damp(s.Real, nodes, Weights, damped);
        Complex whole;
        if (Math.Abs(s.Imaginary) * half <= SlowTurn)
        {
            whole = Dense.Sum(damped) - Kernel.Widest.Turned(s.Imaginary, nodes, damped);
        }
        else
        {
            Span<double> series = stackalloc double[2 * Order];
            Span<double> coefficients = stackalloc double[Order];
            PlaneWave(s.Imaginary, series);
            Dense.MultiplyAdd(damped, ByNode, coefficients, Order);
            whole = new(Dense.Dot(coefficients, series), Dense.Dot(coefficients, series[Order..]));
        }

        return (whole, Dense.Sum(Weights) - whole);
    }

    /// <summary>
    /// Fills in, for eight frequencies ω, what stands for e^(−iωx) at each node in ∫ e^(−iωx) g(x) dF(x) with smooth g.
    /// Returns the sum of 1 less each, times some weights. Fast oscillation is taken through the plane wave's Legendre
    /// series, e^(−iκu) = Σ (2n + 1) (−i)^n j_n(κ) P_n(u). The scratch has twice the room of the waves.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexLanes Waves(
        ReadOnlySpan<double> frequencies,
        ReadOnlySpan<double> weights,
        Span<ComplexLanes> waves,
        Span<ComplexLanes> scratch
    )
    {
        var fast = 0;
        foreach (var frequency in frequencies)
        {
            fast += Math.Abs(frequency) * half > SlowTurn ? 1 : 0;
        }

        var turned = fast < frequencies.Length ? PanelKernels.Turn(frequencies, nodes, weights, waves) : default;
        if (fast == 0)
        {
            return turned;
        }

        var filon = fast < frequencies.Length ? scratch[Order..] : waves;
        PanelKernels.PlaneWaves(frequencies, middle, half, scratch[..Order]);
        filon.Clear();
        Dense.MultiplyAdd(
            ByNode,
            ComplexLanes.AsDoubles(scratch[..Order]),
            ComplexLanes.AsDoubles(filon),
            2 * ComplexLanes.Count
        );
        var (total, kept) = (Dense.Sum(weights), Kernel.Widest.WeightedSum(weights, filon));
        for (var lane = 0; lane < frequencies.Length; lane++)
        {
            if (Math.Abs(frequencies[lane]) * half > SlowTurn)
            {
                turned.Set(lane, total - kept.Get(lane));
                for (var j = 0; j < Order && filon != waves; j++)
                {
                    waves[j].Set(lane, filon[j].Get(lane));
                }
            }
        }

        return turned;
    }

    /// <summary>The Legendre series of e^(−i × frequency × x) on the panel: real parts, then imaginary ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaneWave(double frequency, Span<double> series)
    {
        var (sin, cos) = Math.SinCos(frequency * half);
        var inverse = 1 / (frequency * half);
        var (before, bessel) = (cos * inverse, sin * inverse);
        var (imaginary, real) = Math.SinCos(-frequency * middle);
        for (var n = 0; n < Order; n++)
        {
            var term = ((2 * n) + 1) * bessel;
            (series[n], series[Order + n]) = (real * term, imaginary * term);
            (before, bessel) = (bessel, (term * inverse) - before);
            (real, imaginary) = (imaginary, -real);
        }
    }

    /// <summary>
    /// The larger of the last two Legendre coefficients of the polynomial through some values at the nodes, over its
    /// degree.
    /// </summary>
    public static double Roughness(double[] values) =>
        Enumerable
            .Range(Order - 2, 2)
            .Max(n => Math.Abs(values.Select((value, j) => value * Rule.GetWeight(j) * ByNode[(j * Order) + n]).Sum()));

    /// <summary>
    /// By polynomial, then node: half of each Lagrange polynomial at the nodes of the lower (−1) or upper (1) half.
    /// </summary>
    public static double[] Lagrange(int side) =>
        [
            .. from own in Abscissas
            from node in Abscissas
            select Abscissas
                .Where(other => other != own)
                .Aggregate(0.5, (product, other) => product * (((node + side) / 2) - other) / (own - other)),
        ];

    private static double[] LegendreAt(double u)
    {
        var values = new double[Order];
        (values[0], values[1]) = (1, u);
        for (var n = 2; n < Order; n++)
        {
            values[n] = ((((2 * n) - 1) * u * values[n - 1]) - ((n - 1) * values[n - 2])) / n;
        }

        return values;
    }
}
