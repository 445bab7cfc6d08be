using System.Globalization;
using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>
/// Finds signs in a file's first rows that it is of another kind than it is read as. Where they leave little doubt and
/// the options do not speak against them, the file is refused; otherwise they are warned of.
/// </summary>
internal sealed partial class Lookalikes(Rows rows, Selection selection, TraceOptions options)
{
    /// <summary>Fewer rows show any pattern by chance.</summary>
    private const int LeastRows = 12;

    /// <summary>The years 2000 to 2050, in a spreadsheet's days.</summary>
    private static readonly (double From, double To) SheetDays = (36_526, 54_789);

    private string[][] Sample => selection.Sample;

    /// <summary>Of the cells of a column of moments, if they are read as numbers.</summary>
    public IEnumerable<string> OfNumbers(string[] cells, int line)
    {
        var values = Array.ConvertAll(cells, Parse);
        var isSpread = cells.Distinct().Count() >= LeastRows && values.Max() - values.Min() > 200;
        if (options.Unit is not null && cells.All(cell => cell.Length >= 8 && DateNotation.HasDate(cell)))
        {
            var doubt =
                $"{Wording.Quote(cells[0])} and the other numbers look like dates, year first; leave out the option unit to read them so";
            yield return isSpread ? throw new TraceException(line, doubt) : doubt;
        }
        else if (options.Unit is null && values.All(value => value >= SheetDays.From && value <= SheetDays.To))
        {
            yield return AreFractionsOfDays(cells, 86_400, 0.01) && !options.IsScaled
                ? throw new TraceException(line, Days(cells[0]))
                : Days(cells[0]);
        }
        else if (
            options.Unit is null
            && isSpread
            && cells.All(cell => PackedClock().IsMatch(cell))
            && cells.DistinctBy(cell => cell[^2..]).Count() >= 2 * LeastRows
        )
        {
            throw new TraceException(
                line,
                $"numbers such as {Wording.Quote(cells[0])} look like times of day without colons, which are read so if the "
                    + $"option date names a column of dates; or give {options.Spell("unit", "s")} to take them as they stand"
            );
        }
    }

    /// <summary>Of the times of counts, if they are read as numbers.</summary>
    public IEnumerable<string> OfIntervals(string[] cells) =>
        options.Unit is null
        && cells.Select(Parse).ToArray() is var times
        && times.All(time => time is >= 0 and <= 2400 && time % 100 < 60)
        && times.Max() >= 900
            ?
            [
                $"times such as {Wording.Quote(cells[^1])} look like hours and minutes, and are taken as they stand; they are read so if the option date names a column of dates, or with a colon",
            ]
            : [];

    /// <summary>Of the cells of a column of lengths of time, if they are read as numbers.</summary>
    public IEnumerable<string> OfLengths(string[] cells) =>
        options is { Unit: null, IsScaled: false } && AreFractionsOfDays(cells, 86_400_000, 1e-4)
            ? [Days(cells[0])]
            : [];

    /// <summary>Of the columns beside the one that is read.</summary>
    public IEnumerable<string> OfColumns(Holds holds, bool isWritten)
    {
        if (
            selection.StatedUnit is { } unit
            && unit != options.Unit
            && !isWritten
            && !options.IsScaled
            && TraceOptions.Units.FirstOrDefault(known => known.Value == unit).Key is { } word
        )
        {
            yield return $"the file gives the column's unit as {word}, and {(options.Unit is null ? "its numbers are taken as they stand" : "the options another")}; {options.Spell("unit", word)} converts them to seconds";
        }

        if (Sample.Length < LeastRows)
        {
            yield break;
        }

        var columns = Enumerable.Range(0, Math.Min(100, Sample.Min(row => row.Length))).ToArray();
        var clocks =
            holds == Holds.Timestamps
                ? [rows.Column]
                : Array.FindAll(columns, c => c != rows.Column && IsMoment(Sample[0][c]));
        if (holds is Holds.Timestamps or Holds.Gaps && Counted(holds, columns, clocks) is { } counted)
        {
            yield return counted;
        }

        if (
            holds != Holds.Counts
            && clocks.Any(HasTies)
            && columns.Where(NamesMetrics).Cast<int?>().FirstOrDefault() is { } metric
        )
        {
            var names = Cells(metric).Distinct().ToArray();
            yield return $"there are a few rows for each time, with {Wording.Listed(names)} in the column {Wording.Quote(rows.Label(metric))}, which looks like several metrics; "
                + $"if so, choose one, as in {options.SpellWhere(rows.Label(metric), names[0])}";
        }
    }

    private static double Parse(string cell) =>
        double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN;

    /// <summary>Whole ticks of a clock, in days, have decimals without end, which no other unit gives them.</summary>
    private static bool AreFractionsOfDays(string[] cells, double ticksInDay, double slack) =>
        cells
            .Distinct()
            .Count(cell =>
                cell.Length > 13
                && !cell.Contains("00000", StringComparison.Ordinal)
                && !cell.Contains("99999", StringComparison.Ordinal)
            ) >= LeastRows
        && cells
            .Select(cell => Parse(cell) * ticksInDay)
            .All(ticks => ticks < 1e10 && Math.Abs(ticks - Math.Round(ticks)) < slack);

    /// <summary>A date, a time of day, or a Unix time.</summary>
    private static bool IsMoment(string cell) => DateNotation.IsDate(cell) || Parse(cell) > 1e8;

    [GeneratedRegex("^(?:[01]?[0-9]|2[0-3])[0-5][0-9][0-5][0-9]$")]
    private static partial Regex PackedClock();

    [GeneratedRegex(@"^(?:[0-9]+(?:\.0+)?|[0-9]{1,3}(?:,[0-9]{3})+)$")]
    private static partial Regex WholeNumber();

    [GeneratedRegex(
        @"count|req|call|hit|arriv|offer|visit|view|volume|event|total|num|quer|order|job|packet|^n$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex CountName();

    [GeneratedRegex(
        @"size|byte|len|dur|lat|time|elapsed|status|code|port|token|id$|(^|[^a-z])[mu]?s$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherName();

    [GeneratedRegex("metric|measure|series|field|^_*name_*$", RegexOptions.IgnoreCase)]
    private static partial Regex MetricName();

    private string Days(string cell) =>
        $"numbers such as {Wording.Quote(cell)} look like a spreadsheet's days; give {options.Spell("unit", "d")} if they "
        + $"are, or {options.Spell("unit", "s")} to take them as they stand";

    private string[] Cells(int column) => Array.ConvertAll(Sample, row => row.ElementAtOrDefault(column) ?? "");

    /// <summary>Evenly spaced rows beside a column of whole numbers.</summary>
    private string? Counted(Holds holds, int[] columns, int[] clocks)
    {
        var wholes = (holds == Holds.Gaps ? [rows.Column] : columns.Except(clocks)).Where(CouldCount).ToArray();
        if (
            wholes.Length == 0
            || clocks.Select(c => (Column: c, Step: EvenStep(c))).FirstOrDefault(clock => clock.Step > 0)
                is not { Step: > 0 } even
        )
        {
            return null;
        }

        var counts = wholes.MaxBy(c =>
            OtherName().IsMatch(rows.Label(c)) ? 0
            : CountName().IsMatch(rows.Label(c)) ? 2
            : 1
        );
        var doubt =
            $"the rows are evenly spaced beside whole numbers in the column {Wording.Quote(rows.Label(counts))}, which look like counts; if they are, give "
            + options.Spell(("holds", "counts"), ("column", rows.Label(counts)), ("time", rows.Label(even.Column)));
        return options.Holds is null && even.Step >= 1 && !OtherName().IsMatch(rows.Label(counts))
            ? throw new TraceException(
                null,
                $"{doubt}, or else {options.Spell("holds", holds == Holds.Gaps ? "gaps" : "timestamps")}"
            )
            : doubt;
    }

    /// <summary>Whole numbers that are neither all alike nor the rows' own numbers.</summary>
    private bool CouldCount(int column)
    {
        var cells = Array.FindAll(Cells(column), cell => !Omissions.IsMissing(cell));
        var values = Array.ConvertAll(cells, Parse);
        return cells.Length >= LeastRows
            && cells.All(cell => WholeNumber().IsMatch(cell) && !DateNotation.IsDate(cell))
            && values.Zip(values.Skip(1), (a, b) => b - a).Distinct().Count() > 1;
    }

    /// <summary>The step between three quarters of the rows or more, within 2%; otherwise 0.</summary>
    private double EvenStep(int column)
    {
        // Rows that are whole days apart all have one time of day.
        var cells = Cells(column);
        var times = Array.ConvertAll(cells, Seconds);
        if (
            times.Distinct().Count() == 1
            && cells.Distinct().Count() == cells.Length
            && cells.All(DateNotation.HasDate)
        )
        {
            return 86_400;
        }

        var steps = times.Zip(times.Skip(1), (a, b) => Math.Abs(b - a)).Order().ToArray();
        var middle = steps[steps.Length / 2];
        return middle > 0 && 4 * steps.Count(step => Math.Abs(step - middle) <= 0.02 * middle) >= 3 * steps.Length
            ? middle
            : 0;

        double Seconds(string cell) =>
            Parse(cell) is var number && !double.IsNaN(number) ? number * (double)(options.Unit ?? 1)
            : !Moment.TryCut(cell.Contains(':') && !DateNotation.IsDate(cell) ? $"1 {cell}" : cell, out var moment)
                ? double.NaN
            : moment.Seconds + (double)moment.Fraction;
    }

    private bool HasTies(int column) =>
        Cells(column) is var cells
        && 5 * cells.Zip(cells.Skip(1)).Count(pair => pair.First == pair.Second) >= 2 * cells.Length;

    /// <summary>A few names that take turns, where a property of customers would often be the same twice running.</summary>
    private bool NamesMetrics(int column)
    {
        var cells = Cells(column);
        var names = cells.CountBy(cell => cell).ToArray();
        var byChance = names.Sum(name => (double)name.Value * name.Value) / cells.Length;
        var repeats = cells.Zip(cells.Skip(1)).Count(pair => pair.First == pair.Second);
        return names.Length > 1
            && 3 * names.Length <= cells.Length
            && names.All(name => name.Key != "" && !Notation.IsValue(name.Key))
            && (MetricName().IsMatch(rows.Label(column)) || (byChance > 5 && 5 * repeats < byChance));
    }
}
