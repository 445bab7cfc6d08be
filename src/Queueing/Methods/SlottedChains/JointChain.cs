using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The chain of a phase-type law running beside a timer, until the law reaches its countdown or the timer is due. It
/// has cycles, so its slots cannot be swept; they are summed by (I − M ⊗ Tick)^-1. States are (law, timer) phases.
/// </summary>
internal sealed class JointChain
{
    private readonly int phases;
    private readonly double[] moves;
    private readonly double[] visits;

    /// <summary>Into the timer's phases, as the law's countdown begins.</summary>
    private readonly double[] exits;

    public JointChain(PhasedLaw law, SlotTimer timer)
    {
        phases = timer.Phases;
        var tick = timer.Tick.Times(Dense.Identity(phases), phases, phases);
        (moves, exits) = (Dense.Kronecker(law.Moves, tick), Dense.Outer(law.Exits, tick));
        visits = StateReduction.Visits(
            moves,
            [.. law.Exits.SelectMany(exit => timer.Running.Select(running => running > 0 ? exit : 1))]
        );
    }

    /// <summary>The expected values from each state.</summary>
    /// <param name="own">What each state adds whenever it is met.</param>
    /// <param name="counted">The values at the top of the countdown.</param>
    /// <param name="width">The width of the panels.</param>
    /// <param name="eachSlot">A triangular matrix with ones on its diagonal, by which each slot multiplies.</param>
    public double[] Pull(double[] own, double[] counted, int width, double[]? eachSlot)
    {
        var left = Product(exits, counted, width);
        Dense.AddScaled(1, eachSlot is null ? left : Dense.Multiply(left, eachSlot), own);
        var values = Product(visits, own, width);
        if (eachSlot is null)
        {
            return values;
        }

        // Each round settles one more column.
        double[] across = [.. eachSlot.Select((entry, i) => i % (width + 1) == 0 ? 0 : entry)];
        for (var settled = 1; settled < width; settled++)
        {
            var sum = Dense.Multiply(Product(moves, values, width), across);
            Dense.AddScaled(1, own, sum);
            values = Product(visits, sum, width);
        }

        return values;
    }

    /// <summary>The visits to each state from a flow into them, and the flow on into the countdown.</summary>
    public (double[] Visits, double[] Counted) Push(double[] flow)
    {
        var (met, counted) = (Dense.Multiply(flow, visits), new double[phases]);
        Dense.MultiplyAdd(met, exits, counted, phases);
        return (met, counted);
    }

    private static double[] Product(double[] matrix, double[] panel, int width)
    {
        var product = new double[matrix.Length / (panel.Length / width) * width];
        Dense.MultiplyAdd(matrix, panel, product, width);
        return product;
    }
}
