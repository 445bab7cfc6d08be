using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces;

/// <summary>How a table is laid out, as its first lines show: its delimiter, its header, and where its rows begin.</summary>
internal sealed partial class Layout
{
    private readonly TraceOptions options;
    private readonly (int Number, string Text)[] sample;
    private readonly int[] valueColumns;

    public Layout(List<string> head, TraceOptions options)
    {
        this.options = options;
        sample = [.. head.Select((text, i) => (Number: i + 1, Text: text)).Where(line => !IsSkipped(line.Text))];
        if (sample.Length == 0)
        {
            throw new TraceException(null, "the file has no rows");
        }

        Delimiter = options.Delimiter ?? new DelimiterSearch(sample, options).Find();
        var rows = Array.ConvertAll(sample, line => Fields.Of(line.Text, Delimiter));
        (var width, valueColumns) = Shape(rows);
        var first =
            valueColumns.Length == 0
                ? 1
                : Math.Max(0, Array.FindIndex(rows, row => valueColumns.All(c => HasValue(row, c))));
        var header = FindHeader(rows, first);
        FirstLine = header < 0 ? 1 : sample[header].Number + 1;
        Header =
            header >= 0 && (rows[header].Length > 1 || width == 1 || options.ColumnIn(rows[header]) >= 0)
                ? rows[header]
                : null;
        Header ??= Commented(head, sample[Math.Min(first, sample.Length - 1)].Number, width);

        // R and pandas give the rows' numbers no name.
        var body = rows[(header + 1)..];
        Header =
            Delimiter != ',' && Header?.Length == width - 1 && AreNumbered(body) && !body.All(row => row[^1] == "")
                ? ["", .. Header]
                : Header;
        Width = Header?.Length ?? width;
        Column = FindColumn(width);
        if (Delimiter == ' ' && Width != width && options.ColumnIn(Header!) >= 0)
        {
            throw new TraceException(
                FirstLine - 1,
                $"the header has {Width} names between blanks, and the rows {width} fields ({Wording.Listed(body.FirstOrDefault() ?? [])}); give the field's number, as in {options.Spell("column", "2")}"
            );
        }

        Width =
            Delimiter == ' '
                ? Header?.Length == width
                    ? width
                    : 0
                : Width;
        var dates = valueColumns
            .Where(c => body.All(row => c < row.Length && !row[c].Contains(':') && DateNotation.IsDate(row[c])))
            .ToArray();
        var isClockTime =
            body.FirstOrDefault()?.ElementAtOrDefault(Column) is { } cell
            && Moment.TryCut(cell, out var moment)
            && moment.Date.IsEmpty;
        DateColumn =
            isClockTime && options.Holds is (null or Holds.Timestamps) && dates.Contains(Column - 1)
                ? Column - 1
                : null;
    }

    public char Delimiter { get; }

    public string[]? Header { get; }

    /// <summary>The number of the first line that may be a row.</summary>
    public int FirstLine { get; }

    /// <summary>The fields that a row has; 0 if blanks separate them and no header gives their number.</summary>
    public int Width { get; }

    /// <summary>The position of the column, from 0.</summary>
    public int Column { get; }

    /// <summary>The position of the dates, if the column has times alone and they stand just before it.</summary>
    public int? DateColumn { get; }

    public static bool IsSkipped(ReadOnlySpan<char> line) =>
        Lines.IsBlank(line) || (line.TrimStart() is ['#', ..] comment && !HashedRow().IsMatch(comment));

    private static bool HasValue(string[] row, int column) => column < row.Length && Notation.IsValue(row[column]);

    /// <summary>The commonest number of fields in rows with a value, and the columns in which most of those rows have one.</summary>
    private static (int Width, int[] ValueColumns) Shape(string[][] rows)
    {
        var usual = rows.Where(row => row.Any(Notation.IsValue))
            .Reverse()
            .GroupBy(row => row.Length)
            .MaxBy(same => same.Count());
        return usual is null
            ? (rows[^1].Length, [])
            : (
                usual.Key,
                [.. Enumerable.Range(0, usual.Key).Where(c => 2 * usual.Count(row => HasValue(row, c)) > usual.Count())]
            );
    }

    /// <summary>A cell that was meant as a value, which must not pass for a name.</summary>
    [GeneratedRegex(@"^([-+.]?\d.*|#.*[!?]|#?n/?a|nan|nat|null|none|-?inf(inity)?|-)$", RegexOptions.IgnoreCase)]
    private static partial Regex BadValue();

    /// <summary>What begins with # and is no comment: a row with delimiters and digits, or a spreadsheet's error.</summary>
    [GeneratedRegex(@"^#(N/A|DIV/|VALUE!|REF!|NUM!|NAME\?|(?=[^\s#])(?=.*\d)(?!\w+: ).*[,;|\t])")]
    private static partial Regex HashedRow();

    /// <summary>Whether the rows are numbered one after another in their first field.</summary>
    private static bool AreNumbered(string[][] rows) =>
        rows.Select(
                (row, i) => long.TryParse(row[0], CultureInfo.InvariantCulture, out var number) ? number - i : -1L - i
            )
            .Distinct()
            .ToArray()
            is [0 or 1];

    /// <summary>
    /// The header is the line near the top that has the column's name, or else the last one above the rows that has nothing
    /// like a value. Anything above it is a title. Pandas names the columns 0, 1, … after an empty name.
    /// </summary>
    private int FindHeader(string[][] rows, int first)
    {
        var top = rows[..Math.Min(rows.Length, first + 10)];
        var named = Enumerable
            .Range(0, top.Length)
            .Where(i =>
                options.ColumnIn(top[i]) is >= 0 and var c
                && (!Notation.IsValue(top[i][c]) || (i < first && !valueColumns.All(v => HasValue(top[i], v))))
            );
        var plain = Array.FindLastIndex(
            rows[..first],
            row =>
                !valueColumns.Any(c => c < row.Length && (HasValue(row, c) || BadValue().IsMatch(row[c])))
                && (
                    row.Length == 1
                    || valueColumns.Length == 0
                    || valueColumns.Any(c => c >= row.Length || row[c] != "")
                )
        );
        var isPandas =
            rows[0] is ["", _, ..] && rows[0].Skip(1).SequenceEqual(rows[0].Skip(1).Select((_, i) => $"{i}"));
        return named.OrderByDescending(i => top[i].Length).DefaultIfEmpty(isPandas ? 0 : plain).First();
    }

    /// <summary>A header that is written as a comment, just above the rows.</summary>
    private string[]? Commented(List<string> head, int firstRow, int width) =>
        head.Take(firstRow - 1).LastOrDefault(line => !Lines.IsBlank(line))?.TrimStart() is ['#', .. var names]
        && Fields.Of(names.Replace("Fields:", "", StringComparison.Ordinal), Delimiter) is var header
        && header.Length == width
        && (width > 1 || options.ColumnIn(header) >= 0)
            ? header
            : null;

    private int FindColumn(int width)
    {
        if (Header is not null && options.ColumnIn(Header) is >= 0 and var named)
        {
            return Header.Count(name => name == Header[named]) == 1
                ? named
                : throw new TraceException(
                    FirstLine - 1,
                    $"several columns are named {Wording.Quote(Header[named])}; give the column's number, from 1"
                );
        }

        if (int.TryParse(options.Column, CultureInfo.InvariantCulture, out var number))
        {
            return number >= 1 && number <= Math.Max(width, Width)
                ? number - 1
                : throw new TraceException(null, $"there is no column {number}; they count from 1 to {Width}");
        }

        if (options.Column is not null && Header is not null)
        {
            throw new TraceException(
                null,
                $"there is no column {Wording.Quote(options.Column)}; {Wording.Choices(options.Column, Header)}"
            );
        }

        var choice = Header is null
            ? $"has no header, so give the column's number from 1 to {Width}"
            : $"has the columns {Wording.Listed(Header)}; name one";
        return Width == 1 ? 0
            : valueColumns is [var only] && options.Column is null ? only
            : throw new TraceException(null, $"the file {choice}, as in {options.Spell("column", "1")}");
    }
}
