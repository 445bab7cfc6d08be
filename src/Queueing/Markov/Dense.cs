using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Markov;

/// <summary>
/// Small row-major matrices held in plain arrays. Math.NET's allocate on every product, which the inner loops cannot
/// afford; it still serves for eigenvalues and general solves.
/// </summary>
internal static class Dense
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>Probabilities below this count as zero: just under the 1e-300 down to which digits are kept.</summary>
    public const double Negligible = 1e-307;

    public static int Order(ReadOnlySpan<double> square) => (int)Math.Round(Math.Sqrt(square.Length));

    public static double[] Identity(int order)
    {
        var identity = new double[order * order];
        for (var i = 0; i < order; i++)
        {
            identity[(i * order) + i] = 1;
        }

        return identity;
    }

    /// <summary>a b, where b is square and a has any number of rows.</summary>
    public static double[] Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var product = new double[a.Length];
        MultiplyAdd(a, b, product, Order(b));
        return product;
    }

    /// <summary>c += a b, where b has the given number of columns.</summary>
    public static void MultiplyAdd(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> c, int columns) =>
        Kernel.Widest.MultiplyAdd(a, b, c, columns);

    /// <summary>The matrix times a column vector.</summary>
    public static double[] Apply(ReadOnlySpan<double> matrix, ReadOnlySpan<double> column)
    {
        var result = new double[matrix.Length / column.Length];
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = Dot(column, matrix[(i * column.Length)..]);
        }

        return result;
    }

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Kernel.Widest.Dot(x, y);

    /// <summary>y += factor × x.</summary>
    public static void AddScaled(double factor, ReadOnlySpan<double> x, Span<double> y) =>
        Kernel.Widest.AddScaled(factor, x, y);

    public static void Scale(Span<double> x, double factor) => Kernel.Widest.Scale(x, factor);

    /// <summary>The sum of one or more arrays of one length.</summary>
    public static double[] Total(ReadOnlySpan<double[]> terms)
    {
        var total = new double[terms[0].Length];
        foreach (var term in terms)
        {
            AddScaled(1, term, total);
        }

        return total;
    }

    public static double[] Scaled(ReadOnlySpan<double> x, double factor)
    {
        var copy = GC.AllocateUninitializedArray<double>(x.Length);
        x.CopyTo(copy);
        Scale(copy, factor);
        return copy;
    }

    public static double Sum(ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        foreach (var entry in x)
        {
            sum += entry;
        }

        return sum;
    }

    public static double[] RowSums(ReadOnlySpan<double> matrix, int columns)
    {
        var sums = new double[matrix.Length / columns];
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] = Sum(matrix.Slice(i * columns, columns));
        }

        return sums;
    }

    /// <summary>
    /// For blocks of a size laid end to end: in each place, the sum of that block and all later ones.
    /// </summary>
    public static double[] SumsFromEnd(ReadOnlySpan<double> blocks, int size)
    {
        var sums = blocks.ToArray();
        for (var i = sums.Length - size - 1; i >= 0; i--)
        {
            sums[i] += sums[i + size];
        }

        return sums;
    }

    public static double[] Transpose(ReadOnlySpan<double> matrix, int columns)
    {
        var rows = matrix.Length / columns;
        var result = new double[matrix.Length];
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
            {
                result[(j * rows) + i] = matrix[(i * columns) + j];
            }
        }

        return result;
    }

    /// <summary>The rows and columns of a square matrix that belong to the given states.</summary>
    public static double[] Restrict(ReadOnlySpan<double> square, int[] states)
    {
        var order = Order(square);
        var result = new double[states.Length * states.Length];
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = square[(states[i / states.Length] * order) + states[i % states.Length]];
        }

        return result;
    }

    /// <summary>The Kronecker product of two square matrices.</summary>
    public static double[] Kronecker(ReadOnlySpan<double> outer, ReadOnlySpan<double> inner)
    {
        var (p, q) = (Order(outer), Order(inner));
        var result = new double[outer.Length * inner.Length];
        for (var i = 0; i < result.Length; i++)
        {
            var (row, column) = Math.DivRem(i, p * q);
            result[i] = outer[(row / q * p) + (column / q)] * inner[(row % q * q) + (column % q)];
        }

        return result;
    }

    /// <summary>The joint law of two independent states, the first varying slowest.</summary>
    public static double[] Outer(double[] first, double[] second) =>
        [.. first.SelectMany(x => second.Select(y => x * y))];

    /// <summary>The largest relative difference between entries; those too small to matter are passed over.</summary>
    public static double RelativeChange(ReadOnlySpan<double> before, ReadOnlySpan<double> after)
    {
        var change = 0.0;
        for (var i = 0; i < after.Length; i++)
        {
            var size = Math.Max(before[i], after[i]);
            var difference = Math.Abs(after[i] - before[i]);
            if (difference > change * size && size > 1e-290)
            {
                change = difference / size;
            }
        }

        return change;
    }

    /// <summary>The law of a count less some, but not below 0.</summary>
    public static double[] Folded(ReadOnlySpan<double> law, int less) =>
        less >= law.Length ? [Sum(law)] : [Sum(law[..(less + 1)]), .. law[(less + 1)..]];
}
