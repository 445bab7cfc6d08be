using System.Globalization;
using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>How a table is laid out, as its first lines show: its delimiter, its header, and where its rows begin.</summary>
internal sealed partial class Layout
{
    private readonly TraceOptions options;
    private readonly (int Number, string Text)[] sample;

    public Layout(List<string> head, TraceOptions options)
    {
        this.options = options;
        sample =
        [
            .. head.Select((text, i) => (Number: i + 1, Text: text)).Where(line => !Comments.IsSkipped(line.Text)),
        ];
        if (sample.Length == 0)
        {
            throw new TraceException(null, "the file has no rows");
        }

        var unmarked = Array.FindAll(sample, line => Comments.IsSurelyNone(line.Text)) is [_, ..] some ? some : sample;
        Delimiter = options.Delimiter ?? new DelimiterSearch(unmarked, options).Find();
        var usual = Shape([.. unmarked.Select(line => Fields.Of(line.Text, Delimiter))]).Width;
        sample = Array.FindAll(sample, line => !Comments.IsIn(line.Text, Delimiter, usual)) is [_, ..] kept
            ? kept
            : sample;
        sample = sample.Any(line => IsChosen(line.Text))
            ? Array.FindAll(
                sample,
                line => IsChosen(line.Text) || !Fields.Of(line.Text, Delimiter).Any(Notation.IsValue)
            )
            : sample;
        var rows = Array.ConvertAll(sample, line => Fields.Of(line.Text, Delimiter));
        (UsualWidth, ValueColumns, IsRagged) = Shape(rows);
        var first =
            ValueColumns.Length == 0
                ? 1
                : Math.Max(
                    0,
                    Array.FindIndex(
                        rows,
                        row => ValueColumns.Take(IsRagged ? 1 : UsualWidth).All(c => HasValue(row, c))
                    )
                );
        var header = FindHeader(rows, first);
        HeaderLine = header < 0 ? 0 : sample[header].Number;
        var hasUnits = header >= 0 && header + 1 < first && AreUnits(rows[header + 1]);
        (Units, FirstLine) = hasUnits ? (rows[header + 1], sample[header + 1].Number + 1) : ([], HeaderLine + 1);
        Body = rows[(header + (hasUnits ? 2 : 1))..];
        var above = head.Take(sample[Math.Min(first, sample.Length - 1)].Number - 1).ToArray();
        FieldNames = above.Select(line => Comments.FieldNames(line)).LastOrDefault(names => names is not null);
        Header =
            header >= 0 && (rows[header].Length > 1 || UsualWidth == 1 || options.ColumnIn(rows[header]) >= 0)
                ? Joined(rows[header])
                : Commented(above);

        // R and pandas give the rows' numbers no name.
        Header =
            Delimiter != ',' && Header?.Length == UsualWidth - 1 && AreNumbered(Body) && !Body.All(row => row[^1] == "")
                ? ["", .. Header]
                : Header;
        Width =
            Delimiter != ' ' ? Header?.Length ?? UsualWidth
            : Header?.Length == UsualWidth && !IsRagged ? UsualWidth
            : 0;
        Column = options.Column is null || (options.Column == "1" && IsSyslog) ? Unnamed() : Find(options.Column);
    }

    public char Delimiter { get; }

    public string[]? Header { get; }

    /// <summary>What a <c>#Fields:</c> line says.</summary>
    public string? FieldNames { get; }

    /// <summary>The row of units under the header, if there is one.</summary>
    public string[] Units { get; }

    /// <summary>The first rows.</summary>
    public string[][] Body { get; }

    /// <summary>The number of the first line that may be a row.</summary>
    public int FirstLine { get; }

    /// <summary>The fields that a row has; 0 if blanks separate them and no header gives their number.</summary>
    public int Width { get; }

    /// <summary>The fields that most rows have.</summary>
    public int UsualWidth { get; }

    /// <summary>Whether the rows lie between blanks and end in free text.</summary>
    public bool IsRagged { get; }

    /// <summary>The columns in which most rows have a value.</summary>
    public int[] ValueColumns { get; }

    /// <summary>The position of the column, from 0.</summary>
    public int Column { get; }

    private int HeaderLine { get; }

    private int MostFields =>
        Math.Max(Header?.Length ?? 0, Delimiter == ' ' ? Body.Select(row => row.Length).Append(0).Max() : UsualWidth);

    public static bool HasValue(string[] row, int column) => column < row.Length && Notation.IsValue(row[column]);

    /// <summary>The position of the column with this name, or this number from 1.</summary>
    public int Find(string name)
    {
        var (number, isAskew) = (TraceOptions.Numbered(name), Delimiter == ' ' && Header?.Length != UsualWidth);
        if (Header is not null && TraceOptions.Position(Header, name) is >= 0 and var named && !(isAskew && number > 0))
        {
            return Header.Count(other => other == Header[named]) > 1
                    ? throw new TraceException(
                        HeaderLine,
                        $"several columns are named {Wording.Quote(Header[named])}; give the column's number, such as {named + 1}"
                    )
                : isAskew && !(Header.Length < UsualWidth && EndsInText(named))
                    ? throw new TraceException(
                        HeaderLine,
                        $"the header has {Header.Length} names between blanks, and most rows {UsualWidth} fields ({Wording.Listed(Array.Find(Body, row => row.Length == UsualWidth) ?? [])}); give the field's number, as in {options.Spell("column", $"{Likely + 1}")}"
                    )
                : named;
        }

        return number is not null
            ? number >= 1 && number <= MostFields
                ? number.Value - 1
                : throw new TraceException(null, $"there is no column {number}; they count from 1 to {MostFields}")
            : Header is not null
                ? throw new TraceException(
                    null,
                    $"there is no column {Wording.Quote(name)}; {Wording.Choices(name, Header)}"
                )
                : name == options.Column && UsualWidth == 1
                    ? 0
                    : throw Unchosen();
    }

    /// <summary>
    /// The commonest number of fields in rows with a value, and the columns in which most of those rows have one. Rows
    /// between blanks are ragged if they end in free text, and all of them then count.
    /// </summary>
    private (int Width, int[] ValueColumns, bool IsRagged) Shape(string[][] rows)
    {
        var valued = Array.FindAll(rows, row => row.Any(Notation.IsValue));
        if (valued.AsEnumerable().Reverse().GroupBy(row => row.Length).MaxBy(same => same.Count()) is not { } usual)
        {
            return (rows[^1].Length, [], false);
        }

        var isRagged = Delimiter == ' ' && valued.Length > 10 && usual.Count() < 0.8 * valued.Length;
        var counted = isRagged ? valued : [.. usual];
        return (
            usual.Key,
            [.. Enumerable.Range(0, usual.Key).Where(c => 2 * counted.Count(row => HasValue(row, c)) > counted.Length)],
            isRagged
        );
    }

    /// <summary>A cell that was meant as a value, which must not pass for a name.</summary>
    [GeneratedRegex(@"^([-+.]?\d.*|#.*[!?]|#?n/?a|nan|nat|null|none|-?inf(inity)?|-)$", RegexOptions.IgnoreCase)]
    private static partial Regex BadValue();

    /// <summary>Whether the rows are numbered one after another in their first field.</summary>
    private static bool AreNumbered(string[][] rows) =>
        rows.Select(
                (row, i) => long.TryParse(row[0], CultureInfo.InvariantCulture, out var number) ? number - i : -1L - i
            )
            .Distinct()
            .ToArray()
            is [0 or 1];

    private bool IsSyslog =>
        Header is null
        && ValueColumns is [1, 2, ..]
        && Body.Any(row => row.Length > 2 && DateNotation.IsDate(string.Join(' ', row[..3])));

    private int Likely => ValueColumns.FirstOrDefault();

    /// <summary>Without a header, rows of each kind may have fields of their own, so the chosen kind decides the layout.</summary>
    private bool IsChosen(string line) =>
        options.Where.Count > 0
        && Fields.Of(line, Delimiter) is var row
        && options.Where.All(wanted =>
            TraceOptions.Numbered(wanted.Column) is { } number && row.ElementAtOrDefault(number - 1) == wanted.Text
        );

    /// <summary>Whether the names up to a column stand over values, and only the last one over a text of many words.</summary>
    private bool EndsInText(int column) =>
        ValueColumns.Contains(column) && ValueColumns[^1] < Header!.Length - 1 && ValueColumns.Length > column;

    /// <summary>Whether a row has no value, and a word where the others have one.</summary>
    private bool AreUnits(string[] row) =>
        !row.Any(Notation.IsValue)
        && ValueColumns.Any(c => c < row.Length && row[c] != "" && !BadValue().IsMatch(row[c]));

    /// <summary>
    /// The header is the line near the top that has the column's name, or else the last one above the rows that has nothing
    /// like a value and is no row of units. Anything above it is a title. Pandas names the columns 0, 1, … after an empty name.
    /// </summary>
    private int FindHeader(string[][] rows, int first)
    {
        var top = rows[..Math.Min(rows.Length, first + 10)];
        var named = Enumerable
            .Range(0, top.Length)
            .Where(i =>
                options.ColumnIn(top[i]) is >= 0 and var c
                && (
                    Notation.IsValue(top[i][c])
                        ? i < first && !ValueColumns.All(v => HasValue(top[i], v))
                        : i <= first || Delimiter != ' ' || !ValueColumns.Any(v => HasValue(top[i], v))
                )
            );
        var plain = Array.FindLastIndex(
            rows[..first],
            row =>
                !ValueColumns.Any(c => c < row.Length && (HasValue(row, c) || BadValue().IsMatch(row[c])))
                && (
                    row.Length == 1
                    || ValueColumns.Length == 0
                    || ValueColumns.Any(c => c >= row.Length || row[c] != "")
                )
        );
        plain -=
            plain > 0
            && rows[plain - 1].Length == rows[plain].Length
            && rows[plain].Any(cell => UnitWords.Named(cell) is not null)
            && AreUnits(rows[plain - 1])
                ? 1
                : 0;
        var isPandas =
            rows[0] is ["", _, ..] && rows[0].Skip(1).SequenceEqual(rows[0].Skip(1).Select((_, i) => $"{i}"));
        return named.OrderByDescending(i => top[i].Length).DefaultIfEmpty(isPandas ? 0 : plain).First();
    }

    /// <summary>A header that is written as a comment: after <c>#Fields:</c>, or just above the rows.</summary>
    private string[]? Commented(string[] above)
    {
        var header =
            FieldNames is not null ? FieldNames.Split([' ', Delimiter], StringSplitOptions.RemoveEmptyEntries)
            : Comments.Text(above.LastOrDefault(line => !Lines.IsBlank(line)) ?? "") is { } names
                ? Fields.Of(names.Replace("Fields:", "", StringComparison.Ordinal), Delimiter)
            : null;
        return
            header is not null
            && Joined(header) is var joined
            && joined.Length == UsualWidth
            && (UsualWidth > 1 || options.ColumnIn(joined) >= 0)
            ? joined
            : null;
    }

    /// <summary>Between blanks a date and its time are one field, which takes the second of their two names.</summary>
    private string[] Joined(string[] header)
    {
        var row = Array.Find(Body, row => row.Length == UsualWidth) ?? [];
        var pairs = row.Index()
            .Where(cell => cell.Item.Contains(' ') && DateNotation.IsDate(cell.Item))
            .Select((cell, before) => cell.Index + before)
            .ToArray();
        return Delimiter == ' ' && header.Length == UsualWidth + pairs.Length
            ? [.. header.Where((_, i) => !pairs.Contains(i))]
            : header;
    }

    /// <summary>The only column with values. Numbers and dates come before durations, and a syslog's time before its day.</summary>
    private int Unnamed()
    {
        var row = Array.Find(Body, row => ValueColumns.All(c => HasValue(row, c))) ?? [];
        var plain = Array.FindAll(
            ValueColumns,
            c => c < row.Length && (NumberNotation.IsNumber(row[c]) || DateNotation.IsDate(row[c]))
        );
        return (Header?.Length ?? UsualWidth) == 1 ? 0
            : ValueColumns is [var only] ? only
            : plain is [var one] ? one
            : IsSyslog ? 2
            : throw Unchosen();
    }

    private TraceException Unchosen() =>
        new(
            null,
            Header is null
                ? $"the file has no header, so give a column's number from 1 to {MostFields}, as in {options.Spell("column", $"{Likely + 1}")}"
                : $"the file has the columns {Wording.Listed(Header)}; name one, as in {options.Spell("column", Width > 0 && Header.ElementAtOrDefault(Likely) is { Length: > 0 } name && Header.Count(other => other == name) == 1 ? name : $"{Likely + 1}")}"
        );
}
