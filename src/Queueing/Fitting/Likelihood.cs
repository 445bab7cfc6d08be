namespace QueueCluster.Queueing.Fitting;

/// <summary>Finds likely chains for a trace: from one state, it divides a state at a time. Nothing in it is random.</summary>
internal sealed class Likelihood(BinnedTrace trace, LawFamily family, int mostStates, CancellationToken cancellation)
{
    /// <summary>The steps that each way of dividing gets before the better is chosen, and the most that then follow.</summary>
    private const int TrialSteps = 4;

    private const int MostSteps = 30;

    private readonly double[] room = new double[trace.Length * mostStates];

    /// <summary>
    /// Chains of 1, 2, … states. Unless all are wanted, the list ends where a state no longer pays for its parameters, by
    /// Schwarz's criterion.
    /// </summary>
    public List<HiddenChain> Grow(bool wantsAll)
    {
        var best = Improve(new([1], [new(1, 1)]), 1);
        var chains = new List<HiddenChain> { best.Chain };
        while (chains.Count < mostStates)
        {
            var splits = new Splits(trace, family, best);
            HiddenChain[] starts = [splits.ByLaw(), splits.ByMemory()];
            var next = Improve(
                starts.Select(start => Improve(start, TrialSteps)).MaxBy(Merit)!.Chain,
                MostSteps * 4 / Math.Max(4, chains.Count + 1)
            );
            var parameters = (2 * chains.Count) + 2;
            if (!wantsAll && Merit(next) - Merit(best) < parameters * Math.Log(trace.Length) / 2)
            {
                break;
            }

            best = next;
            chains.Add(best.Chain);
        }

        return chains;
    }

    /// <summary>The chain after up to so many more steps; service laws then take the variance of their own times.</summary>
    public HiddenChain Finish(HiddenChain chain, int steps)
    {
        var posterior = Improve(chain, steps);
        var sums = posterior.Sums();
        return posterior.With(
            family.Side == Side.Service
                ? Array.ConvertAll(sums, LawFamily.ByMoments)
                : family.Likeliest(sums, trace.Length)
        );
    }

    private Posterior Improve(HiddenChain chain, int steps)
    {
        var posterior = new Posterior(trace, chain, room);
        for (var step = 0; step < steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            var before = Merit(posterior);
            posterior = new(trace, posterior.With(family.Likeliest(posterior.Sums(), trace.Length)), room);

            // A twentieth of a unit is far below what chance moves a likelihood by.
            if (Math.Abs(Merit(posterior) - before) < 0.05)
            {
                break;
            }
        }

        return posterior;
    }

    private double Merit(Posterior posterior) =>
        posterior.LogLikelihood - family.Price(posterior.Chain.Laws, trace.Length);
}
