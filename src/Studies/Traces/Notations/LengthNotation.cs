using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Notations;

/// <summary>
/// Lengths of time: bare numbers in the column's unit, or durations that are written with their own, such as <c>38 ms</c>,
/// <c>2m24.5s</c>, <c>00:03:10</c>, <c>1-00:04:53</c>, <c>0 days 00:00:38</c> and <c>PT3M10S</c>.
/// </summary>
internal sealed partial class LengthNotation(TraceOptions options, bool mayGroupByPoints) : Notation
{
    private const string Expected = "a finite number, or a duration such as 38 ms or 00:03:10";

    private const string Number = @"[0-9]{1,20}(?:[.,][0-9]{1,20}){0,3}";

    private readonly NumberNotation numbers = new(options, mayGroupByPoints);

    // Dividing by 1000 is exact where multiplying by 0.001 is not.
    private readonly double factor = (double)Math.Max(1, options.Unit ?? 1);
    private readonly double divisor = (double)Math.Max(1, 1 / options.Unit ?? 1);
    private bool hasBare;
    private bool hasWritten;

    public override bool IsSettled => numbers.IsSettled;

    public override bool IsInSeconds => hasWritten || options.Unit is not null;

    /// <summary>Whether a cell is a duration with its units or colons.</summary>
    public static bool IsWritten(string cell) => !IsBare(cell) && Terms(cell) is not null;

    public override bool IsClear(ReadOnlySpan<char> cell) => numbers.IsClear(cell) || cell.Contains(':');

    public override void Learn(string cell, int line)
    {
        if (IsBare(cell))
        {
            numbers.Learn(cell, line);
            return;
        }

        // Before a unit, a point marks decimals wherever it usually does.
        foreach (var (number, _) in Terms(cell)?.Parts.Where(part => part.Number.AsSpan().ContainsAny('.', ',')) ?? [])
        {
            numbers.Learn(number.Contains(',') || mayGroupByPoints ? number : "0.5", line);
        }
    }

    public override void Settle() => numbers.Settle();

    public override decimal Exact(ReadOnlySpan<char> cell, int line)
    {
        if (!IsBare(cell))
        {
            return Written(cell, line);
        }

        var value = numbers.Exact(cell, line);
        Note(cell, line, isBare: value != 0, isWritten: false);
        return options.Unit is { } unit ? value * unit : value;
    }

    public override double Rounded(ReadOnlySpan<char> cell, int line)
    {
        if (!IsBare(cell))
        {
            return (double)Written(cell, line);
        }

        var value = numbers.Rounded(cell, line);
        Note(cell, line, isBare: value != 0, isWritten: false);
        return value * factor / divisor;
    }

    private static bool IsBare(ReadOnlySpan<char> cell) =>
        cell is [.., (>= '0' and <= '9') or '.'] && !cell.Contains(':');

    /// <summary>A duration's numbers, each with the seconds in its unit, and the clock time at its end; null if it is none.</summary>
    private static ((string Number, decimal Unit)[] Parts, string Clock)? Terms(string cell)
    {
        var match =
            cell.Length > 100 ? Match.Empty : (cell.TrimStart('-') is ['P', ..] ? Iso() : Spelled()).Match(cell);
        var (numbers, units) = (match.Groups["number"].Captures, match.Groups["unit"].Captures);
        var parts = new (string Number, decimal Unit)[numbers.Count];
        for (var i = 0; i < parts.Length; i++)
        {
            var unit = UnitWords.Named(
                units[i].Value is "-" or "." ? "d"
                : cell.TrimStart('-') is ['P', ..] ? units[i].Value.ToLowerInvariant()
                : units[i].Value
            );
            if (unit is null || (i > 0 && unit >= parts[i - 1].Unit))
            {
                return null;
            }

            parts[i] = (numbers[i].Value, unit.Value);
        }

        var clock = match.Groups["clock"].Value;
        return match.Success && (parts.Length > 0 || clock != "") ? (parts, clock) : null;
    }

    /// <summary>Numbers with units, or Slurm's or .NET's days, and then perhaps a clock time.</summary>
    [GeneratedRegex(
        $@"^-?(?:(?<number>[0-9]{{1,6}})(?<unit>-|\.(?=[0-9]+:[0-9]+:))(?=[0-9]+:)|(?:(?<number>{Number})\s?(?<unit>\p{{L}}+),?\s?\+?)*)"
            + @"(?<clock>[0-9]{1,6}(?::[0-5][0-9]){1,2}(?:[.,][0-9]{1,20})?)?$"
    )]
    private static partial Regex Spelled();

    /// <summary>ISO 8601, without its months and years, which have no one length.</summary>
    [GeneratedRegex($@"^-?P(?:(?<number>{Number})(?<unit>[WD]))*(?:T(?:(?<number>{Number})(?<unit>[HMS]))+)?$")]
    private static partial Regex Iso();

    private decimal Written(ReadOnlySpan<char> cell, int line)
    {
        decimal seconds;
        if (cell.Contains(':') && Moment.TryCut(cell, out var time) && time.Date.IsEmpty && time.Rest is "" or "Z")
        {
            seconds = time.Seconds + time.Fraction;
        }
        else if (Terms(cell.ToString()) is var (parts, clock))
        {
            seconds = parts.Sum(part => numbers.Exact(part.Number, line) * part.Unit);
            seconds += clock == "" ? 0 : Clock(clock, parts.Length > 0 ? 60 : options.Unit, line);
            seconds = cell[0] == '-' ? -seconds : seconds;
        }
        else
        {
            throw Bad(cell, line, Expected);
        }

        Note(cell, line, isBare: false, isWritten: true);
        return seconds;
    }

    /// <summary>Of three fields the last is seconds. Of two, it is the unit that is given.</summary>
    private decimal Clock(string clock, decimal? unit, int line)
    {
        var fields = clock.Replace(',', '.').Split(':');
        var last =
            fields.Length == 3 ? 1
            : unit is 1 or 60 ? unit.Value
            : throw new TraceException(
                line,
                $"{Wording.Quote(clock)} has two readings; give {options.Spell("unit", "s")} for minutes and seconds, or "
                    + $"{options.Spell("unit", "min")} for hours and minutes"
            );
        return last
            * fields.Aggregate(0m, (sum, field) => (60 * sum) + decimal.Parse(field, CultureInfo.InvariantCulture));
    }

    /// <summary>Bare numbers among written durations have no unit, unless one is given. 0 needs none.</summary>
    private void Note(ReadOnlySpan<char> cell, int line, bool isBare, bool isWritten)
    {
        (hasBare, hasWritten) = (hasBare || isBare, hasWritten || isWritten);
        if (hasBare && hasWritten && options.Unit is null)
        {
            throw new TraceException(
                line,
                $"{Wording.Quote(cell.ToString())} and the cells above mix bare numbers with durations; state the unit "
                    + $"of the numbers, as in {options.Spell("unit", "s")}"
            );
        }
    }
}
