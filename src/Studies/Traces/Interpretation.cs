using MathNet.Numerics.Statistics;
using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>How a column is read, as its first cells show: in which notation, and as what.</summary>
internal sealed class Interpretation
{
    /// <summary>Unix time in milliseconds passed this in 1973, and in seconds will not before the year 5000.</summary>
    private const decimal EpochMilliseconds = 1e11m;

    private readonly TraceOptions options;
    private readonly string name;

    /// <summary>The notation of the times, and that of the counts beside them.</summary>
    private readonly Notation notation;
    private readonly Notation? counts;

    public Interpretation(List<HeldRow> first, Rows rows, TraceOptions options)
    {
        (this.options, name) = (options, rows.Names.ElementAtOrDefault(rows.Column) ?? "");
        counts = options.Holds == Holds.Counts ? new NumberNotation(options, rows.MayGroupByPoints) : null;
        notation = AreDates(Times(first))
            ? new DateNotation(options)
            : new LengthNotation(options, rows.MayGroupByPoints);
        first.ForEach(Learn);
    }

    public bool IsSettled => notation.IsSettled && counts?.IsSettled != false;

    public bool IsInSeconds => notation.IsInSeconds;

    /// <inheritdoc cref="Notation.IsClear"/>
    public bool IsClear(ReadOnlySpan<char> cell, ReadOnlySpan<char> other) =>
        (counts ?? notation).IsClear(cell) && (other.IsEmpty || notation.IsClear(other));

    public void Learn(HeldRow row)
    {
        (counts ?? notation).Learn(row.Cell, row.Line);
        notation.Learn(row.Other, row.Line);
    }

    public void Settle()
    {
        notation.Settle();
        counts?.Settle();
    }

    /// <summary>The series for these rows and those after them.</summary>
    /// <exception cref="TraceException">The options do not suit the cells.</exception>
    public Series Begin(List<HeldRow> first, Omissions omissions, Lookalikes lookalikes)
    {
        var (cells, line) = (Times(first), first.Find(row => row.Cell + row.Other != "").Line);
        var (cell, hasDate) = cells is [var top, ..]
            ? (top, notation is DateNotation && DateNotation.HasDate(top))
            : ("", false);
        var holds =
            options.Holds
            ?? (
                options.Since is not null ? Holds.Durations
                : hasDate || LooksLikeTimestamps(first) ? Holds.Timestamps
                : Holds.Gaps
            );
        var areMoments = holds is Holds.Timestamps or Holds.Counts || options.Since is not null;
        var areNumbers = notation is LengthNotation && cells.Length > 0 && NumberNotation.IsNumber(cell);
        var huge =
            areMoments && areNumbers && options.Unit is null
                ? cells.Take(2).FirstOrDefault(text => notation.Exact(text, line) >= EpochMilliseconds)
                : null;
        var milliseconds = options.Spell("unit", "ms");
        var problem =
            hasDate && !areMoments
                ? $"{Wording.Quote(cell)} is a date; give {options.Spell("holds", "timestamps")} for arrivals, or the option since for an end that has a start"
            : notation is DateNotation
            && options.Unit is not (null or 1)
            && options.Date is null
            && !(options.Unit == 60 && cell.Count(':') == 1)
                ? $"{Wording.Quote(cell)} is read in seconds, so leave out the option unit; scale changes the unit"
            : options.Sorts && holds is not (Holds.Timestamps or Holds.Counts)
                ? $"the option sort is for timestamps, and this column is read as {holds.ToString().ToLowerInvariant()}"
            : holds == Holds.Timestamps && first.Exists(row => row.Cell == "")
                ? $"a missing timestamp cannot count as 0; give {options.Spell("missing", "skip")}"
            : huge is not null && !options.IsScaled
                ? $"{Wording.Quote(huge)} is too large for a Unix time in seconds; state its unit, as in {milliseconds} (or us, ns), or give {options.Spell("unit", "s")} to take it as it stands"
            : null;
        Series series =
            problem is not null ? throw new TraceException(line, problem)
            : holds == Holds.Counts ? new Counts(counts!, notation, options)
            : holds == Holds.Timestamps ? new Timestamps(notation, options)
            : new Lengths(notation, options, holds, omissions);
        series.Doubts.AddRange(
            huge is null
                ? []
                :
                [
                    $"the timestamps are too large for Unix times in seconds, and only `scale` converts them; state their unit, as in {milliseconds}, if it does not",
                ]
        );
        series.Doubts.AddRange(
            !areNumbers ? []
            : areMoments ? lookalikes.OfNumbers(cells, line)
            : lookalikes.OfLengths(cells)
        );
        series.Doubts.AddRange(areNumbers && holds == Holds.Counts ? lookalikes.OfIntervals(cells) : []);
        series.Doubts.AddRange(lookalikes.OfColumns(holds, isWritten: !areNumbers));
        return series;
    }

    /// <summary>The cells with times in them.</summary>
    private string[] Times(List<HeldRow> rows) =>
        [.. rows.Take(1000).Select(row => counts is null ? row.Cell : row.Other).Where(cell => cell != "")];

    /// <summary>Whether the cells are dates or times of day, and not numbers or durations.</summary>
    private bool AreDates(string[] cells)
    {
        var mayBeMoments = options.Holds is null or Holds.Timestamps or Holds.Counts || options.Since is not null;
        return cells is [var first, ..]
            && (
                NumberNotation.IsNumber(first)
                    ? mayBeMoments
                        && options.Unit is null
                        && cells.Take(first.Split('.')[0].Length == 14 ? 1 : cells.Length).All(DateNotation.IsDate)
                : DateNotation.HasDate(first) ? true
                : DateNotation.IsDate(first)
                    ? mayBeMoments && !cells.Any(cell => !DateNotation.IsDate(cell) && LengthNotation.IsWritten(cell))
                : first.Contains(':') && mayBeMoments && !LengthNotation.IsWritten(first)
            );
    }

    /// <summary>Timestamps nearly always rise, or fall; shuffled ones still lie far from 0 and close together.</summary>
    private bool LooksLikeTimestamps(List<HeldRow> first)
    {
        var rows = first.Take(1000).Where(row => row.Cell != "").ToArray();
        if (rows.Length == 0)
        {
            return false;
        }

        var values = Array.ConvertAll(rows, row => notation.Rounded(row.Cell, row.Line));
        var (rises, falls) = (
            values.Zip(values.Skip(1)).Count(pair => pair.Second > pair.First),
            values.Zip(values.Skip(1)).Count(pair => pair.Second < pair.First)
        );
        var trend = Correlation.Pearson(values, values.Select((_, i) => (double)i));
        return options.Sorts
            || (values.Length > 20 && Math.Abs(trend) > 0.9)
            || name.Contains("stamp", StringComparison.OrdinalIgnoreCase)
            || (rows[0].Cell.Contains(':') && values.Length > 20 && DayWatch.AreLikely(values))
            || (values.Min() > 1e8 * (double)(options.Unit ?? 1) && values.Max() < 1.1 * values.Min())
            || (
                Math.Max(rises, falls) > 2
                && 4 * Math.Min(rises, falls) < Math.Max(rises, falls)
                && Math.Abs(values[^1] - values[0]) > (values.Max() - values.Min()) / 2
            );
    }
}
