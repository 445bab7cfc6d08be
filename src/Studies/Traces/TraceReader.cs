using MathNet.Numerics.Statistics;

namespace QueueCluster.Studies.Traces;

/// <summary>A trace's gaps or durations.</summary>
/// <param name="Times">The times, in order.</param>
/// <param name="Holds">What the column was read as.</param>
/// <param name="Column">The column's name, if it has one.</param>
/// <param name="IsInSeconds">Whether the unit is known, and so is the second.</param>
/// <param name="Order">The rows, from 0, in the order of their timestamps, if they were sorted.</param>
internal sealed record Trace(double[] Times, Holds Holds, string? Column, bool IsInSeconds, int[]? Order)
{
    /// <summary>What was read in one way although another is plausible.</summary>
    public string[] Doubts { get; init; } = [];
}

/// <summary>Reads a trace in one pass, keeping 8 bytes for each row.</summary>
internal sealed class TraceReader
{
    /// <summary>The first so many cells show what the column holds.</summary>
    private const int Sampled = 1000;

    /// <summary>The most cells that are held back in wait of one that shows how to read them.</summary>
    private const int MostHeld = 200_000;

    /// <summary>Unix time in milliseconds passed this in 1973, and in seconds will not before the year 5000.</summary>
    private const decimal EpochMilliseconds = 1e11m;

    private readonly TraceOptions options;
    private readonly Column column;
    private readonly List<(string Cell, int Line)> held = [];
    private Notation? notation;
    private Series? series;
    private bool hasSkippedGap;
    private string[] doubts = [];

    private TraceReader(Column column, TraceOptions options) => (this.column, this.options) = (column, options);

    /// <exception cref="TraceException">The file cannot be read, or not in only one way.</exception>
    public static Trace Read(string path, TraceOptions options, CancellationToken cancellation)
    {
        try
        {
            using var text =
                path == "" || path.Contains('\0') ? throw new FileNotFoundException() : TextFile.Open(path);
            return Read(new Lines(text), options, cancellation);
        }
        catch (Exception error) when (TextFile.IsFault(error))
        {
            throw new TraceException(null, TextFile.Cause(path, error));
        }
    }

    public static Trace Read(Lines lines, TraceOptions options, CancellationToken cancellation)
    {
        var reader = new TraceReader(Column.Open(lines, options), options);
        while (reader.column.TryRead(out var cell))
        {
            cancellation.ThrowIfCancellationRequested();
            reader.Take(cell);
        }

        reader.Release();
        var series = reader.series ?? throw new TraceException(null, "the file has no rows of numbers or dates");
        var (times, order) = series.Finish();
        return new(
            times,
            series.Holds,
            reader.column.Name,
            options.Unit is not null || reader.notation is DateNotation,
            order
        )
        {
            Doubts = reader.doubts,
        };
    }

    private void Take(ReadOnlySpan<char> cell)
    {
        if (held.Count == 0 && series is not null && notation!.IsClear(cell))
        {
            series.Add(cell, column.Line);
            return;
        }

        // A column of differences has none in its first row.
        if (notation is null && cell.IsEmpty && options.Holds == Holds.Gaps && !hasSkippedGap)
        {
            hasSkippedGap = true;
            return;
        }

        var text = cell.ToString();
        notation ??=
            (
                NumberNotation.IsNumber(text)
                    ? options is { Unit: null, Holds: null or Holds.Timestamps } && DateNotation.IsDate(text)
                    : DateNotation.IsDate(text) || text.Contains(':')
            )
                ? new DateNotation(options)
                : new NumberNotation(options, column.MayGroupByPoints);
        notation.Learn(text, column.Line);
        held.Add((text, column.Line));

        // No value is so long, so reading it now gives the error, before such cells fill the memory.
        if (text.Length > Sampled || (held.Count % Sampled == 0 && (notation.IsSettled || held.Count == MostHeld)))
        {
            Release();
        }
    }

    private void Release()
    {
        if (held.Count > 0)
        {
            notation!.Settle();
            series ??= Begin();
            held.ForEach(entry => series.Add(entry.Cell, entry.Line));
            held.Clear();
        }
    }

    private Series Begin()
    {
        var (cell, line) = held[0];
        var hasDate = notation is DateNotation && Moment.TryCut(cell, out var moment) && !moment.Date.IsEmpty;
        var holds = options.Holds ?? (hasDate || LooksLikeTimestamps() ? Holds.Timestamps : Holds.Gaps);
        var (milliseconds, seconds) = (options.Spell("unit", "ms"), options.Spell("unit", "s"));
        var isHuge =
            holds == Holds.Timestamps
            && notation is NumberNotation
            && options.Unit is null
            && held.Take(2).Max(entry => notation.Exact(entry.Cell, entry.Line)) >= EpochMilliseconds;
        doubts = isHuge
            ?
            [
                $"the timestamps are too large for Unix times in seconds, and only `scale` converts them; state their unit, as in {milliseconds}, if it does not",
            ]
            : [];
        var problem =
            hasDate && holds != Holds.Timestamps
                ? $"{Wording.Quote(cell)} is a date; give {options.Spell("holds", "timestamps")}"
            : notation is DateNotation && options.Unit is not (null or 1)
                ? $"{Wording.Quote(cell)} is read in seconds, so no `unit` is allowed; `scale` changes the unit"
            : options.Sorts && holds != Holds.Timestamps
                ? $"{options.Spell("sort")} is for timestamps, and this column is read as {holds.ToString().ToLowerInvariant()}"
            : isHuge && !options.IsScaled
                ? $"{Wording.Quote(held.Take(2).Last().Cell)} is too large for a Unix time in seconds; state its unit, as in {milliseconds} (or us, ns), or give {seconds} to take it as it stands"
            : null;
        return problem is not null ? throw new TraceException(line, problem)
            : holds == Holds.Timestamps ? new Timestamps(notation!, options)
            : new Lengths(notation!, options, holds);
    }

    /// <summary>Timestamps nearly always rise, or fall; shuffled ones still lie far from 0 and close together.</summary>
    private bool LooksLikeTimestamps()
    {
        var values = held.Take(Sampled).Select(entry => notation!.Rounded(entry.Cell, entry.Line)).ToArray();
        var (rises, falls) = (
            values.Zip(values.Skip(1)).Count(pair => pair.Second > pair.First),
            values.Zip(values.Skip(1)).Count(pair => pair.Second < pair.First)
        );
        var trend = Correlation.Pearson(values, values.Select((_, i) => (double)i));
        return options.Sorts
            || (values.Length > 20 && Math.Abs(trend) > 0.9)
            || column.Name?.Contains("stamp", StringComparison.OrdinalIgnoreCase) == true
            || (values.Min() > 1e8 && values.Max() < 1.1 * values.Min())
            || (
                Math.Max(rises, falls) > 2
                && 4 * Math.Min(rises, falls) < Math.Max(rises, falls)
                && Math.Abs(values[^1] - values[0]) > (values.Max() - values.Min()) / 2
            );
    }
}
