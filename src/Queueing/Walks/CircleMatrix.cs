using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Walks;

/// <summary>
/// A matrix of real series in z, held either by its coefficients or by its values at so many points of the unit
/// circle. Coefficients wrap round: the last one is that of 1/z.
/// </summary>
internal sealed class CircleMatrix
{
    /// <summary>Points are taken so many at a time, which keeps a small matrix of them in the cache.</summary>
    private const int Run = 256;

    private readonly double[][] entries;
    private readonly int rows;
    private readonly int columns;
    private readonly int points;

    public CircleMatrix(int rows, int columns, int points)
        : this([.. Enumerable.Range(0, rows * columns).Select(_ => new double[points + 2])], rows) { }

    private CircleMatrix(double[][] entries, int rows) =>
        (this.entries, this.rows, columns, points) = (entries, rows, entries.Length / rows, entries[0].Length - 2);

    /// <summary>The same numbers, with rows and columns exchanged.</summary>
    public CircleMatrix Transposed =>
        new([.. entries.Select((_, i) => entries[(i % rows * columns) + (i / rows)])], columns);

    private int Half => (points / 2) + 1;

    public Span<double> Coefficients(int row, int column) => entries[(row * columns) + column].AsSpan(0, points);

    /// <summary>The values on one half of the circle; those on the other are their conjugates.</summary>
    public Span<Complex> Values(int row, int column) =>
        MemoryMarshal.Cast<double, Complex>(entries[(row * columns) + column].AsSpan());

    public void ToValues(RealFourierTransform fft) => Array.ForEach(entries, entry => fft.Forward(entry));

    public void ToCoefficients(RealFourierTransform fft) =>
        Array.ForEach(entries, entry => fft.Inverse(MemoryMarshal.Cast<double, Complex>(entry.AsSpan())));

    /// <summary>
    /// Of values: drops the powers of z from the first up to, but without, the end, which may wrap round.
    /// </summary>
    public void Drop(int first, int end, RealFourierTransform fft)
    {
        ToCoefficients(fft);
        foreach (var entry in entries)
        {
            entry.AsSpan(first..Math.Min(end, points)).Clear();
            entry.AsSpan(0, Math.Max(0, end - points)).Clear();
        }

        ToValues(fft);
    }

    public void Clear() => Array.ForEach(entries, Array.Clear);

    public void CopyFrom(CircleMatrix other)
    {
        foreach (var (mine, theirs) in entries.Zip(other.entries))
        {
            theirs.CopyTo(mine, 0);
        }
    }

    public void AddScaled(double factor, CircleMatrix other)
    {
        foreach (var (mine, theirs) in entries.Zip(other.entries))
        {
            Dense.AddScaled(factor, theirs, mine);
        }
    }

    /// <summary>Of values: adds a multiple of the identity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddIdentity(double factor)
    {
        for (var i = 0; i < rows; i++)
        {
            foreach (ref var value in Values(i, i))
            {
                value += factor;
            }
        }
    }

    /// <summary>Of values: the root of the sum of the squares of all coefficients, by Parseval's identity.</summary>
    public double Norm() => Math.Sqrt(entries.Sum(entry => Dense.Dot(entry, entry)) * 2 / points);

    /// <summary>Of values: X becomes X + X Y, for a square Y.</summary>
    public void Grow(CircleMatrix square)
    {
        var row = new Complex[columns * Run];
        for (var first = 0; first < Half; first += Run)
        {
            var count = Math.Min(Run, Half - first);
            for (var i = 0; i < rows; i++)
            {
                for (var k = 0; k < columns; k++)
                {
                    Values(i, k).Slice(first, count).CopyTo(row.AsSpan(k * Run));
                }

                for (var at = 0; at < columns * columns; at++)
                {
                    var (k, j) = Math.DivRem(at, columns);
                    PointKernels.AddProducts(
                        1,
                        row.AsSpan(k * Run, count),
                        square.Values(k, j)[first..],
                        Values(i, j)[first..]
                    );
                }
            }
        }
    }

    /// <summary>
    /// Of values: X becomes X Y^-1, by Gauss–Jordan elimination. No columns are exchanged, so Y must be dominated
    /// by its diagonal after some scaling, as I less a matrix of spectral radius below 1 is.
    /// </summary>
    public void Divide(CircleMatrix square)
    {
        var (m, work) = (columns, new Complex[columns * columns * Run]);
        for (var first = 0; first < Half; first += Run)
        {
            var count = Math.Min(Run, Half - first);
            for (var at = 0; at < m * m; at++)
            {
                square.Values(at / m, at % m).Slice(first, count).CopyTo(work.AsSpan(at * Run));
            }

            // The rows of Y below the pivot, and those of X, all undergo the same operations on their columns.
            for (var k = 0; k < m; k++)
            {
                for (var i = k + 1; i < m + rows; i++)
                {
                    PointKernels.Divide(At(i, k), At(k, k));
                    for (var j = 0; j < m; j++)
                    {
                        PointKernels.AddProducts(-1, j == k ? [] : At(i, k), At(k, j), At(i, j));
                    }
                }
            }

            Span<Complex> At(int i, int j) =>
                i < m ? work.AsSpan(((i * m) + j) * Run, count) : Values(i - m, j).Slice(first, count);
        }
    }
}
