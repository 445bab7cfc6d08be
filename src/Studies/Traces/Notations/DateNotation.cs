using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Studies.Traces.Notations;

/// <summary>Dates with times, or times alone, as seconds. Neighbouring cells mostly share a date and a zone, which are read once.</summary>
internal sealed partial class DateNotation(TraceOptions options) : Notation
{
    private const string Expected = "a date and time, such as 2024-03-01T12:30:05.25Z";

    private readonly List<DateOrder> orders = options.Dates is { } given ? [given] : [.. Enum.GetValues<DateOrder>()];
    private readonly Dictionary<string, (string Cell, int Line)> seen = [];
    private readonly YearlessDays yearless = new();
    private bool? hasYears;
    private (string? Text, long Seconds) day;
    private (string? Text, long Offset, string Kind) zone;
    private (bool HasDate, string Zone)? first;

    public override bool IsSettled => !seen.Keys.Any(IsDoubtful);

    public override bool IsInSeconds => true;

    /// <summary>Whether a cell is a date, with a time or none, and not a time alone.</summary>
    public static bool HasDate(string cell) =>
        IsDate(cell) && Moment.TryCut(cell, out var moment) && !moment.Date.IsEmpty;

    public static bool IsDate(string cell) =>
        Moment.TryCut(cell, out var moment)
        && Zone(moment.Rest.ToString()) is not null
        && moment.Date.ToString() is var date
        && (
            date == ""
            || (cell.Contains(':') && YearlessDays.Takes(date))
            || Enum.GetValues<DateOrder>().Any(order => Day(date, order) is not null)
        );

    public override bool IsClear(ReadOnlySpan<char> cell) =>
        orders.Count == 1
        || (day.Text is not null && cell.StartsWith(day.Text) && cell[day.Text.Length..] is not [>= '0' and <= '9', ..])
        || day.Text == ""
        || !Moment.TryCut(cell, out var moment)
        || !IsDoubtful(moment.Date.ToString());

    public override void Learn(string cell, int line)
    {
        if (
            Moment.TryCut(cell, out var moment)
            && moment.Date.ToString() is var date
            && seen.TryAdd(date, (cell, line))
        )
        {
            Narrow(date);
        }
    }

    public override void Settle()
    {
        if (seen.Keys.FirstOrDefault(IsDoubtful) is { } date)
        {
            var readings = TraceOptions
                .DateOrders.Where(order => orders.Contains(order.Value) && Day(date, order.Value) is not null)
                .Select(order => $"{options.Spell("dates", order.Key)} for {Day(date, order.Value):d MMMM yyyy}");
            throw new TraceException(
                seen[date].Line,
                $"the date in {Wording.Quote(seen[date].Cell)} is ambiguous; give {string.Join(", or ", readings)}"
            );
        }

        seen.Clear();
    }

    public override decimal Exact(ReadOnlySpan<char> cell, int line)
    {
        if (!Moment.TryCut(cell, out var moment))
        {
            throw Bad(cell, line, Expected);
        }

        if (day.Text is null || !moment.Date.SequenceEqual(day.Text))
        {
            var date = moment.Date.ToString();
            Narrow(date);
            var number = date == "" ? 0 : Day(date, orders[0])?.DayNumber ?? yearless.Number(date);
            hasYears ??= !YearlessDays.Takes(date);
            day = (
                date,
                86400L * (hasYears != YearlessDays.Takes(date) ? number : null)
                    ?? throw Bad(
                        cell,
                        line,
                        IsDate(cell.ToString()) ? "a date in the order of the column's others" : Expected
                    )
            );
        }

        if (zone.Text is null || !moment.Rest.SequenceEqual(zone.Text))
        {
            var (offset, kind) = Zone(moment.Rest.ToString()) ?? throw Bad(cell, line, Expected);
            zone = (moment.Rest.ToString(), offset, kind);
        }

        first ??= (day.Text != "", zone.Kind);
        if (first != (day.Text != "", zone.Kind))
        {
            var part =
                first.Value.HasDate == (day.Text != "")
                    ? "a zone such as Z or +01:00 on every row, or the same on all"
                    : "a date on every row, or on none";
            throw new TraceException(
                line,
                $"{Wording.Quote(cell.ToString())} cannot be compared with the rows above; there must be {part}"
            );
        }

        return day.Seconds + moment.Seconds - zone.Offset + moment.Fraction;
    }

    /// <summary>The date on one reading, or null. A year of four digits in front, or a month's name, leaves only one.</summary>
    private static DateOnly? Day(string date, DateOrder order)
    {
        date =
            date is ['1' or '2', _, _, _, _, _, _, _] && date.All(char.IsAsciiDigit)
                ? $"{date[..4]}-{date[4..6]}-{date[6..]}"
                : date;
        if (InDigits().Match(date) is not { Success: true } match)
        {
            return WithMonthName().IsMatch(date) && DateOnly.TryParse(date, CultureInfo.InvariantCulture, out var named)
                ? named
                : null;
        }

        var (a, b, c, separator) = (
            match.Groups[1].Value,
            match.Groups[3].Value,
            match.Groups[4].Value,
            match.Groups[2].Value
        );
        var (year, month, day) =
            a.Length == 4 || order == DateOrder.YearFirst ? (a, b, c)
            : order == DateOrder.DayFirst ? (c, b, a)
            : (c, a, b);

        // Nobody writes the month first with points.
        var isOdd = a.Length < 4 && separator == "." && order == DateOrder.MonthFirst;
        return
            !isOdd
            && DateOnly.TryParseExact(
                $"{year}-{month}-{day}",
                year.Length == 2 ? "yy-M-d" : "yyyy-M-d",
                CultureInfo.InvariantCulture,
                default,
                out var read
            )
            ? read
            : null;
    }

    /// <summary>The seconds ahead of UTC, and a kind that all rows must share. A zone's name gives no offset, so it is its own kind.</summary>
    private static (long Offset, string Kind)? Zone(string text)
    {
        if (text == "" || Offset().Match(text) is not { Success: true } match)
        {
            return
                (text.Length is 0 or (>= 3 and <= 5) && text.All(char.IsAsciiLetterUpper))
                || text.EndsWith(" Time", StringComparison.Ordinal)
                ? (0, text)
                : null;
        }

        var (hours, minutes) = (Number(match.Groups[2]), Number(match.Groups[3]));
        return hours < 24 && minutes < 60
            ? ((match.Groups[1].Value == "-" ? -60 : 60) * ((60 * hours) + minutes), "offset")
            : null;

        static int Number(Group digits) =>
            digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;
    }

    [GeneratedRegex(@"^([0-9]{4}|[0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})\.?$")]
    private static partial Regex InDigits();

    [GeneratedRegex(@"^(?=.{6,40}$)(?=.*[A-Za-z]{3})\D*\d+\D+\d+\D*$")]
    private static partial Regex WithMonthName();

    [GeneratedRegex(
        @"^(?:Z|z|UTC|GMT)? ?(?:([-+])([0-9]{1,2}):?([0-9]{2})?(?: [A-Z]{3,5}| \([A-Za-z ]+\)|\[[\w/+-]+\])?)?$"
    )]
    private static partial Regex Offset();

    private bool IsDoubtful(string date) =>
        orders.Select(order => Day(date, order)).OfType<DateOnly>().Distinct().Count() > 1;

    /// <summary>Drops the orders in which this is no date, unless it is none in any.</summary>
    private void Narrow(string date)
    {
        if (orders.Exists(order => Day(date, order) is not null))
        {
            orders.RemoveAll(order => Day(date, order) is null);
        }
    }
}
