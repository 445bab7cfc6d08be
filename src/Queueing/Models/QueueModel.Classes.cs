using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

// Classes of customers. With them, Arrivals and Service describe all customers together, for the load and the laws.
public sealed partial class QueueModel
{
    private readonly CustomerClass[] classes = [];

    /// <summary>The classes of customers, most urgent first; none if all customers are alike.</summary>
    public IReadOnlyList<CustomerClass> Classes => classes;

    /// <summary>Whether each class has a stream of its own.</summary>
    internal bool HasOwnStreams => classes is [{ Arrivals: not null }, ..];

    /// <summary>The share of each class among all customers who arrive.</summary>
    internal double[] ClassShares { get; } = [];

    /// <summary>The independent streams of arrivals.</summary>
    internal Process[] Streams => HasOwnStreams ? [.. classes.Select(one => one.Arrivals!)] : [Arrivals];

    /// <summary>The independent processes of service times.</summary>
    internal Process[] Services => classes.Length > 0 ? [.. classes.Select(one => one.Service)] : [Service];

    private Feature ClassFeatures =>
        Streams
            .Select(ProcessFeatures.OfArrivals)
            .Concat(Services.Select(ProcessFeatures.OfService))
            .Aggregate(Feature.Classes, (all, more) => all | more);

    /// <summary>Describes a queue with classes of customers. The methods named With… apply to it too.</summary>
    /// <param name="classes">The classes, most urgent first.</param>
    /// <param name="arrivals">The stream that the classes share; null if each has its own.</param>
    /// <param name="capacity">Most customers of all classes together; null for no limit. Nobody is pushed out.</param>
    /// <param name="discipline">The order of service.</param>
    /// <param name="clock">Continuous time, which is the default, or slots.</param>
    /// <param name="start">The state at time 0, in which the queue is empty.</param>
    public static QueueModel OfClasses(
        IReadOnlyList<CustomerClass> classes,
        Process? arrivals = null,
        int? capacity = null,
        Discipline discipline = Discipline.Fifo,
        Clock? clock = null,
        Start? start = null
    )
    {
        ClassRules.Check(classes, arrivals);
        clock ??= Clock.Continuous;
        foreach (var (row, one) in classes.Index())
        {
            CheckClass(one, clock, row);
        }

        CheckStartOfClasses(start ?? new(), hasOwnStreams: arrivals is null);
        var rates = arrivals?.Mechanism is ClassMarks marked
            ? marked.Shares(arrivals.RequireStationary())
            : [.. classes.Select(one => one.Share ?? (1 / MeanGapOf(one.Arrivals!, clock)))];
        var total = rates.Sum();
        var shares = Array.ConvertAll(rates, rate => rate / total);
        var service = Distribution.Mixture(shares, [.. classes.Select(one => one.Service.Marginal())]);
        arrivals ??= classes.All(one => one.Arrivals is { PoissonRate: not null, Mechanism: not BatchMarks })
            ? Process.Poisson(total)
            : Process.Merged(1 / total, classes.Max(one => one.Arrivals!.Rounding));
        return new(
            [.. classes],
            shares,
            arrivals,
            Process.Independent(service),
            capacity,
            discipline,
            clock,
            start,
            null
        );
    }

    /// <summary>The place of a class in the list, from 0; null for all customers.</summary>
    internal int? ClassIndex(string? name) => name is null ? null : Array.FindIndex(classes, one => one.Name == name);

    /// <summary>The part of <see cref="Load"/> that one class brings.</summary>
    internal double LoadOf(int index) =>
        Servers is null ? 0 : ClassShares[index] * classes[index].Service.Mean / MeanGap / Power;

    /// <summary>
    /// The load that decides whether a class has a steady state: under priorities, its own and that of those above it.
    /// A service of infinite mean that is not interrupted holds up every class.
    /// </summary>
    internal double LoadMetBy(int? index) =>
        index is { } last
        && (Discipline == Discipline.Preemptive || (Discipline == Discipline.Priority && double.IsFinite(Load)))
            ? Enumerable.Range(0, last + 1).Sum(LoadOf)
            : Load;

    /// <summary>Whether a class has a steady state; for null, whether the whole queue has.</summary>
    internal bool IsStableFor(int? index) =>
        IsStable
        || (
            index is { } own
            && (Servers is null ? double.IsFinite(classes[own].Service.Mean) : LoadMetBy(own) < HighestLoad)
        );

    /// <summary>
    /// The arrivals of the first so many classes as a marked MAP. Every stream must be of phase type.
    /// </summary>
    internal MarkedChain MarkedArrivals(int count)
    {
        var chain =
            HasOwnStreams ? Streams.Take(count).Select(stream => Split(stream, [1])).Aggregate(Beside)
            : Arrivals.Mechanism is ClassMarks marked ? new MarkedChain(marked.Chain.Moves, marked.Marks).Recurrent()
            : Split(Arrivals, ClassShares);
        return chain.Keeping(mark => mark < count);

        static MarkedChain Beside(MarkedChain some, MarkedChain other) =>
            some.Phases * other.Phases <= Require.MostStates
                ? some.Beside(other)
                : throw new LimitException(
                    $"the classes' streams have more than {Require.MostStates} phases together; use fewer phases"
                );

        static MarkedChain Split(Process stream, double[] shares) =>
            MarkedChain
                .Split(
                    stream.PoissonRate is { } rate
                        ? new([0], [rate], [1])
                        : PhaseProcess.TryCreate(stream, Require.MostStates)!,
                    shares
                )
                .Recurrent();
    }

    private void CheckClassesGiven()
    {
        if (classes.Length == 0 && Discipline is Discipline.Priority or Discipline.Preemptive)
        {
            throw new ModelException("discipline", "needs `classes`, listed with the most urgent first");
        }

        if (classes.Length == 0 && Arrivals.Mechanism is ClassMarks)
        {
            throw new ModelException("arrivals", "a `marked-map` needs `classes`, one for each mark");
        }

        if (
            (classes.Length > 0 && Arrivals.Mechanism is ReplayedTimes)
            || (Arrivals.Mechanism is BatchMarks && Service.Mechanism is ReplayedTimes)
        )
        {
            throw NoReplay("arrivals");
        }
    }

    private static void CheckClass(CustomerClass one, Clock clock, int row)
    {
        try
        {
            ProcessRules.CheckService(one.Service, clock);
            if (one.Arrivals is not null)
            {
                ProcessRules.CheckArrivals(one.Arrivals, clock);
            }

            if (one.Service.Mechanism is ReplayedTimes || one.Arrivals?.Mechanism is ReplayedTimes)
            {
                throw NoReplay("trace");
            }
        }
        catch (ModelException error)
        {
            throw new ModelException("classes", $"in `{one.Name}`, {error.Message}", row);
        }
    }

    private static ModelException NoReplay(string name) =>
        new(name, "a replay takes neither classes nor batches; without `method: replay`, the trace is fitted");

    private static void CheckStartOfClasses(Start start, bool hasOwnStreams)
    {
        var key =
            start.Customers != 0 ? "customers"
            : start.Wait != 0 ? "wait"
            : start.ServiceState is not null ? "service-state"
            : start.ArrivalState is not null && hasOwnStreams ? "arrival-state"
            : null;
        if (key is not null)
        {
            throw new ModelException(key, "does not go with `classes`, since it would not say of which class");
        }
    }
}
