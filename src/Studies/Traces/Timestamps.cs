using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces;

/// <summary>Timestamps, of which the gaps are kept. Equal ones give a gap of 0.</summary>
internal sealed class Timestamps(Notation notation, TraceOptions options) : Series(Holds.Timestamps)
{
    private readonly List<(decimal Time, int Row)> unsorted = [];
    private (decimal Time, int Line)? last;
    private (decimal Earliest, decimal Latest) range = (decimal.MaxValue, decimal.MinValue);
    private int firstLine;
    private DayWatch? days;

    public override void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line)
    {
        var time = notation.Exact(cell, line);
        if (Rows++ == 0)
        {
            (firstLine, days) = (line, DayWatch.IsTimeOfDay(cell.ToString()) ? new(options) : null);
        }

        if (time < range.Earliest)
        {
            (range.Earliest, First) = (time, cell.ToString());
        }

        if (time >= range.Latest)
        {
            range.Latest = time;
            KeepLast(cell);
        }

        if (options.Sorts)
        {
            unsorted.Add((time, unsorted.Count));
            days?.Add(time, line);
        }
        else if (time < last?.Time)
        {
            throw days?.Refusal(last.Value.Time - time, line)
                ?? OutOfOrder(cell.ToString(), last.Value.Time - time, line);
        }
        else
        {
            Advance(time, line);
        }
    }

    public override Trace Finish()
    {
        Doubts.AddRange(days?.Doubts() ?? []);
        unsorted.Sort();
        unsorted.ForEach(entry => Advance(entry.Time, 0));
        var gaps = Kept();
        var span = gaps.Sum();
        if (gaps.Length > 0 && span == 0)
        {
            throw new TraceException(null, "all timestamps are equal; has a spreadsheet rounded them?");
        }

        if (
            gaps.Length > LeastRows
            && gaps[0] > 0.9 * span
            && options.Skip is null
            && unsorted is ([] or [{ Row: 0 }, ..])
        )
        {
            throw new TraceException(
                firstLine,
                $"{Wording.Quote(First)} lies far before all other rows; give {options.Spell("skip", $"{firstLine}")} if it is a title or a header, or {options.Spell("skip", "0")} to keep it"
            );
        }

        return new(gaps, Holds) { Order = options.Sorts ? [.. unsorted.Select(entry => entry.Row)] : null };
    }

    private TraceException OutOfOrder(string cell, decimal fall, int line) =>
        new(
            line,
            $"the rows are out of order: {Wording.Quote(cell)} is earlier than line {last!.Value.Line}. "
                + $"Give {options.Spell("sort")} to sort them by time."
                + (
                    notation is DateNotation && fall is > 3000 and <= 3600
                        ? " If the clocks went back here, the times need their zone instead."
                        : ""
                )
        );

    private void Advance(decimal time, int line)
    {
        if (last is var (before, _))
        {
            Keep((double)(time - before));
        }

        last = (time, line);
    }
}
