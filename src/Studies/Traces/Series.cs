namespace QueueCluster.Studies.Traces;

/// <summary>Turns the cells of rows into times, as they are read.</summary>
internal abstract class Series(Holds holds)
{
    /// <summary>With fewer rows, one that stands out may do so by chance.</summary>
    protected const int LeastRows = 10;

    /// <summary>Times are kept in blocks, since a list that doubles would need three times their room.</summary>
    private const int Block = 1 << 16;

    private readonly List<double[]> blocks = [];
    private int count;
    private char[] last = [];
    private int lastLength;

    public Holds Holds => holds;

    /// <summary>The rows that were taken.</summary>
    public int Rows { get; protected set; }

    /// <summary>The earliest time as the file writes it, or the first gap or duration.</summary>
    public string First { get; protected set; } = "";

    /// <summary>Likewise the latest.</summary>
    public string Last => new(last, 0, lastLength);

    public List<string> Doubts { get; } = [];

    /// <param name="cell">The column's cell; empty for a missing value that counts as 0.</param>
    /// <param name="other">The cell of <c>since</c>, or of <c>time</c>.</param>
    /// <param name="line">Their line.</param>
    public abstract void Add(ReadOnlySpan<char> cell, ReadOnlySpan<char> other, int line);

    public abstract Trace Finish();

    protected void KeepLast(ReadOnlySpan<char> cell)
    {
        (last, lastLength) = (last.Length < cell.Length ? new char[2 * cell.Length] : last, cell.Length);
        cell.CopyTo(last);
    }

    protected void Keep(double time)
    {
        if (count % Block == 0)
        {
            blocks.Add(GC.AllocateUninitializedArray<double>(Block));
        }

        blocks[^1][count++ % Block] = time;
    }

    protected double[] Kept()
    {
        var times = GC.AllocateUninitializedArray<double>(count);
        foreach (var (i, block) in blocks.Index())
        {
            block.AsSpan(0, Math.Min(Block, count - (i * Block))).CopyTo(times.AsSpan(i * Block));
        }

        return times;
    }
}
