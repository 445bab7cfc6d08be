using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>Which ticks of the arrivals' clock in a service matter to the far tail of the queue.</summary>
/// <remarks>
/// A tiny loss comes from rare services with very many arrivals, so ticks cannot be dropped by their probability. At
/// the <see cref="DecayRate"/> η and a clock of rate θ, a service with r ticks counts in the tail as its probability
/// times χ^r, where χ = 1 + η/θ. Those are the weights here.
/// </remarks>
internal sealed class TickWeights
{
    /// <summary>The search for log χ starts here, within the range of doubles.</summary>
    private const double LargestLog = 512;

    /// <summary>Takes log χ from just below its true value to just above.</summary>
    private const double Margin = 1.002;

    private readonly double[][] laws;
    private readonly ArrivalTicks arrivals;
    private readonly Process service;
    private readonly double perTick;
    private readonly double dip;

    public TickWeights(ArrivalTicks arrivals, Process service, EventCounts[] counts)
    {
        (this.arrivals, this.service) = (arrivals, service);
        laws = Array.ConvertAll(
            counts,
            law =>
                (double[])
                    [.. law.Exactly.AsSpan(0, law.Extent(Dense.Negligible)), law.AtLeast(law.Extent(Dense.Negligible))]
        );
        perTick = DecayRate.Search(
            arrivals,
            LargestLog,
            logChi => (arrivals.Rate * Elementary.ExpM1(logChi), PerService(logChi))
        );
        PerLevel = Math.Log(PerService(perTick));
        PerTime = arrivals.Rate * Elementary.ExpM1(perTick);
        dip = arrivals.Dip(PerLevel);
    }

    /// <summary>The rate at which the tail of the number present falls, just below its true value.</summary>
    public double PerLevel { get; }

    /// <summary>The rate at which the tail of the wait falls without a capacity.</summary>
    public double PerTime { get; }

    /// <summary>The ticks beyond which no service has more than a share of its weight.</summary>
    public int TicksThatMatter(double share) =>
        laws.Max(law =>
        {
            // χ^r may be past the range of doubles where its root is not.
            var (weights, step, root) = (new double[law.Length], Math.Exp(perTick * Margin / 2), 1.0);
            for (var ticks = 0; ticks < law.Length; ticks++, root *= step)
            {
                weights[ticks] = law[ticks] > 0 ? law[ticks] * root * root : 0;
            }

            var (r, dropped, allowed) = (
                weights.Length - 1,
                weights[^1],
                share * dip * Math.Min(Dense.Sum(weights), Math.Exp(PerLevel))
            );
            while (r > 2 && dropped + weights[r - 1] <= allowed)
            {
                dropped += weights[--r];
            }

            return r;
        });

    /// <summary>The arrivals without the sizes of batches that hold no more than a share of the weight.</summary>
    public ArrivalTicks Trimmed(double share) => arrivals.Trimmed(PerLevel * Margin, share * dip);

    /// <summary>The customers in a service beyond which none has more than a share of its weight.</summary>
    public double CustomersThatMatter(double share)
    {
        var (ticks, trimmed) = (TicksThatMatter(share), Trimmed(share));
        return trimmed.Batches is null
            ? ticks
            : laws.Max(law => trimmed.MostIn(law[..Math.Min(law.Length, ticks + 1)], share * dip));
    }

    /// <summary>
    /// The levels by which batches put off the fall of the tail. A customer's own batch raises the far tail by the
    /// generating function of its size, and a light load or a stair lowers the near one.
    /// </summary>
    public double BatchLevels(double load) =>
        arrivals.Batches is { } batches
            ? Math.Min(
                CustomersThatMatter(ServiceBlocks.AllDigits),
                (Math.Log(batches.Terms.Max(term => term.Law.Generating(Math.Exp(PerLevel)))) - Math.Log(dip * load))
                    / PerLevel
            )
            : 0;

    /// <summary>
    /// Σ χ^r P(r ticks) by Horner's rule in χ⁴, whose four sums do not wait for each other. Most of a search's trials
    /// overflow within a few terms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Total(double[] law, double chi)
    {
        var (r, fourth, first) = (law.Length, chi * chi * chi * chi, 0.0);
        while ((r % 4 != 0 || (r > 0 && double.IsInfinity(fourth))) && first < double.PositiveInfinity)
        {
            first = (first * chi) + law[--r];
        }

        var (second, third, last) = (0.0, 0.0, 0.0);
        for (; r > 0 && first < double.PositiveInfinity; r -= 4)
        {
            (first, second, third, last) = (
                (first * fourth) + law[r - 4],
                (second * fourth) + law[r - 3],
                (third * fourth) + law[r - 2],
                (last * fourth) + law[r - 1]
            );
        }

        return first + (chi * (second + (chi * (third + (chi * last)))));
    }

    private double PerService(double logChi)
    {
        var (chi, totals) = (Math.Exp(logChi), new double[laws.Length]);
        for (var b = 0; b < totals.Length; b++)
        {
            totals[b] = Total(laws[b], chi);
        }

        return DecayRate.Growth(service, totals);
    }

    /// <summary>The weights of all ticks, up to their limit.</summary>
    public static TickWeights Of(ArrivalTicks arrivals, Process service) =>
        new(
            arrivals,
            service,
            Array.ConvertAll(
                service.Branches,
                branch => EventCounts.During(branch.Law, arrivals.Rate, ArrivalTicks.MostTicks)
            )
        );
}
