using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>MAP/SM/1 from its start on: what the ways to the number present at a time have in common.</summary>
internal sealed class TransientQueue(Problem problem)
{
    private const int MostReach = 4_000_000;

    private readonly ILookup<double, Measure> byTime = problem.Measures.ToLookup(measure => measure.Time!.Value);

    // A high moment weighs the rare high levels more.
    private readonly int spare = 4 * problem.Measures.Max(measure => measure.Order);

    private readonly double farthest = problem.Measures.Max(measure =>
        measure.IsProbability ? Math.Min(measure.At!.Value, 1e4) : 0
    );

    public Problem Problem => problem;

    /// <summary>The positive times that are asked about, in rising order.</summary>
    public IEnumerable<double> Times => byTime.Select(group => group.Key).Where(time => time > 0).Order();

    /// <summary>The absolute error asked of a probability: 1e-8 by default, or 1e-6 with fixed service times.</summary>
    public double Floor { get; } =
        problem.Accuracy * (problem.Queue.Service.Branches.Any(branch => branch.Law.HasAtoms) ? 1 : 0.01);

    public ArrivalTicks Arrivals =>
        field ??= ArrivalTicks.FromStart(problem.Queue).TrimmedForMoments(1 + (spare / 4), ServiceBlocks.AllDigits);

    /// <summary>What regular services, or regular batches of them, leave in the counts.</summary>
    public Ripple Ripple =>
        field ??= new(BatchWork.Rippling(Arrivals, problem.Queue.Service, problem.Queue.Capacity ?? int.MaxValue));

    /// <summary>
    /// A batch from each transient phase, the arrivals in a long service, and then so many e-folds of the stationary
    /// law that no time outlasts them.
    /// </summary>
    private double StationaryReach =>
        field > 0
            ? field
            : field = TickWeights.Of(Arrivals, problem.Queue.Service) is var decay
                ? 64
                    + (Arrivals.Shares.Count(0.0) * (Arrivals.LargestBatch - 1.0))
                    + decay.CustomersThatMatter(1e-20)
                    + ((60 + spare) / decay.PerLevel)
                : 0;

    /// <summary>The law of the service state and the arrival phase at time 0.</summary>
    public static double[] Entry(Problem problem, ArrivalTicks arrivals) =>
        Dense.Outer(problem.Queue.Service.StartingIn(problem.Queue.Start.ServiceState), arrivals.Start);

    /// <summary>
    /// The capacity, or a level that the queue is all but sure not to reach by a time, if that is lower.
    /// </summary>
    public int Reach(double time)
    {
        var queue = Problem.Queue;
        var arriving = Arrivals.Batches is null
            ? CountWindow.RarelyAbove(Arrivals.PeakRate * time)
            : Arrivals.MostWithin(time, Math.Pow(10, -20 - (spare / 2)));
        var reach = queue.Start.Customers + arriving + spare;
        if (queue.Capacity is { } capacity)
        {
            return Problem.Options.Method == Method.Potential ? capacity : (int)Math.Min(capacity, reach);
        }

        // A stable queue stays within its stationary reach of its start, however late the time.
        if (reach > 1e3 && queue is { HasLoad: true, IsStable: true } && !queue.Service.IsHeavy)
        {
            reach = Math.Min(reach, Math.Max(queue.Start.Customers, farthest) + StationaryReach);
        }

        return reach <= MostReach
            ? (int)reach
            : throw new LimitException($"by this time the queue may be past the limit of {MostReach:N0} customers");
    }

    /// <summary>
    /// What each arrival that a mean service turns away may change of a moment at a time, or at order 0 of a
    /// probability.
    /// It changes the number present by at most two, and no more services begin than customers come.
    /// </summary>
    public double PerExcess(double time, int order, int capacity) =>
        2
        * (1 + problem.Queue.Start.Customers + (Arrivals.PeakRate * Arrivals.PeakBatch * time))
        * (order == 0 ? 1 : order * Math.Pow(capacity, order - 1));

    /// <summary>
    /// The <see cref="ServiceKernel.Excess"/> that changes no value up to a time by more than a tenth of the floor. A
    /// first try at means alone is allowed a quarter of the accuracy of a low guess at them.
    /// </summary>
    public double AllowedExcess(double time, bool isFirstTry)
    {
        var (queue, reach) = (problem.Queue, Reach(1.5 * time));
        var load =
            isFirstTry && queue.HasLoad && problem.Measures.All(measure => measure.Statistic == Statistic.Mean)
                ? Math.Min(1, queue.Load)
                : 0;
        var guess =
            load > 0
                ? Math.Min(
                    reach / 4.0,
                    load * load * Math.Min(1 / (1 - load), Math.Sqrt(time / queue.Service.Mean) / 4)
                )
                : 0;
        return Math.Max(Floor / 10, problem.Accuracy * guess / 4) / PerExcess(time, spare / 4, reach);
    }

    public List<(double Time, double[] Change)>? JumpsUpto(int capacity, double horizon) =>
        Jumps.Upto(
            new(Arrivals, Problem.Queue.Service, capacity, horizon),
            Problem.Queue.Start.Customers,
            Entry(Problem, Arrivals),
            horizon
        );

    /// <summary>The measures at the times that a series up to the given time serves.</summary>
    public IEnumerable<Measure> MeasuresUpto(double latest) =>
        Problem
            .Measures.Where(measure => !IsSearched(measure))
            .Where(measure =>
                measure.Time <= latest * (1 + 1e-12) && measure.Time >= latest * FourierSeries.Share * (1 - 1e-12)
            );

    public IEnumerable<Measure> MeasuresAt(double time) => byTime[time].Where(measure => !IsSearched(measure));

    /// <summary>Whether a measure is a quantile over too many levels to invert them all.</summary>
    public bool IsSearched(Measure measure) =>
        measure.Statistic == Statistic.Quantile && Reach(measure.Time!.Value) > QuantileSearch.Levels;

    /// <summary>What reads measures from the law of the number present.</summary>
    public Func<Measure, Answer> Reader(TabulatedVariable customers)
    {
        var queued = customers.LessOne();
        return measure => new((measure.Quantity == Quantity.Queued ? queued : customers).Read(measure), Floor);
    }

    /// <summary>The answers at the times that have a reader, and none at the others.</summary>
    public Answer[] Answers(IEnumerable<(double Time, Func<Measure, Answer> Read)> readers)
    {
        var answers = new Answer[problem.Measures.Length];
        var rows = Enumerable.Range(0, answers.Length).ToLookup(row => problem.Measures[row].Time!.Value);
        foreach (var (time, read) in readers)
        {
            foreach (var row in rows[time])
            {
                answers[row] = read(problem.Measures[row]);
            }
        }

        return answers;
    }
}
