using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// What the classes or the batches of a queue bring to a run, and which of them a measure meets. Without classes, all
/// customers are of class 0. A run's length counts arrivals: customers, and batches of none.
/// </summary>
/// <remarks>
/// If only some classes are stable, the others' backlog grows without end. A stationary run is then that of the limit,
/// which a growing backlog would reach only slowly near a load of 1: it passes over their arrivals, all servers are
/// busy, and any that no stable class holds serves the first unstable one.
/// </remarks>
internal sealed class Traffic
{
    private readonly QueueModel queue;
    private readonly double[] shares;

    private Traffic(QueueModel queue) =>
        (this.queue, shares) = (queue, queue.Classes.Count > 0 ? queue.ClassShares : [1]);

    /// <summary>For each class, whether it has a steady state.</summary>
    public bool[] IsStable => field ??= [.. shares.Select((_, k) => queue.IsStableFor(k))];

    /// <summary>The unstable class whose services the stable ones must wait out, if there is one.</summary>
    public int? Backlog =>
        queue is { Discipline: Discipline.Priority, Servers: not null, IsStable: false }
            ? Array.IndexOf(IsStable, false)
            : null;

    /// <summary>The queue with the speed that it has when all servers are busy.</summary>
    public QueueModel AtFullSpeed => queue.WithSpeed([queue.SpeedAt(queue.Servers ?? int.MaxValue)]);

    /// <summary>Whether two streams may be periodic, so that a run keeps the distance between them for ever.</summary>
    public bool KeepsPhases => queue.Streams.Count(MayBePeriodic) > 1;

    /// <summary>The time for each arrival of a run.</summary>
    public double ArrivalGap => queue.MeanGap * Filled;

    /// <summary>Whether a batch has customers of several classes.</summary>
    public bool SplitsBatches => !queue.HasOwnStreams && queue.Arrivals.Mechanism is not ClassMarks;

    /// <summary>The share of a run's arrivals that are customers.</summary>
    private double Filled => 1 / (1 + (queue.BatchSizes[0] / (queue.Batch?.Mean ?? 1)));

    /// <summary>The law of the size of each stream's batches.</summary>
    private Distribution[] Sizes =>
        field ??= Array.ConvertAll(
            queue.Streams,
            stream =>
                stream.Mechanism is BatchMarks marked
                    ? new(marked.Shares(Draws.Steady(stream)).Select((share, mark) => new Part(share, mark + 1, null)))
                    : queue.Batch ?? Distribution.Deterministic(1)
        );

    private double[] LargeBatches => field ??= Array.ConvertAll(Sizes, law => law.Moment(3) / law.Moment(2));

    public static bool IsMixed(QueueModel queue) =>
        queue.Classes.Count > 0 || queue.Batch is not null || queue.Arrivals.Mechanism is BatchMarks;

    /// <summary>Null for a model with neither classes nor batches.</summary>
    public static Traffic? Of(Model model) => model is QueueModel queue && IsMixed(queue) ? new(queue) : null;

    /// <summary>The share of a class among all customers.</summary>
    public double ShareOf(int ofClass) => shares[ofClass];

    /// <summary>
    /// The size of the batches that make up a class's waits: the mean with each weighted by its square.
    /// </summary>
    public double LargeBatch(int ofClass) => LargeBatches[queue.HasOwnStreams ? ofClass : 0];

    /// <summary>The services of a class that are drawn for a measure, for each arrival of a run.</summary>
    public double Drawn(int ofClass, Measure measure) =>
        Filled
        * shares[ofClass]
        * (measure.IsSteady && ofClass == Backlog ? (1 - queue.LoadMetBy(ofClass - 1)) / queue.LoadOf(ofClass) : 1);

    /// <summary>
    /// The stream of a class, the law of its batches' size, and its batches for each arrival of a run.
    /// </summary>
    public (Process Gaps, Distribution Sizes, double Batches) StreamOf(int ofClass)
    {
        var (stream, share) = queue.HasOwnStreams ? (ofClass, shares[ofClass]) : (0, 1);
        return (queue.Streams[stream], Sizes[stream], Filled * share / Sizes[stream].Mean);
    }

    /// <summary>
    /// The classes whose customers bear on a measure. Under preemption the less urgent do so only by taking up room, by
    /// changing the speed, or by outlasting a schedule's row.
    /// </summary>
    public int[] Met(Measure measure)
    {
        var own = measure.Quantity == Quantity.TimeToFull ? null : queue.ClassIndex(measure.Class);
        var isUncoupled = queue is { Capacity: null, Speeds.Count: 1, Schedule: null };
        return
        [
            .. Enumerable
                .Range(0, shares.Length)
                .Where(k =>
                    own is null
                    || (
                        measure.IsInput || (isUncoupled && queue.Servers is null)
                            ? k == own
                            : k <= own || !(isUncoupled && queue.Discipline == Discipline.Preemptive)
                    )
                )
                .Where(k => !measure.IsSteady || IsStable[k] || k == Backlog),
        ];
    }

    /// <summary>
    /// The share of runs in which a periodic stream runs into the others that a measure meets, at the least: their
    /// load. Infinite unless it meets two.
    /// </summary>
    public double ChanceToMeet(Measure measure)
    {
        double[] loads =
            measure.IsSteady && queue.HasOwnStreams
                ?
                [
                    .. Met(measure)
                        .Where(k => IsStable[k] && MayBePeriodic(queue.Classes[k].Arrivals!))
                        .Select(k => shares[k] * queue.Classes[k].Service.Mean / queue.MeanGap),
                ]
                : [];
        return loads.Length > 1
            ? loads.Order().SkipLast(1).Sum() / (queue.Servers is null ? 1 : queue.Power)
            : double.PositiveInfinity;
    }

    /// <summary>About how many of each class are in service in the steady state.</summary>
    public int[] Busy()
    {
        double[] work = [.. queue.Services.Select((times, k) => IsStable[k] ? shares[k] * times.Mean : 0)];
        var busy = queue.IsStable
            ? new Occupancy(queue).Busy
            : Math.Min(work.Sum() / queue.MeanGap / AtFullSpeed.SpeedAt(1), QueueModel.MostCapacity);
        var counts = Array.ConvertAll(work, one => busy * one / work.Sum() is var count && count > 0 ? (int)count : 0);
        if (Backlog is { } backlog)
        {
            counts[backlog] = queue.Servers!.Value - counts.Sum();
        }

        return counts;
    }

    /// <summary>
    /// Whether a measure follows a customer who may never be served, since in the end the classes above it overload the
    /// servers.
    /// </summary>
    public bool MayStarve(Measure measure)
    {
        var (_, traffic, servers) = queue.Shifts[^1];
        if (
            measure is not { IsTransient: true, Quantity: Quantity.Wait or Quantity.Sojourn }
            || queue is not { Discipline: Discipline.Priority or Discipline.Preemptive, Capacity: null, Patience: null }
            || servers is 0 or int.MaxValue
            || !queue.HasLoad
        )
        {
            return false;
        }

        var above = queue.Services.Take(queue.ClassIndex(measure.Class) ?? (shares.Length - 1));
        var work = above.Select((times, k) => shares[k] * times.Mean).Sum() * traffic / queue.MeanGap;
        return work >= servers * queue.SpeedAt(servers) * (1 - 1e-13);
    }

    /// <summary>Gaps of fixed lengths may have a common divisor, unless one is a single slot.</summary>
    private bool MayBePeriodic(Process stream) =>
        stream.Mechanism is SemiMarkovTimes
        && !stream.HasDensity
        && !stream.Branches.Any(branch => queue.Clock.IsSlotted && branch.Law.Atom(queue.Clock.Slot) > 0);
}
