using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Inputs;

/// <summary>
/// What follows from the input alone: its laws, the load, and the flows of a stable queue that loses nobody.
/// </summary>
internal sealed class InputJob(Problem problem) : Job(problem)
{
    private const Feature Any = Feature.AnyQueue | Feature.AnyClasses | Feature.BatchArrivals;
    private const Feature Patient = Any & ~(Feature.Patience | Feature.GeneralPatience | Feature.Schedule);
    private const Feature Lossless = Patient & ~(Feature.Capacity | Feature.MaxWait | Feature.Population);

    /// <summary>Under these, the gaps of a class or of several streams together are not those of a MAP.</summary>
    private const Feature NoMarkedMap = Feature.GeneralGaps | Feature.Batches | Feature.Slots | Feature.BatchArrivals;

    private readonly Dictionary<(Quantity, string?), (Process Process, RandomVariable Law)> laws = [];

    public static Technique Technique { get; } =
        new(
            "Input formulas",
            "The load, the input laws, and the flows of a queue that loses nobody",
            Costs.Overhead.Formula,
            problem => new InputJob(problem),
            Computed("any queue", Any, Topic.Load | Topic.ServiceLaw),
            Computed("any queue without `batches`", Any & ~(Feature.Batches | Feature.AnyClasses), Topic.GapLaw),
            Computed("classes with Markovian arrivals", Any & ~NoMarkedMap, Topic.GapLaw),
            Computed("any queue without patience", Patient, Topic.Abandonment),
            Computed("any queue without capacity", Lossless & ~Feature.Speed, Topic.Flows),
            Computed("any queue without capacity", Lossless, Topic.Throughput),
            Computed(
                "any queue without capacity",
                Any & ~(Feature.Capacity | Feature.MaxWait | Feature.Schedule),
                Topic.Loss
            ),
            Replayed(Feature.AnyQueue, Topic.Load | Topic.ServiceLaw),
            Replayed(Feature.AnyQueue & ~Feature.Batches, Topic.GapLaw),
            Replayed(Lossless, Topic.Loss)
        );

    public override Method MethodOf(Measure measure) => Method.Formula;

    public override Task<Answer[]> SolveAsync(IWorkSite site) => AnswerEach(Answer);

    private static Offer Computed(string family, Feature takes, Topic gives) =>
        new(family, takes, gives | Topic.OfClass, Offer.Exact);

    private static Offer Replayed(Feature takes, Topic gives) =>
        new("a replay", takes, gives, Method.Auto, Method.Replay) { Needs = Feature.Replayed };

    private Process ServicesOf(int? index) => index is { } own ? Problem.Queue.Services[own] : Problem.Queue.Service;

    private Process GapsOf(int? index)
    {
        var queue = Problem.Queue;
        if (index is null && queue.Arrivals.Mechanism is not MergedStreams)
        {
            return queue.Arrivals;
        }

        return index is { } own && queue.HasOwnStreams
            ? queue.Streams[own]
            : queue.MarkedArrivals(queue.Classes.Count).Keeping(mark => mark == (index ?? mark)).Gaps();
    }

    private Answer Answer(Measure measure)
    {
        var queue = Problem.Queue;
        var index = queue.ClassIndex(measure.Class);
        if (measure.Statistic == Statistic.Plain)
        {
            var rounding = queue.Arrivals.Rounding + queue.Service.Rounding + (queue.Batch?.Rounding ?? 0);
            var value = measure.Quantity switch
            {
                Quantity.Loss or Quantity.Abandonment => 0,
                Quantity.Throughput => (index is { } own ? queue.ClassShares[own] : 1) / queue.MeanGap,
                _ => index is { } own ? queue.LoadOf(own) : queue.Load,
            };
            return new(Estimate.Relative(value, rounding));
        }

        if (!laws.TryGetValue((measure.Quantity, measure.Class), out var known))
        {
            var times = measure.Quantity == Quantity.Service ? ServicesOf(index) : GapsOf(index);
            RandomVariable variable = queue.Clock.IsSlotted
                ? new RoundedVariable(times.Marginal(), queue.Clock.Slot)
                : new DistributedVariable(times.Marginal(), times.Rounding);
            laws[(measure.Quantity, measure.Class)] = known = (times, variable);
        }

        var (process, law) = known;
        if (measure.Statistic != Statistic.Autocorrelation)
        {
            var floor =
                measure.Statistic == Statistic.Variance ? Tolerances.OfVariance(law.Moment(1).Value) : Tolerances.Least;
            return new(law.Read(measure), floor);
        }

        // A correlation is read against 1, so one that is 0 need not be so to six digits.
        var variance = law.Variance();
        return variance.Value > variance.Error && double.IsFinite(variance.Value)
            ? new(Autocorrelation.Of(process, variance, (int)measure.At!), Problem.Accuracy * 1e-3)
            : new(null, Note: "times whose variance is 0 or infinite have no autocorrelation");
    }
}
