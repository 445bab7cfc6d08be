using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// What happens on one level from one event to the next. Of the queue's two timers, one is listed, and its firing is a
/// fall; the other is compact, and its firing is a rise. Either has just been started after its own event, so a state
/// after a rise is (listed phase, compact state), and one after a fall is (listed state, compact phase).
/// </summary>
/// <param name="listed">The timer whose phases are all countdowns.</param>
/// <param name="compact">The other.</param>
/// <param name="kept">The compact phases that a fall can find: so many of the first.</param>
internal abstract class Stretch(SlotTimer listed, SlotTimer compact, int kept)
{
    public SlotTimer Listed => listed;

    public SlotTimer Compact => compact;

    public int Kept => kept;

    /// <summary>The number of states after a rise.</summary>
    public int Risen => listed.Phases * compact.States;

    /// <summary>The number of states after a fall.</summary>
    public int Fallen => listed.States * kept;

    /// <summary>The expected values at the next event, from each state of either kind.</summary>
    /// <param name="risen">A panel of values after a rise; empty for zeros.</param>
    /// <param name="fallen">The same after a fall.</param>
    /// <param name="width">The width of the panels.</param>
    /// <param name="eachSlot">A matrix by which each slot multiplies the values.</param>
    /// <param name="reward">With a width of 1: what each compact phase earns at each instant before the event.</param>
    public abstract (double[] Risen, double[] Fallen) Pull(
        double[] risen,
        double[] fallen,
        int width,
        double[]? eachSlot = null,
        double[]? reward = null
    );

    /// <summary>The flow into the states after a rise, from the visits to either kind; none may be empty.</summary>
    public abstract double[] Push(double[] risen, double[] fallen);
}

/// <summary>
/// Both timers run until one fires. That is one sweep over the listed timer's countdowns, with a product by the compact
/// timer's matrices at each slot, so no matrix between the listed phases is needed.
/// </summary>
/// <param name="listed">The timer whose phases are all countdowns.</param>
/// <param name="compact">The other.</param>
/// <param name="kept">The compact phases that a fall can find.</param>
/// <param name="risesFirst">Whether the compact timer fires first when both are due.</param>
internal sealed class Race(SlotTimer listed, SlotTimer compact, int kept, bool risesFirst)
    : Stretch(listed, compact, kept)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (double[] Risen, double[] Fallen) Pull(
        double[] risen,
        double[] fallen,
        int width,
        double[]? eachSlot = null,
        double[]? reward = null
    )
    {
        var (fromRisen, fromFallen) = (new double[Risen * width], new double[Fallen * width]);
        var (values, before) = (new double[Compact.Phases * width], new double[Compact.Phases * width]);
        var (row, block) = (Compact.States * width, Kept * width);
        foreach (var (branch, law, first) in Listed.Branches)
        {
            Array.Clear(values);
            if (fallen.Length > 0)
            {
                Dense.MultiplyAdd(Dense.Scaled(branch.To, 1 / branch.Weight), fallen, values.AsSpan(0, block), block);
            }

            foreach (var phase in risesFirst ? Compact.Due : [])
            {
                values.AsSpan(phase * width, width).Clear();
            }

            var started = fromFallen.AsSpan(branch.From * block, block);
            for (var left = 0; left < law.Phases; left++)
            {
                if (left > 0)
                {
                    (values, before) = (before, values);
                    values.AsSpan().Clear();
                    Compact.Tick.Pull(before, values, width);
                    if (eachSlot is not null)
                    {
                        (values, before) = (before, values);
                        values.AsSpan().Clear();
                        Dense.MultiplyAdd(before, eachSlot, values, width);
                    }

                    RunMatrix.AddScaled(1, reward, values);
                }

                var at = (first + left) * row;
                if (risen.Length > 0 && (left > 0 || risesFirst))
                {
                    Compact.Fire.Pull(risen.AsSpan(at, row), values, width);
                }

                Compact.Start.Pull(values, fromRisen.AsSpan(at, row), width);
                RunMatrix.AddScaled(branch.Weight * law.Initial[left], values.AsSpan(0, block), started);
            }
        }

        return (fromRisen, fromFallen);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Push(double[] risen, double[] fallen)
    {
        var (flow, row) = (new double[Risen], Compact.States);
        var (mass, before) = (new double[Compact.Phases], new double[Compact.Phases]);
        foreach (var (branch, law, first) in Listed.Branches)
        {
            Array.Clear(mass);
            var started = fallen.AsSpan(branch.From * Kept, Kept);
            for (var left = law.Last; left >= (risesFirst ? 0 : 1); left--)
            {
                (mass, before) = (before, mass);
                mass.AsSpan().Clear();
                Compact.Tick.Push(before, mass, 1);
                Compact.Start.Push(risen.AsSpan((first + left) * row, row), mass, 1);
                RunMatrix.AddScaled(branch.Weight * law.Initial[left], started, mass);
                Compact.Fire.Push(mass, flow.AsSpan((first + left) * row, row), 1);
            }
        }

        return flow;
    }
}

/// <summary>
/// The listed timer stands still until the compact one fires: an idle server. Each slot counts as a fall that stays on
/// the level, unless <paramref name="ends"/> says that it ends the chain.
/// </summary>
internal sealed class Idling(SlotTimer listed, SlotTimer compact, int kept, bool ends) : Stretch(listed, compact, kept)
{
    public override (double[] Risen, double[] Fallen) Pull(
        double[] risen,
        double[] fallen,
        int width,
        double[]? eachSlot = null,
        double[]? reward = null
    )
    {
        var (fromFallen, row, block) = (new double[Fallen * width], Compact.States * width, Kept * width);
        var started =
            risen.Length > 0 ? Listed.Start.Times(risen, Listed.States, row) : new double[Listed.States * row];
        for (var state = 0; state < Listed.States; state++)
        {
            var values = new double[Compact.Phases * width];
            if (fallen.Length > 0 && !ends)
            {
                Compact.Tick.Pull(fallen.AsSpan(state * block, block), values, width);
            }

            values = eachSlot is null ? values : Dense.Multiply(values, eachSlot);
            RunMatrix.AddScaled(1, reward, values);
            Compact.Fire.Pull(started.AsSpan(state * row, row), values, width);
            values.AsSpan(0, block).CopyTo(fromFallen.AsSpan(state * block));
        }

        return (new double[Risen * width], fromFallen);
    }

    public override double[] Push(double[] risen, double[] fallen)
    {
        var flow = new double[Risen];
        Listed.Start.Push(Fired(fallen, afterSlot: false), flow, Compact.States);
        return flow;
    }

    /// <summary>The flow into (listed state, compact state) from given visits: at once, or after one slot.</summary>
    public double[] Fired(double[] fallen, bool afterSlot)
    {
        var fired = new double[Listed.States * Compact.States];
        for (var state = 0; state < Listed.States; state++)
        {
            double[] mass = [.. fallen.AsSpan(state * Kept, Kept), .. new double[Compact.Phases - Kept]];
            var moved = new double[mass.Length];
            Compact.Tick.Push(mass, moved, 1);
            Compact.Fire.Push(afterSlot ? moved : mass, fired.AsSpan(state * Compact.States), 1);
        }

        return fired;
    }
}
