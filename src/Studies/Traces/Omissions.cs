namespace QueueCluster.Studies.Traces;

/// <summary>Deals with cells that lack their value as the option <c>missing</c> says, and counts them.</summary>
internal sealed class Omissions(TraceOptions options)
{
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Words = new HashSet<string>(
        ["", "-", "NaN", "n/a", "NA", "null", "None", "NaT", "Unknown", "#N/A", @"\N"],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    public int Count { get; private set; }

    /// <summary>The lines that were dropped, if the other side of a replay must drop them too.</summary>
    public List<int> Dropped { get; } = [];

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell is not [>= '0' and <= '9', ..] && cell.Length <= 7 && Words.Contains(cell);

    /// <summary>Whether a cell that lacks its value counts as 0; otherwise its row is dropped.</summary>
    /// <param name="line">Its line.</param>
    /// <param name="fault">What is wrong with it.</param>
    /// <param name="mayBeZero">False for a timestamp.</param>
    /// <exception cref="TraceException">The options do not say.</exception>
    public bool IsZero(int line, Func<string> fault, bool mayBeZero = true)
    {
        if (options.Missing is null || (options.Missing == Missing.Zero && !mayBeZero))
        {
            var zero = mayBeZero ? $", or {options.Spell("missing", "zero")} to count them as 0" : "";
            throw new TraceException(
                line,
                $"{fault()}; give {options.Spell("missing", "skip")} to pass over such rows{zero}"
            );
        }

        Count++;
        if (options is { Missing: Missing.Skip, Partner: not null })
        {
            Dropped.Add(line);
        }

        return options.Missing == Missing.Zero;
    }
}
