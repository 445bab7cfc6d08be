using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// Both timers run until one fires. That is one sweep over the listed timer's countdowns, with a product by the compact
/// timer's matrices at each slot, so no matrix between the listed phases is needed.
/// </summary>
/// <param name="listed">The timer that is swept.</param>
/// <param name="compact">The other.</param>
/// <param name="kept">The compact phases that a fall can find.</param>
/// <param name="risesFirst">Whether the compact timer fires first when both are due.</param>
internal sealed class Race(SlotTimer listed, SlotTimer compact, int kept, bool risesFirst)
    : Stretch(listed, compact, kept)
{
    private readonly Dictionary<PhasedLaw, JointChain> chains = [];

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
            for (var left = 0; left <= law.Last; left++)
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

            var (top, own) = (law.Last + 1, new double[law.Exits.Length * values.Length]);
            for (var c = 0; c < law.Exits.Length; c++)
            {
                reward?.CopyTo(own, c * values.Length);
                if (risen.Length > 0)
                {
                    Compact.Fire.Pull(risen.AsSpan((first + top + c) * row), own.AsSpan(c * values.Length), width);
                }
            }

            own = own.Length > 0 ? ChainOf(law).Pull(own, values, width, eachSlot) : own;
            for (var c = 0; c < law.Exits.Length; c++)
            {
                Compact.Start.Pull(own.AsSpan(c * values.Length), fromRisen.AsSpan((first + top + c) * row), width);
                RunMatrix.AddScaled(
                    branch.Weight * law.Initial[top + c],
                    own.AsSpan(c * values.Length, block),
                    started
                );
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
            if (law.Exits.Length > 0)
            {
                var (top, entered) = (law.Last + 1, new double[law.Exits.Length * mass.Length]);
                for (var c = 0; c < law.Exits.Length; c++)
                {
                    Compact.Start.Push(risen.AsSpan((first + top + c) * row), entered.AsSpan(c * mass.Length), 1);
                    RunMatrix.AddScaled(branch.Weight * law.Initial[top + c], started, entered.AsSpan(c * mass.Length));
                }

                (entered, mass) = ChainOf(law).Push(entered);
                for (var c = 0; c < law.Exits.Length; c++)
                {
                    Compact.Fire.Push(entered.AsSpan(c * mass.Length), flow.AsSpan((first + top + c) * row), 1);
                }
            }

            for (var left = law.Last; left >= (risesFirst ? 0 : 1); left--)
            {
                Compact.Start.Push(risen.AsSpan((first + left) * row, row), mass, 1);
                RunMatrix.AddScaled(branch.Weight * law.Initial[left], started, mass);
                Compact.Fire.Push(mass, flow.AsSpan((first + left) * row, row), 1);
                (mass, before) = (before, mass);
                mass.AsSpan().Clear();
                Compact.Tick.Push(before, mass, 1);
            }
        }

        return flow;
    }

    private JointChain ChainOf(PhasedLaw law) =>
        chains.TryGetValue(law, out var known) ? known : chains[law] = new(law, Compact);
}
