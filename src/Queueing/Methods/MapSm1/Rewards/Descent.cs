using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1.Rewards;

/// <summary>The means of one busy cycle of MAP/SM/1/b, for each customer that it serves.</summary>
/// <param name="Lost">Those turned away.</param>
/// <param name="Busy">The length of the busy period.</param>
/// <param name="Waited">The waits of all its customers together.</param>
/// <param name="Idle">The length of the idle period.</param>
/// <param name="Reach">The levels that the waits feel; negative if the cycles have no stationary law.</param>
internal readonly record struct BusyCycle(double Lost, double Busy, double Waited, double Idle, double Reach);

/// <summary>
/// The first passage of MAP/SM/1/b from a level to the one below, with the rewards that it earns. It depends only on
/// the room left above that level, so one pass from room 0 serves every capacity: the passage with room b − 1 is the
/// busy period at capacity b. By the renewal–reward theorem, flows and means are ratios of its rewards.
/// </summary>
/// <remarks>
/// A passage has a row for each phase: the law of the phase in which it ends, and then the rewards. Nothing is
/// subtracted. In overload the rewards grow with each room, and are scaled by powers of 2.
/// </remarks>
internal abstract class Descent
{
    // The columns of the rewards. Time is in mean services, and the area counts those above the passage's own level.
    protected const int Services = 0;
    protected const int Lost = 1;
    protected const int Time = 2;
    protected const int Area = 3;
    protected const int Rewards = 4;

    /// <summary>Below this, one more room cannot overflow even at the least fall.</summary>
    private const double Largest = 1 << 24;

    /// <summary>The numbers in a <see cref="BusyCycle"/>.</summary>
    private const int CycleLength = 5;

    private readonly double[] idle;
    private readonly double[] idleTimes;
    private readonly List<BusyCycle> cycles = new(Tier.LeastCapacity);
    private double[] passage;
    private double[] before;
    private double[]? start;
    private double idleTime;
    private int unchanged;

    protected Descent(ArrivalTicks arrivals, Process service)
    {
        (Phases, MeanService) = (arrivals.Phases * service.States, service.Mean);
        (idle, idleTimes) = (arrivals.Idle(service.States, 0), Dense.RowSums(arrivals.Idle(service.States, 1), Phases));
        (passage, before) = (new double[Phases * Width], new double[Phases * Width]);
    }

    /// <summary>The relative error that each room may add.</summary>
    public abstract double Rounding { get; }

    protected int Phases { get; }

    protected int Width => Phases + Rewards;

    protected double MeanService { get; }

    /// <summary>What a reward of 1 has been scaled to.</summary>
    protected double Unit { get; private set; } = 1;

    /// <summary>A passage depends on those of at most so many rooms before it.</summary>
    protected abstract int Memory { get; }

    /// <summary>All else that the next passages depend on.</summary>
    protected abstract double[][] State { get; set; }

    /// <param name="capacity">The capacity.</param>
    /// <param name="budget">Cancellation, and the journal.</param>
    /// <param name="cost">About the multiplications of all its rooms.</param>
    public BusyCycle At(int capacity, Budget budget, double cost)
    {
        if (cycles.Count < capacity && unchanged <= Memory)
        {
            Extend(capacity, new(budget, cost, "descent"));
        }

        var cycle = cycles[Math.Min(capacity, cycles.Count) - 1];
        return cycle.Reach < 0
            ? throw new SolveException("the chain has more than one closed class, so the long run depends on the start")
            : cycle;
    }

    /// <summary>
    /// Writes the passage with the next room, given the last, and returns the multiplications that it took.
    /// </summary>
    protected abstract double Next(int room, double[] last, double[] next);

    /// <summary>Multiplies all rewards that are held for later passages.</summary>
    protected abstract void Scale(double factor);

    private void Extend(int capacity, Checkpoints checkpoints)
    {
        if (
            checkpoints.Recall() is [var head, var last, var listed, .. var rest]
            && listed.Length > cycles.Count * CycleLength
        )
        {
            (Unit, unchanged, passage, State, start) = (head[0], (int)head[1], last, rest, null);
            cycles.Clear();
            cycles.AddRange(MemoryMarshal.Cast<double, BusyCycle>(listed.AsSpan()));
        }

        // Once no passage changes any more, neither will those of larger capacities.
        while (cycles.Count < capacity && unchanged <= Memory)
        {
            if (checkpoints.IsDue(Step(), (CycleLength * cycles.Count) + (4.0 * Memory * Phases * Width)))
            {
                var all = MemoryMarshal.Cast<BusyCycle, double>(CollectionsMarshal.AsSpan(cycles)).ToArray();
                checkpoints.Keep(
                    [
                        [Unit, unchanged],
                        passage,
                        all,
                        .. State,
                    ]
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Step()
    {
        (passage, before) = (before, passage);
        var (cost, most) = (Next(cycles.Count, before, passage), 0.0);
        bool hasMoved = false,
            hasGrown = false,
            hasChanged = false;
        for (var i = 0; i < Phases; i++)
        {
            ReadOnlySpan<double> now = passage.AsSpan(i * Width, Width),
                then = before.AsSpan(i * Width, Width);
            for (var j = 0; j < Phases; j++)
            {
                if (now[j] != then[j])
                {
                    (hasMoved, hasChanged) = (true, hasChanged || Differs(now[j], then[j]));
                }
            }

            for (var j = Phases; j < now.Length && !hasChanged; j++)
            {
                hasChanged = Differs(now[j], then[j]);
            }

            hasGrown |= Differs(now[Phases + Area], then[Phases + Area]);
            most = now[Phases + Services] > most ? now[Phases + Services] : most;
        }

        if (most > Largest)
        {
            var factor = Math.ScaleB(1, -Math.ILogB(most));
            for (var row = Phases; row < passage.Length; row += Width)
            {
                Dense.Scale(passage.AsSpan(row, Rewards), factor);
            }

            Unit *= factor;
            Scale(factor);
        }

        unchanged = hasChanged ? 0 : unchanged + 1;
        cycles.Add(Close(hasMoved, hasGrown || cycles.Count == 0 ? cycles.Count + 1 : Math.Abs(cycles[^1].Reach)));
        return cost;

        static bool Differs(double now, double then) => Math.Abs(now - then) > 2 * Dense.Epsilon * now;
    }

    /// <summary>
    /// The cycle whose busy period is the last passage, from the stationary phase of an emptied queue.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private BusyCycle Close(bool hasMoved, double reach)
    {
        if (hasMoved || start is null)
        {
            var ends = new double[Phases * Phases];
            for (var i = 0; i < Phases; i++)
            {
                passage.AsSpan(i * Width, Phases).CopyTo(ends.AsSpan(i * Phases));
            }

            var emptied = MarkovChain.Stationary(Dense.Multiply(idle, ends));
            (start, idleTime) = emptied is null
                ? (null, 0)
                : (Dense.Multiply(emptied, idle), Dense.Dot(emptied, idleTimes));
        }

        var (services, lost, busy, area) = (0.0, 0.0, 0.0, 0.0);
        for (var i = 0; i < start?.Length; i++)
        {
            var rewards = passage.AsSpan((i * Width) + Phases, Rewards);
            services += start[i] * rewards[Services];
            lost += start[i] * rewards[Lost];
            busy += start[i] * rewards[Time];
            area += start[i] * rewards[Area];
        }

        var (per, time) = (1 / services, MeanService / services);
        return new(lost * per, busy * time, area * time, idleTime * (Unit * per), start is null ? -reach : reach);
    }

    /// <summary>Subnormal numbers are slow, and would keep a tiny loss from ever reaching 0.</summary>
    protected static void Flush(Span<double> entries)
    {
        foreach (ref var entry in entries)
        {
            entry = entry < Dense.Negligible ? 0 : entry;
        }
    }
}
