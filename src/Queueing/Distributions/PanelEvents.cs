using System.Numerics;
using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// The <see cref="LaneEvents"/> of a density on panels. The damping and the Poisson weights at a panel's nodes are the
/// same all along a line, so they form a real matrix, and a panel takes one product of that with its nodes' waves.
/// </summary>
internal sealed class PanelEvents
{
    private readonly List<Weighted> panels = [];
    private readonly LaneBuffer waves = new(Panel.Order);
    private readonly LaneBuffer scratch = new(2 * Panel.Order);
    private readonly double nearZero;

    /// <summary>1 − E[e^(−sX)] at frequency 0.</summary>
    private readonly double ended;

    /// <param name="all">The panels in order.</param>
    /// <param name="nearZero">The probability of times too short to differ from 0.</param>
    /// <param name="beyond">The probability after the last panel, which the damping leaves nothing of.</param>
    /// <param name="rate">The rate of the events.</param>
    /// <param name="count">The number of counts.</param>
    /// <param name="damping">The real part of the nodes.</param>
    /// <param name="floor">The least Poisson weight that matters.</param>
    public PanelEvents(
        List<Panel> all,
        double nearZero,
        double beyond,
        double rate,
        int count,
        double damping,
        double floor
    )
    {
        // Events favour longer times. So a panel that later ones outweigh at a count of 0 matters to no count.
        (this.nearZero, ended, var later) = (nearZero, beyond, 0.0);
        foreach (var panel in Enumerable.Reverse(all))
        {
            if (Dense.Sum(panel.Weights) <= EventTransforms.Floor * later)
            {
                continue;
            }

            var damped = new double[Panel.Order];
            for (var j = 0; j < Panel.Order; j++)
            {
                damped[j] = panel.Weights[j] * Math.Exp(-damping * panel.Node(j));
                ended -= panel.Weights[j] * Elementary.ExpM1(-damping * panel.Node(j));
                later += Math.Min(damped[j], panel.Weights[j]) * Math.Exp(-rate * panel.Node(j));
            }

            panels.Add(Weigh(panel, damped, rate, count, floor));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexLanes At(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> counts)
    {
        Span<double> frequencies = stackalloc double[ComplexLanes.Count];
        for (var lane = 0; lane < frequencies.Length; lane++)
        {
            frequencies[lane] = nodes[Math.Min(lane, nodes.Length - 1)].Imaginary;
        }

        var (lost, all) = (ComplexLanes.Broadcast(ended), 2 * ComplexLanes.Count);
        counts.Clear();
        counts[0] = ComplexLanes.Broadcast(nearZero);
        foreach (var (panel, damped, first, weights) in panels)
        {
            ComplexLanes.Add([panel.Waves(frequencies, damped, waves.Span, scratch.Span)], new(ref lost));
            var reached = counts.Slice(first, weights.Length / Panel.Order);
            Dense.MultiplyAdd(weights, ComplexLanes.AsDoubles(waves.Span), ComplexLanes.AsDoubles(reached), all);
        }

        for (var lane = 0; lane < nodes.Length; lane++)
        {
            lost.Set(lane, lost.Get(lane) / nodes[lane]);
        }

        return lost;
    }

    private static Weighted Weigh(Panel panel, double[] damped, double rate, int count, double floor)
    {
        var first = Math.Min(
            count,
            EventTransforms.Delay(rate * panel.Start, count, floor) is { Weights: [_, ..] } low ? low.First : count
        );
        var end = EventTransforms.Delay(rate * panel.End, count, floor) is { Weights: [_, ..] } high
            ? Math.Min(count, high.End)
            : count;
        var weights = new double[(end - first) * Panel.Order];
        for (var j = 0; j < Panel.Order && first < end; j++)
        {
            if (rate * panel.Node(j) <= CountWindow.SurelyAtLeast(count))
            {
                using var terms = new PoissonTerms(rate * panel.Node(j), floor);
                var scale = damped[j] / terms.Total;
                for (var k = Math.Max(first, terms.First); k < Math.Min(end, terms.End); k++)
                {
                    var weight = scale * terms.Weights[k - terms.First];
                    weights[((k - first) * Panel.Order) + j] = weight < Dense.Negligible ? 0 : weight;
                }
            }
        }

        return new(panel, damped, first, weights);
    }

    /// <summary>
    /// A panel, its damped weights, and those times the chance of each count from a first, count by count.
    /// </summary>
    private sealed record Weighted(Panel Panel, double[] Damped, int First, double[] Weights);
}
