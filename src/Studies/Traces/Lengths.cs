using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>Gaps or durations, as they stand or as one column minus another.</summary>
internal sealed class Lengths(Notation notation, TraceOptions options, Holds holds, Omissions omissions) : Series(holds)
{
    /// <summary>A total may have an average or the like after it.</summary>
    private const int SummaryRows = 3;

    private readonly int[] lastLines = new int[SummaryRows];

    /// <summary>The gaps of rows that were dropped, which belong to the next one.</summary>
    private double carried;

    public override void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line)
    {
        var time = Read(cell, other, line);
        if (
            time < 0
            && !IsZero(
                other.IsEmpty
                    ? $"{Wording.Quote(cell.ToString())} is not a length of time"
                    : $"{Wording.Quote(cell.ToString())} is before {Wording.Quote(other.ToString())}",
                line
            )
        )
        {
            return;
        }

        Keep(Math.Max(0, time) + carried);
        (carried, lastLines[Rows % SummaryRows]) = (0, line);
        First = Rows++ == 0 ? cell.ToString() : First;
        KeepLast(cell);
    }

    /// <summary>Takes the gap of a row that is dropped.</summary>
    public void Carry(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line) =>
        carried += Math.Max(0, Read(cell, other, line));

    public override Trace Finish()
    {
        var times = Kept();
        var above = times.AsSpan(0, Math.Max(0, times.Length - SummaryRows));
        var sum = Queueing.Markov.Dense.Sum(above);
        for (var row = above.Length; row < times.Length && times.Length > LeastRows; sum += times[row++])
        {
            if (times[row] > 0 && Math.Abs((sum / times[row]) - 1) < 1e-4)
            {
                throw new TraceException(
                    lastLines[row % SummaryRows],
                    "this row is the total of those above, not a customer; remove it"
                );
            }
        }

        return new(times, Holds);
    }

    private bool IsZero(string fault, int line) => omissions.IsZero(line, () => fault);

    private double Read(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line)
    {
        if (cell.IsEmpty)
        {
            return 0;
        }

        if (options.Since is null)
        {
            return notation.Rounded(cell, line) is < 1e100 and var time
                ? time + 0.0
                : throw new TraceException(
                    line,
                    $"{Wording.Quote(cell.ToString())} is not a length of time; it must lie between 0 and 1e100"
                );
        }

        // Between times of day, an end that seems over half a day early is after midnight.
        var start = notation.Exact(other, line);
        var length = notation.Exact(cell, line) - start;
        var isOvernight =
            length < -DayWatch.HalfDay && start < 2 * DayWatch.HalfDay && DayWatch.IsTimeOfDay(cell.ToString());
        return (double)(isOvernight ? length + (2 * DayWatch.HalfDay) : length);
    }
}
