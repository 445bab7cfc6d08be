using System.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// The transform of some fixed times on the line s = damping + i × frequency. An empirical law has thousands.
/// </summary>
internal sealed class AtomTransform
{
    private readonly double[] times;
    private readonly double[] damped;
    private readonly double damping;
    private readonly Func<double, Complex>? tailAt;

    // On the real axis: Σ p e^(−sx), and Σ p (1 − e^(−sx)). Beside a known transform, the first is Σ p.
    private readonly double kept;
    private readonly double lost;

    public AtomTransform(IReadOnlyList<(double Time, double Probability)> atoms, double damping)
    {
        if (atoms is ITransformedAtoms known)
        {
            (times, damped, this.damping) = ([], [], damping);
            (tailAt, kept) = (known.TailOn(damping), atoms.Sum(atom => atom.Probability));
            return;
        }

        (times, damped, this.damping) = (new double[atoms.Count], new double[atoms.Count], damping);
        for (var k = 0; k < times.Length; k++)
        {
            var (time, probability) = atoms[k];
            (times[k], damped[k]) = (time, probability * Math.Exp(-damping * time));
            kept += damped[k];
            lost +=
                Math.Abs(damping * time) > 1
                    ? probability - damped[k]
                    : -probability * Elementary.ExpM1(-damping * time);
        }
    }

    /// <summary>Σ p e^(−sx), and the transform of the tail, Σ p (1 − e^(−sx)) / s.</summary>
    public (Complex Whole, Complex Tail) At(double frequency)
    {
        if (tailAt?.Invoke(frequency) is { } tail)
        {
            return (kept - (new Complex(damping, frequency) * tail), tail);
        }

        var turned = Kernel.Widest.Turned(frequency, times, damped);
        return (kept - turned, (lost + turned) / new Complex(damping, frequency));
    }
}
