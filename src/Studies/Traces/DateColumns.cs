using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>The column or columns that hold the dates for a column of times of day.</summary>
internal sealed partial class DateColumns(Rows rows, int[] columns, int clock, TraceOptions options)
{
    private (string Cell, string Date) last = ("", "");

    /// <summary>Those that <c>date</c> names, or else the only ones that there are; null if none are needed or found.</summary>
    public static DateColumns? For(int clock, Rows rows, string[][] sample, TraceOptions options)
    {
        sample = Array.FindAll(sample, row => row.Length > clock && row[clock].AsSpan().ContainsAnyInRange('0', '9'));
        if (sample is [var dated, ..] && dated[clock].Length > 6 && DateNotation.HasDate(dated[clock]))
        {
            return null;
        }

        if (options.Date is not null)
        {
            return new(rows, [rows.Find(options.Date)], clock, options);
        }

        sample = Array.FindAll(sample, row => TimeOfDay().IsMatch(row[clock]));
        if (sample is not [var first, ..] || (options.Unit == 1 && !DateNotation.IsDate(first[clock])))
        {
            return null;
        }

        // A syslog has the month and the day before the time, and perhaps the year.
        foreach (var from in new[] { clock - 3, clock - 2, clock - 1 }.Where(from => from >= 0))
        {
            if (
                first[from..clock].All(cell => !cell.Contains(':') && !DateNotation.IsDate(cell))
                && DateNotation.HasDate(string.Join(' ', first[from..(clock + 1)]))
            )
            {
                return new(rows, [.. Enumerable.Range(from, clock - from)], clock, options);
            }
        }

        return Unasked(clock, rows, sample, options) is { } column ? new(rows, [column], clock, options) : null;
    }

    /// <summary>The current row's date and time, or the one of them that is missing.</summary>
    public ReadOnlySpan<char> Joined()
    {
        var time = rows.Cell(clock);
        var date = columns is [var only]
            ? rows.Cell(only)
            : string.Join(' ', columns.Select(c => rows.Cell(c).ToString()));
        if (Omissions.IsMissing(time) || Omissions.IsMissing(date))
        {
            return Omissions.IsMissing(time) ? time : date;
        }

        last = date.SequenceEqual(last.Cell) ? last : (date.ToString(), Date(date.ToString(), options.Dates));
        return time.Length is 5 or 6 && !time.ContainsAnyExceptInRange('0', '9')
            ? $"{last.Date} {time[..^4]}:{time[^4..^2]}:{time[^2..]}"
            : $"{last.Date} {time}";
    }

    /// <summary>The column just before the times, or else the file's only column of dates.</summary>
    private static int? Unasked(int clock, Rows rows, string[][] sample, TraceOptions options)
    {
        var found = Enumerable
            .Range(0, sample[0].Length)
            .Where(c =>
                c != clock
                && sample.All(row => c < row.Length && IsDay(row[c], rows.Label(c)))
                && sample.Any(row => !Omissions.IsMissing(row[c]))
            )
            .ToArray();
        if (found.Contains(clock - 1) && DateNotation.IsDate(sample[0][clock]) && !sample[0][clock - 1].Contains(':'))
        {
            return clock - 1;
        }

        var seconds = Array.ConvertAll(
            sample,
            row => Moment.TryCut($"1 {row[clock]}", out var moment) ? moment.Seconds : 0.0
        );
        if (options.Holds is null && !DayWatch.AreLikely(seconds))
        {
            return null;
        }

        // Dates that keep coming back while the times only rise are those of something else, such as births.
        var isOneDay = sample.Length > 20 && seconds.Zip(seconds.Skip(1)).All(pair => pair.First <= pair.Second);
        var days = found
            .Select(c => (Column: c, Cells: sample.Select(row => row[c]).ToArray()))
            .Where(column =>
                !(
                    isOneDay
                    && 4 * column.Cells.Zip(column.Cells.Skip(1)).Count(pair => pair.First != pair.Second)
                        > sample.Length
                )
            )
            .DistinctBy(column => string.Join(' ', column.Cells))
            .ToArray();
        return days is [var only] ? only.Column
            : days.All(column => column.Cells.Distinct().Count() == 1) ? null
            : throw new TraceException(
                null,
                $"the times have no dates, and several columns do; give {string.Join(", or ", days.Select(column => options.Spell("date", rows.Label(column.Column))))}"
            );
    }

    /// <summary>A date alone or at midnight. Six digits are one only under such a name.</summary>
    private static bool IsDay(string cell, string name) =>
        Omissions.IsMissing(cell)
        || (
            (cell.Length != 6 || DayName().IsMatch(name) || !cell.All(char.IsAsciiDigit))
            && (!cell.Contains(':') || (Moment.TryCut(cell, out var moment) && moment is { Seconds: 0, Fraction: 0 }))
            && (
                cell.Length != 8 || !cell.All(char.IsAsciiDigit) || DayName().IsMatch(name) || DateNotation.IsDate(cell)
            )
            && DateNotation.HasDate(Date(cell, null))
        );

    /// <summary>A date without its time, and with separators.</summary>
    private static string Date(string cell, DateOrder? order) =>
        cell.Length is 6 or 8 && cell.All(char.IsAsciiDigit)
            ? cell.Length == 8 && (order == DateOrder.YearFirst || (order is null && DateNotation.IsDate(cell)))
                ? $"{cell[..4]}-{cell[4..6]}-{cell[6..]}"
                : $"{cell[..2]}-{cell[2..4]}-{cell[4..]}"
            : Moment.TryCut(cell, out var moment) && !moment.Date.IsEmpty
                ? moment.Date.ToString()
                : cell;

    [GeneratedRegex("^[0-9]{1,2}:[0-9]{2}")]
    private static partial Regex TimeOfDay();

    [GeneratedRegex("date|day", RegexOptions.IgnoreCase)]
    private static partial Regex DayName();
}
