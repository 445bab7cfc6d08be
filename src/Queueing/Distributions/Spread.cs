using System.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// A law with a density on the positive numbers. A new law derives from this, or from its quadrature.
/// </summary>
internal abstract class Spread
{
    /// <summary>The share of the <see cref="Abscissa"/> up to which a transform is well conditioned.</summary>
    public const double Inside = 0.98;

    public abstract double Variance { get; }

    /// <summary>One over the peak of the density: the length of the narrowest feature that the law can cause.</summary>
    public abstract double Width { get; }

    /// <summary>The positive times at which the density jumps.</summary>
    public virtual IReadOnlyList<double> Breakpoints => [];

    /// <summary>Whether the tail falls more slowly than any exponential.</summary>
    public virtual bool IsHeavy => false;

    /// <summary>How far left of 0 the transform converges, and fits in a double.</summary>
    public abstract double Abscissa { get; }

    public abstract double Moment(int order);

    /// <summary>E[X^order; X &gt; x], for x ≥ 0.</summary>
    public abstract double UpperMoment(int order, double x);

    public abstract double Cdf(double x);

    public abstract double Tail(double x);

    /// <summary>The density; at a jump, the value just after it.</summary>
    public abstract double Density(double x);

    /// <summary>The relative error of <see cref="Cdf"/>, <see cref="Tail"/> and <see cref="Density"/>.</summary>
    public abstract double RelativeErrorAt(double x);

    public abstract EventCounts Counts(double rate, int count);

    public abstract EventTransform Transform(double rate, int count, double damping, double floor);

    public virtual LaneEvents OnLanes(double rate, int count, double damping, double floor)
    {
        var (transform, own) = (Transform(rate, count, damping, floor), new Complex[count]);
        return (nodes, counts) =>
        {
            ComplexLanes survival = default;
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                survival.Set(lane, transform(nodes[lane].Imaginary, own));
                for (var k = 0; k < count; k++)
                {
                    counts[k].Set(lane, own[k]);
                }
            }

            return survival;
        };
    }

    /// <summary>1 − E[e^(−sX)] without that subtraction, at any s right of 0.</summary>
    public virtual Complex Ended(Complex s) =>
        s * Transform(0, 1, s.Real, EventTransforms.Floor)(s.Imaginary, stackalloc Complex[1]);

    /// <summary>The same law as a Markov chain of at most so many phases, if it is one.</summary>
    public virtual PhaseTypeSpread? AsPhaseType(int mostPhases) => null;
}
