using System.Globalization;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

/// <summary>The order of service.</summary>
public enum Discipline
{
    /// <summary>First come, first served.</summary>
    Fifo,

    /// <summary>All customers present share the server equally.</summary>
    ProcessorSharing,

    /// <summary>The next customer is drawn at random from those waiting.</summary>
    RandomOrder,

    /// <summary>The most urgent class is next, but a service under way is finished: non-preemptive priority.</summary>
    Priority,

    /// <summary>A more urgent class interrupts a service, which resumes later: preemptive-resume priority.</summary>
    Preemptive,
}

/// <summary>A queue. It has one server, unless <see cref="WithServers"/> gives it more.</summary>
public sealed partial class QueueModel : Model
{
    internal const int MostCapacity = 1_000_000;

    /// <summary>A load within rounding of 1 counts as 1.</summary>
    private const double HighestLoad = 1 - 1e-13;

    /// <summary>Describes a queue.</summary>
    /// <param name="arrivals">The gaps between arrivals.</param>
    /// <param name="service">The service times. Their state does not move while the server idles.</param>
    /// <param name="capacity">Most customers in the system, the one in service included; null for no limit.</param>
    /// <param name="discipline">The order of service.</param>
    /// <param name="clock">Continuous time, which is the default, or slots.</param>
    /// <param name="start">The state at time 0; by default empty.</param>
    /// <param name="maxWait">
    /// Under first come, first served: a customer who would wait longer than this is turned away.
    /// </param>
    public QueueModel(
        Process arrivals,
        Process service,
        int? capacity = null,
        Discipline discipline = Discipline.Fifo,
        Clock? clock = null,
        Start? start = null,
        double? maxWait = null
    )
        : this([], [], arrivals, service, capacity, discipline, clock, start, maxWait) { }

    private QueueModel(
        CustomerClass[] classes,
        double[] shares,
        Process arrivals,
        Process service,
        int? capacity,
        Discipline discipline,
        Clock? clock,
        Start? start,
        double? maxWait
    )
    {
        (this.classes, ClassShares) = (classes, shares);
        Arrivals = arrivals;
        Service = service;
        Capacity = capacity is { } most ? Require.Whole(most, 1, MostCapacity, nameof(capacity)) : null;
        Discipline = discipline;
        Clock = clock ?? Clock.Continuous;
        Start = start ?? new();
        MaxWait =
            maxWait is null ? null
            : discipline == Discipline.Fifo ? Require.NotNegative(maxWait.Value, "max-wait")
            : throw new ModelException("max-wait", "needs `discipline: fifo`, under which a wait is known on arrival");
        ProcessRules.CheckArrivals(arrivals, Clock);
        ProcessRules.CheckService(service, Clock);
        CheckClassesGiven();
        Require.Whole(Start.Customers, 0, capacity ?? MostCapacity, "customers");
        Require.Whole(Start.ArrivalState ?? 1, 1, arrivals.States, "arrival-state");
        Require.Whole(Start.ServiceState ?? 1, 1, service.States, "service-state");
        Require.NotNegative(Start.Wait, "wait");
        if (Start.Wait > 0)
        {
            Clock.Check(Distribution.Deterministic(Start.Wait), "wait");
        }
    }

    /// <summary>The gaps between arrivals. Of classes with streams of their own, it has the mean alone.</summary>
    public Process Arrivals { get; }

    /// <summary>The service times. With classes, it has the law of any customer's.</summary>
    public Process Service { get; }

    /// <summary>Most customers in the system, the one in service included; null for no limit.</summary>
    public int? Capacity { get; }

    /// <summary>A customer who would wait longer than this is turned away; null for no limit.</summary>
    public double? MaxWait { get; }

    /// <summary>The order of service.</summary>
    public Discipline Discipline { get; }

    /// <summary>Continuous time or slots.</summary>
    public Clock Clock { get; }

    /// <summary>The state at time 0.</summary>
    public Start Start { get; }

    /// <summary>
    /// The arrival rate times the mean service time, over what all servers can do together. With a population it is
    /// that of customers who are never held up, and under a schedule that at a traffic of 1 with the queue's own
    /// servers.
    /// </summary>
    public double Load => Servers is null ? 0 : Service.Mean / MeanGap * (Population ?? 1) / Power;

    /// <inheritdoc/>
    public override string Notation =>
        (Clock.IsSlotted ? "slotted " : "")
        + $"{Letter(Streams, "GI")}{(Batch is null ? "" : "^X")}/{Letter(Services, "G")}/{(Schedule is null ? Servers?.ToString(CultureInfo.InvariantCulture) ?? "inf" : "c(t)")}"
        + (Capacity is null && Population is null ? "" : FormattableString.Invariant($"/{Capacity}"))
        + (Population is null ? "" : FormattableString.Invariant($"/{Population}"))
        + (Patience is null ? "" : "+" + Letter(Process.Independent(Patience), "G"))
        + (speeds is [1] ? "" : " with speed")
        + (MaxWait is null ? "" : " with max-wait")
        + Discipline switch
        {
            Discipline.ProcessorSharing => "-PS",
            Discipline.RandomOrder => "-RS",
            Discipline.Priority => "-NP",
            Discipline.Preemptive => "-PR",
            _ => "",
        }
        + (
            classes.Length == 0 ? ""
            : classes.Length == 1 ? " with 1 class"
            : $" with {classes.Length} classes"
        );

    /// <summary>The time for each customer who arrives.</summary>
    internal double MeanGap => MeanGapOf(Arrivals, Clock) / (Batch?.Mean ?? 1);

    /// <summary>The rate at which customers arrive.</summary>
    internal Estimate ArrivalRate => Estimate.Relative(1 / MeanGap, Arrivals.Rounding + (Batch?.Rounding ?? 0));

    /// <summary>
    /// The law of the first arrival state. A chain in continuous time is met at a random time, not at an arrival.
    /// </summary>
    internal double[] ArrivalStart =>
        Arrivals.Mechanism is MarkovianTimes { Chain: var chain } && Start.ArrivalState is null
            ? Dense.Scaled(Dense.Multiply(Arrivals.RequireStationary(), chain.Times), 1 / Arrivals.Mean)
            : Arrivals.StartingIn(Start.ArrivalState);

    internal override Feature Features =>
        (Clock.IsSlotted ? Feature.Slots : Feature.None)
        | (Capacity is null ? Feature.None : Feature.Capacity)
        | (MaxWait is null ? Feature.None : Feature.MaxWait)
        | Discipline switch
        {
            Discipline.Fifo => Feature.None,
            Discipline.ProcessorSharing => Feature.Sharing,
            Discipline.RandomOrder => Feature.RandomOrder,
            Discipline.Priority => Feature.Priority,
            Discipline.Preemptive => Feature.Preemptive,
            _ => throw new ModelException("discipline", $"{Discipline} is unknown"),
        }
        | ServerFeatures
        | (Batch is null ? Feature.None : Feature.BatchArrivals)
        | (
            classes.Length > 0
                ? ClassFeatures
                : ProcessFeatures.OfArrivals(Arrivals) | ProcessFeatures.OfService(Service)
        );

    internal bool HasLoad => Arrivals.Stationary is not null && Service.Stationary is not null;

    /// <summary>Whether there is a steady state.</summary>
    internal bool IsStable =>
        Room is not null
        || MaxWait is not null
        || (Servers is null ? double.IsFinite(Service.Mean) : Patience is not null || Load < HighestLoad);

    private static double MeanGapOf(Process stream, Clock clock) =>
        stream.Mean * (stream.Mechanism is SlottedBatches ? clock.Slot : 1) / stream.MeanBatch;

    /// <summary>One letter for several processes.</summary>
    private static string Letter(Process[] processes, string general) =>
        processes.Select(process => Letter(process, general)).Distinct().ToArray() switch
        {
            [var one] => one,
            ["M", "MAP"] or ["MAP", "M"] => "MAP",
            _ => general,
        };

    private static string Letter(Process process, string general) =>
        process switch
        {
            { Mechanism: ReplayedTimes } => "trace",
            { Mechanism: BatchMarks } => "BMAP",
            { PoissonRate: not null } => "M",
            { Mechanism: ClassMarks } => "MMAP",
            { Mechanism: SlottedBatches } => "D-BMAP",
            { Mechanism: MarkovianTimes } => "MAP",
            { States: > 1 } => "SM",
            { IsFixed: true } => "D",
            _ => general,
        };
}
