using QueueCluster.Queueing.Markov;

namespace QueueCluster.Studies.Traces;

/// <summary>
/// The rate of a trace's arrivals over time, in equal steps from its start, and what is left of the trace when its clock
/// is made to run at that rate: the time change by which a nonhomogeneous Poisson process becomes a homogeneous one.
/// </summary>
internal sealed class Profile
{
    private const int MostRows = 100_000;

    /// <summary>Unless a step is given, there are no more rows than a week has hours, and chance moves each by about a fifth.</summary>
    private const int UsualRows = 168;

    private const int LeastArrivals = 25;

    private static readonly double[] RoundSteps =
    [
        1,
        2,
        5,
        10,
        15,
        30,
        60,
        120,
        300,
        600,
        900,
        1800,
        3600,
        7200,
        10_800,
        21_600,
        43_200,
        86_400,
        604_800,
    ];

    private readonly double span;

    /// <param name="trace">Arrivals.</param>
    /// <param name="step">The length of a row, in the trace's unit.</param>
    /// <exception cref="TraceException">The step does not suit the trace.</exception>
    public Profile(Trace trace, double? step)
    {
        span = Dense.Sum(trace.Times) is > 0 and var sum
            ? sum
            : throw new TraceException(null, "the arrivals span no time");
        var interval = trace.Histogram?.Interval;
        Step = step ?? UsualStep(trace, interval);
        if (
            span / Step > MostRows
            || (interval is { } whole && Math.Abs((Step / whole) - Math.Max(1, Math.Round(Step / whole))) > 0.01)
        )
        {
            throw new TraceException(
                null,
                span / Step > MostRows
                    ? $"a step of {Step:G6} makes more than {MostRows:N0} rows"
                    : $"the step must be a multiple of the counts' interval of {interval:G6}"
            );
        }

        Step = interval * Math.Round(Step / interval ?? 1) ?? Step;

        // A stub of a row at the end, whose rate would be mostly chance, joins the one before.
        var arrivals = new double[Math.Max(1, (int)Math.Ceiling((span / Step) - (interval is null ? 0.5 : 1e-6)))];
        var time = 0.0;
        foreach (var (i, number) in (trace.Histogram?.Counts ?? trace.Times).Index())
        {
            time = (i + 0.5) * interval ?? time + number;
            arrivals[Math.Min(arrivals.Length - 1, (int)(time / Step))] += interval is null ? 1 : number;
        }

        var rate = Dense.Sum(arrivals) / span;
        Traffic =
        [
            .. arrivals.Select((count, row) => count / (row + 1 < arrivals.Length ? Step : span - (row * Step)) / rate),
        ];
        Level = trace with { Times = Levelled(trace.Times) };
    }

    public double Step { get; }

    /// <summary>Each row's rate over the mean rate.</summary>
    public double[] Traffic { get; }

    /// <summary>The trace on the clock that the traffic drives. It has the same mean rate.</summary>
    public Trace Level { get; }

    private double UsualStep(Trace trace, double? interval)
    {
        var least = span / Math.Clamp(trace.Times.Length * trace.Thinning / LeastArrivals, 1, UsualRows);
        var tens = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double[] steps = [.. trace.IsInSeconds && least >= 1 ? RoundSteps : [], tens, 2 * tens, 5 * tens, 10 * tens];
        return interval is not { } whole
            ? steps.First(round => round >= least)
            : steps
                .Prepend(whole)
                .FirstOrDefault(
                    round =>
                        round >= least
                        && Math.Abs((round / whole) - Math.Round(round / whole)) < 1e-3
                        && round >= whole,
                    Math.Ceiling(least / whole) * whole
                );
    }

    /// <summary>Each gap as the integral of the traffic over it.</summary>
    private double[] Levelled(double[] gaps)
    {
        var (levelled, time, row) = (new double[gaps.Length], 0.0, 0);
        for (var i = 0; i < gaps.Length; i++)
        {
            var left = gaps[i];
            for (; row + 1 < Traffic.Length && time + left >= (row + 1) * Step; row++)
            {
                var part = Math.Clamp(((row + 1) * Step) - time, 0, left);
                (levelled[i], left, time) = (levelled[i] + (part * Traffic[row]), left - part, time + part);
            }

            (levelled[i], time) = (levelled[i] + (left * Traffic[row]), time + left);
        }

        return levelled;
    }
}
