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

        Delimiter = options.Delimiter ?? FindDelimiter();
        var rows = Array.ConvertAll(sample, line => Fields.Of(line.Text, Delimiter));
        (var width, valueColumns) = Shape(rows);
        var first = Array.FindIndex(rows, row => valueColumns.Length > 0 && valueColumns.All(c => HasValue(row, c)));
        var above = first < 0 ? rows[..1] : rows[..first];

        // The header is the line that has the name, or else the last without a value. Anything above it is a title.
        var header = Array.FindLastIndex(above, row => Find(row) >= 0 && !valueColumns.Any(c => HasValue(row, c)));
        header = header >= 0 ? header : Array.FindLastIndex(above, row => !valueColumns.Any(c => HasValue(row, c)));
        FirstLine = header < 0 ? 1 : sample[header].Number + 1;
        Header =
            header >= 0 && (rows[header].Length > 1 || width == 1 || Find(rows[header]) >= 0) ? rows[header] : null;
        Header ??= Commented(head, sample[Math.Max(0, first)].Number, width);
        Width = Header?.Length ?? width;
        Column = FindColumn(width);
    }

    public char Delimiter { get; }

    public string[]? Header { get; }

    /// <summary>The number of the first line that may be a row.</summary>
    public int FirstLine { get; }

    public int Width { get; }

    /// <summary>The position of the column, from 0.</summary>
    public int Column { get; }

    public static bool IsSkipped(ReadOnlySpan<char> line) => Lines.IsBlank(line) || line.TrimStart() is ['#', ..];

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

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();

    /// <summary>A leading zero or a zone after the comma belongs to no second column.</summary>
    [GeneratedRegex(@",0\d|,\d+[-+Z]")]
    private static partial Regex SurelyDecimal();

    /// <summary>The first delimiter that cuts most lines into fields with a value among them.</summary>
    private char FindDelimiter()
    {
        var counts = ("\t;|," + Fields.Whole + " ")
            .Select(delimiter =>
                (
                    Delimiter: delimiter,
                    Rows: sample.Count(line =>
                        Fields.Of(line.Text, delimiter) is var row
                        && (row.Length > 1 || delimiter == Fields.Whole)
                        && row.Any(Notation.IsValue)
                    )
                )
            )
            .ToArray();
        var most = counts.Max(count => count.Rows);
        var found =
            most == 0
                ? "\t;|,".FirstOrDefault(sample[0].Text.Contains, Fields.Whole)
                : counts.First(count => count.Rows > 0.8 * most).Delimiter;
        return found == ',' && IsOneColumn() ? Fields.Whole : found;
    }

    /// <summary>Whether lines such as <c>12,5</c> hold one number, and not two.</summary>
    private bool IsOneColumn()
    {
        var rows = sample.SkipWhile(line => !Notation.IsValue(line.Text.Trim())).ToArray();
        if (
            rows.Count(line => Notation.IsValue(line.Text.Trim())) <= 0.8 * rows.Length
            || !rows.Any(line => line.Text.Contains(','))
        )
        {
            return false;
        }

        var above = sample.Length > rows.Length ? Fields.Of(sample[^(rows.Length + 1)].Text, ',') : null;
        if (above is not null && (above.Length > 1 || options.Column is null || Find(above) >= 0))
        {
            return above.Length == 1;
        }

        if (options.DecimalMark is { } mark)
        {
            return mark == ',';
        }

        if (
            rows.Any(line =>
                Notation.IsValue(line.Text.Trim())
                && (!CommaBetweenDigits().IsMatch(line.Text) || SurelyDecimal().IsMatch(line.Text))
            )
        )
        {
            return true;
        }

        // Among many decimals of two digits or more, some begin with 0. If none does, a second column is meant.
        var hasLongSeconds = rows.Count(line => line.Text.Trim() is not [.., ',', _]) >= 80;
        return options.Column is not null && (options.Column == "2" || hasLongSeconds)
            ? false
            : throw new TraceException(
                rows[0].Number,
                $"{Wording.Quote(rows[0].Text)} may be one number with a decimal comma, or two columns; give "
                    + $"{options.Spell("decimal", "comma")}, or {options.Spell("delimiter", "comma")} and the column's number"
            );
    }

    /// <summary>A header that is written as a comment, just above the rows.</summary>
    private string[]? Commented(List<string> head, int firstRow, int width) =>
        head.Take(firstRow - 1).LastOrDefault(line => !Lines.IsBlank(line))?.TrimStart() is ['#', .. var names]
        && Fields.Of(names, Delimiter) is var header
        && header.Length == width
        && (width > 1 || Find(header) >= 0)
            ? header
            : null;

    private int Find(string[] header) =>
        Array.IndexOf(header, options.Column) is >= 0 and var exact
            ? exact
            : Array.FindIndex(header, name => name.Equals(options.Column?.Trim(), StringComparison.OrdinalIgnoreCase));

    private int FindColumn(int width)
    {
        if (Header is not null && Find(Header) is >= 0 and var named)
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
