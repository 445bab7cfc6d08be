using System.Globalization;

namespace QueueCluster.Studies.Traces.Notations;

/// <summary>
/// Numbers the days of a syslog, which gives a month and a day but no year. Each is counted from the one before, so the
/// log may pass New Year. February has 28 days, unless the 29th is seen.
/// </summary>
internal sealed class YearlessDays
{
    private const int LeapYear = 2000;

    /// <summary>A date that seems further back than this is in the next year.</summary>
    private const int FurthestBack = 60;

    private static readonly string[] Formats = ["MMM d yyyy", "MMMM d yyyy", "d MMM yyyy", "d MMMM yyyy", "MM-dd yyyy"];

    private (DateOnly Date, int Number)? last;

    public static bool Takes(string date) => Parse(date) is not null;

    /// <summary>Null if this is no month and day.</summary>
    public int? Number(string date)
    {
        if (Parse(date) is not { } day)
        {
            return null;
        }

        var (before, number) = last ?? (day, day.DayNumber);
        var isLeap = day is { Month: 2, Day: 29 } || before is { Month: 2, Day: 29 };
        var (step, year) = (InYear(day) - InYear(before), isLeap ? 366 : 365);
        last = (day, number + (((step + FurthestBack + year) % year) - FurthestBack));
        return last.Value.Number;

        int InYear(DateOnly of) => of.DayOfYear - (!isLeap && of.Month > 2 ? 1 : 0);
    }

    private static DateOnly? Parse(string date) =>
        date.Length is >= 5 and <= 12
        && DateOnly.TryParseExact(
            $"{date} {LeapYear}",
            Formats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AllowInnerWhite,
            out var day
        )
            ? day
            : null;
}
