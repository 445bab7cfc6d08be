using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Notations;

/// <summary>Numbers with a decimal point or a decimal comma, and perhaps marks between their thousands.</summary>
internal sealed partial class NumberNotation(TraceOptions options, bool mayGroupByPoints) : Notation
{
    private const int Longest = 400;

    private static readonly SearchValues<char> Plain = SearchValues.Create("0123456789.eE+-");

    private readonly char[] buffer = new char[Longest];
    private char? mark = options.DecimalMark;
    private (string Cell, int Line)? doubtful;
    private bool hasUngrouped;
    private bool hasShortWhole;

    public override bool IsSettled => mark is not null || doubtful is null;

    public static bool IsNumber(string cell) =>
        cell.Length < Longest && (WithPoint().IsMatch(cell) || WithComma().IsMatch(cell));

    /// <summary>The text of a number that a file holds as such.</summary>
    public static string Clear(double number)
    {
        Span<char> text = stackalloc char[32];
        number.TryFormat(text, out var length, default, CultureInfo.InvariantCulture);
        return text[..Clarify(text, length)].ToString();
    }

    /// <summary>Adds a 0 to three decimals, which could pass for thousands. Returns the new length.</summary>
    public static int Clarify(Span<char> number, int length)
    {
        if (
            number[..length] is not [.., '.', _, _, _]
            || number[(length - 3)..length].ContainsAnyExceptInRange('0', '9')
        )
        {
            return length;
        }

        number[length] = '0';
        return length + 1;
    }

    public override bool IsClear(ReadOnlySpan<char> cell) => mark is not null || !cell.ContainsAny('.', ',');

    public override void Learn(string cell, int line)
    {
        var (point, comma) = (WithPoint().IsMatch(cell), WithComma().IsMatch(cell));
        if (point != comma)
        {
            mark ??= point ? '.' : ',';
        }
        else if (point && cell.AsSpan().ContainsAny('.', ','))
        {
            doubtful ??= (cell, line);
        }
        else if (point)
        {
            var digits = cell.Count(char.IsAsciiDigit);
            hasUngrouped |= digits > 3 && !cell.AsSpan().ContainsAny('e', 'E');
            hasShortWhole |= digits <= 3 && cell != "0";
        }
    }

    public override void Settle()
    {
        if (mark is not null || doubtful is not var (cell, line))
        {
            return;
        }

        // A column of numbers such as 1.234 is ordinary; one that also has 987, but never 1.23, looks like thousands.
        var seen = cell.Contains('.') ? '.' : ',';
        var (point, comma) = (options.Spell("decimal", "point"), options.Spell("decimal", "comma"));
        mark =
            hasUngrouped || (seen == '.' && !mayGroupByPoints && !hasShortWhole)
                ? seen
                : throw new TraceException(
                    line,
                    $"{Wording.Quote(cell)} can be read two ways, since its {(seen == '.' ? "point" : "comma")} may mark decimals or thousands; give {point} or {comma}"
                );
    }

    public override decimal Exact(ReadOnlySpan<char> cell, int line) =>
        decimal.TryParse(Invariant(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && Math.Abs(value) < 1e22m
            ? value
            : throw (
                double.IsFinite(Rounded(cell, line))
                    ? new(line, $"{Wording.Quote(cell.ToString())} is past the limit of 1e22 for a timestamp")
                    : NotANumber(cell, line)
            );

    public override double Rounded(ReadOnlySpan<char> cell, int line) =>
        double.TryParse(Invariant(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
            : throw NotANumber(cell, line);

    [GeneratedRegex(
        @"^[-+]?((([1-9][0-9]{0,2}([, '’\u00A0\u202F][0-9]{3})+|[0-9]+)(\.[0-9]*)?)|\.[0-9]+)([eE][-+]?[0-9]+)?$"
    )]
    private static partial Regex WithPoint();

    [GeneratedRegex(
        @"^[-+]?((([1-9][0-9]{0,2}([. '’\u00A0\u202F][0-9]{3})+|[0-9]+)(,[0-9]+)?)|,[0-9]+)([eE][-+]?[0-9]+)?$"
    )]
    private static partial Regex WithComma();

    private TraceException NotANumber(ReadOnlySpan<char> cell, int line) =>
        Bad(
            cell,
            line,
            mark is not null && IsNumber(cell.ToString()) && !(mark == ',' ? WithComma() : WithPoint()).IsMatch(cell)
                ? $"a number with a decimal {(mark == ',' ? "comma" : "point")}, as the column's others are"
                : "a finite number"
        );

    /// <summary>The cell as the invariant culture writes it; empty if it is no number.</summary>
    private ReadOnlySpan<char> Invariant(ReadOnlySpan<char> cell)
    {
        if (mark != ',' && !cell.ContainsAnyExcept(Plain))
        {
            return cell;
        }

        var length = 0;
        foreach (var c in cell.Length < Longest && (mark == ',' ? WithComma() : WithPoint()).IsMatch(cell) ? cell : [])
        {
            if (c == mark || (c != '.' && Plain.Contains(c)))
            {
                buffer[length++] = c == mark ? '.' : c;
            }
        }

        return buffer.AsSpan(0, length);
    }
}
