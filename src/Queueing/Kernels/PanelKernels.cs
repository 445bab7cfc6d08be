using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QueueCluster.Queueing.Kernels;

/// <summary>Loops over the nodes of a quadrature panel, whose number must be a multiple of eight.</summary>
internal static class PanelKernels
{
    /// <summary>values[j] *= ratios[j] × factor; returns the sum of the new values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Advance(Span<double> values, ReadOnlySpan<double> ratios, double factor)
    {
        var (sum, scale) = (Vector<double>.Zero, new Vector<double>(factor));
        var terms = MemoryMarshal.Cast<double, Vector<double>>(values);
        var steps = MemoryMarshal.Cast<double, Vector<double>>(ratios);
        for (var j = 0; j < terms.Length; j++)
        {
            sum += terms[j] *= steps[j] * scale;
        }

        return Vector.Sum(sum);
    }

    /// <summary>
    /// Four such steps in one pass, with a factor and a sum for each. The values stay in registers between them, and
    /// each new one is added to its node's total.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AdvanceFour(
        Span<double> values,
        ReadOnlySpan<double> ratios,
        ReadOnlySpan<double> factors,
        Span<double> totals,
        Span<double> sums
    )
    {
        var terms = MemoryMarshal.Cast<double, Vector<double>>(values);
        var steps = MemoryMarshal.Cast<double, Vector<double>>(ratios);
        var grown = MemoryMarshal.Cast<double, Vector<double>>(totals);
        Vector<double> f0 = new(factors[0]),
            f1 = new(factors[1]),
            f2 = new(factors[2]),
            f3 = new(factors[3]);
        Vector<double> s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        for (var j = 0; j < terms.Length; j++)
        {
            var step = steps[j];
            var t0 = terms[j] * (step * f0);
            var t1 = t0 * (step * f1);
            var t2 = t1 * (step * f2);
            var t3 = terms[j] = t2 * (step * f3);
            grown[j] += t0 + t1 + (t2 + t3);
            (s0, s1, s2, s3) = (s0 + t0, s1 + t1, s2 + t2, s3 + t3);
        }

        (sums[0], sums[1], sums[2], sums[3]) = (Vector.Sum(s0), Vector.Sum(s1), Vector.Sum(s2), Vector.Sum(s3));
    }

    /// <summary>
    /// waves[j] = e^(−i × frequency × times[j]) in each lane; returns Σ weights[j] (1 − waves[j]), without that
    /// subtraction.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ComplexLanes Turn(
        ReadOnlySpan<double> frequencies,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> weights,
        Span<ComplexLanes> waves
    )
    {
        ComplexLanes turned = default;
        var speeds = MemoryMarshal.Cast<double, Vector<double>>(frequencies);
        var sums = MemoryMarshal.Cast<ComplexLanes, Vector<double>>(new Span<ComplexLanes>(ref turned));
        var results = MemoryMarshal.Cast<ComplexLanes, Vector<double>>(waves);
        for (var part = 0; part < speeds.Length; part++)
        {
            for (var j = 0; j < times.Length; j++)
            {
                var (sin, cos) = Vector.SinCos(speeds[part] * (times[j] / 2));
                var (real, imaginary, at) = (2 * sin * sin, 2 * sin * cos, (j * sums.Length) + part);
                (results[at], results[at + speeds.Length]) = (Vector<double>.One - real, -imaginary);
                sums[part] += weights[j] * real;
                sums[part + speeds.Length] += weights[j] * imaginary;
            }
        }

        return turned;
    }

    /// <summary>
    /// In each lane, the Legendre series in u of e^(−i × frequency × (middle + half × u)). The Bessel functions recur
    /// upward, so a lane in which frequency × half is well below the last degree holds nothing of use.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void PlaneWaves(
        ReadOnlySpan<double> frequencies,
        double middle,
        double half,
        Span<ComplexLanes> series
    )
    {
        var speeds = MemoryMarshal.Cast<double, Vector<double>>(frequencies);
        var results = MemoryMarshal.Cast<ComplexLanes, Vector<double>>(series);
        for (var part = 0; part < speeds.Length; part++)
        {
            var (sin, cos) = Vector.SinCos(speeds[part] * half);
            var inverse = Vector<double>.One / (speeds[part] * half);
            var (before, bessel) = (cos * inverse, sin * inverse);
            var (imaginary, real) = Vector.SinCos(speeds[part] * -middle);
            for (var n = 0; n < series.Length; n++)
            {
                var (term, at) = (((2 * n) + 1.0) * bessel, (2 * n * speeds.Length) + part);
                (results[at], results[at + speeds.Length]) = (real * term, imaginary * term);
                (before, bessel) = (bessel, (term * inverse) - before);
                (real, imaginary) = (imaginary, -real);
            }
        }
    }

    /// <summary>damped[j] = weights[j] e^(−damping × times[j]).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Damp(
        double damping,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> weights,
        Span<double> damped
    )
    {
        var results = MemoryMarshal.Cast<double, Vector<double>>(damped);
        var at = MemoryMarshal.Cast<double, Vector<double>>(times);
        var factors = MemoryMarshal.Cast<double, Vector<double>>(weights);
        for (var j = 0; j < at.Length; j++)
        {
            results[j] = factors[j] * Vector.Exp(at[j] * -damping);
        }
    }
}
