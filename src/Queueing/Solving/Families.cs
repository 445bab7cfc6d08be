using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using Need = (string Words, System.Func<QueueCluster.Queueing.Models.Model, bool> Holds);

namespace QueueCluster.Queueing.Solving;

/// <summary>The classes of models that have a method.</summary>
internal static class Families
{
    private static readonly Need Continuous = Queue("`clock: continuous`", queue => !queue.Clock.IsSlotted);
    private static readonly Need Slots = Queue("`clock: slots`", queue => queue.Clock.IsSlotted);
    private static readonly Need Limited = Queue("a `capacity`", queue => queue.Capacity is not null);
    private static readonly Need NoLimit = Queue(
        "no `capacity` or `max-wait`",
        queue => queue is { Capacity: null, MaxWait: null }
    );
    private static readonly Need Patient = Queue("no `max-wait`", queue => queue.MaxWait is null);
    private static readonly Need WaitLimited = Queue(
        "`max-wait` and no `capacity`",
        queue => queue is { Capacity: null, MaxWait: not null }
    );
    private static readonly Need Poisson = Queue("Poisson arrivals", queue => queue.Arrivals.PoissonRate is not null);
    private static readonly Need Fifo = Queue("`discipline: fifo`", queue => queue.Discipline == Discipline.Fifo);

    private static readonly Need Gaps = Queue(
        "arrivals other than `batches`",
        queue => queue.Arrivals.BatchBlocks is null
    );
    private static readonly Need Batches = Queue("`batches` arrivals", queue => queue.Arrivals.BatchBlocks is not null);
    private static readonly Need Renewal = Queue("independent service times", queue => queue.Service.IsRenewal);
    private static readonly Need Exponential = Queue(
        "exponential service",
        queue => queue.Service.PoissonRate is not null
    );
    private static readonly Need Sharing = Queue(
        "`discipline: ps`",
        queue => queue.Discipline == Discipline.ProcessorSharing
    );
    private static readonly Need Random = Queue(
        "`discipline: random`",
        queue => queue.Discipline == Discipline.RandomOrder
    );
    private static readonly Need Unshared = Queue(
        "`discipline: fifo` or `random`",
        queue => queue.Discipline != Discipline.ProcessorSharing
    );

    /// <summary>The order in which waiting customers are taken changes no count, nor does sharing exponential services.</summary>
    private static readonly Need CountsAsFifo = (
        Unshared.Words,
        model => Unshared.Holds(model) || Exponential.Holds(model)
    );

    private static readonly Need FixedTimes = Queue(
        "fixed service times",
        queue => queue.Service.Chain is null && !queue.Service.Branches.Any(branch => branch.Law.HasDensity)
    );

    private static readonly Need ManyTimes = Queue(
        "independent service with over 64 fixed times",
        queue =>
            queue.Service is { States: 1, Chain: null, Branches: [{ Law: { HasDensity: false } law }] }
            && law.Parts.Count(part => part.Weight > 1e-9) > 64
    );

    private static readonly Need PhaseArrivals = Queue(
        "arrivals of phase type",
        queue =>
            queue.Arrivals.PoissonRate is not null
            || PhaseProcess.TryCreate(queue.Arrivals, Require.MostStates) is not null
    );

    public static Family AnyQueue { get; } = new("any queue", Queue("a `queue`", _ => true));

    public static Family WithGaps { get; } = new("any queue without batches", Gaps);

    public static Family AnyFifo { get; } = new("any first-come queue", Fifo);

    public static Family AnyUnshared { get; } = new("any queue without sharing", Unshared);

    public static Family AnyLimited { get; } = new("any queue with a capacity", Limited);

    public static Family Unlimited { get; } = new("any queue without capacity", NoLimit);

    public static Family PoissonBuffer { get; } = new("M/SM/1/b", Continuous, Poisson, Limited, Patient, CountsAsFifo);

    public static Family FiniteBuffer { get; } =
        new("MAP/SM/1/b", Continuous, PhaseArrivals, Limited, Patient, CountsAsFifo);

    public static Family Markovian { get; } = new("MAP/SM/1", Continuous, PhaseArrivals, Patient, CountsAsFifo);

    public static Family MarkovianFifo { get; } = new("first-come MAP/SM/1", Continuous, PhaseArrivals, Patient, Fifo);

    public static Family UnlimitedFifo { get; } =
        new("first-come MAP/SM/1 without capacity", Continuous, PhaseArrivals, NoLimit, Fifo);

    public static Family MarkovianUnshared { get; } =
        new("MAP/SM/1, fifo or random", Continuous, PhaseArrivals, Patient, Unshared);

    public static Family MarkovianFixed { get; } =
        new("MAP/SM/1 with fixed times", Continuous, PhaseArrivals, Patient, Unshared, FixedTimes);

    public static Family General { get; } = new("SM/SM/1", Continuous, NoLimit, Fifo);

    /// <summary>With so many kinks, a collocation takes minutes where the lattice takes a second.</summary>
    public static Family ManyFixedTimes { get; } = new("SM/G/1 with many fixed times", [.. General.Needs, ManyTimes]);

    /// <summary>Bursts and long gaps take more slots than the lattice has.</summary>
    public static Family MarkovianManyTimes { get; } =
        new(
            "MAP/G/1 with many fixed times",
            [.. UnlimitedFifo.Needs, ManyTimes, Queue("arrivals that are not Poisson", queue => !Poisson.Holds(queue))]
        );

    public static Family SlottedLoss { get; } = new("slotted SM/SM/1 with max-wait", Slots, WaitLimited, Gaps);

    public static Family Slotted { get; } = new("slotted SM/SM/1", Slots, NoLimit, Fifo, Gaps);

    public static Family PoissonFifo { get; } = new("M/G/1", Continuous, Poisson, NoLimit, Renewal, Fifo);

    public static Family PoissonUnshared { get; } =
        new("M/G/1, fifo or random", Continuous, Poisson, NoLimit, Renewal, Unshared);

    public static Family PoissonAnyOrder { get; } = new("M/G/1, any discipline", Continuous, Poisson, NoLimit, Renewal);

    public static Family ExponentialFifo { get; } = new("SMP/M/1", Continuous, NoLimit, Exponential, Fifo);

    public static Family ExponentialSharing { get; } = new("SMP/M/1-PS", Continuous, NoLimit, Exponential, Sharing);

    public static Family ExponentialRandom { get; } = new("SMP/M/1-RS", Continuous, NoLimit, Exponential, Random);

    public static Family PhaseSharing { get; } =
        new("MAP/M/1-PS", Continuous, NoLimit, Exponential, Sharing, PhaseArrivals);

    public static Family PhaseRandom { get; } =
        new("MAP/M/1-RS", Continuous, NoLimit, Exponential, Random, PhaseArrivals);

    public static Family BatchBuffer { get; } = new("slotted D-BMAP/SM/1/b", Batches, Limited, Patient, Unshared);

    public static Family Chain { get; } = new("a chain", ("a `chain`", model => model is ChainModel));

    private static Need Queue(string words, Func<QueueModel, bool> holds) =>
        (words, model => model is QueueModel queue && holds(queue));
}
