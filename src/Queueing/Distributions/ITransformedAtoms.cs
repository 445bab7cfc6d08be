using System.Numerics;

namespace QueueCluster.Queueing.Distributions;

/// <summary>Fixed times that have a quicker way to their transform than a sum over them all.</summary>
internal interface ITransformedAtoms : IReadOnlyList<(double Time, double Probability)>
{
    /// <summary>The transform of their tail at each frequency, on the line of the given real part.</summary>
    Func<double, Complex> TailOn(double damping);
}
