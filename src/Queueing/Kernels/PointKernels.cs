using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace QueueCluster.Queueing.Kernels;

/// <summary>
/// Point-by-point loops over complex numbers as an FFT leaves them, each real part before its imaginary one.
/// </summary>
internal static class PointKernels
{
    /// <summary>sum[i] += factor × x[i] y[i] over the length of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(double factor, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, Span<Complex> sum)
    {
        var left = Pairs(x);
        var right = Pairs(y);
        var sums = MemoryMarshal.Cast<Complex, Vector256<double>>(sum);
        for (var i = 0; i < left.Length; i++)
        {
            sums[i] += factor * Times(left[i], right[i]);
        }

        for (var i = 2 * left.Length; i < x.Length; i++)
        {
            sum[i] += factor * (x[i] * y[i]);
        }
    }

    /// <summary>x[i] /= y[i] over the length of x, where no |y[i]|² leaves the range of doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Divide(Span<Complex> x, ReadOnlySpan<Complex> y)
    {
        var right = Pairs(y[..x.Length]);
        var left = MemoryMarshal.Cast<Complex, Vector256<double>>(x);
        for (var i = 0; i < right.Length; i++)
        {
            var squares = right[i] * right[i];
            left[i] = Times(left[i], right[i] * (Vector256.Create(1.0, -1, 1, -1) / (squares + Swapped(squares))));
        }

        for (var i = 2 * right.Length; i < x.Length; i++)
        {
            x[i] *= Complex.Conjugate(y[i]) * (1 / ((y[i].Real * y[i].Real) + (y[i].Imaginary * y[i].Imaginary)));
        }
    }

    /// <summary>As many as fill whole registers; none on a processor whose registers are narrower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector256<double>> Pairs(ReadOnlySpan<Complex> points) =>
        Vector256.IsHardwareAccelerated ? MemoryMarshal.Cast<Complex, Vector256<double>>(points) : [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Swapped(Vector256<double> x) =>
        Vector256.Shuffle(x, Vector256.Create(1L, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Times(Vector256<double> x, Vector256<double> y) =>
        (x * Vector256.Shuffle(y, Vector256.Create(0L, 0, 2, 2)))
        + (Swapped(x) * Vector256.Shuffle(y, Vector256.Create(1L, 1, 3, 3)) * Vector256.Create(-1.0, 1, -1, 1));
}
