using System.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// A law's transform jointly with the number of Poisson events, on a line s = damping + i × frequency. It fills
/// <paramref name="counts"/> with a_k(s) = E[e^(−sX); k events during X], and returns (1 − E[e^(−sX)]) / s computed
/// without that subtraction.
/// </summary>
internal delegate Complex EventTransform(double frequency, Span<Complex> counts);

/// <summary>
/// An <see cref="EventTransform"/> at up to eight nodes of its line. Other lanes hold nothing of use.
/// </summary>
internal delegate ComplexLanes LaneEvents(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> counts);

internal static class EventTransforms
{
    /// <summary>Transforms are inverted to an absolute error, far above this.</summary>
    public const double Floor = 1e-20;

    /// <summary>The multiplications that a law's transform is worth at one node, without counts.</summary>
    public static double Cost(Distribution law) =>
        2e3
        + law.Parts.Sum(part =>
            part.Spread switch
            {
                null => 100,
                QuadratureSpread => 4e4,
                _ => 2e3,
            }
        );

    /// <summary>Prepares the transform of a law without events, whose one count is E[e^(−sX)].</summary>
    public static EventTransform Of(Distribution law, double damping)
    {
        var atoms = new AtomTransform(law.Atoms, damping);
        var parts = law
            .Parts.Where(part => part.Spread is not null && (part.Weight > Floor * Floor || damping < 0))
            .Select(part => (part, part.Spread!.Transform(0, 1, damping, Floor)))
            .ToArray();
        var inner = new Complex[1];
        return (frequency, counts) =>
        {
            var s = new Complex(damping, frequency);
            (counts[0], var survival) = atoms.At(frequency);
            foreach (var (part, spread) in parts)
            {
                var factor = part.Weight * Complex.Exp(-s * part.Offset);
                survival -= part.Weight * Elementary.ExpM1(-s * part.Offset) / s;
                survival += factor * spread(frequency, inner);
                counts[0] += factor * inner[0];
            }

            return survival;
        };
    }

    /// <summary>Prepares the transform of a law for counts below <paramref name="count"/>.</summary>
    public static LaneEvents OnLanes(Distribution law, double rate, int count, double damping, double floor = Floor)
    {
        var parts = law
            .Parts.Where(part => part.Weight > floor * floor || damping < 0)
            .Select(part =>
                (part, Delay(rate * part.Offset, count, floor), part.Spread?.OnLanes(rate, count, damping, floor))
            )
            .ToArray();
        var work = new LaneBuffer(2 * count);
        return (nodes, counts) =>
        {
            ComplexLanes survival = default;
            counts.Clear();
            foreach (var (part, delay, spread) in parts)
            {
                var inner = work.Span[..(spread is null ? 1 : count)];
                var scaled = work.Span.Slice(count, inner.Length);
                inner[0] = ComplexLanes.Broadcast(1);
                var (own, factors) = (spread?.Invoke(nodes, inner) ?? default, default(ComplexLanes));
                for (var lane = 0; lane < nodes.Length; lane++)
                {
                    var s = nodes[lane];
                    factors.Set(lane, part.Weight * Complex.Exp(-s * part.Offset));
                    survival.Add(lane, -part.Weight * Elementary.ExpM1(-s * part.Offset) / s);
                    survival.Add(lane, factors.Get(lane) * own.Get(lane));
                }

                // The events of the fixed part of the time come before those of the rest.
                scaled.Clear();
                Kernel.Widest.AddScaled(factors, inner, scaled);
                for (var j = delay.First; j < Math.Min(count, delay.End); j++)
                {
                    ComplexLanes.AddScaled(delay[j], scaled[..Math.Min(scaled.Length, count - j)], counts[j..]);
                }
            }

            return survival;
        };
    }

    /// <summary>1 − E[e^(−sX)] without that subtraction, for nodes that do not lie on one line.</summary>
    public static Complex Ended(Distribution law, Complex s)
    {
        var ended = Complex.Zero;
        for (var i = law.Parts.Count - 1; i >= 0; i--)
        {
            var (weight, offset, spread) = law.Parts[i];
            var early = offset == 0 ? 0 : -Elementary.ExpM1(-s * offset);
            ended += weight * (early + ((1 - early) * (spread?.Ended(s) ?? 0)));
        }

        return ended;
    }

    /// <summary>The Poisson probabilities that matter to a transform.</summary>
    public static CountWindow Delay(double mean, int count, double floor) =>
        mean > CountWindow.SurelyAtLeast(count) ? new(0, []) : CountWindow.Poisson(mean, floor);
}
