using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Simulation;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// Any model by simulation, which shares no code with the solvers. Each replication is a piece. They are made four
/// times as long while they are too short for the queue's memory.
/// </summary>
internal sealed class SimulationJob(Problem problem) : PiecedJob<Run, RunSums>(problem)
{
    private const int MostLengthening = 64;

    private const string Trapped =
        "the speeds give the queue a calm state and a congested one, "
        + "and a run may never leave the one that it starts in";

    private const string TooFew =
        "the runs see too few customers of a class that is rare or seldom served; raise `simulation.customers`";

    /// <summary>The customers of a class that a run should observe, so that each of its batches has some.</summary>
    private const int LeastObserved = 25;

    /// <summary>The runs in which periodic streams should meet.</summary>
    private const int LeastMeetings = 8;

    private const Feature Any = Feature.AnyQueue | Feature.AnyClasses | Feature.BatchArrivals;

    public static Technique Technique { get; } =
        new(
            "Discrete-event simulation",
            "Any model, by name: all but densities",
            Costs.Overhead.LastResort,
            problem => new SimulationJob(problem),
            Simulated(
                Any,
                Topic.Inputs
                    | Topic.Flows
                    | Topic.Abandonment
                    | Topic.Counts
                    | Topic.CountsOverTime
                    | Topic.AnySojourn
                    | Topic.BusyPeriod
            ),
            Simulated(Any & ~Feature.Sharing, Topic.AnyWait),
            Simulated(Any & ~(Feature.Sharing | Feature.RandomOrder), Topic.NthCustomer),
            Simulated(Any, Topic.TimeToFull, Feature.Capacity),
            Simulated(Feature.None, Topic.Present | Topic.Utilization | Topic.BusyPeriod, Feature.Chain)
        );

    /// <summary>The problem without the measures that no run could give.</summary>
    private Problem Simulable =>
        field ??= Problem with { Measures = Array.FindAll(Problem.Measures, measure => Obstacle(measure) is null) };

    private RunLength Lengths => field ??= new(Simulable);

    private Traffic? Traffic => field ??= Traffic.Of(Problem.Model);

    private SimulationOptions Options => Problem.Options.Simulation;

    /// <summary>
    /// Runs are lengthened for a memory of some 1 / (1 − load)² customers, and until their interval is as asked.
    /// </summary>
    public override double Work
    {
        get
        {
            var memory =
                Problem.Model is QueueModel { HasLoad: true, Load: < 1 } queue
                && Problem.Measures.Any(measure => measure.IsSteady)
                    ? Math.Min(1 / (1 - queue.Load), queue.Capacity ?? double.PositiveInfinity) is var mean
                        ? mean * mean
                        : 1
                    : 1;
            var wanted = Math.Max(
                Math.Max(Lengths.Needed, 100 * memory),
                40 * memory / Options.Replications / Math.Pow(Problem.Options.AskedAccuracy ?? 1, 2)
            );
            var (length, total) = ((double)Options.Customers, (double)Options.Customers);
            for (; length < wanted && length < (double)Options.Customers * MostLengthening; total += length)
            {
                length *= 4;
            }

            // A run that keeps a list of events takes some four times as long as Lindley's recursion, and
            // classes take three times that.
            return (Problem.Model is QueueModel { Classes.Count: > 0 } ? 7.5 : 2.5)
                * Costs.Customer
                * total
                * Options.Replications;
        }
    }

    public override Method MethodOf(Measure measure) => Method.Simulation;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var found = new Queue<Answer>(Simulable.Measures.Length > 0 ? await SimulateAsync(site) : []);
        return Array.ConvertAll(
            Problem.Measures,
            measure => Obstacle(measure) is { } note ? new(null, Note: note) : found.Dequeue()
        );
    }

    protected override RunSums Compute(Run piece) => new Replication(Simulable, piece.Stream, piece.Length).Run();

    /// <summary>A density cannot be estimated without a bias that no interval would show.</summary>
    private static Offer Simulated(Feature takes, Topic gives, Feature needs = Feature.None) =>
        new("any model", takes, gives | Topic.OfClass, Method.Simulation) { Needs = needs, GivesDensities = false };

    /// <summary>What casts doubt on a value, before anything that its sums show; null if nothing does.</summary>
    private string? DoubtOf(Measure measure, double observed, long length)
    {
        var runs = Traffic is null ? 0 : Math.Ceiling(LeastMeetings / Traffic.ChanceToMeet(measure));
        return Lengths.Crowding is { HasTrap: true } && measure.IsSteady ? Trapped
            : observed < LeastObserved || length < Lengths.ForClasses(measure) ? TooFew
            : runs > Options.Replications
                ? "periodic streams keep their distance for a whole run, and meet in too few; "
                    + FormattableString.Invariant($"that takes {runs:0} `simulation.replications`")
            : null;
    }

    /// <summary>Why no run could give a measure; null if one can.</summary>
    private string? Obstacle(Measure measure) =>
        measure.Statistic != Statistic.Within && Traffic?.MayStarve(measure) == true
            ? "the classes above overload the servers, so a customer may never be served; ask for `within` at a `time`"
            : null;

    private async Task<Answer[]> SimulateAsync(IWorkSite site)
    {
        var (pooling, measures) = (new Pooling(Simulable, Method.Simulation), Simulable.Measures);
        var (length, longest) = ((long)Options.Customers, (long)Options.Customers * MostLengthening);
        var needed = Lengths.Needed;
        pooling.Reserve();
        for (; length < needed && length < longest; length *= 4) { }

        for (; ; length *= 4)
        {
            var runs = await ComputeAsync(
                site,
                Enumerable.Range(0, Options.Replications).Select(stream => new Run(stream, length)),
                Costs.Customer * length * Options.Replications
            );
            var areShort = Lengths.AreShort(runs, length);
            var (answers, couldImprove) = (new Answer[measures.Length], areShort.Contains(true));
            foreach (var (row, measure) in measures.Index())
            {
                var answer = pooling.Answer(measure, runs, areShort[row], length);
                var observed = pooling.ObservedOfClass(measure, runs);
                answers[row] = answer = DoubtOf(measure, observed, length) is { } doubt
                    ? answer with
                    {
                        Doubt = doubt,
                    }
                    : answer;
                couldImprove |=
                    (observed < LeastObserved && observed * longest / length >= LeastObserved)
                    || (answer is { Doubt: "", Estimate: not null } && !answer.Meets(Problem.Accuracy));
            }

            if (!couldImprove || length >= longest || Lengths.Crowding is { HasTrap: true })
            {
                return answers;
            }
        }
    }
}
