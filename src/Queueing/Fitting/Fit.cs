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

    /// <summary>Times, by steps, by the square of the states: about a second of refining.</summary>
    private const double RefiningWork = 3e8;

    /// <summary>In the units of <see cref="Tuning.StepWork"/>: about a second and a half.</summary>
    private const double TuningWork = 1.5e7;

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
        var family = new LawFamily(side, most);
        var search = new Likelihood(new(times, trace.Mean, SearchedTimes), family, most, cancellation);
        var grown = search.Grow(wantsAll: states is not null);
        var all = new BinnedTrace(times, trace.Mean, RefinedTimes * UsualStates / Math.Max(UsualStates, most));
        var steps = (int)Math.Clamp(RefiningWork / all.Length / (8 + (grown.Count * grown.Count)), 1, 100);
        var chain = new Likelihood(all, family, grown.Count, cancellation).Finish(grown[^1], steps);

        var yardstick = new Yardstick(times, trace.Mean, side, cancellation);
        if (most > 1 && !yardstick.IsChance(yardstick.Misses(chain)))
        {
            var slow = SlowChains(times, most, states is not null, [.. grown.Select(small => search.Finish(small, 0))])
                .Select(group => group.Select(start => new Tuning(start, yardstick, side)).MinBy(start => start.Cost));
            chain = Tuned([new(chain, yardstick, side), .. slow.OfType<Tuning>()], cancellation);
        }

        return chain.Tidied(trace.Mean, times.Length);
    }

    /// <summary>For each small chain, its regimes at every time scale.</summary>
    private static IEnumerable<IEnumerable<HiddenChain>> SlowChains(
        double[] times,
        int states,
        bool isExact,
        HiddenChain[] small
    ) =>
        from within in small.Take(4)
        let regimes = Math.Min(states / within.States(), Require.MostStates / (int)within.Laws.Sum(Phases))
        where regimes > 1 && (!isExact || regimes * within.States() == states)
        select (
            from scale in Enumerable.Range(2, 24)
            let window = 1 << scale
            where (long)window * regimes * 2 <= times.Length && times.Length / window <= SearchedTimes
            select Regimes.Of(times, window, regimes, within)
        ).OfType<HiddenChain>();

    private static double Phases(StateLaw law) => Math.Max(2, Math.Min(law.Shape, 32));

    /// <summary>Every start gets a few steps, and the best so far gets the rest.</summary>
    private static HiddenChain Tuned(Tuning[] starts, CancellationToken cancellation)
    {
        var work = 0.0;
        for (var round = 0; round < 30; round++)
        {
            var leaders = starts.OrderBy(start => start.Cost).Take(round < 3 ? starts.Length : round < 8 ? 2 : 1);
            foreach (var start in leaders.Where(start => !start.IsDone && work < TuningWork))
            {
                cancellation.ThrowIfCancellationRequested();
                start.Step();
                work += start.StepWork;
            }
            if (Environment.GetEnvironmentVariable("DBG") != null) Console.Error.WriteLine($"{work:0.0e0} " + string.Join(" ", starts.Select(s => $"{s.Cost:0.0}/{s.Chain.Laws.Sum(l => l.Shape):0}")));
        }

        return starts.MinBy(start => start.Cost)!.Chain;
    }
}
