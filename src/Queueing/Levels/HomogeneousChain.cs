using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The chain of a queue: from any level but 0, block k moves it by k − 1; from level 0, its own block k moves it to
/// level k. Steps past the top end there.
/// </summary>
internal sealed class HomogeneousChain : LevelChain
{
    private readonly int size;

    private readonly double[] blocks;
    private readonly double[] fromEmpty;
    private readonly double[] blockTails;
    private readonly double[] fromEmptyTails;
    private readonly double[] rises;

    /// <summary>Both arrays hold the same number of blocks, one after another.</summary>
    public HomogeneousChain(int phases, int top, double[] blocks, double[] fromEmpty)
        : base(phases, top, (blocks.Length / (phases * phases)) - 1)
    {
        size = phases * phases;

        this.blocks = [.. blocks, .. new double[size]];
        this.fromEmpty = fromEmpty;
        blockTails = Dense.SumsFromEnd(this.blocks, size);
        fromEmptyTails = Dense.SumsFromEnd(fromEmpty, size);

        // The rising blocks side by side, so that one product gives the flow to every level above.
        rises = new double[size * Reach];
        for (var i = 0; i < rises.Length; i += phases)
        {
            var (row, k) = Math.DivRem(i / phases, Reach);
            this.blocks.AsSpan(((k + 2) * size) + (row * phases), phases).CopyTo(rises.AsSpan(i));
        }
    }

    public override bool IsHomogeneous => true;

    public override ReadOnlySpan<double> Block(int from, int to) =>
        from == 0
            ? (to == Top ? fromEmptyTails : fromEmpty).AsSpan(to * size, size)
            : (to == Top ? blockTails : blocks).AsSpan((to - from + 1) * size, size);

    public override void CopyColumn(int level, Span<double> column)
    {
        (level == Top ? blockTails : blocks).AsSpan(size, column.Length).CopyTo(column);
        if (column.Length > level * size)
        {
            Block(0, level).CopyTo(column[(level * size)..]);
        }
    }

    public override void AddRises(int level, ReadOnlySpan<double> visits, Span<double> above)
    {
        if (level == 0 || above.IsEmpty)
        {
            base.AddRises(level, visits, above);
            return;
        }

        var width = Math.Min(above.Length, (Top - level - 1) * Phases);
        for (var i = 0; i < Phases; i++)
        {
            Dense.AddScaled(visits[i], rises.AsSpan(i * Reach * Phases, width), above);
        }

        if (width < above.Length)
        {
            Dense.MultiplyAdd(visits, Block(level, Top), above[width..], Phases);
        }
    }
}
