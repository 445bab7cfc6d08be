using System.Numerics;
using MathNet.Numerics.Integration;

namespace QueueCluster.Queueing.Distributions;

/// <summary>A Gauss–Legendre rule for a density on one interval, with Filon's weights for fast oscillation.</summary>
internal sealed class Panel
{
    public const int Order = 24;

    /// <summary>Up to this many radians across half a panel, the Gauss rule itself is exact to rounding.</summary>
    private const double SlowTurn = 16;

    private static readonly GaussLegendreRule Rule = new(-1, 1, Order);
    private static readonly double[] Abscissas = Rule.Abscissas;
    private static readonly double[][] Legendre = [.. Abscissas.Select(LegendreAt)];

    private readonly double middle;
    private readonly double half;

    public Panel(double from, double to, Func<double, double> density)
    {
        (middle, half) = ((from + to) / 2, (to - from) / 2);
        for (var j = 0; j < Order; j++)
        {
            Weights[j] = half * Rule.GetWeight(j) * density(Node(j));
        }
    }

    /// <summary>The probability that each node stands for.</summary>
    public double[] Weights { get; } = new double[Order];

    public double Node(int j) => middle + (half * Abscissas[j]);

    /// <summary>
    /// Fills in the weights for ∫ e^(−sx) g(x) dF(x) with smooth g, and returns ∫ (1 − e^(−sx)) dF(x). Fast
    /// oscillation is taken through the plane wave's Legendre series, e^(−iκu) = Σ (2n + 1) (−i)^n j_n(κ) P_n(u).
    /// </summary>
    public Complex Discount(Complex s, Span<Complex> discounted)
    {
        var turn = s.Imaginary * half;
        var ended = Complex.Zero;
        if (turn <= SlowTurn)
        {
            for (var j = 0; j < Order; j++)
            {
                var change = Weights[j] * Elementary.ExpM1(-s * Node(j));
                discounted[j] = s.Real * Node(j) < 1 ? Weights[j] + change : Weights[j] * Complex.Exp(-s * Node(j));
                ended -= change;
            }

            return ended;
        }

        Span<Complex> series = stackalloc Complex[Order];
        var (sin, cos) = Math.SinCos(turn);
        var (before, bessel) = (cos / turn, sin / turn);
        var factor = Complex.FromPolarCoordinates(1, -s.Imaginary * middle);
        for (var n = 0; n < Order; n++)
        {
            series[n] = factor * (((2 * n) + 1) * bessel);
            (before, bessel) = (bessel, (((2 * n) + 1) * bessel / turn) - before);
            factor *= -Complex.ImaginaryOne;
        }

        for (var j = 0; j < Order; j++)
        {
            var wave = Complex.Zero;
            for (var n = 0; n < Order; n++)
            {
                wave += series[n] * Legendre[j][n];
            }

            discounted[j] = wave * (Weights[j] * Math.Exp(-s.Real * Node(j)));
            ended += Weights[j] - discounted[j];
        }

        return ended;
    }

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
