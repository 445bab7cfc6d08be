using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// A sparse matrix whose entries lie in runs: along a row, or as ones along a diagonal. It multiplies panels, which are
/// row-major matrices of any width.
/// </summary>
internal sealed class RunMatrix
{
    /// <summary>A plain loop is quicker than a kernel's call for fewer numbers than this.</summary>
    private const int Few = 12;

    // A diagonal has no chances.
    private (int From, int To, int Length, double[]? Chances)[] runs = new (int, int, int, double[]?)[4];
    private int count;

    /// <summary>About the multiplications that a product with a panel is worth, when memory sets the pace.</summary>
    public double Cost(double width) => runs.Take(count).Sum(run => 40 + (3 * width * run.Length));

    /// <summary>Adds entries to a row, from a column on.</summary>
    public void AddRow(int from, int to, ReadOnlySpan<double> chances)
    {
        var (first, last) = (chances.IndexOfAnyExcept(0.0), chances.LastIndexOfAnyExcept(0.0));
        if (first >= 0)
        {
            Add((from, to + first, last + 1 - first, chances[first..(last + 1)].ToArray()));
        }
    }

    /// <summary>Adds ones along a diagonal.</summary>
    public void AddDiagonal(int from, int to, int length)
    {
        if (length > 0)
        {
            Add((from, to, length, null));
        }
    }

    /// <summary>y += A x: the values x, as expected one move earlier.</summary>
    public void Pull(ReadOnlySpan<double> x, Span<double> y, int width) => Multiply(x, y, width, isPull: true);

    /// <summary>y += Aᵀ x: the probabilities x, one move later.</summary>
    public void Push(ReadOnlySpan<double> x, Span<double> y, int width) => Multiply(x, y, width, isPull: false);

    /// <summary>A x, which has so many rows.</summary>
    public double[] Times(ReadOnlySpan<double> x, int rows, int width)
    {
        var product = new double[rows * width];
        Pull(x, product, width);
        return product;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        if (x.Length >= Few)
        {
            Dense.AddScaled(factor, x, y);
            return;
        }

        for (var i = 0; i < x.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    private void Add((int, int, int, double[]?) run)
    {
        if (count == runs.Length)
        {
            Array.Resize(ref runs, 2 * count);
        }

        runs[count++] = run;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ReadOnlySpan<double> x, Span<double> y, int width, bool isPull)
    {
        foreach (ref var run in runs.AsSpan(0, count))
        {
            var (source, target) = isPull ? (run.To * width, run.From * width) : (run.From * width, run.To * width);
            var length = run.Length * width;
            if (run.Chances is not { } chances)
            {
                AddScaled(1, x.Slice(source, length), y[target..]);
            }
            else if (length < Few)
            {
                for (var k = 0; k < chances.Length; k++)
                {
                    var (from, to) = isPull ? (source + (k * width), target) : (source, target + (k * width));
                    for (var i = 0; i < width; i++)
                    {
                        y[to + i] += chances[k] * x[from + i];
                    }
                }
            }
            else if (width > 1)
            {
                var (read, written) = isPull ? (length, width) : (width, length);
                Dense.MultiplyAdd(chances, x.Slice(source, read), y.Slice(target, written), width);
            }
            else if (isPull)
            {
                y[target] += Dense.Dot(chances, x[source..]);
            }
            else if (x[source] != 0)
            {
                Dense.AddScaled(x[source], chances, y[target..]);
            }
        }
    }
}
