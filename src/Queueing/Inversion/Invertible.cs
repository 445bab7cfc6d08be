using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Inversion;

/// <summary>A positive time, or 0, of which the transform of the tail is known and perhaps that of the cdf.</summary>
internal abstract class Invertible
{
    /// <summary>P(X = 0).</summary>
    public virtual Estimate AtZero => default;

    /// <summary>The other atoms.</summary>
    public virtual IReadOnlyList<(double Time, double Probability)> Atoms => [];

    /// <summary>Any errors of their probabilities beyond rounding.</summary>
    public virtual IEnumerable<(double Time, double Probability)> AtomErrors => [];

    /// <summary>Up to this time, <see cref="Atoms"/> lists them all.</summary>
    public virtual double AtomsKnownUpto => double.PositiveInfinity;

    /// <summary>
    /// The process whose times add up to this one, so that its fixed times make kinks and its regular ones ripples.
    /// </summary>
    public abstract Process Summed { get; }

    /// <summary>The part of <see cref="Summed"/> of which the time may be just one term.</summary>
    public virtual Process Term => Summed;

    /// <summary>
    /// Whether the time may be just one of that process's, and so shares a density that is infinite at 0.
    /// </summary>
    public virtual bool MayBeOneTerm => false;

    /// <summary>
    /// A bound on the rate at which the time ends, and so on the jumps of its density, relative to the tail.
    /// </summary>
    public virtual double RippleRate => double.PositiveInfinity;

    /// <summary>The relative error of what the transform is made from.</summary>
    public virtual double RelativeError => 0;

    /// <summary>How far left of 0 the tail's transform may be taken.</summary>
    public virtual double Decay => 0;

    /// <summary>
    /// Whether <see cref="Transform"/> gives the cdf too, which is for times that may be immensely long.
    /// </summary>
    public virtual bool HasCdf => false;

    /// <summary>A positive time of the size of a typical value.</summary>
    public abstract double Scale { get; }

    /// <summary>The multiplications that one node takes.</summary>
    public abstract double NodeCost { get; }

    /// <summary>The absolute error that is good enough for a tail, however small it is.</summary>
    public virtual double Floor => 1e-18;

    /// <summary>
    /// A bound on all that ripples in the tail at a time, above a frequency, if one is known apart from the service.
    /// </summary>
    public virtual double RippleCeiling(double frequency, double time) => double.PositiveInfinity;

    public abstract Estimate Moment(int order);

    /// <summary>The transform of P(X &gt; t), or of P(X ≤ t), on the line of the given real part.</summary>
    public abstract LaneTransform Transform(double damping, bool ofCdf);

    /// <summary>The transform of the tail at points that lie on no one line.</summary>
    public virtual (Complex Value, double Rounding)[] ValuesAt(Complex[] points) =>
        Array.ConvertAll(points, s => ValueAt(s));

    /// <summary>The transform at one point, and its relative rounding error.</summary>
    public (Complex Value, double Rounding) ValueAt(Complex s, bool ofCdf = false)
    {
        var value = new ComplexLanes[1];
        var rounding = Transform(s.Real, ofCdf)([.. Enumerable.Repeat(s, ComplexLanes.Count)], value);
        return (value[0].Get(0), rounding);
    }
}
