using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The asymptotic decay rate η of MAP/SM/1 with light-tailed service: P(wait &gt; x) falls as e^(−ηx).
/// </summary>
/// <remarks>
/// Weigh each service by e^(η × its length) and each gap by e^(−η × its length). Over many customers, the services'
/// weight grows by a factor z a customer, the Perron root of their weighted transition matrix, and the gaps' shrinks by
/// the root of (ηI − D0)^-1 D1. The decay rate is where the two just cancel. The number present then falls by the
/// factor 1/z a level; Neuts calls that the caudal characteristic. In overload η is 0. With batches, D1 z becomes Σ D_k
/// z^k.
/// </remarks>
internal static class DecayRate
{
    /// <summary>The search stops within 2^−10, relative, on the safe side.</summary>
    private const int Bits = 10;

    /// <summary>The largest x up to a ceiling at which the rate is still below η.</summary>
    /// <param name="arrivals">The arrivals.</param>
    /// <param name="ceiling">The largest x to try.</param>
    /// <param name="trial">For an x: a rate that rises with it, and z at that rate, which may be infinite.</param>
    public static double Search(
        ArrivalTicks arrivals,
        double ceiling,
        Func<double, (double Rate, double Growth)> trial
    ) =>
        PerronRoot.LastBelowOne(
            x =>
            {
                var (rate, growth) = trial(x);
                if (!double.IsFinite(growth) || !double.IsFinite(rate))
                {
                    return [2];
                }

                if (arrivals is { IsPoisson: true, Chain.Exits: [var poisson] })
                {
                    return [growth * (poisson / (poisson + rate))];
                }

                return Grown(
                    arrivals,
                    StateReduction.Visits(arrivals.Chain.Moves, Raised(arrivals.Chain.Exits, rate)),
                    growth
                );
            },
            ceiling,
            Bits
        );

    /// <summary>
    /// z, from E[e^(ηS)] for each branch of the service; infinite if that is past the range of doubles.
    /// </summary>
    public static double Growth(Process service, double[] weights) =>
        weights.Max() <= 1e300 ? PerronRoot.Of(service.Weighted(b => weights[b])) : double.PositiveInfinity;

    /// <summary>
    /// The weight of a gap, from its time in each phase, if each customer at its end counts so many times.
    /// </summary>
    public static double[] Grown(ArrivalTicks arrivals, double[] gap, double growth) =>
        arrivals.Batches is null ? Dense.Scaled(Dense.Multiply(gap, arrivals.Chain.Events), growth)
        : arrivals.Batches.Generating(growth) is { } events ? Dense.Multiply(gap, events)
        : [double.MaxValue];

    private static double[] Raised(double[] exits, double rate) => Array.ConvertAll(exits, exit => exit + rate);
}
