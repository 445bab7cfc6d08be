using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The arrivals or the service of a slotted queue as a Markov chain. From a state it starts in a phase, and each slot
/// moves the phase on until that is due. It then fires, which is one arrival or departure, into its next state. A time
/// of 0 slots starts in a phase that is due.
/// </summary>
internal sealed class SlotTimer(int states, int phases)
{
    public int States => states;

    public int Phases => phases;

    /// <summary>From states to phases.</summary>
    public RunMatrix Start { get; private init; } = new();

    /// <summary>From phases that are not due to phases: one slot.</summary>
    public RunMatrix Tick { get; } = new();

    /// <summary>From phases that are due to states.</summary>
    public RunMatrix Fire { get; } = new();

    public List<int> Due { get; } = [];

    /// <summary>The branches of a semi-Markov process, each with its law and the first of its phases.</summary>
    public List<(Branch Branch, PhasedLaw Law, int First)> Branches { get; } = [];

    /// <summary>The times that it starts in each state at one instant, once it has come to a state.</summary>
    public double[] Restarts =>
        field ??= StateReduction.Visits(
            Start.Times(Fire.Times(Dense.Identity(states), phases, states), states, states),
            Start.Times(Running, states, 1)
        );

    /// <summary>For each phase, 1 if a slot moves it on, and otherwise 0.</summary>
    public double[] Running =>
        field ??= Array.ConvertAll(Tick.Times([.. Enumerable.Repeat(1.0, phases)], phases, 1), Math.Round);

    /// <summary>For each phase, how often it is expected to fire before the next slot.</summary>
    public double[] Firings => Fire.Times(Dense.RowSums(Restarts, states), phases, 1);

    public static SlotTimer Of(Process process, PhasedLaw[] laws)
    {
        var (timer, first) = (new SlotTimer(process.States, laws.Sum(law => law.Phases)), 0);
        foreach (var (branch, law) in process.Branches.Zip(laws))
        {
            var (top, order) = (first + law.Last, law.Exits.Length);
            timer.Branches.Add((branch, law, first));
            timer.Due.Add(first);
            timer.Start.AddRow(branch.From, first, Dense.Scaled(law.Initial, branch.Weight));
            timer.Fire.AddRow(first, 0, Dense.Scaled(branch.To, 1 / branch.Weight));
            timer.Tick.AddDiagonal(first + 1, first, law.Last);
            for (var i = 0; i < order; i++)
            {
                timer.Tick.AddRow(top + 1 + i, top, [law.Exits[i], .. law.Moves.AsSpan(i * order, order)]);
            }

            first += law.Phases;
        }

        return timer;
    }

    /// <summary>
    /// The customers of a D-BMAP, one by one. A state is the number of a batch that are still to come, with the
    /// process's own phase. The phases are those between batches, those in which a batch is due but not yet drawn, and
    /// one for each state within a batch.
    /// </summary>
    public static SlotTimer Of(SlottedBatches batches)
    {
        var (blocks, m) = (batches.Blocks, Dense.Order(batches.Blocks[0]));
        var timer = new SlotTimer(m * (blocks.Length - 1), m * blocks.Length);
        for (var i = 0; i < m; i++)
        {
            double[] drawn = [.. blocks.Skip(1).SelectMany(block => block.Skip(i * m).Take(m))];
            var chance = Dense.Sum(drawn);
            timer.Tick.AddRow(i, 0, blocks[0].AsSpan(i * m, m));
            timer.Tick.AddRow(i, m + i, [chance]);
            timer.Fire.AddRow(m + i, 0, chance > 0 ? Dense.Scaled(drawn, 1 / chance) : [1.0]);
        }

        timer.Start.AddDiagonal(0, 0, m);
        timer.Start.AddDiagonal(m, 2 * m, timer.States - m);
        timer.Fire.AddDiagonal(2 * m, 0, timer.States - m);
        timer.Due.AddRange(Enumerable.Range(m, timer.States));
        return timer;
    }

    /// <summary>The same timer, whose firings go unnoticed: the arrivals at a full queue.</summary>
    public SlotTimer Unheeded()
    {
        var timer = new SlotTimer(states, phases) { Start = Start };
        var tick = Tick.Times(Dense.Identity(phases), phases, phases);
        var onward = new double[states * phases];
        Dense.MultiplyAdd(Restarts, Start.Times(tick, states, phases), onward, phases);
        Fire.Pull(onward, tick, phases);
        for (var phase = 0; phase < phases; phase++)
        {
            timer.Tick.AddRow(phase, 0, tick.AsSpan(phase * phases, phases));
        }

        return timer;
    }

    /// <summary>The same timer standing still: the service at an empty queue.</summary>
    public SlotTimer Paused()
    {
        var timer = Ending();
        timer.Tick.AddDiagonal(0, 0, phases);
        return timer;
    }

    /// <summary>The same, except that a slot ends the chain.</summary>
    public SlotTimer Ending() => new(states, phases) { Start = Start };
}
