using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Inversion;

/// <summary>
/// A ripple is our word for the small oscillation that regular service leaves in an answer, at the rate of departures,
/// long after the start. A Fourier series that ends below that frequency looks settled and is not, so this bounds how
/// much ripple the service laws let survive.
/// </summary>
internal sealed class Ripple(Process service)
{
    private readonly Part[] parts =
    [
        .. service.Branches.SelectMany(branch => branch.Law.Parts).Where(part => part.Weight > 1e-12),
    ];

    /// <summary>No service is typically longer than this.</summary>
    private double Longest =>
        service.Branches.Max(branch =>
            branch.Law.Parts.Sum(part =>
                part.Weight * (part.Offset + Math.Min(part.Spread?.Moment(1) ?? 0, 100 * (part.Spread?.Width ?? 0)))
            )
        );

    /// <summary>No ripple of the laws is slower than this.</summary>
    public double LowestFrequency => Math.PI / Longest;

    /// <summary>The frequency that a series must pass to see the slower ripple of states visited in a cycle.</summary>
    public double CycleFrequency(double time)
    {
        if (service.States == 1)
        {
            return 0;
        }

        var mean = service.Stationary is null ? Longest : Math.Min(service.Mean, Longest);
        var variances = service.Branches.Select(branch =>
            branch.Law.Parts.Sum(part =>
                part.Weight * Math.Min(part.Spread?.Variance ?? 0, Math.Pow(part.Spread?.Width ?? 0, 2))
            )
        );
        var variation =
            (
                service.Stationary is null
                    ? variances.Min()
                    : variances.Zip(service.Branches, (v, b) => v * service.Share(b)).Sum()
            ) / (mean * mean);
        return CreateMatrix
            .Dense(service.States, service.States, service.Transitions)
            .Evd()
            .EigenValues.Where(root =>
                (-Math.Log(root.Magnitude) + (Math.Min(1, variation) * root.Phase * root.Phase / 4)) * time / mean < 25
            )
            .Select(root => 4 * Math.Abs(root.Phase) / mean)
            .DefaultIfEmpty()
            .Max();
    }

    /// <summary>
    /// A bound on the share of a ripple above a frequency that survives the services up to a time. It is 0 if the laws
    /// are too wide to ripple, or if the frequency already resolves them.
    /// </summary>
    public double Surviving(double frequency, double time)
    {
        if (!Array.Exists(parts, part => IsRegular(part) && frequency * (part.Spread?.Width ?? 0) < 20))
        {
            return 0;
        }

        // A density of one peak, 1 / width high, damps a frequency at least as the uniform law of that width does.
        frequency = Math.Max(frequency, LowestFrequency);
        var damped = service.Weighted(b =>
            service.Branches[b].Law.Parts.Sum(part => part.Weight * Damping(frequency * (part.Spread?.Width ?? 0) / 2))
        );
        var decay = PerronRoot.LastBelowOne(theta => Dense.Scaled(damped, Math.Exp(theta)), 8, 6);
        return Math.Exp(-decay * time / Longest);
    }

    /// <summary>
    /// Whether all that may still ripple above a frequency has fixed times, and not merely narrow peaks.
    /// </summary>
    public bool IsOnlyKinked(double frequency) =>
        Array.TrueForAll(
            parts,
            part =>
                !IsRegular(part)
                || part.Offset > 0
                || part.Spread!.Breakpoints.Count > 0
                || frequency * part.Spread.Width >= 20
        );

    /// <summary>Whether a part of a law has kinks, or a peak so narrow that it may ripple.</summary>
    public static bool IsRegular(Part part) =>
        part.Spread is null
            ? part.Offset > 0
            : part.Offset > 0
                || part.Spread.Breakpoints.Count > 0
                || part.Spread.Variance < 0.1 * Math.Pow(part.Spread.Moment(1), 2);

    /// <summary>A bound on |sin x / x| from x on.</summary>
    public static double Damping(double x) =>
        x == 0 ? 1
        : x < Math.PI / 2 ? Math.Sin(x) / x
        : 1 / x;
}
