using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers.OverTime;

/// <summary>
/// A <see cref="Pool"/> over time, under a schedule or without, by uniformization (Jensen 1953) from one time that is
/// asked about, or at which the schedule changes, to the next. Each round is stored, so a long day resumes where it
/// stopped.
/// </summary>
internal sealed class CourseJob(Problem problem) : SidedJob<Course>(problem)
{
    private const Feature Takes = PoolOffers.Markovian | Feature.Schedule | Feature.NoLine | Feature.BatchArrivals;

    /// <summary>Half an hour.</summary>
    private const double MostCost = 6 * Costs.Alarming;

    private static readonly Method[] Under = [Method.Auto, Method.Uniformization, Method.Elimination];

    public static Technique Technique { get; } =
        new(
            "Uniformization, row by row",
            "MAP/PH/c, also with batches or under a schedule: counts, waits and sojourns at a time",
            Costs.Overhead.Elimination,
            problem => new CourseJob(problem),
            [
                .. PoolOffers.InAnyOrder("MAP/PH/c", Takes, Topic.CountsOverTime, Topic.None, Under),
                .. PoolOffers.WithPoissonReturns(new("MAP/PH/c", Takes, Topic.WaitAtTime, Under)),
                .. PoolOffers.WithPoissonReturns(new("MAP/PH/c", Takes & ~Feature.Speed, Topic.SojournAtTime, Under)),
            ]
        );

    /// <summary>
    /// That of a few thousand ticks of the busiest level, and of the plane of busy and queued after each fall in the
    /// servers. Laying out that level refuses a chain that cannot fit.
    /// </summary>
    public override double Cost
    {
        get
        {
            var queue = Problem.Queue;
            var (latest, pool) = (Times[^1], Rows[0].Pool);
            var offered = queue.HasLoad
                ? (queue.Population ?? 1)
                    * queue.Shifts.Max(shift => shift.Traffic)
                    * Math.Min(latest, queue.Service.Mean)
                    / queue.MeanGap
                : 0;
            var busy = (int)Math.Min(queue.MostBusy, queue.Start.Customers + offered);
            var nodes = Enumerable.Range(0, 8).Select(queued => (queued, pool.Phases(new(queued, busy))));
            var falls = Rows.Zip(Rows.Skip(1))
                .Where(pair => pair.Second.From < latest)
                .Select(pair => Math.Max(0.0, Math.Min(busy, pair.First.Pool.Servers) - pair.Second.Pool.Servers));
            return new Layout<int>(nodes, pool.MovesPerPhase(busy), Problem.Budget).States
                * (1 + pool.JumpsPerPhase(Floor))
                * (1e5 + falls.Sum(fall => 100 * fall * fall * (fall + (20 * Math.Sqrt(busy)))));
        }
    }

    public override double Work => Expected.Work;

    public override double Bytes => Expected.Bytes;

    /// <summary>
    /// Row by row, the ticks until it ends or is steady, on the levels within twenty deviations of those busy.
    /// </summary>
    private (double Work, double Bytes) Expected
    {
        get
        {
            var (queue, work, bytes, present) = (Problem.Queue, 0.0, 0.0, (double)Problem.Queue.Start.Customers);
            foreach (var (row, (from, pool)) in Rows.Index().Where(row => row.Item.From < Times[^1] && queue.HasLoad))
            {
                var length =
                    Math.Min(Times[^1], row + 1 < Rows.Length ? Rows[row + 1].From : double.PositiveInfinity) - from;
                var arriving = (queue.Population ?? 1) * pool.Traffic / queue.MeanGap;
                var busy = (int)
                    Math.Min(Math.Min(pool.Servers, pool.Room), 1 + present + (arriving * queue.Service.Mean));
                var surplus = arriving - (pool.Servers / queue.Service.Mean);
                var patient = Math.Min(length, 1 / pool.Impatience);
                var line =
                    (pool.Batches?.Company ?? 1)
                    * Math.Min(
                        Math.Min(
                            pool.Room,
                            (Math.Max(0, surplus) * patient) + (10 * Math.Sqrt(2 * arriving * patient))
                        ),
                        surplus < 0 ? 50 * arriving / -surplus : double.PositiveInfinity
                    );
                var fastest = pool
                    .Teams.Phases.Moves.RowSums()
                    .Zip(pool.Teams.Phases.Exits, (silent, ending) => silent + ending)
                    .Max();
                var rate = arriving + (busy * fastest) + (line * pool.Impatience);
                var settled =
                    (100 * queue.Service.Mean)
                    + (surplus < 0 ? 200 * arriving / (surplus * surplus) : (50 / pool.Impatience) + (100 * patient));
                var (jumps, moves) = (pool.JumpsPerPhase(Floor), pool.MovesPerPhase(busy));
                var states = (32 + jumps + Math.Min(busy, 10 * Math.Sqrt(busy)) + line) * pool.Phases(new(0, busy));
                var ticked = Math.Min(length, settled) * rate * states * Ticker.MoveCost * (moves + (jumps / 4) + 2);
                work += states > Squaring.MostStates ? ticked : Math.Min(ticked, 100 * Math.Pow(states, 3));
                (present, bytes) = (0, Math.Max(bytes, 80 * states * (moves + jumps)));
            }

            return (Math.Min(MostCost, Math.Max(Cost, work)), bytes);
        }
    }

    private ILookup<double, int> RowsAt =>
        field ??= Enumerable.Range(0, Problem.Measures.Length).ToLookup(row => Problem.Measures[row].Time!.Value);

    private double[] Times => field ??= [.. RowsAt.Select(rows => rows.Key).Order()];

    private (double From, Pool Pool)[] Rows =>
        field ??= Pool.Of(Problem.Queue, isSteady: false) is var pool
            ?
            [
                .. Problem.Queue.Shifts.Select(shift =>
                    (shift.From, pool with { Servers = shift.Servers, Traffic = shift.Traffic })
                ),
            ]
            : [];

    /// <summary>A high moment weighs the rare high levels more.</summary>
    private double Floor => 1e-22 / Math.Pow(1e3, Problem.Measures.Max(measure => measure.Order));

    public override Method MethodOf(Measure measure) => Method.Uniformization;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (round, course) = await AdvanceAsync(site, 0, 1, 0);
        while (course.Now.Time < Times[^1])
        {
            (round, course) =
                course.Now.Spent < MostCost
                    ? await AdvanceAsync(site, 0, round + 1, course.Now.Spent)
                    : throw new LimitException(
                        "following the queue is past the limit of half an hour at the time "
                            + $"{Require.Show(course.Now.Time)}; {Layout<Node>.Offer}"
                    );
        }

        return
        [
            .. course.Values.Select(value =>
                double.IsNaN(value.Value + value.Error)
                    ? new(null, Note: "nobody can arrive at this time and be served")
                    : new Answer(value, Problem.Accuracy / 100)
            ),
        ];
    }

    protected override Course Advance(int side, long round, Course? previous)
    {
        var values = previous?.Values ?? new Estimate[Problem.Measures.Length];
        var now =
            previous?.Now
            ?? Read(
                new(0, [PoolCourse.StartOf(Rows[0].Pool, Problem.Queue)])
                {
                    Rounding = 4 * Dense.Epsilon * (2 + Math.Min(Problem.Queue.Start.Customers, Rows[0].Pool.Servers)),
                },
                values
            );

        // The first round is short, since it has no checkpoint and a solve that resumes takes it again.
        for (
            var end = now.Spent + (round == 1 ? Costs.Quick : Costs.Preparation);
            now.Time < Times[^1] && now.Spent < end;

        )
        {
            var row = RowAt(now.Time);
            var asked = Array.BinarySearch(Times, now.Time) is var found && found < 0 ? ~found : found + 1;
            var until = Math.Min(Times[asked], row + 1 < Rows.Length ? Rows[row + 1].From : double.PositiveInfinity);
            now = new Stepper(Rows[row].Pool, Floor, Problem).Step(now, until, Rows[row].From);
            now = Read(RowAt(now.Time) > row ? now.Filled(Rows[RowAt(now.Time)].Pool) : now, values);
        }

        return new(now, values);
    }

    private int RowAt(double time) => Array.FindLastIndex(Rows, row => row.From <= time);

    /// <summary>
    /// Fills in the values at a snapshot's time. Within 1e-9 of a row's own time, that row holds for them.
    /// </summary>
    private Snapshot Read(Snapshot now, Estimate[] values)
    {
        var shift = RowAt(now.Time * (1 + Require.Slack));
        var seen = shift > RowAt(now.Time) ? now.Filled(Rows[shift].Pool) : now;
        foreach (var rows in RowsAt[now.Time].GroupBy(row => Problem.Measures[row].Quantity))
        {
            var variable = rows.Key.IsTime()
                ? (RandomVariable)
                    new ScheduledDelay(
                        seen,
                        [(now.Time, Rows[shift].Pool), .. Rows[(shift + 1)..]],
                        rows.Key == Quantity.Sojourn,
                        Problem.Budget
                    )
                : seen.Count(node => rows.Key == Quantity.Queued ? node.Queued : node.Present);
            foreach (var row in rows)
            {
                var measure = Problem.Measures[row];
                values[row] =
                    variable is not ScheduledDelay delay ? variable.Read(measure)
                    : measure.Statistic == Statistic.Within ? delay.Within(measure.At!.Value)
                    : delay.Served.Value > delay.Served.Error ? delay.Read(measure)
                    : new(double.NaN, 0);
            }
        }

        return now;
    }
}
