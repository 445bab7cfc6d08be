using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The Laplace transforms of the steps of a queue's chain, at eight nodes. A step that starts on a level above 0 moves
/// it by k − 1 with the weight of block k; from level 0 the queue idles, then moves to level 1, or under batches to any
/// level up to <paramref name="openings"/>.
/// </summary>
internal sealed class TransformBlocks(int phases, int count, int openings = 1)
{
    private readonly LaneBuffer moves = new(count * phases * phases);
    private readonly LaneBuffer occupancy = new(phases * count);
    private readonly LaneBuffer idle = new(openings * phases * phases);
    private readonly LaneBuffer columns = new(3 * phases);

    public int Phases => phases;

    /// <summary>The number of blocks; at least 3.</summary>
    public int Count => count;

    /// <summary>The blocks A_k(s), one after another.</summary>
    public Span<ComplexLanes> Moves => moves.Span;

    /// <summary>
    /// For each phase, then each k: the transform of the time that a step spends k levels above its start.
    /// </summary>
    public Span<ComplexLanes> Occupancy => occupancy.Span;

    /// <summary>What each row of Σ A_k(s) lacks of 1, computed without that subtraction.</summary>
    public Span<ComplexLanes> Discounted => columns.Span[..phases];

    /// <summary>The highest level that a step from level 0 can reach.</summary>
    public int Openings => openings;

    /// <summary>The steps from level 0 to 1, 2, …, one after another.</summary>
    public Span<ComplexLanes> Idle => idle.Span;

    /// <summary>What each row of <see cref="Idle"/> lacks of 1.</summary>
    public Span<ComplexLanes> IdleDiscounted => columns.Span.Slice(phases, phases);

    /// <summary>The transform of the time spent on level 0, from each phase.</summary>
    public Span<ComplexLanes> IdleOccupancy => columns.Span.Slice(2 * phases, phases);

    public Span<ComplexLanes> Block(int k) => Moves.Slice(k * phases * phases, phases * phases);

    /// <summary>The step from level 0 to another.</summary>
    public Span<ComplexLanes> Opening(int level) => Idle.Slice((level - 1) * phases * phases, phases * phases);

    public void Clear()
    {
        foreach (var buffer in new[] { moves, occupancy, idle, columns })
        {
            buffer.Span.Clear();
        }
    }

    /// <summary>
    /// Makes the idle step keep the phase and pass the given weight on: to level 1, or by shares to each.
    /// </summary>
    public void SetIdle(
        in ComplexLanes weight,
        in ComplexLanes discounted,
        in ComplexLanes time,
        double[]? shares = null
    )
    {
        Idle.Clear();
        IdleDiscounted.Fill(discounted);
        IdleOccupancy.Fill(time);
        foreach (var (below, share) in (shares ?? [1]).Index())
        {
            for (var i = 0; i < phases; i++)
            {
                ComplexLanes.AddScaled(share, [weight], Opening(below + 1)[((i * phases) + i)..]);
            }
        }
    }
}
