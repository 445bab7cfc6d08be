using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The Laplace transforms of the steps of a queue's chain, at eight nodes. A step that starts on a level above 0 moves
/// it by k − 1 with the weight of block k; from level 0 the queue idles, then moves to level 1.
/// </summary>
internal sealed class TransformBlocks(int phases, int count)
{
    private readonly LaneBuffer moves = new(count * phases * phases);
    private readonly LaneBuffer occupancy = new(phases * count);
    private readonly LaneBuffer idle = new(phases * phases);
    private readonly LaneBuffer columns = new(3 * phases);

    public int Phases => phases;

    /// <summary>The number of blocks; at least 3.</summary>
    public int Count => count;

    /// <summary>The blocks A_k(s), one after another.</summary>
    public Span<ComplexLanes> Moves => moves.Span;

    /// <summary>For each phase, then each k: the transform of the time that a step spends k levels above its start.</summary>
    public Span<ComplexLanes> Occupancy => occupancy.Span;

    /// <summary>What each row of Σ A_k(s) lacks of 1, computed without that subtraction.</summary>
    public Span<ComplexLanes> Discounted => columns.Span[..phases];

    /// <summary>The step from level 0.</summary>
    public Span<ComplexLanes> Idle => idle.Span;

    /// <summary>What each row of <see cref="Idle"/> lacks of 1.</summary>
    public Span<ComplexLanes> IdleDiscounted => columns.Span.Slice(phases, phases);

    /// <summary>The transform of the time spent on level 0, from each phase.</summary>
    public Span<ComplexLanes> IdleOccupancy => columns.Span.Slice(2 * phases, phases);

    public Span<ComplexLanes> Block(int k) => Moves.Slice(k * phases * phases, phases * phases);

    public void Clear()
    {
        foreach (var buffer in new[] { moves, occupancy, idle, columns })
        {
            buffer.Span.Clear();
        }
    }

    /// <summary>Makes the idle step keep the phase and pass the given weight on.</summary>
    public void SetIdle(in ComplexLanes weight, in ComplexLanes discounted, in ComplexLanes time)
    {
        Idle.Clear();
        IdleDiscounted.Fill(discounted);
        IdleOccupancy.Fill(time);
        for (var i = 0; i < phases; i++)
        {
            Idle[(i * phases) + i] = weight;
        }
    }
}
