using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// Fits a semi-Markov process to a measured trace. It keeps the trace's mean, and the same trace always gives the same
/// process. The likeliest chain is kept if it queues as the trace does; otherwise it, and chains for slower changes, are
/// tuned until one does. Compare the result with a replay before relying on it.
/// </summary>
public static class Fit
{
    internal const int MostStates = 32;

    /// <summary>Fewer times say nothing of correlation.</summary>
    internal const int LeastTimes = 20;

    /// <summary>The most states unless more are asked for.</summary>
    private const int UsualStates = 8;

    /// <summary>The times from which the states are found, and those from which their numbers are then refined.</summary>
    private const int SearchedTimes = 40_000;

    private const int RefinedTimes = 1_000_000;

    /// <summary>Times, by steps, by the square of the states: about half a second of refining.</summary>
    private const double RefiningWork = 1.5e8;

    /// <summary>In the units of <see cref="Tuning.StepWork"/>: about a second and a half.</summary>
    private const double TuningWork = 1.5e7;

    /// <summary>What a phase must add to the log-likelihood of each time: at first, and if the chain must then be tuned.</summary>
    private const double FinePrice = 1e-3;

    private const double CoarsePrice = 0.02;

    /// <summary>A process of arrivals for the gaps between them. Its laws are of phase type.</summary>
    /// <param name="gaps">At least 20 gaps, in order. Some may be 0.</param>
    /// <param name="states">The number of states, up to 32; by default as many as the trace supports, up to 8.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static Process Arrivals(
        IReadOnlyList<double> gaps,
        int? states = null,
        CancellationToken cancellation = default
    ) => Of(new([.. gaps], nameof(gaps)), Side.Arrivals, states, cancellation).ToProcess(1);

    /// <summary>A process of service times.</summary>
    /// <param name="durations">At least 20 service times, in order.</param>
    /// <param name="states">The number of states, up to 32; by default as many as the trace supports, up to 8.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static Process Service(
        IReadOnlyList<double> durations,
        int? states = null,
        CancellationToken cancellation = default
    ) => Of(new([.. durations], nameof(durations)), Side.Service, states, cancellation).ToProcess(1);

    internal static HiddenChain Of(Recording trace, Side side, int? states, CancellationToken cancellation)
    {
        var (times, most) = (trace.Times, Require.Whole(states ?? UsualStates, 1, MostStates, nameof(states)));
        if (times.Length < LeastTimes)
        {
            throw new ModelException("file", $"a fit needs at least {LeastTimes} times, and there are {times.Length}");
        }

        MathNet.Numerics.Control.UseSingleThread();
        var yardstick = new Yardstick(trace, side, cancellation);
        var (sample, all) = (
            new BinnedTrace(times, trace.Mean, side, SearchedTimes),
            new BinnedTrace(times, trace.Mean, side, RefinedTimes * UsualStates / Math.Max(UsualStates, most))
        );
        var (search, grown, chain) = Likeliest(FinePrice);

        // Many phases make every later solve slow, so they are kept only where the likeliest chain needs no tuning.
        if (side == Side.Arrivals && most > 1 && !Queues(chain) && chain.Laws.Sum(law => law.Shape - 1) > UsualStates)
        {
            (search, grown, chain) = Likeliest(CoarsePrice);
        }

        if (most > 1 && !Queues(chain))
        {
            var family = new LawFamily(side, CoarsePrice);
            var slow = SlowChains(
                    times,
                    most,
                    states is not null,
                    [.. grown.Take(4).Select(small => search.Finish(small, 0))]
                )
                .Select(group => group.Where(family.Allows).Select(Tunable).MinBy(start => start.Cost))
                .OfType<Tuning>()
                .ToArray();
            var likelier = slow.Select(start => Tunable(search.Finish(start.Chain, 2)));
            chain = Tuned(
                [Tunable(chain), .. slow.Concat(likelier).OrderBy(start => start.Cost).Take(5)],
                cancellation
            );
        }

        return chain.Tidied(trace.Mean, times.Length);

        bool Queues(HiddenChain found) => yardstick.IsChance(yardstick.Misses(found));

        Tuning Tunable(HiddenChain start) => new(start, yardstick, side);

        (Likelihood Search, List<HiddenChain> Grown, HiddenChain Refined) Likeliest(double phasePrice)
        {
            var laws = new LawFamily(side, phasePrice);
            var search = new Likelihood(sample, laws, most, cancellation);
            var chains = search.Grow(wantsAll: states is not null);
            var steps = (int)Math.Clamp(RefiningWork / all.Length / (8 + (chains.Count * chains.Count)), 1, 100);
            return (search, chains, new Likelihood(all, laws, chains.Count, cancellation).Finish(chains[^1], steps));
        }
    }

    /// <summary>Groups of starts: each small chain's regimes at every time scale, and all their bursts in stages.</summary>
    private static IEnumerable<IEnumerable<HiddenChain>> SlowChains(
        double[] times,
        int states,
        bool isExact,
        HiddenChain[] small
    )
    {
        foreach (
            var within in small.Where(within =>
                states >= 2 * within.States() && !(isExact && states % within.States() > 0)
            )
        )
        {
            var regimes = states / within.States();
            yield return (
                from scale in Enumerable.Range(2, 24)
                let window = 1 << scale
                where (long)window * regimes * 2 <= times.Length && times.Length / window <= SearchedTimes
                select Regimes.Of(times, window, regimes, within)
            ).OfType<HiddenChain>();
        }

        yield return (
            from chain in small
            from state in Enumerable.Range(0, chain.States())
            select chain.InStages(state, states - chain.States() + 1)
        ).OfType<HiddenChain>();
    }

    /// <summary>Every start gets a few steps, and the best so far gets the rest.</summary>
    private static HiddenChain Tuned(Tuning[] starts, CancellationToken cancellation)
    {
        var work = 0.0;
        for (var round = 0; round < 30; round++)
        {
            var leaders = starts
                .OrderBy(start => start.Cost)
                .Take(
                    round < 3 ? starts.Length
                    : round < 8 ? 2
                    : 1
                );
            foreach (var start in leaders.Where(start => !start.IsDone && work < TuningWork))
            {
                cancellation.ThrowIfCancellationRequested();
                start.Step();
                work += start.StepWork;
            }
        }

        return starts.MinBy(start => start.Cost)!.Chain;
    }
}
