using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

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
