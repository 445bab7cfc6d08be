using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>The column or columns that hold the dates for a column of times of day.</summary>
internal sealed partial class DateColumns(Rows rows, int[] columns, TraceOptions options)
{
    private (string Cell, string Date) last = ("", "");
    private bool hasFilled;

    /// <summary>The digits of a time that is written without colons.</summary>
    private int Digits { get; init; } = 6;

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
            // Beside a date, up to four digits are an hour, or hours and minutes if some are too large for that.
            var longest = sample.Max(row =>
                row[clock].All(char.IsAsciiDigit) ? TraceOptions.Numbered(row[clock]) : null
            );
            var digits =
                sample.Any(row => row[clock].Length > 4) ? 6
                : longest > 24 ? 4
                : 2;
            return new(rows, [rows.Find(options.Date)], options) { Digits = digits };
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
                return new(rows, [.. Enumerable.Range(from, clock - from)], options);
            }
        }

        return Unasked(clock, rows, sample, options) is { } column ? new(rows, [column], options) : null;
    }

    /// <summary>Those of an end and of its start, if both are times of day with dates of their own.</summary>
    public static (DateColumns End, DateColumns Start)? ForBoth(
        int end,
        int start,
        Rows rows,
        string[][] sample,
        TraceOptions options
    )
    {
        sample = Array.FindAll(
            sample,
            row => row.Length > Math.Max(end, start) && TimeOfDay().IsMatch(row[end]) && TimeOfDay().IsMatch(row[start])
        );
        var found = sample.Length == 0 ? [] : Candidates(rows, sample);
        if ((Own(end), Own(start)) is ({ } ofEnd, { } ofStart) && ofEnd != ofStart)
        {
            return (new(rows, [ofEnd], options), new(rows, [ofStart], options));
        }

        rows.Doubts.AddRange(
            found.Length > 1
                ? ["the start and the end are read without dates, so whole days between them are lost"]
                : []
        );
        return null;

        int? Own(int clock) =>
            Namesake(clock, found, rows)
            ?? (found.Contains(clock - 1) && !found.Contains(Math.Max(end, start) + 1) ? clock - 1 : null);
    }

    /// <summary>A time with the current row's date, or the one of them that is missing.</summary>
    public ReadOnlySpan<char> Joined(ReadOnlySpan<char> time)
    {
        var date = columns is [var only]
            ? rows.Cell(only)
            : string.Join(' ', columns.Select(c => rows.Cell(c).ToString()));
        if (date.IsEmpty && last.Cell != "" && options.Missing is null)
        {
            date = last.Cell;
            rows.Doubts.AddRange(
                hasFilled ? [] : [$"rows without a date, from {rows.LineWord} {rows.Line} on, take the one above them"]
            );
            hasFilled = true;
        }

        if (Omissions.IsMissing(time) || Omissions.IsMissing(date))
        {
            return Omissions.IsMissing(time) ? time : date;
        }

        last = date.SequenceEqual(last.Cell) ? last : (date.ToString(), Date(date.ToString(), options.Dates));
        return
            time.Length <= Digits
            && !time.ContainsAnyExceptInRange('0', '9')
            && time.ToString().PadLeft(Digits, '0').PadRight(6, '0') is var packed
            ? $"{last.Date} {packed[..2]}:{packed[2..4]}:{packed[4..]}"
            : $"{last.Date} {time}";
    }

    private static int[] Candidates(Rows rows, string[][] sample) =>
        [
            .. Enumerable
                .Range(0, sample[0].Length)
                .Where(c =>
                    sample.All(row => c < row.Length && IsDay(row[c], rows.Label(c)))
                    && sample.Any(row => !Omissions.IsMissing(row[c]))
                ),
        ];

    /// <summary>The column of dates that is named as the times are, as End Date is for End Time.</summary>
    private static int? Namesake(int clock, int[] candidates, Rows rows) =>
        Array.FindAll(
            candidates,
            c =>
                KindName().Replace(rows.Label(c), "") is not "" and var stem
                && stem == KindName().Replace(rows.Label(clock), "")
        )
            is [var only]
            ? only
            : null;

    /// <summary>The column of the same name, or the one just before the times, or the file's only column of dates.</summary>
    private static int? Unasked(int clock, Rows rows, string[][] sample, TraceOptions options)
    {
        var found = Array.FindAll(Candidates(rows, sample), c => c != clock);
        var namesake = Namesake(clock, found, rows);
        if (
            namesake is null
            && found.Contains(clock - 1)
            && DateNotation.IsDate(sample[0][clock])
            && !sample[0][clock - 1].Contains(':')
        )
        {
            var others = found
                .Where(c => sample.Any(row => row[c] != row[clock - 1]))
                .Select(c => options.Spell("date", rows.Label(c)))
                .ToArray();
            rows.Doubts.AddRange(
                others.Length == 0
                    ? []
                    :
                    [
                        $"the dates are taken from the column {Wording.Quote(rows.Label(clock - 1))}; for others, give {string.Join(", or ", others)}",
                    ]
            );
            return clock - 1;
        }

        found = namesake is { } named ? [named] : found;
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

    [GeneratedRegex("date|day|time", RegexOptions.IgnoreCase)]
    private static partial Regex KindName();

    [GeneratedRegex("date|day", RegexOptions.IgnoreCase)]
    private static partial Regex DayName();
}
