using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>The services of a whole batch, taken together.</summary>
internal static class BatchWork
{
    /// <summary>A law whose squared coefficient of variation is below this has a peak that can make a ripple.</summary>
    private const double Regular = 0.1;

    /// <summary>A size this rare leaves no ripple to speak of.</summary>
    private const double Rare = 1e-10;

    /// <summary>
    /// The process by which to bound a <see cref="Ripple"/>. The work of a large batch of a likely size is regular even
    /// if each service is not, so it is then the batches' work, as gamma laws of the same mean and variance. Otherwise
    /// it is the service itself; also if that has fixed times, whose own finer ripple never dies.
    /// </summary>
    public static Process Rippling(ArrivalTicks arrivals, Process service, int capacity = int.MaxValue)
    {
        if (arrivals.Batches is null || service.Branches.Any(branch => branch.Law.HasAtoms || !branch.Law.HasMoment(2)))
        {
            return service;
        }

        var rates = Dense.RowSums(arrivals.Batches.After(arrivals.Shares, capacity), arrivals.Phases);
        var sizes = Dense.Scaled(rates, 1 / Dense.Sum(rates));
        var least = service.Branches.Min(branch => branch.Law.Variance / Math.Pow(branch.Law.Mean, 2)) / Regular;
        if (!sizes.Where((share, k) => k > 0 && k + 1 > least && share > Math.Max(Rare, sizes[k - 1])).Any())
        {
            return service;
        }

        var byState = service.Branches.ToLookup(branch => branch.From);
        return Process.SemiMarkov(
            [.. service.Transitions.Chunk(service.States)],
            [
                .. Enumerable
                    .Range(0, service.States)
                    .Select(state => new Distribution(byState[state].SelectMany(branch => Parts(branch, sizes)))),
            ]
        );
    }

    /// <summary>
    /// Without a capacity, the state of the service moves once for each customer, so batches of some sizes only can
    /// keep it in step with them for ever.
    /// </summary>
    public static void RequireMixing(ArrivalTicks arrivals, Process service)
    {
        if (arrivals.Batches is not { } batches || service.States == 1)
        {
            return;
        }

        var moves = Dense.Total(
            [
                Dense.Kronecker(Dense.Identity(service.States), arrivals.Chain.Moves),
                .. BatchPowers.Of(batches, service.Transitions).Select(term => Dense.Kronecker(term.Whole, term.Rates)),
            ]
        );
        if (MarkovChain.ClosedClasses(moves).Count > 1)
        {
            throw new SolveException(
                "the states of the service cycle in step with the batches, so the long run depends on the start"
            );
        }
    }

    /// <summary>A lone service is always among them, for its kinks.</summary>
    private static IEnumerable<Part> Parts(Branch branch, double[] sizes) =>
        branch
            .Law.Parts.Select(part => part with { Weight = part.Weight * branch.Weight * Math.Max(Rare, sizes[0]) })
            .Concat(
                from size in Enumerable.Range(2, sizes.Length - 1)
                where sizes[size - 1] > Rare
                let scale = branch.Law.Variance / branch.Law.Mean
                select new Part(
                    branch.Weight * sizes[size - 1],
                    0,
                    new GammaSpread(size * branch.Law.Mean / scale, scale)
                )
            );
}
