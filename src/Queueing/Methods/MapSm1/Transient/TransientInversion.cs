using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MapSm1.Potential;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// The measures at times that share one Fourier series. Nodes are added until every value settles. Jumps are taken out
/// of the transform and put back exactly, a time on a kink is read from the left, and what a <see cref="Ripple"/> above
/// the last node could add is counted in the error. Times that rounding keeps from settling get a gentle series, and
/// if that was of the means alone, then one over the levels, where that is bearable.
/// </summary>
/// <param name="queue">The queue.</param>
/// <param name="source">Where nodes are computed.</param>
/// <param name="times">The times, the latest first.</param>
/// <param name="isGentle">Whether to take <see cref="Contour.Gentle"/>.</param>
/// <param name="needsLevels">Whether <see cref="MeanCounts"/> have had their tries.</param>
internal sealed class TransientInversion(
    TransientQueue queue,
    NodeSource source,
    double[] times,
    bool isGentle = false,
    bool needsLevels = false
)
{
    private const string Cause = "the service times make the answer too rough at this time";

    /// <summary>Jumps times functions: each such pair costs a multiplication at every node.</summary>
    private const int MostJumpTerms = 100_000;

    private readonly Problem problem = queue.Problem;
    private readonly Ripple ripple = queue.Ripple;
    private (double Time, double[] Change)[]? jumps;
    private Dictionary<double, double>? coherent;

    private TransientTransform.Kind Kind { get; } =
        needsLevels || !MeanCounts.Suit(queue, times[0])
            ? TransientTransform.Kind.Counts
            : TransientTransform.Kind.Means;

    private TransientTransform Counts => field ??= new(queue, Kind, Contour.Exponent / times[0], Contour);

    private double Rate => queue.Arrivals.PeakRate;

    private Contour Contour => Contour.Of(isGentle);

    /// <summary>For each time, what reads its measures.</summary>
    public async Task<IEnumerable<(double Time, Func<Measure, Answer> Read)>> SolveAsync()
    {
        jumps = NearbyJumps();
        var breakpoints = problem.Queue.Service.Branches.SelectMany(branch => DelaySums.Breakpoints(branch.Law));

        // A kink just after the latest time is felt too.
        var kinks = DelaySums.Upto(breakpoints.Distinct(), 1.06 * times[0], 100_000);
        var series = Series(Counts, Kind);
        var found = new Dictionary<double, (Estimate[] Values, Window Window)>();
        var (open, rounded) = (times.ToList(), new List<double>());
        var least = Math.Max(
            series.NodesFor(times[^1]),
            new Ripple(problem.Queue.Service).CycleFrequency(times[^1]) / series.Spacing
        );
        await series.RefineAsync(
            least,
            async () =>
            {
                foreach (var time in open.ToArray())
                {
                    var (values, window) = series.Best(
                        time,
                        jumps is null ? 0 : DelaySums.GapBefore(kinks, time),
                        DelaySums.Nearest(kinks, time)
                    );

                    // A series that its limit holds far below the ripple of a cycle of states says nothing.
                    var unseen = least > 2 * series.Nodes ? 1 : await UnseenAsync(series, time);
                    var estimates = Estimates(values, time, unseen);
                    found[time] = (estimates, window);
                    var isAtRounding =
                        unseen < queue.Floor / 100
                        && values.All(v => !(v.Truncation > (10 * v.Rounding) + (isGentle ? 1e-15 : 1e-13)));
                    var isSettled = IsSettled(time, estimates);
                    if (isAtRounding || isSettled)
                    {
                        open.Remove(time);
                        rounded.AddRange(isSettled ? [] : [time]);
                    }
                }

                return open.Count == 0;
            }
        );

        if (problem.Options.Method != Method.Potential)
        {
            var again =
                rounded.Count == 0
                || (
                    isGentle
                    && (
                        Kind == TransientTransform.Kind.Counts
                        || !new TransientWork(queue).AreLevelsBearable(rounded.Max())
                    )
                )
                    ? []
                    : await new TransientInversion(
                        queue,
                        source,
                        [.. rounded.OrderDescending()],
                        isGentle: true,
                        needsLevels: isGentle
                    ).SolveAsync();
            return times.Select(time =>
                Better(
                    Reader(time, found[time].Values, kinks.Count > 1 ? Cause : ""),
                    again.FirstOrDefault(reader => reader.Time == time).Read
                )
            );
        }

        var theorem = Series(
            new(queue, TransientTransform.Kind.Potential, series.Damping, Contour),
            TransientTransform.Kind.Potential
        );
        await theorem.ExtendAsync(series.Nodes);
        return times.Select(time =>
            Reader(
                time,
                [
                    .. Estimates(theorem.At(time, found[time].Window), time, 0)
                        .Zip(
                            found[time].Values,
                            (mine, exact) => new Estimate(mine.Value, exact.Error + Math.Abs(mine.Value - exact.Value))
                        ),
                ],
                PotentialMethod.Warning
            )
        );
    }

    /// <summary>For each time, a bound on the share of a ripple that the idle periods before it let through.</summary>
    public async Task<Dictionary<double, double>> CoherentAsync()
    {
        if (coherent is null)
        {
            var series = new FourierSeries(
                source,
                problem.Budget,
                Line(TransientTransform.Kind.Coherence),
                times[0],
                Contour,
                1,
                Counts.NodeCost
            );

            // The bound is often so small that the first nodes leave mostly their own error in it.
            var least = series.NodesFor(times[^1]);
            await series.RefineAsync(
                least,
                () =>
                    Task.FromResult(
                        series.Nodes > 3 * least
                            || times
                                .Select(time => series.At(time, Window.Centred)[0])
                                .All(busy => busy.Truncation < Math.Max(Math.Abs(busy.Value), queue.Floor / 1000))
                    )
            );
            coherent = times.ToDictionary(
                time => time,
                time =>
                    series.At(time, Window.Centred)[0] is var busy
                        ? Math.Min(1, (2 * Math.Abs(busy.Value)) + busy.Truncation)
                        : 1
            );
        }

        return coherent;
    }

    private static (double, Func<Measure, Answer>) Better(
        (double Time, Func<Measure, Answer> Read) first,
        Func<Measure, Answer>? second
    ) =>
        second is null
            ? first
            : (
                first.Time,
                measure => new[] { first.Read(measure), second(measure) }.MinBy(answer => answer.Estimate?.Error)
            );

    private (double, Func<Measure, Answer>) Reader(double time, Estimate[] values, string note) =>
        (time, measure => new(Counts.Functions.Read(measure, values), queue.Floor, note));

    private NodeLine Line(TransientTransform.Kind kind) =>
        new((int)kind, Contour.Exponent / times[0], IsGentle: isGentle);

    private FourierSeries Series(TransientTransform transform, TransientTransform.Kind kind) =>
        new(
            source,
            problem.Budget,
            Line(kind),
            times[0],
            Contour,
            transform.Outputs,
            transform.NodeCost + (20.0 * (jumps?.Length ?? 0) * (transform.Outputs + 20))
        )
        {
            Correct = RemoveJumps,
        };

    /// <summary>
    /// The jumps of the functions that a window about any of the times can see; null if there are too many.
    /// </summary>
    private (double, double[])[]? NearbyJumps()
    {
        var nearby = queue.JumpsUpto(Counts.Capacity, 1.5 * times[0])?.FindAll(jump => jump.Time > times[^1] / 2);
        return nearby is null || (long)nearby.Count * Counts.Outputs > MostJumpTerms
            ? null
            : [.. nearby.Select(jump => (jump.Time, Counts.Functions.Of(jump.Change)))];
    }

    private void RemoveJumps(Complex s, NodeValue node)
    {
        foreach (var (time, change) in jumps ?? [])
        {
            var step = Complex.Exp(-s * time) / s;
            Dense.AddScaled(-step.Real, change, node.Real);
            Dense.AddScaled(-step.Imaginary, change, node.Imaginary);
        }
    }

    /// <summary>
    /// A bound on the ripple in a probability above the series' last node. Kinks too close to resolve leave a ripple
    /// that falls as the square of the frequency; jumps that were not taken out leave one that does not fall.
    /// </summary>
    private async Task<double> UnseenAsync(FourierSeries series, double time)
    {
        var surviving = ripple.Surviving(series.HighestFrequency / 3, time);
        if (surviving < queue.Floor / 1000)
        {
            return surviving;
        }

        var passed = TransientTransform.Passed(Rate, series.HighestFrequency / 3);
        var departures = Math.Max(Rate, ripple.LowestFrequency / Math.PI);
        var smoothing = jumps is null ? 1 : Math.Min(1, 4 * passed * departures / (series.HighestFrequency / 3));

        // The bound from idle periods needs the levels, and a heavy tail leaves it large.
        return Math.Min(
            surviving,
            smoothing * (Kind == TransientTransform.Kind.Means ? 1 : (await CoherentAsync())[time])
        );
    }

    private Estimate[] Estimates(Inverted[] values, double time, double unseen)
    {
        var passedJumps = new double[values.Length];
        foreach (var (_, change) in (jumps ?? []).Where(jump => jump.Time <= time * (1 + Require.Slack)))
        {
            Dense.AddScaled(1, change, passedJumps);
        }

        return
        [
            .. values.Select(
                (inverted, i) =>
                {
                    var (value, order) = (inverted.Value + passedJumps[i], Counts.Functions.OrderOf(i));
                    var perCustomer =
                        order == 0 ? 1 : 2 * order * (1 + Math.Pow(Math.Abs(value), (order - 1.0) / order));

                    // What leaks in is the function up to so many times later, when the queue can be that many times
                    // longer.
                    var later = Math.Min(
                        Math.Pow(Counts.Capacity, order),
                        Math.Pow(1 + (Contour.Period / FourierSeries.Share), order)
                            * (1 + Math.Abs(value) + Math.Pow(problem.Queue.Start.Customers, order))
                    );
                    return new Estimate(
                        value,
                        inverted.Truncation
                            + inverted.Rounding
                            + (Counts.Excess * queue.PerExcess(time, order, Counts.Capacity))
                            + (unseen * perCustomer)
                            + (4 * Contour.Aliasing * later)
                    );
                }
            ),
        ];
    }

    private bool IsSettled(double time, Estimate[] values) =>
        Enumerable
            .Range(0, values.Length)
            .All(i => Counts.Functions.OrderOf(i) > 0 || values[i].Error <= queue.Floor / 1.1)
        && queue
            .MeasuresAt(time)
            .Where(measure => measure.Order > 0)
            .All(measure => new Answer(Counts.Functions.Read(measure, values), queue.Floor).Meets(problem.Accuracy));
}
