using System.Runtime.CompilerServices;

namespace QueueCluster.Queueing.Markov;

/// <summary>A matrix of rates or probabilities with few entries in a row. Two entries in one place add up.</summary>
internal sealed class Sparse
{
    /// <summary>What an entry takes while a matrix is built, and afterwards.</summary>
    public const double EntryBytes = 44;

    private readonly int[] starts;
    private readonly int[] places;
    private readonly double[] values;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Sparse(int rows, int columns, List<(int Row, int Column, double Value)> entries)
    {
        (Rows, Columns, starts) = (rows, columns, new int[rows + 1]);
        foreach (var entry in entries)
        {
            starts[entry.Row + 1] += entry.Value == 0 ? 0 : 1;
        }

        for (var row = 0; row < rows; row++)
        {
            starts[row + 1] += starts[row];
        }

        (places, values, var next) = (new int[starts[rows]], new double[starts[rows]], starts[..rows]);
        foreach (var (row, column, value) in entries)
        {
            if (value != 0)
            {
                (places[next[row]], values[next[row]]) = (column, value);
                next[row]++;
            }
        }
    }

    private Sparse(int rows, int columns, int count) =>
        (Rows, Columns, starts, places, values) = (rows, columns, new int[rows + 1], new int[count], new double[count]);

    public int Rows { get; }

    public int Columns { get; }

    public int Count => values.Length;

    public IEnumerable<(int Row, int Column, double Value)> Entries
    {
        get
        {
            for (var row = 0; row < Rows; row++)
            {
                for (var at = starts[row]; at < starts[row + 1]; at++)
                {
                    yield return (row, places[at], values[at]);
                }
            }
        }
    }

    public static Sparse Of(double[] dense, int columns)
    {
        var (rows, count) = (dense.Length / columns, dense.Length - dense.AsSpan().Count(0.0));
        var sparse = new Sparse(rows, columns, count);
        for (int row = 0, at = 0; row < rows; sparse.starts[++row] = at)
        {
            for (var column = 0; column < columns; column++)
            {
                if (dense[(row * columns) + column] is not 0 and var value)
                {
                    (sparse.places[at], sparse.values[at]) = (column, value);
                    at++;
                }
            }
        }

        return sparse;
    }

    public static Sparse Identity(int order) =>
        new(order, order, [.. Enumerable.Range(0, order).Select(i => (i, i, 1.0))]);

    public ReadOnlySpan<int> PlacesOf(int row) => places.AsSpan(starts[row]..starts[row + 1]);

    public ReadOnlySpan<double> ValuesOf(int row) => values.AsSpan(starts[row]..starts[row + 1]);

    public double[] RowSums()
    {
        var sums = new double[Rows];
        for (var row = 0; row < Rows; row++)
        {
            sums[row] = Dense.Sum(ValuesOf(row));
        }

        return sums;
    }

    public double[] ToDense()
    {
        var dense = new double[Rows * Columns];
        AddTo(dense, 1);
        return dense;
    }

    public void AddTo(Span<double> dense, double factor)
    {
        for (var row = 0; row < Rows; row++)
        {
            for (var at = starts[row]; at < starts[row + 1]; at++)
            {
                dense[(row * Columns) + places[at]] += factor * values[at];
            }
        }
    }

    public Sparse Times(Sparse right)
    {
        var product = new RowSummer(Rows, right.Columns);
        for (var row = 0; row < Rows; row++)
        {
            for (var at = starts[row]; at < starts[row + 1]; at++)
            {
                product.Add(row, values[at], right, places[at]);
            }
        }

        return product.Build();
    }

    public Sparse Plus(Sparse other)
    {
        var sum = new RowSummer(Rows, Columns);
        for (var row = 0; row < Rows; row++)
        {
            sum.Add(row, 1, this, row);
            sum.Add(row, 1, other, row);
        }

        return sum.Build();
    }

    public Sparse Scaled(double factor) =>
        new(Rows, Columns, [.. Entries.Select(entry => entry with { Value = entry.Value * factor })]);

    /// <summary>The Kronecker product, in which this matrix's state varies slowest.</summary>
    public Sparse Kronecker(Sparse inner)
    {
        if (inner is { Rows: 1, Columns: 1, values: [1] })
        {
            return this;
        }

        var (entries, within) = (new List<(int, int, double)>(Count * inner.Count), inner.Entries.ToArray());
        foreach (var outer in Entries)
        {
            foreach (var (row, column, value) in within)
            {
                entries.Add(
                    ((outer.Row * inner.Rows) + row, (outer.Column * inner.Columns) + column, outer.Value * value)
                );
            }
        }

        return new(Rows * inner.Rows, Columns * inner.Columns, entries);
    }

    /// <summary>product += factor × this × right, for a dense matrix or a column on the right.</summary>
    public void MultiplyAdd(double factor, ReadOnlySpan<double> right, Span<double> product)
    {
        var width = right.Length / Columns;
        for (var row = 0; row < Rows; row++)
        {
            for (var at = starts[row]; at < starts[row + 1]; at++)
            {
                Dense.AddScaled(factor * values[at], right.Slice(places[at] * width, width), product[(row * width)..]);
            }
        }
    }

    /// <summary>
    /// product += factor × left × this, for a row on the left that is 0 outside the given rows of this.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Carry(
        double factor,
        ReadOnlySpan<double> left,
        Span<double> product,
        int from = 0,
        int to = int.MaxValue
    )
    {
        var (ends, targets, rates) = (starts, places, values);
        for (int row = from, last = Math.Min(to, Rows); row < last; row++)
        {
            var weight = factor * left[row];
            for (int at = ends[row], end = weight == 0 ? 0 : ends[row + 1]; at < end; at++)
            {
                product[targets[at]] += weight * rates[at];
            }
        }
    }

    /// <summary>factor × left × this, for a dense matrix or a row on the left.</summary>
    public double[] After(ReadOnlySpan<double> left, double factor = 1)
    {
        var product = new double[left.Length / Rows * Columns];
        for (var i = 0; i < left.Length / Rows; i++)
        {
            Carry(factor, left.Slice(i * Rows, Rows), product.AsSpan(i * Columns, Columns));
        }

        return product;
    }

    /// <summary>Makes each row in turn as a sum of other matrices' rows, with one entry in a place.</summary>
    private sealed class RowSummer(int rows, int columns)
    {
        private readonly List<(int Row, int Column, double Value)> entries = [];

        /// <summary>For each column, the number of entries up to its latest one.</summary>
        private readonly int[] latest = new int[columns];

        public void Add(int row, double factor, Sparse from, int its)
        {
            for (var at = from.starts[its]; at < from.starts[its + 1]; at++)
            {
                var (column, term) = (from.places[at], factor * from.values[at]);
                if (latest[column] - 1 is >= 0 and var held && entries[held].Row == row)
                {
                    entries[held] = (row, column, entries[held].Value + term);
                }
                else
                {
                    entries.Add((row, column, term));
                    latest[column] = entries.Count;
                }
            }
        }

        public Sparse Build() => new(rows, columns, entries);
    }
}
