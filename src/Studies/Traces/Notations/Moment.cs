using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Notations;

/// <summary>
/// A date and time cut into its parts. The framework's parser would round away nanoseconds, and guess at what a cell
/// leaves open.
/// </summary>
internal readonly ref partial struct Moment
{
    /// <summary>The most digits of a second that are kept.</summary>
    private const int Digits = 15;

    private Moment(ReadOnlySpan<char> date, long seconds, decimal fraction, ReadOnlySpan<char> rest)
    {
        Date = date;
        Seconds = seconds;
        Fraction = fraction;
        Rest = rest;
    }

    /// <summary>The date as it is written; empty for a time alone.</summary>
    public ReadOnlySpan<char> Date { get; }

    /// <summary>The whole seconds since midnight.</summary>
    public long Seconds { get; }

    public decimal Fraction { get; }

    /// <summary>What follows the time: a zone, if anything.</summary>
    public ReadOnlySpan<char> Rest { get; }

    public static bool TryCut(ReadOnlySpan<char> cell, out Moment moment)
    {
        moment = default;
        if (!cell.Contains(':') && Basic().IsMatch(cell))
        {
            cell = Basic().Replace(cell.ToString(), Separated);
        }
        else if (cell is [> '9', ..] && YearLast().IsMatch(cell))
        {
            cell = YearLast().Replace(cell.ToString(), "$1 $3 $2");
        }

        // A web server's log has a colon after the year.
        var colon = cell.IndexOf(':');
        colon +=
            colon > 5 && cell[colon - 5] == '/' && !cell[(colon - 4)..colon].ContainsAnyExceptInRange('0', '9')
                ? 1 + cell[(colon + 1)..].IndexOf(':')
                : 0;
        if (colon < 0)
        {
            moment = new(cell, 0, 0, []);
            return !cell.IsEmpty;
        }

        var start = cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        var date = cell[..start].TrimEnd(start > 1 ? " ,:_@-" : " ");
        date = date.EndsWith(" at") ? date[..^3] : date.TrimEnd("Tt");
        var rest = cell[start..];
        var (hours, minutes) = (Take(ref rest, default, 1, date.IsEmpty ? 6 : 2), Take(ref rest, ':', 2, 2));
        var hasSeconds = rest is [':', ..];
        var seconds = hasSeconds ? Take(ref rest, ':', 2, 2) : 0;
        var fraction =
            hasSeconds && rest is ['.' or ',', ..] or [':', _, _, >= '0' and <= '9', ..] ? TakeFraction(ref rest) : 0;
        rest = rest.TrimStart();
        if (rest is ['A' or 'P' or 'a' or 'p', 'M' or 'm', ..] && rest[2..] is [] or [' ', ..])
        {
            hours = hours is >= 1 and <= 12 ? (hours % 12) + (rest[0] is 'P' or 'p' ? 12 : 0) : -1;
            rest = rest[2..].TrimStart();
        }

        // Alone, 17:03 may be minutes and seconds, which is what a spreadsheet makes of a timestamp.
        moment = new(date, (3600 * hours) + (60 * minutes) + seconds, fraction, rest);
        return hours >= 0
            && minutes is >= 0 and < 60
            && seconds is >= 0 and <= 60
            && fraction >= 0
            && (date.IsEmpty ? hasSeconds : hours <= 24);
    }

    /// <summary>Writes a time in ticks since 1970 by ISO 8601, and returns its length. One past the calendar stays a number.</summary>
    public static int Write(long ticks, long perSecond, Span<char> room)
    {
        var (seconds, rest) = Math.DivRem(ticks, perSecond);
        (seconds, rest) = rest < 0 ? (seconds - 1, rest + perSecond) : (seconds, rest);
        var invariant = CultureInfo.InvariantCulture;
        _ = seconds is > -60_000_000_000 and < 250_000_000_000
            ? room.TryWrite(
                invariant,
                $"{DateTime.UnixEpoch.AddTicks(seconds * TimeSpan.TicksPerSecond):s}.{rest * (1_000_000_000 / perSecond):D9}Z",
                out var length
            )
            : ticks.TryFormat(room, out length, default, invariant);
        return length;
    }

    /// <summary>A run of digits after a separator; −1 if there is none of that length.</summary>
    private static long Take(ref ReadOnlySpan<char> rest, char separator, int least, int most)
    {
        var digits =
            separator == default ? rest
            : rest.StartsWith(separator) ? rest[1..]
            : [];
        var length = digits.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : digits.Length;
        rest = digits[length..];
        return length >= least && length <= most
            ? long.Parse(digits[..Math.Min(length, Digits)], NumberStyles.None, CultureInfo.InvariantCulture)
            : -1;
    }

    private static decimal TakeFraction(ref ReadOnlySpan<char> rest)
    {
        var before = rest.Length;
        var value = Take(ref rest, rest[0], 1, 40);
        return value < 0
            ? -1
            : new decimal((int)value, (int)(value >> 32), 0, false, (byte)Math.Min(Digits, before - rest.Length - 1));
    }

    private static string Separated(Match basic) =>
        basic.Result(
            basic.Groups[7].Success ? "$1-$2-$3T$4:$5:$6.$7"
            : basic.Groups[6].Success ? "$1-$2-$3T$4:$5:$6"
            : basic.Groups[4].Success ? "$1-$2-$3T$4:$5"
            : "$1-$2-$3"
        );

    /// <summary>ISO 8601 without separators, to the day, minute, second or millisecond.</summary>
    [GeneratedRegex(
        @"^((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})(?:$|[T_ -]?([0-9]{2})([0-9]{2})(?:$|([0-9]{2})([0-9]{3})?(?![0-9])))"
    )]
    private static partial Regex Basic();

    /// <summary>As the date command prints.</summary>
    [GeneratedRegex(@"^(\w+ \w+ +\d+) (\d+:\S+(?: \S+)?) (\d{4})$")]
    private static partial Regex YearLast();
}
