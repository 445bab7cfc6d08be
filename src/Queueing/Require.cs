using System.Globalization;

namespace QueueCluster.Queueing;

/// <summary>The checks that make a model valid once built. Each returns what it checked.</summary>
internal static class Require
{
    public const int MostStates = 256;

    /// <summary>How far a sum of probabilities may be from 1, and a whole number from being whole.</summary>
    public const double Slack = 1e-9;

    public static string Show(double value) =>
        value.ToString("G12", CultureInfo.InvariantCulture).Replace("E+", "e").Replace('E', 'e');

    public static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value) ? value : throw Refuse(name, value, "a number above 0");

    public static double NotNegative(double value, string name) =>
        value >= 0 && double.IsFinite(value) ? value : throw Refuse(name, value, "a number of at least 0");

    public static double Between(double value, double least, double most, string name) =>
        value >= least && value <= most
            ? value
            : throw Refuse(name, value, $"a number from {Show(least)} to {Show(most)}");

    public static int Whole(double value, int least, int most, string name)
    {
        var nearest = Math.Round(value);
        return Math.Abs(value - nearest) <= Slack && nearest >= least && nearest <= most
            ? (int)nearest
            : throw Refuse(name, value, $"a whole number from {least} to the limit of {most}");
    }

    /// <summary>A copy, normalised, of probabilities that sum to 1.</summary>
    public static double[] Probabilities(IReadOnlyList<double> values, string name, int? row = null)
    {
        var where = row is { } index ? $"row {index + 1} " : "";
        var sum = 0.0;
        foreach (var value in values)
        {
            sum += value is >= 0 and <= 1 + Slack
                ? value
                : throw new ModelException(name, $"{where}holds {Show(value)}; a probability is from 0 to 1", row);
        }

        if (Math.Abs(sum - 1) > Slack)
        {
            throw new ModelException(name, $"{where}sums to {Show(sum)}; probabilities must sum to 1", row);
        }

        var normalised = new double[values.Count];
        for (var i = 0; i < normalised.Length; i++)
        {
            normalised[i] = values[i] / sum;
        }

        return normalised;
    }

    /// <summary>A row-major copy of a square matrix of finite numbers.</summary>
    public static double[] Square(IReadOnlyList<IReadOnlyList<double>> rows, string name)
    {
        if (rows.Count is 0 or > MostStates)
        {
            throw new ModelException(name, $"has {rows.Count} rows; from 1 to the limit of {MostStates} states");
        }

        var square = new double[rows.Count * rows.Count];
        for (var i = 0; i < rows.Count; i++)
        {
            if (rows[i].Count != rows.Count)
            {
                var problem = $"row {i + 1} has {rows[i].Count} entries; a square matrix needs {rows.Count}";
                throw new ModelException(name, problem, i);
            }

            for (var j = 0; j < rows.Count; j++)
            {
                square[(i * rows.Count) + j] = double.IsFinite(rows[i][j])
                    ? rows[i][j]
                    : throw new ModelException(name, $"row {i + 1} holds {Show(rows[i][j])}, not a finite number", i);
            }
        }

        return square;
    }

    /// <summary>A row-major copy of a square matrix whose rows are probabilities.</summary>
    public static double[] Stochastic(IReadOnlyList<IReadOnlyList<double>> rows, string name)
    {
        var square = Square(rows, name);
        for (var i = 0; i < rows.Count; i++)
        {
            Probabilities(rows[i], name, i).CopyTo(square, i * rows.Count);
        }

        return square;
    }

    /// <summary>Copies, normalised, of square blocks of probabilities whose rows sum to 1 across all the blocks.</summary>
    public static double[][] StochasticBlocks(
        IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> blocks,
        int order,
        string name,
        string where,
        int? item = null
    )
    {
        Whole(order, 1, MostStates, name);
        foreach (
            var (k, block) in blocks
                .Index()
                .Where(block => block.Item.Count != order || block.Item.Any(row => row.Count != order))
        )
        {
            var row = block.Index().FirstOrDefault(row => row.Item.Count != order);
            var size = row.Item is null
                ? $"has {block.Count} rows"
                : $"row {row.Index + 1} has {row.Item.Count} entries";
            throw new ModelException(
                name,
                $"{where}block {k + 1}: {size}; every block must be {order} by {order}",
                item ?? k
            );
        }

        try
        {
            var rows = Enumerable
                .Range(0, order)
                .Select(i => Probabilities([.. blocks.SelectMany(block => block[i])], name, i))
                .ToArray();
            return [.. blocks.Select((_, k) => rows.SelectMany(row => row.Skip(k * order).Take(order)).ToArray())];
        }
        catch (ModelException error)
        {
            throw new ModelException(name, $"{where}across the blocks, {error.Problem}", item);
        }
    }

    /// <summary>A copy of a matrix of rates with its diagonal cleared, and what each row lacks of a zero sum.</summary>
    public static (double[] Moves, double[] Exits) Rates(IReadOnlyList<IReadOnlyList<double>> rows, string name)
    {
        var moves = Square(rows, name);
        var exits = new double[rows.Count];
        for (var i = 0; i < rows.Count; i++)
        {
            var row = moves.AsSpan(i * rows.Count, rows.Count);
            var leaving = -row[i];
            row[i] = 0;
            exits[i] = leaving;
            foreach (var rate in row)
            {
                exits[i] -=
                    rate >= 0
                        ? rate
                        : throw new ModelException(
                            name,
                            $"row {i + 1} holds {Show(rate)} off the diagonal; at least 0",
                            i
                        );
            }

            if (exits[i] < -Slack * Math.Abs(leaving))
            {
                throw new ModelException(name, $"row {i + 1} sums to {Show(-exits[i])}; it may not exceed 0", i);
            }

            // What is left of a row that sums to zero in decimals is rounding, not a rate.
            exits[i] = exits[i] > 1e-14 * leaving ? exits[i] : 0;
        }

        return (moves, exits);
    }

    public static void SameCount(int count, int expected, string name, string perWhat)
    {
        if (count != expected)
        {
            throw new ModelException(name, $"has {count} entries; it needs {expected}, one for each {perWhat}");
        }
    }

    private static ModelException Refuse(string name, double value, string allowed) =>
        new(name, $"{Show(value)} is not allowed; it must be {allowed}");
}
