using QueueCluster.Queueing.Models;
using Need = (string Words, System.Func<QueueCluster.Queueing.Models.Model, bool> Holds);

namespace QueueCluster.Queueing.Solving;

/// <summary>The classes of models that have a method.</summary>
internal static class Families
{
    private static readonly Need Continuous = Queue("`clock: continuous`", queue => !queue.Clock.IsSlotted);
    private static readonly Need Slots = Queue("`clock: slots`", queue => queue.Clock.IsSlotted);
    private static readonly Need Limited = Queue("a `capacity`", queue => queue.Capacity is not null);
    private static readonly Need NoLimit = Queue("no `capacity`", queue => queue.Capacity is null);
    private static readonly Need Poisson = Queue("Poisson arrivals", queue => queue.Arrivals.PoissonRate is not null);
    private static readonly Need Fifo = Queue("`discipline: fifo`", queue => queue.Discipline == Discipline.Fifo);

    private static readonly Need FixedTimes = Queue(
        "fixed service times",
        queue => !queue.Service.Branches.Any(branch => branch.Law.HasDensity)
    );

    public static Family AnyQueue { get; } = new("any queue", Queue("a `queue`", _ => true));

    public static Family Unlimited { get; } = new("any queue without capacity", NoLimit);

    public static Family FiniteBuffer { get; } = new("M/SM/1/b", Continuous, Poisson, Limited, Fifo);

    public static Family FixedTimesBuffer { get; } =
        new("M/SM/1/b with fixed times", Continuous, Poisson, Limited, Fifo, FixedTimes);

    public static Family Slotted { get; } = new("slotted SM/SM/1", Slots, NoLimit, Fifo);

    private static Need Queue(string words, Func<QueueModel, bool> holds) =>
        (words, model => model is QueueModel queue && holds(queue));
}
