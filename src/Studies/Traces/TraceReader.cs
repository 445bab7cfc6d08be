using QueueCluster.Studies.Traces.Formats;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>A row's cells, held back until the way to read them is known.</summary>
/// <param name="Cell">The column's cell; empty for a missing value that counts as 0.</param>
/// <param name="Other">The cell of <c>since</c>, or of <c>time</c>.</param>
/// <param name="Line">Their line.</param>
/// <param name="IsCarried">Whether the row is dropped, and only its gap is kept.</param>
internal readonly record struct HeldRow(string Cell, string Other, int Line, bool IsCarried);

/// <summary>Reads a trace in one pass, keeping 8 bytes for each row.</summary>
internal sealed class TraceReader
{
    /// <summary>The first so many cells show what the column holds.</summary>
    private const int Sampled = 1000;

    /// <summary>The most cells that are held back in wait of one that shows how to read them.</summary>
    private const int MostHeld = 200_000;

    private readonly TraceOptions options;
    private readonly Rows rows;
    private readonly Selection selection;
    private readonly Omissions omissions;
    private readonly List<HeldRow> held = [];
    private Interpretation? interpretation;
    private Series? series;
    private bool hasBegun;

    private TraceReader(Rows rows, TraceOptions options) =>
        (this.rows, this.options, selection, omissions) = (rows, options, new(rows, options), new(options));

    /// <exception cref="TraceException">The file cannot be read, or not in only one way.</exception>
    public static Trace Read(string path, TraceOptions options, CancellationToken cancellation)
    {
        options.Check();
        try
        {
            using var file =
                path == "" || path.Contains('\0')
                    ? throw new FileNotFoundException()
                    : new UnpackedFile(path, options.ChooseMember);
            using var rows = Rows.Open(file, options);
            return Read(rows, options, cancellation);
        }
        catch (Exception error) when (TextFile.IsFault(error))
        {
            throw new TraceException(null, TextFile.Cause(path, error));
        }
    }

    public static Trace Read(Rows rows, TraceOptions options, CancellationToken cancellation)
    {
        try
        {
            var reader = new TraceReader(rows, options);
            while (reader.selection.MoveNext(cancellation))
            {
                reader.Take(reader.selection.Cell, reader.selection.Other, rows.Line);
            }

            return reader.Finish();
        }
        catch (TraceException error)
        {
            error.LineWord = rows.LineWord;
            throw;
        }
    }

    private void Take(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line)
    {
        var (isFirst, isCarried) = (!hasBegun, selection.IsDroppedByPartner);
        var lacksOther = selection.OtherColumn is not null && Omissions.IsMissing(other);
        hasBegun = true;
        if (lacksOther || Omissions.IsMissing(cell))
        {
            // A column of differences has none in its first row.
            if (
                isCarried
                || (isFirst && cell.IsEmpty && options.Holds == Holds.Gaps)
                || !IsZero((lacksOther ? other : cell).ToString(), lacksOther, line)
            )
            {
                return;
            }

            cell = [];
            other = options.Holds == Holds.Counts ? other : [];
        }

        if (held.Count == 0 && series is not null && interpretation!.IsClear(cell, other))
        {
            Add(cell, other, line, isCarried);
            return;
        }

        held.Add(new(cell.ToString(), other.ToString(), line, isCarried));
        interpretation?.Learn(held[^1]);

        // No value is so long, so reading it now gives the error, before such cells fill the memory.
        var isDue = cell.Length + other.Length > Sampled || held.Count == MostHeld;
        if (isDue || (held.Count % Sampled == 0 && (interpretation ??= new(held, rows, options)).IsSettled))
        {
            Release();
        }
    }

    private bool IsZero(string cell, bool isOther, int line) =>
        omissions.IsZero(
            line,
            () => cell == "" ? "the cell is empty" : $"{Wording.Quote(cell)} stands for a missing value",
            mayBeZero: options.Holds == Holds.Counts
                ? !isOther
                : (series?.Holds ?? options.Holds) != Holds.Timestamps
                    && (
                        options.Holds is not null
                        || options.Since is not null
                        || !held.Take(1).Any(row => DateNotation.HasDate(row.Cell))
                    )
        );

    private void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line, bool isCarried)
    {
        if (isCarried)
        {
            ((Lengths)series!).Carry(cell, other, line);
        }
        else
        {
            series!.Add(cell, other, line);
        }
    }

    private void Release()
    {
        if (held.Count > 0)
        {
            (interpretation ??= new(held, rows, options)).Settle();
            series ??= interpretation.Begin(held, omissions, new(rows, selection, options));
            held.ForEach(row => Add(row.Cell, row.Other, row.Line, row.IsCarried));
            held.Clear();
        }
    }

    private Trace Finish()
    {
        Release();
        if (series is not { Rows: > 0 })
        {
            throw omissions.Count > 0 ? new(null, "every row lacks its value") : selection.Empty();
        }

        var (trace, isSkipped) = (series.Finish(), options.Missing == Missing.Skip);
        var lacking =
            $"{omissions.Count:N0} row{(omissions.Count == 1 ? " lacks its value, and is" : "s lack their values, and are")} {(isSkipped ? "passed over" : "counted as 0")}";
        return trace with
        {
            Column = rows.Names.ElementAtOrDefault(rows.Column),
            IsInSeconds = interpretation!.IsInSeconds,
            Doubts = [.. rows.Doubts, .. series.Doubts, .. omissions.Count > 0 ? [lacking] : Array.Empty<string>()],
            Extent = new(
                series.First,
                series.Last,
                series.Rows,
                selection.Unmatched,
                isSkipped ? omissions.Count : 0,
                rows.Strays
            ),
            Dropped = omissions.Dropped,
        };
    }
}
