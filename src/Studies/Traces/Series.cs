namespace QueueCluster.Studies.Traces;

/// <summary>Turns a column's cells into times, as they are read.</summary>
internal abstract class Series(Holds holds)
{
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

    public override void Add(ReadOnlySpan<char> cell, int line) =>
        Keep(
            notation.Rounded(cell, line) * factor / divisor is >= 0 and < 1e100 and var time
                ? time + 0.0
                : throw new TraceException(
                    line,
                    $"{Wording.Quote(cell.ToString())} is not a length of time; it must lie between 0 and 1e100"
                )
        );
}

/// <summary>Timestamps, of which the gaps are kept. Equal ones give a gap of 0.</summary>
internal sealed class Timestamps(Notation notation, TraceOptions options) : Series(Holds.Timestamps)
{
    private readonly List<(decimal Time, int Row)> unsorted = [];
    private (decimal Time, int Line)? last;

    public override void Add(ReadOnlySpan<char> cell, int line)
    {
        var time = notation.Exact(cell, line);
        if (options.Sorts)
        {
            unsorted.Add((time, unsorted.Count));
        }
        else if (time < last?.Time)
        {
            var clocks =
                notation is DateNotation && last.Value.Time - time is > 3000 and <= 3600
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
        return (base.Finish().Times, options.Sorts ? [.. unsorted.Select(entry => entry.Row)] : null);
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
