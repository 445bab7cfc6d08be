namespace QueueCluster.Studies.Traces;

/// <summary>A column of delimited text. Blank lines, comments and repeats of the header are passed over.</summary>
internal sealed class TableColumn(Lines lines, Layout layout) : Column(lines)
{
    /// <summary>A quote that is open for more lines than this was never meant to open a field.</summary>
    private const int MostLinesInField = 200;

    private readonly List<Range> fields = [];

    public override string? Name { get; } = layout.Header?.ElementAtOrDefault(layout.Column);

    public override bool MayGroupByPoints => layout.Delimiter == ';';

    public override bool TryRead(out ReadOnlySpan<char> cell)
    {
        while (Lines.TryRead(out var line))
        {
            if (Line < layout.FirstLine || Layout.IsSkipped(line))
            {
                continue;
            }

            line = Fields.Split(line, layout.Delimiter, fields) ? line : Continued(line.ToString());
            // Between blanks, a missing cell would move those after it.
            cell =
                layout.Column < fields.Count
                && (layout.Delimiter != ' ' || layout.Column == 0 || fields.Count >= layout.Width)
                    ? Fields.Content(line[fields[layout.Column]])
                    : throw Misshapen(line, "");

            // Between blanks, a last column of free text has any number of words.
            for (var extra = layout.Width; extra < fields.Count && layout.Delimiter != ' '; extra++)
            {
                if (!Fields.Content(line[fields[extra]]).IsEmpty)
                {
                    throw Misshapen(line, "; a cell that holds the delimiter needs quotes");
                }
            }

            if (Name is null or "" || !cell.SequenceEqual(Name))
            {
                cell = layout.DateColumn is { } date ? $"{Fields.Content(line[fields[date]])} {cell}" : cell;
                return true;
            }
        }

        cell = default;
        return false;
    }

    private TraceException Misshapen(ReadOnlySpan<char> line, string advice) =>
        new(
            Line,
            $"{Wording.Quote(line.ToString())} has {fields.Count} field{(fields.Count == 1 ? "" : "s")}, and the table {Math.Max(layout.Width, layout.Column + 1)}{advice}"
        );

    /// <summary>A row with a line break inside quotes.</summary>
    private string Continued(string row)
    {
        var (first, opened) = (Line, fields.Count - 1);
        while (Line - first < MostLinesInField && Lines.TryRead(out var more))
        {
            row = $"{row} {more}";
            if (Fields.Split(row, layout.Delimiter, fields))
            {
                if (row.AsSpan(fields[opened]).TrimEnd() is not [.., '"'])
                {
                    break;
                }

                return row;
            }
        }

        throw new TraceException(first, "a quote opens a field here, and none closes it");
    }
}
