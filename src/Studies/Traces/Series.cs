namespace QueueCluster.Studies.Traces;

/// <summary>Turns a column's cells into times, as they are read.</summary>
internal abstract class Series(Holds holds)
{
    /// <summary>With fewer rows, one that stands out may do so by chance.</summary>
    protected const int LeastRows = 10;

    /// <summary>Times are kept in blocks, since a list that doubles would need three times their room.</summary>
    private const int Block = 1 << 16;

    private readonly List<double[]> blocks = [];
    private int count;

    public Holds Holds => holds;

    public abstract void Add(ReadOnlySpan<char> cell, int line);

    /// <summary>The times, and the rows in the order of their timestamps if they were sorted.</summary>
    public virtual (double[] Times, int[]? Order) Finish()
    {
        var times = GC.AllocateUninitializedArray<double>(count);
        foreach (var (i, block) in blocks.Index())
        {
            block.AsSpan(0, Math.Min(Block, count - (i * Block))).CopyTo(times.AsSpan(i * Block));
        }

        return (times, null);
    }

    protected void Keep(double time)
    {
        if (count % Block == 0)
        {
            blocks.Add(GC.AllocateUninitializedArray<double>(Block));
        }

        blocks[^1][count++ % Block] = time;
    }
}

/// <summary>Gaps or durations.</summary>
internal sealed class Lengths(Notation notation, TraceOptions options, Holds holds) : Series(holds)
{
    // Dividing by 1000 is exact where multiplying by 0.001 is not.
    private readonly double factor = (double)Math.Max(1, options.Unit ?? 1);
    private readonly double divisor = (double)Math.Max(1, 1 / options.Unit ?? 1);

    private int lastLine;

    public override (double[] Times, int[]? Order) Finish()
    {
        var (times, order) = base.Finish();
        return times.Length > LeastRows && times[^1] > 0 && Math.Abs((times.Sum() / times[^1]) - 2) < 1e-4
            ? throw new TraceException(lastLine, "the last row is the total of those above, not a customer; remove it")
            : (times, order);
    }

    public override void Add(ReadOnlySpan<char> cell, int line)
    {
        lastLine = line;
        Keep(
            notation.Rounded(cell, line) * factor / divisor is >= 0 and < 1e100 and var time
                ? time + 0.0
                : throw new TraceException(
                    line,
                    $"{Wording.Quote(cell.ToString())} is not a length of time; it must lie between 0 and 1e100"
                )
        );
    }
}

/// <summary>Timestamps, of which the gaps are kept. Equal ones give a gap of 0.</summary>
internal sealed class Timestamps(Notation notation, TraceOptions options) : Series(Holds.Timestamps)
{
    private readonly List<(decimal Time, int Row)> unsorted = [];
    private (decimal Time, int Line)? last;
    private (string Cell, int Line)? first;

    public override void Add(ReadOnlySpan<char> cell, int line)
    {
        var time = notation.Exact(cell, line);
        first ??= (cell.ToString(), line);
        if (options.Sorts)
        {
            unsorted.Add((time, unsorted.Count));
        }
        else if (time < last?.Time)
        {
            var clocks =
                notation is not DateNotation ? ""
                : time < 86_400 ? " If a new day begins here, the times need their dates instead."
                : last.Value.Time - time is > 3000 and <= 3600
                    ? " If the clocks went back here, the times need their zone instead."
                : "";
            throw new TraceException(
                line,
                $"the rows are out of order: {Wording.Quote(cell.ToString())} is earlier than line {last.Value.Line}. "
                    + $"Give {options.Spell("sort")} to sort them by time.{clocks}"
            );
        }
        else
        {
            Advance(time, line);
        }
    }

    public override (double[] Times, int[]? Order) Finish()
    {
        unsorted.Sort();
        unsorted.ForEach(entry => Advance(entry.Time, 0));
        var gaps = base.Finish().Times;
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
            && first is var (cell, line)
        )
        {
            throw new TraceException(
                line,
                $"{Wording.Quote(cell)} lies far before all other rows; give {options.Spell("skip", $"{line}")} if it is a title or a header, or {options.Spell("skip", "0")} to keep it"
            );
        }

        return (gaps, options.Sorts ? [.. unsorted.Select(entry => entry.Row)] : null);
    }

    private void Advance(decimal time, int line)
    {
        if (last is var (before, _))
        {
            Keep((double)(options.Unit is { } unit ? (time - before) * unit : time - before));
        }

        last = (time, line);
    }
}
