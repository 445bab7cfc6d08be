using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>
/// The rows of delimited text. Blank lines, comments, repeats of the header and a footer are passed over. So are the
/// lines of a log between blanks that carry on a message, such as a stack trace.
/// </summary>
internal sealed partial class TableRows : Rows
{
    /// <summary>A quote that is open for more lines than this was never meant to open a field.</summary>
    private const int MostLinesInField = 200;

    private const int LongestFooter = 10;

    private readonly Lines lines;
    private readonly Layout layout;
    private readonly List<Range> fields = [];
    private readonly string? name;

    /// <summary>In a log between blanks, the field with each entry's time; otherwise −1.</summary>
    private readonly int clockField;

    /// <summary>Lines that were read ahead to see whether the footer had begun.</summary>
    private readonly Queue<(string Text, int Number)> ahead = [];
    private readonly HashSet<string> reasons = [];
    private ReadOnlyMemory<char> row;
    private int number;

    public TableRows(Lines lines, Layout layout, TraceOptions options)
        : base(options)
    {
        (this.lines, this.layout, name) = (lines, layout, layout.Header?.ElementAtOrDefault(layout.Column));
        clockField =
            layout is { Delimiter: ' ', Width: 0 }
            && (
                layout.Header is null
                || layout.ValueColumns is [0, ..] && layout.Body.All(cells => !NumberNotation.IsNumber(cells[0]))
            )
                ? layout.ValueColumns.FirstOrDefault(
                    c =>
                        2
                            * layout.Body.Count(cells =>
                                cells.ElementAtOrDefault(c) is { } cell
                                && cell.Contains(':')
                                && DateNotation.IsDate(cell)
                            )
                        > layout.Body.Count(cells => Layout.HasValue(cells, c)),
                    -1
                )
                : -1;
        Strays = layout.Units.Length > 0 ? 1 : 0;
    }

    public override int Line => number;

    public override string LineWord => Workbook is null ? "line" : "row";

    public override IReadOnlyList<string> Names => layout.Header ?? [];

    public override int Column => layout.Column;

    public override string[][] Sample => layout.Body;

    public override bool MayGroupByPoints => layout.Delimiter == ';';

    /// <summary>The sheet that the lines come from, if they do.</summary>
    public IDisposable? Workbook { get; init; }

    public override int Find(string name) => layout.Find(name);

    public override string? UnitOf(int column) => layout.Units.ElementAtOrDefault(column);

    public override bool MoveNext()
    {
        if (ahead.TryDequeue(out var read))
        {
            (row, number) = (read.Text.AsMemory(), read.Number);
            Fields.Split(row.Span, layout.Delimiter, fields);
            return true;
        }

        if (!Advance())
        {
            return false;
        }

        while (IsProse() && ahead.Count < LongestFooter)
        {
            if (clockField >= 0)
            {
                PassOver("carry on a message");
            }
            else
            {
                ahead.Enqueue((row.ToString(), number));
            }

            if (!Advance())
            {
                Strays += ahead.Count;
                ahead.Clear();
                return false;
            }
        }

        if (ahead.Count == 0)
        {
            return true;
        }

        ahead.Enqueue((row.ToString(), number));
        return MoveNext();
    }

    public override ReadOnlySpan<char> Cell(int column)
    {
        // Between blanks, a missing cell would move those after it, and a last column of free text has many words.
        var isSpaced = layout.Delimiter == ' ';
        if (column >= fields.Count || (isSpaced && column > 0 && fields.Count < layout.Width))
        {
            return isSpaced || Options.Missing is null ? throw Misshapen(column, "") : [];
        }

        for (var extra = layout.Width; extra < fields.Count && !isSpaced; extra++)
        {
            if (!Content(extra).IsEmpty)
            {
                throw Misshapen(column, "; a cell that holds the delimiter needs quotes");
            }
        }

        // A cell that a word too many has moved is rarely still a time, but may well be a number.
        if (
            isSpaced
            && column > 1
            && fields.Count != layout.UsualWidth
            && !layout.IsRagged
            && !Content(column).Contains(':')
            && reasons.Add("moved")
        )
        {
            Doubts.Add(
                $"line {number} has {fields.Count} fields between blanks, and most have {layout.UsualWidth}; in such lines another cell may be read"
            );
        }

        return Content(column);
    }

    public override bool Has(int column, string text) =>
        Content(column) is var cell
        && (cell.SequenceEqual(text) || (text.Contains('"') && cell.ToString().Replace("\"\"", "\"") == text));

    protected override void Close() => Workbook?.Dispose();

    /// <summary>As database consoles end a table.</summary>
    [GeneratedRegex(@"^\s*(\(?\d+ (rows?|records?)\b[^,;|\t]*|(Time|Elapsed|Completion time): .*)$")]
    private static partial Regex ConsoleFooter();

    [GeneratedRegex("^((grand|sub)[ -]?)?(totals?|sum|average|mean):?$", RegexOptions.IgnoreCase)]
    private static partial Regex SummaryLabel();

    private ReadOnlySpan<char> Content(int column) =>
        column < fields.Count ? Fields.Content(row.Span[fields[column]]) : [];

    /// <summary>Moves to the next line that is no comment and no header.</summary>
    private bool Advance()
    {
        while (lines.TryRead(out row))
        {
            number = lines.Number;
            var line = row.Span;
            if (number < layout.FirstLine)
            {
                continue;
            }

            if (Comments.IsSkipped(line) || Comments.IsIn(line, layout.Delimiter, layout.UsualWidth))
            {
                if (
                    layout.FieldNames is not null
                    && Comments.FieldNames(line) is { } names
                    && names != layout.FieldNames
                )
                {
                    throw new TraceException(number, "the fields change here; cut the file in two");
                }

                continue;
            }

            if (!Fields.Split(line, layout.Delimiter, fields))
            {
                row = Continued(line.ToString()).AsMemory();
            }

            if (IsSummary())
            {
                PassOver("be totals or averages");
            }
            else if (name is null or "" || !Content(layout.Column).SequenceEqual(name))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the row has a label such as Total, and lacks cells that customers have.</summary>
    private bool IsSummary() =>
        fields.Count > 2
        && Content(0) is [>= 'A', ..] and { Length: < 20 } label
        && SummaryLabel().IsMatch(label)
        && Enumerable
            .Range(1, fields.Count - 1)
            .Any(c =>
                Content(c).IsEmpty
                && 2 * layout.Body.Count(cells => cells.ElementAtOrDefault(c) is not (null or "")) > layout.Body.Length
            );

    private void PassOver(string reason)
    {
        Strays++;
        if (reasons.Add(reason))
        {
            Doubts.Add($"{LineWord} {number} and others like it seem to {reason}, and are passed over");
        }
    }

    /// <summary>Whether the line is words, and not a row that is whole, faulty or lacks its value.</summary>
    private bool IsProse()
    {
        var mayBeFooter = fields.Count < Math.Max(layout.Width, 2) || layout.Delimiter == ' ';
        if (mayBeFooter && row.Length < 100 && ConsoleFooter().IsMatch(row.Span))
        {
            return true;
        }

        if (clockField >= 0)
        {
            return !(Content(clockField) is [>= '0' and <= '9', ..] time && time.Count(':') > 1)
                && !DateNotation.IsDate(Content(clockField).ToString());
        }

        var cell = Content(layout.Column);
        if (cell is [>= '0' and <= '9', ..] || (!cell.IsEmpty && Omissions.IsMissing(cell)))
        {
            return false;
        }

        var isAlone = Enumerable.Range(1, Math.Max(0, fields.Count - 1)).All(c => Content(c).IsEmpty);
        return !cell.IsEmpty && !cell.ContainsAnyInRange('0', '9')
            || (isAlone && layout.UsualWidth > 1 && (fields.Count == 1 || Content(0).Contains(' ')) && !HasValue());
    }

    private bool HasValue() => layout.ValueColumns.Any(c => Notation.IsValue(Content(c).ToString()));

    private TraceException Misshapen(int column, string advice) =>
        new(
            number,
            $"{Wording.Quote(row.ToString())} has {fields.Count} field{(fields.Count == 1 ? "" : "s")}, and the table {Math.Max(layout.Width, column + 1)}{advice}"
        );

    /// <summary>A row with a line break inside quotes.</summary>
    private string Continued(string begun)
    {
        var opened = fields.Count - 1;
        while (lines.Number - number < MostLinesInField && lines.TryRead(out var more))
        {
            begun = $"{begun} {more}";
            if (Fields.Split(begun, layout.Delimiter, fields))
            {
                if (begun.AsSpan(fields[opened]).TrimEnd() is not [.., '"'])
                {
                    break;
                }

                return begun;
            }
        }

        throw new TraceException(number, "a quote opens a field here, and none closes it");
    }
}
