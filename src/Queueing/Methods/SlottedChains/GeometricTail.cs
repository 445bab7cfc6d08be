using MathNet.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The law of a passage that is far longer than its chain's memory, from its moments. Its tail is C (1 − p)^t and terms
/// that die out much sooner. The k-th rising moment of that is C k! / p^k, so the two highest give C and p. What the
/// lower ones have beyond this belongs to the other terms, and bounds them as in Markov's inequality.
/// </summary>
internal sealed class GeometricTail
{
    public const int Order = 8;

    /// <summary>What the moments of one chain may disagree by, for rounding alone.</summary>
    private const double Noise = 2e-14;

    private readonly double weight;
    private readonly double chance;
    private readonly double error;
    private readonly double period;
    private readonly double damping;
    private readonly double[] misfits;

    /// <param name="moments">E[T (T + 1) … (T + k − 1)] / scale^k, for k from 0 to <see cref="Order"/>.</param>
    /// <param name="scale">About the mean, which keeps the moments in range.</param>
    /// <param name="error">The relative error of the mean.</param>
    /// <param name="gaps">The arrivals.</param>
    /// <param name="services">The service.</param>
    public GeometricTail(double[] moments, double scale, double error, SlotTimes gaps, SlotTimes services)
    {
        double[] reduced = [.. moments.Select((moment, k) => moment / SpecialFunctions.Factorial(k))];
        var ratio = reduced[Order] / reduced[Order - 1];
        (weight, chance) = (reduced[Order] / Math.Pow(ratio, Order), 1 / (ratio * scale));

        // A rhythm makes a staircase of the tail, which the moments hardly show.
        (period, damping) = ((gaps.Length * gaps.States) + (services.Length * services.States), gaps.RhythmSlots);
        misfits = [.. reduced.Select((moment, k) => Math.Abs((moment / Math.Pow(ratio, k)) - weight) + Noise * weight)];
        this.error = error + (4 * Order * misfits[Order - 2] / weight);
    }

    private double Rate => -Elementary.Log1P(-chance);

    /// <summary>
    /// What the i-th of those moments adds to the k-th one slot earlier: (T + 1) … (T + k) is the sum of k! / i! times
    /// the rising powers of T.
    /// </summary>
    public static double Multiple(int i, int k, double scale) =>
        MomentAlgebra.Rising(i, k - i) * Math.Pow(scale, i - k);

    /// <summary>
    /// A tail, a cdf or a quantile, with times in slots. Its error shows if the passage is too short.
    /// </summary>
    public Estimate Read(Statistic statistic, double at)
    {
        if (statistic != Statistic.Quantile)
        {
            return statistic == Statistic.Tail ? Above(at) : Above(at).Complement();
        }

        var slots = (Math.Log(weight) - Elementary.Log1P(-at)) / Rate;
        var off = (Above(slots).Error + Dense.Epsilon) / (1 - at) / Rate;
        return new(
            Math.Ceiling(slots),
            Math.Ceiling(slots + off) - Math.Ceiling(slots - off) + (slots > 1e14 ? off : 0)
        );
    }

    private Estimate Above(double slots)
    {
        // Two orders together, since the other terms may cancel in one.
        var folds = Rate * slots;
        var others = folds > 0 ? Enumerable.Range(0, Order - 2).Min(k => Bound(k) + Bound(k + 1)) : double.MaxValue;
        return Estimate
            .Relative(
                weight * Math.Exp(-folds),
                (error * (1 + folds)) + (period * Rate * Math.Exp(-Math.Max(0, slots) / damping))
            )
            .Widened(10 * others);

        double Bound(int k) => misfits[k] * SpecialFunctions.Factorial(k) / Math.Pow(folds, k);
    }
}
