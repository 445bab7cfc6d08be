using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// How fast the probabilities of a queue with light-tailed service fall. If a tick weighs χ, a service multiplies
/// weights by some z; and if an arrival weighs z, a tick multiplies them by some χ. The decay is where the two agree,
/// above 1. In overload both are 1.
/// </summary>
internal sealed class QueueDecay
{
    private readonly double[][] logs;
    private readonly Process service;
    private readonly double perTick;

    public QueueDecay(ArrivalTicks arrivals, Process service, EventCounts[] counts)
    {
        this.service = service;
        logs = Array.ConvertAll(
            counts,
            law =>
                law.Extent(Dense.Negligible) is var count
                    ? law.Exactly.Take(count).Append(law.AtLeast(count)).Select(p => Math.Log(p)).ToArray()
                    : []
        );
        perTick = PerronRoot.LastBelowOne(
            logChi =>
            {
                // Weights past the range of doubles would be cut, and a cycle with silent ticks would then seem to shrink.
                if (PerService(logChi) is not (< double.PositiveInfinity and var perService))
                {
                    return [2];
                }

                var weighted = Dense.Scaled(arrivals.Silent, Math.Exp(-logChi));
                Dense.AddScaled(perService * Math.Exp(-logChi), arrivals.Arriving, weighted);
                return weighted;
            },
            512,
            10
        );
        PerLevel = Math.Log(PerService(perTick));
        PerTime = arrivals.Rate * Elementary.ExpM1(perTick);
    }

    /// <summary>log z, just below its true value.</summary>
    public double PerLevel { get; }

    /// <summary>The rate at which the tail of the wait falls without a capacity.</summary>
    public double PerTime { get; }

    /// <summary>The ticks beyond which no service has more than a share of its weight.</summary>
    public int TicksThatMatter(double share) =>
        Enumerable
            .Range(0, logs.Length)
            .Max(b =>
            {
                var weights = Weights(b, perTick * 1.002).ToArray();
                var (r, dropped, allowed) = (
                    weights.Length - 1,
                    weights[^1],
                    share * Math.Min(weights.Sum(), Math.Exp(PerLevel))
                );
                while (r > 2 && dropped + weights[r - 1] <= allowed)
                {
                    dropped += weights[--r];
                }

                return r;
            });

    private double PerService(double logChi) =>
        Enumerable.Range(0, logs.Length).Select(b => Weights(b, logChi).Sum()).ToArray() is var sums
        && sums.Max() <= 1e300
            ? PerronRoot.Of(service.Weighted(b => sums[b]))
            : double.PositiveInfinity;

    private IEnumerable<double> Weights(int b, double logChi) =>
        logs[b].Select((log, r) => Math.Exp(log + (logChi * r)));
}
