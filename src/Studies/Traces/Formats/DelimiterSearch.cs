using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>Finds what separates a table's fields, from its first lines.</summary>
internal sealed partial class DelimiterSearch((int Number, string Text)[] sample, TraceOptions options)
{
    /// <summary>
    /// Of the delimiters that cut most lines into fields with a value among them: the one that shows the column's name in
    /// a header, or else the one that leaves most characters in values.
    /// </summary>
    public char Find()
    {
        var cuts = "\t;|, ".Select(Cut).ToArray();
        var whole = sample.Count(line => Fields.Of(line.Text, Fields.Whole).Any(Notation.IsValue));
        var most = Math.Max(whole, cuts.Max(cut => cut.Rows));
        var likely = Array.FindAll(cuts, cut => cut.Rows > 0.8 * most);
        var found =
            most == 0 ? "\t;|,".FirstOrDefault(sample[0].Text.Contains, Fields.Whole)
            : likely.Length == 0 ? Fields.Whole
            : likely.MaxBy(cut => (cut.IsNamed && cut.Delimiter != ' ', cut.Covered)).Delimiter;

        // Blanks also stand inside dates and durations, and between thousands; with one name above them, they separate nothing.
        var isSpaced =
            found == ' '
            && whole > 0.8 * most
            && sample.Any(line =>
                DateNotation.IsDate(line.Text.Trim())
                || LengthNotation.IsWritten(line.Text.Trim())
                || Fields.Of(line.Text, ' ').Length == 1
            );
        return isSpaced || (found == ',' && IsOneColumn()) ? Fields.Whole : found;
    }

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();

    /// <summary>A leading zero or a zone after the comma belongs to no second column.</summary>
    [GeneratedRegex(@",0\d|,\d+[-+Z]")]
    private static partial Regex SurelyDecimal();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    private (char Delimiter, int Rows, bool IsNamed, int Covered) Cut(char delimiter)
    {
        var rows = sample
            .Where(line => Quoted().Replace(line.Text, "").Contains(delimiter))
            .Select(line => Fields.Of(line.Text, delimiter))
            .Where(row => row.Length > 1)
            .ToArray();
        return (
            delimiter,
            rows.Count(row => row.Any(Notation.IsValue)),
            !Notation.IsValue(options.Column ?? "") && rows.Any(row => options.ColumnIn(row) >= 0),
            rows.Sum(row => row.Where(Notation.IsValue).Sum(cell => cell.Length))
        );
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
        if (above is not null && (above.Length > 1 || options.Column is null || options.ColumnIn(above) >= 0))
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
                    + $"{options.Spell("decimal", "comma")}, or {options.Spell(("delimiter", "comma"), ("column", options.Column ?? "1"))}"
            );
    }
}
