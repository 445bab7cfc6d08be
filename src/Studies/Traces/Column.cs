namespace QueueCluster.Studies.Traces;

/// <summary>The cells of one column of a trace, as text.</summary>
internal abstract class Column(Lines lines)
{
    /// <summary>The lines from which the layout is found.</summary>
    private const int Sampled = 200;

    /// <summary>The line of the cell last read.</summary>
    public int Line => lines.Number;

    /// <summary>The column's name, if it has one.</summary>
    public abstract string? Name { get; }

    /// <summary>Whether points may well separate thousands, as they do where semicolons separate fields.</summary>
    public virtual bool MayGroupByPoints => false;

    protected Lines Lines => lines;

    public static Column Open(Lines lines, TraceOptions options)
    {
        var head = lines.Ahead(Sampled, line => !Layout.IsSkipped(line), options.Skip ?? 0);
        var rows = head.Where(line => !Layout.IsSkipped(line)).Select(line => line.Trim()).ToArray();
        if (head.FindIndex(line => line.Contains('\0')) is >= 0 and var binary)
        {
            throw new TraceException(binary + 1, "the file is not text, or changes its encoding here");
        }

        if (rows is ["[" or "{" or ['[', '{', ..], ..] or [['[', .., ']']])
        {
            throw new TraceException(
                null,
                "the file is one JSON document; JSON Lines is needed, with an object on each line"
            );
        }

        return rows.Count(row => row.StartsWith('{')) * 2 > rows.Length
            ? new JsonColumn(lines, head, options)
            : new TableColumn(lines, new(head, options));
    }

    /// <summary>The next cell, which holds until the one after is read.</summary>
    public abstract bool TryRead(out ReadOnlySpan<char> cell);
}
