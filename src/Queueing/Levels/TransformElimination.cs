using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The Laplace transform of the probability of each level over time, at eight nodes at once. It solves the system (4)
/// of Rusek and Papir for all levels in one pass, by the recursion of <see cref="LevelElimination"/>.
/// </summary>
/// <remarks>
/// The weight that discounting removes is carried beside every row, so pivots are sums and late times keep their
/// digits. The way down stops when G has settled, and the way up when no weight is left.
/// </remarks>
/// <param name="blocks">The steps; they are read anew by each <see cref="Solve"/>.</param>
/// <param name="capacity">The highest level.</param>
/// <param name="ceiling">The highest level on which a step can end: the capacity, or one less.</param>
/// <param name="budget">The memory that may be used, and cancellation.</param>
internal sealed class TransformElimination(TransformBlocks blocks, int capacity, int ceiling, Budget budget)
{
    private static readonly Kernel Kernel = Kernel.Widest;

    private readonly int phases = blocks.Phases;
    private readonly int size = blocks.Phases * blocks.Phases;
    private readonly int count = blocks.Count;
    private readonly LaneBuffer factors = new(0);
    private readonly LaneBuffer descents = new(0);
    private readonly LaneBuffer occupancy = new(0);
    private readonly LaneBuffer opened = new(blocks.Openings * blocks.Phases);
    private readonly LaneBuffer column = new(blocks.Count * blocks.Phases * (blocks.Phases + 1));
    private readonly LaneBuffer rises = new(blocks.Count * blocks.Phases * blocks.Phases);
    private readonly LaneBuffer flows = new(2 * blocks.Count * blocks.Phases);
    private readonly LaneBuffer scratch = new(blocks.Phases * (blocks.Phases + 3));

    /// <summary>Whether a step that ends on the ceiling ends the chain instead.</summary>
    public bool EndsAtCeiling { get; init; }

    /// <summary>The transform of the flow that ended so in the last solve.</summary>
    public ComplexLanes Ended { get; private set; }

    /// <summary>The relative rounding error of the last solve.</summary>
    public double Rounding { get; private set; }

    /// <summary>The number of levels, from the top, whose factors were computed; lower ones share the last.</summary>
    private int Depth { get; set; }

    /// <summary>The highest level that a step from level 0 reaches without ending the chain.</summary>
    private int Opened => Math.Min(blocks.Openings, EndsAtCeiling ? Math.Max(1, capacity - 1) : capacity);

    /// <summary>
    /// Per level: the visits before falling, the passage down, and the weight discounted on that passage.
    /// </summary>
    private int FactorSize => (2 * size) + phases;

    /// <summary>The transforms for the levels from 0 up to the last that holds any weight.</summary>
    /// <param name="start">The lowest level at time 0.</param>
    /// <param name="entry">The law of the phase at time 0, on that level and then on any above it.</param>
    /// <param name="floor">Flows below this are dropped.</param>
    public ReadOnlySpan<ComplexLanes> Solve(int start, double[] entry, double floor)
    {
        Eliminate();
        var lowest = Descend(start, entry, floor);
        var levels = Ascend(lowest, start + (entry.Length / phases) - 1, floor);
        Rounding = Dense.Epsilon * ((2 * Math.Sqrt(levels.Length)) + (Depth / 16.0));
        return levels;
    }

    private Span<ComplexLanes> Visits(int level) => Factor(level)[..size];

    private Span<ComplexLanes> Passage(int level) => Factor(level).Slice(size, size);

    private Span<ComplexLanes> Factor(int level) =>
        factors.Span.Slice(Math.Min(capacity - level, Depth - 1) * FactorSize, FactorSize);

    private void Eliminate()
    {
        // Block j of the column holds the steps from j levels below that come to rest on the current level.
        var into = column.Span[..(count * size)];
        var lost = column.Span.Slice(count * size, count * phases);
        var moves = blocks.Moves;
        column.Span.Clear();
        for (var j = count - 2; j >= 0; j--)
        {
            into.Slice((j + 1) * size, size).CopyTo(into[(j * size)..]);
            ComplexLanes.Add(blocks.Block(j + 1), into[(j * size)..]);
        }

        Depth = 0;
        if (ceiling < capacity)
        {
            // No step ends on the top level; one that starts there ends one below, however many arrive.
            var whole = rises.Span[..size];
            into[..size].CopyTo(whole);
            ComplexLanes.Add(blocks.Block(0), whole);
            AddFactor(into[^size..], whole, lost);
        }

        for (var row = 0; row < lost.Length && EndsAtCeiling; row++)
        {
            lost[row] = ComplexLanes.Sum(into.Slice(row * phases, phases));
            into.Slice(row * phases, phases).Clear();
        }

        for (int level = ceiling, settled = 0; level > 0 && settled < count; level--)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            var factor = AddFactor(into[..size], blocks.Block(0), lost);
            var kept = Math.Min(count - 1, level - 1);
            Kernel.MultiplyAdd(into[size..], factor[(2 * size)..], lost[phases..], lost[..(kept * phases)], 1);
            Kernel.MultiplyAdd(into[size..], factor.Slice(size, size), moves[size..], into[..(kept * size)], phases);
            settled = level < ceiling && IsSettled(Factor(level + 1)[size..], factor[size..]) ? settled + 1 : 0;
        }
    }

    private Span<ComplexLanes> AddFactor(Span<ComplexLanes> returns, Span<ComplexLanes> down, Span<ComplexLanes> lost)
    {
        Reserve(factors, ++Depth * (double)FactorSize);
        var factor = factors.Span.Slice((Depth - 1) * FactorSize, FactorSize);
        var discounted = scratch.Span.Slice(size + phases, phases);
        blocks.Discounted.CopyTo(discounted);
        ComplexLanes.Add(lost[..phases], discounted);
        Invert(returns, down, discounted, factor[..size]);
        Kernel.MultiplyAdd(factor, down, [], factor.Slice(size, size), phases);
        Kernel.MultiplyAdd(factor, discounted, [], factor[(2 * size)..], 1);
        return factor;
    }

    /// <summary>(I − returns)^-1, where each row lacks the sum of its row of down, and what is discounted.</summary>
    private void Invert(
        Span<ComplexLanes> returns,
        Span<ComplexLanes> down,
        Span<ComplexLanes> discounted,
        Span<ComplexLanes> inverse
    )
    {
        var exits = scratch.Span.Slice(size, phases);
        var ones = scratch.Span.Slice(size + (2 * phases), down.Length / phases);
        ones.Fill(ComplexLanes.Broadcast(1));
        discounted.CopyTo(exits);
        if (!down.IsEmpty)
        {
            Kernel.MultiplyAdd(down, ones, exits, exits, 1);
        }

        returns.CopyTo(scratch.Span);
        inverse.Clear();
        for (var i = 0; i < phases; i++)
        {
            inverse[(i * phases) + i] = ComplexLanes.Broadcast(1);
        }

        StateReduction.Solve(scratch.Span[..size], exits, inverse);
    }

    /// <summary>
    /// Whether the passage, and relative to its own size what it discounts, are as on the level above.
    /// </summary>
    private bool IsSettled(Span<ComplexLanes> before, Span<ComplexLanes> after)
    {
        var change = scratch.Span[..after.Length];
        after.CopyTo(change);
        Kernel.AddScaled(-1, ComplexLanes.AsDoubles(before), ComplexLanes.AsDoubles(change));
        return ComplexLanes.Largest(change[..size]) <= 2 * Dense.Epsilon
            && ComplexLanes.Largest(change[size..]) <= 4 * Dense.Epsilon * ComplexLanes.Largest(after[size..]);
    }

    /// <summary>
    /// Carries the start down to each level's first visit, and returns the lowest level that it reaches.
    /// </summary>
    private int Descend(int least, double[] entry, double floor)
    {
        var start = least + (entry.Length / phases) - 1;
        Reserve(descents, phases);
        descents.Span[..phases].Clear();
        for (var level = start; ; level--)
        {
            for (var i = 0; i < phases && level >= least; i++)
            {
                ComplexLanes.Add(
                    [ComplexLanes.Broadcast(entry[((level - least) * phases) + i])],
                    Descent(start, level)[i..]
                );
            }

            if (level == 0 || (level <= least && !(ComplexLanes.Largest(Descent(start, level)) > floor)))
            {
                return level;
            }

            Reserve(descents, (start - level + 2.0) * phases);
            Kernel.MultiplyAdd(Descent(start, level), Passage(level), [], Descent(start, level - 1), phases);
        }
    }

    private Span<ComplexLanes> Descent(int start, int level) => descents.Span.Slice((start - level) * phases, phases);

    private ReadOnlySpan<ComplexLanes> Ascend(int lowest, int start, double floor)
    {
        // Entry k of pending is the flow from lower levels into the level k above the current one.
        var width = (count - 2) * phases;
        var pending = flows.Span[..(width + phases)];
        var inflow = flows.Span.Slice(count * phases, width);
        var visits = flows.Span[^phases..];
        Ended = default;
        flows.Span.Clear();
        occupancy.Span.Clear();

        Reserve(occupancy, 1);
        if (lowest == 0)
        {
            VisitEmpty(Descent(start, 0), visits);
            Kernel.MultiplyAdd(visits, blocks.IdleOccupancy, [], occupancy.Span[..1], 1);
            Open(visits);
            opened.Span[..phases].CopyTo(pending);
        }

        // Far below the top all passages are alike, so the way back down is put into the rises, as in Ramaswami's
        // formula.
        var (level, entered) = (Math.Max(1, lowest), lowest == 0 ? Opened : 0);
        var lastAlike = Math.Min(ceiling, capacity - Depth) - count;
        var isFolded = count > 3 && level < lastAlike;
        ListRises(isFolded);
        for (
            ;
            level <= capacity && (level <= Math.Max(start, entered) || IsAbove(pending, floor));
            level++
        )
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            if (isFolded && level == lastAlike)
            {
                isFolded = false;
                ListRises(isFolded);
                Kernel.MultiplyAdd(pending[phases..], Passage(level), [], inflow, phases);
                ComplexLanes.AddScaled(-1, inflow, pending);
            }

            var ahead = isFolded ? 0 : Math.Clamp(ceiling - level, 0, count - 3);
            pending[..((ahead + 1) * phases)].CopyTo(inflow);
            for (var k = ahead; k > 0; k--)
            {
                var lower = inflow.Slice((k - 1) * phases, phases);
                Kernel.MultiplyAdd(inflow[(k * phases)..], Passage(level + k), lower, lower, phases);
            }

            ComplexLanes.Add(level <= start ? Descent(start, level) : [], inflow);
            ComplexLanes.Add(
                level > 1 && level <= entered ? opened.Span.Slice((level - 1) * phases, phases) : [],
                inflow
            );
            Kernel.MultiplyAdd(inflow, Visits(level), [], visits, phases);
            Reserve(occupancy, level + count);
            var spent = occupancy.Span.Slice(level, count);
            Kernel.MultiplyAdd(visits, blocks.Occupancy, spent, spent, count);
            Kernel.MultiplyAdd(visits, rises.Span[..(width * phases)], pending[phases..], pending[..width], width);
            if (EndsAtCeiling)
            {
                // On the ceiling itself, so does a step that stays there.
                var ending = pending[Math.Min(width, Math.Max(0, ceiling - level - 1) * phases)..width];
                Kernel.MultiplyAdd(visits, blocks.Block(1), [], level == ceiling ? inflow[..phases] : [], phases);
                Ended = ComplexLanes.Sum(
                    [Ended, ComplexLanes.Sum(ending), ComplexLanes.Sum(level == ceiling ? inflow[..phases] : [])]
                );
                ending.Clear();
            }

            Fold(pending[..width], ceiling - level - 1, phases);
        }

        var reached = occupancy.Span[..Math.Min(occupancy.Length, level - 1 + count)];
        Fold(reached, capacity, 1);
        return reached[..Math.Min(reached.Length, capacity + 1)];
    }

    /// <summary>
    /// For each phase, the steps up by 1, 2, … levels; if folded, with those that go higher and come back down.
    /// </summary>
    private void ListRises(bool isFolded)
    {
        var width = (count - 2) * phases;
        for (var row = 0; row < phases; row++)
        {
            var listed = rises.Span.Slice(row * width, width);
            for (var k = count - 3; k >= 0; k--)
            {
                var rise = listed.Slice(k * phases, phases);
                blocks.Block(k + 2).Slice(row * phases, phases).CopyTo(rise);
                if (isFolded && k < count - 3)
                {
                    Kernel.MultiplyAdd(listed[((k + 1) * phases)..], Passage(1), rise, rise, phases);
                }
            }
        }
    }

    private void VisitEmpty(Span<ComplexLanes> first, Span<ComplexLanes> visits)
    {
        // The column is spent by now, and has room for the return to level 0 and its inverse.
        var returns = column.Span[..size];
        var inverse = column.Span.Slice(size, size);
        var discounted = column.Span.Slice(2 * size, phases);
        blocks.IdleDiscounted.CopyTo(discounted);
        for (var i = 0; i < phases && Opened < blocks.Openings; i++)
        {
            ComplexLanes.Add([ComplexLanes.Sum(blocks.Opening(capacity).Slice(i * phases, phases))], discounted[i..]);
        }

        blocks.Opening(Opened).CopyTo(returns);
        for (var level = Opened; level > 0; level--)
        {
            returns.CopyTo(inverse);
            Kernel.MultiplyAdd(inverse, Passage(level), level > 1 ? blocks.Opening(level - 1) : [], returns, phases);
            Kernel.MultiplyAdd(inverse, Factor(level)[(2 * size)..], discounted, discounted, 1);
        }
        Invert(returns, [], discounted, inverse);
        Kernel.MultiplyAdd(first, inverse, [], visits, phases);
    }

    /// <summary>
    /// Carries the steps from level 0 down to the first visit to each level, and ends those that fill the system.
    /// </summary>
    private void Open(Span<ComplexLanes> visits)
    {
        for (var level = blocks.Openings; level > 0; level--)
        {
            var flow = opened.Span.Slice((level - 1) * phases, phases);
            Kernel.MultiplyAdd(visits, blocks.Opening(level), [], flow, phases);
            if (level > Opened)
            {
                Ended = ComplexLanes.Sum(flow);
            }
            else if (level < Opened)
            {
                Kernel.MultiplyAdd(opened.Span.Slice(level * phases, phases), Passage(level + 1), flow, flow, phases);
            }
        }
    }

    /// <summary>The first entry is nearly always the one that decides.</summary>
    private static bool IsAbove(Span<ComplexLanes> entries, double floor) =>
        ComplexLanes.Largest(entries[..1]) > floor || ComplexLanes.Largest(entries) > floor;

    /// <summary>Adds the entries beyond the last into it and clears them; with no last entry, drops all.</summary>
    private static void Fold(Span<ComplexLanes> entries, int last, int width)
    {
        for (var at = Math.Max(0, last + 1) * width; at < entries.Length; at += width)
        {
            if (last >= 0)
            {
                ComplexLanes.Add(entries.Slice(at, width), entries[(last * width)..]);
            }

            entries.Slice(at, width).Clear();
        }
    }

    private void Reserve(LaneBuffer buffer, double length)
    {
        if (length > buffer.Length)
        {
            // Growing holds the old array and one half as large again.
            budget.Reserve(2.5 * length * ComplexLanes.Bytes, "the capacity, the number of states or the time");
            buffer.Reserve((int)length);
        }
    }
}
