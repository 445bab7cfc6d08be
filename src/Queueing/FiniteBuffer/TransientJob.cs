using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>The number present in MAP/SM/1 at given times: chooses, time by time, between steps and inversion.</summary>
internal sealed class TransientJob(Problem problem) : Job(problem)
{
    /// <summary>Steps are exact, so they are taken up to about a tenth of a second in any case.</summary>
    private const double CheapSteps = 5e8;

    /// <summary>Where inversion would miss a ripple, they are taken up to about half a minute.</summary>
    private const double CostlySteps = 2e11;

    private const int MostReach = 4_000_000;

    private readonly ILookup<double, int> rows = Enumerable
        .Range(0, problem.Measures.Length)
        .ToLookup(row => problem.Measures[row].Time!.Value);

    private readonly Answer[] answers = new Answer[problem.Measures.Length];

    // A high moment weighs the rare high levels more.
    private readonly int spare = 4 * problem.Measures.Max(measure => measure.Order);
    private TransientTransform? transform;

    /// <summary>The absolute error asked of a probability: 1e-8 by default, or 1e-6 with fixed service times.</summary>
    public double Floor { get; } =
        problem.Accuracy * (problem.Queue.Service.Branches.Any(branch => branch.Law.HasAtoms) ? 1 : 0.01);

    public ArrivalTicks Arrivals { get; } = ArrivalTicks.FromStart(problem.Queue);

    /// <summary>The law of the service state and the arrival phase at time 0.</summary>
    public static double[] Entry(Problem problem, ArrivalTicks arrivals) =>
        Dense.Outer(problem.Queue.Service.StartingIn(problem.Queue.Start.ServiceState), arrivals.Start);

    /// <summary>The capacity, or a level that the queue is all but sure not to reach by a time, if that is lower.</summary>
    public int Reach(double time)
    {
        var queue = Problem.Queue;
        var reach = queue.Start.Customers + CountWindow.RarelyAbove(Arrivals.PeakRate * time) + spare;
        if (queue.Capacity is { } capacity)
        {
            return Problem.Options.Method == Method.Potential ? capacity : (int)Math.Min(capacity, reach);
        }

        // A stable queue stays within its stationary reach of its start, however late the time.
        if (reach > 1e4 && queue is { HasLoad: true, IsStable: true } && !queue.Service.IsHeavy)
        {
            var counts = Array.ConvertAll(
                queue.Service.Branches,
                branch => EventCounts.During(branch.Law, Arrivals.Rate, ArrivalTicks.MostTicks)
            );
            reach = Math.Min(
                reach,
                queue.Start.Customers + 1e3 + ((60 + spare) / new QueueDecay(Arrivals, queue.Service, counts).PerLevel)
            );
        }

        return reach <= MostReach
            ? (int)reach
            : throw new LimitException($"by this time the queue may be past the limit of {MostReach:N0} customers");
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

    public IEnumerable<Measure> MeasuresAt(double time) =>
        rows[time].Select(row => Problem.Measures[row]).Where(measure => !IsSearched(measure));

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var method = Problem.Options.Method;
        if (method == Method.Potential)
        {
            PotentialMethod.Check(Problem);
        }

        AnswerAtStart();
        var times = rows.Select(group => group.Key).Where(time => time > 0).Order().ToList();
        var mayStep =
            method is not (Method.Inversion or Method.Potential)
            && !Problem.Queue.Service.Branches.Any(branch => branch.Law.HasDensity);
        if (mayStep)
        {
            Step(times, method == Method.Steps ? CostlySteps : CheapSteps);
        }

        if (method == Method.Steps)
        {
            times.ForEach(time => Set(time, _ => new(null, method, Note: "too many steps to this time; use `auto`")));
            return answers;
        }

        if (mayStep && await LastRipplingAsync(site, times) is > 0 and var last)
        {
            Step(times, CostlySteps, last);
        }

        foreach (var group in FourierSeries.Group(times.Where(time => MeasuresAt(time).Any())))
        {
            foreach (var (time, read) in await new TransientInversion(this, site, group).SolveAsync())
            {
                Set(time, measure => IsSearched(measure) ? default : read(measure));
            }
        }

        foreach (var row in times.SelectMany(time => rows[time]).Where(row => IsSearched(Problem.Measures[row])))
        {
            answers[row] = await QuantileSearch.SolveAsync(this, site, row);
        }

        return answers;
    }

    public override double[] Compute(double[] piece)
    {
        if (piece.Length > NodeBatch.Length)
        {
            return QuantileSearch.Inner(this, piece).Compute(piece[QuantileSearch.PrefixLength..]);
        }

        var batch = NodeBatch.FromPiece(piece);
        if (transform?.Serves(batch) != true)
        {
            transform = new(this, (TransientTransform.Kind)batch.Transform, batch.Damping);
        }

        return batch.Evaluate(transform.Evaluate, transform.Outputs);
    }

    private bool IsSearched(Measure measure) =>
        measure.Statistic == Statistic.Quantile && Reach(measure.Time!.Value) > QuantileSearch.Levels;

    private void Set(double time, Func<Measure, Answer> read)
    {
        foreach (var row in rows[time])
        {
            answers[row] = read(Problem.Measures[row]);
        }
    }

    private void Set(double time, TabulatedVariable customers, Method method)
    {
        var queued = customers.LessOne();
        Set(
            time,
            measure => new((measure.Quantity == Quantity.Queued ? queued : customers).Read(measure), method, Floor)
        );
    }

    /// <summary>Time 0 is the start itself, after any services that take no time.</summary>
    private void AnswerAtStart()
    {
        if (rows.Contains(0))
        {
            var start = Problem.Queue.Start.Customers;
            var mass = new double[Math.Max(start, 1) + 1];
            var jumps = JumpsUpto(mass.Length - 1, 0)!;
            mass[start] = 1;
            jumps.ForEach(jump => Dense.AddScaled(1, jump.Change, mass));
            Set(0, new(mass, new double[mass.Length], jumps.Count * (4 + start) * Dense.Epsilon * 8), Method.Formula);
        }
    }

    /// <summary>Answers the times, up to the last, that steps reach at the given cost, and takes them off the list.</summary>
    private void Step(List<double> times, double mostCost, double last = double.PositiveInfinity)
    {
        if (times.Count == 0)
        {
            return;
        }

        last = Math.Min(last, times[^1]);
        var steps = new StepMethod(Problem, Arrivals, Reach(last), last, mostCost);
        var reached = times.FindAll(time => time <= Math.Min(last, steps.Horizon));

        // A fixed bound, not the budget, so that the choice of method is the same on every machine.
        if (steps.Bytes < 1 << 30 && reached.Count > 0)
        {
            Problem.Reserve(steps.Bytes, "the capacity or the number of states");
            foreach (var (time, customers) in reached.Zip(steps.At(reached)))
            {
                Set(time, customers, Method.Steps);
            }

            times.RemoveRange(0, reached.Count);
        }
    }

    /// <summary>The last of the times at which inversion might miss a ripple; 0 if there is none.</summary>
    private async Task<double> LastRipplingAsync(IWorkSite site, List<double> times)
    {
        foreach (var group in FourierSeries.Group(times))
        {
            var coherent = await new TransientInversion(this, site, group).CoherentAsync();
            if (group.FirstOrDefault(time => coherent[time] > Floor / 100) is > 0 and var time)
            {
                return time;
            }
        }

        return 0;
    }
}
