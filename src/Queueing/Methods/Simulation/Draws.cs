using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// The random inputs of a run. With classes, batches, several servers, or any other of their keys, each input has a
/// stream of its own and each customer draws from all of them, served or not. Runs that differ in the servers then meet
/// the same customers: common random numbers, which keep a search from being misled by chance.
/// </summary>
internal sealed class Draws
{
    private readonly bool[] isPersonal;
    private readonly bool isSlotted;

    /// <param name="queue">The queue.</param>
    /// <param name="random">The replication's stream.</param>
    /// <param name="isSteady">Whether states begin in their stationary laws, and not in the queue's start.</param>
    public Draws(QueueModel queue, Xoshiro random, bool isSteady)
    {
        var (isMixed, slot) = (Traffic.IsMixed(queue), queue.Clock.Slot);
        var isApart = isMixed || queue.ServerFeatures != Feature.None;
        Streams = Array.ConvertAll(
            queue.Streams,
            gaps => Source.Of(gaps, isSteady ? Steady(gaps) : StartOf(gaps), slot, Stream())
        );
        Services = Array.ConvertAll(
            queue.Services,
            times =>
                Source.Of(times, isSteady ? Steady(times) : times.StartingIn(queue.Start.ServiceState), slot, Stream())
        );
        Order = Stream();
        Patience = queue.Patience is { } law ? Source.Of(Process.Independent(law), [1], slot, Stream()) : null;
        Marks = isMixed ? Stream() : random;
        (Gaps, isSlotted) = (Streams[0], slot > 0);
        isPersonal =
        [
            .. Services.Zip(queue.Services, (source, times) => source.IsPersonal || (isApart && times.IsRenewal)),
        ];

        Xoshiro Stream() => isApart ? random.Split() : random;

        // A class's own stream starts as it would in a queue of its own.
        double[] StartOf(Process gaps) =>
            (queue.HasOwnStreams ? new(gaps, queue.Services[0], clock: queue.Clock) : queue).ArrivalStart;
    }

    /// <summary>The gaps of each independent stream.</summary>
    public Source[] Streams { get; }

    /// <summary>The gaps, where there is only one stream.</summary>
    public Source Gaps { get; }

    /// <summary>The service times of each class, or of all customers.</summary>
    public Source[] Services { get; }

    public Source? Patience { get; }

    /// <summary>For the sizes of batches, and the classes of those who share a stream.</summary>
    public Xoshiro Marks { get; }

    /// <summary>For all other choices.</summary>
    public Xoshiro Order { get; }

    /// <summary>
    /// The stationary law of the states. A process without one is drawn only where no measure rests on it.
    /// </summary>
    public static double[] Steady(Process process) => process.Stationary ?? process.StartingIn(1);

    /// <summary>A customer's service time, unless that depends on the services that start before it.</summary>
    public double? ServiceOnArrival(int ofClass) => isPersonal[ofClass] ? Services[ofClass].Next() : null;

    /// <summary>Draws for a customer who is turned away.</summary>
    public void Skip(int ofClass)
    {
        ServiceOnArrival(ofClass);
        Patience?.Next();
    }

    /// <summary>Draws the first states anew.</summary>
    public void Restart()
    {
        Array.ForEach(Streams, source => source.Restart());
        Array.ForEach(Services, source => source.Restart());
    }

    /// <summary>Goes on from the states of another run of the same queue.</summary>
    public void CopyFrom(Draws other)
    {
        for (var i = 0; i < Streams.Length; i++)
        {
            Streams[i].CopyFrom(other.Streams[i]);
        }

        for (var i = 0; i < Services.Length; i++)
        {
            Services[i].CopyFrom(other.Services[i]);
        }
    }

    /// <summary>
    /// What is left of so many times that are under way in a steady state. A time is under way in proportion to its
    /// length, so they are points spread over a long run of times, laid end to end.
    /// </summary>
    public double[] Residuals(Source source, int count)
    {
        double[] times = [.. Enumerable.Range(0, 20 * count).Select(_ => source.Next())];
        var choice = new Choice(times);
        return [.. Enumerable.Range(0, count).Select(_ => choice.Total > 0 ? Rest(times[choice.Draw(Order)]) : 0)];

        double Rest(double time) => isSlotted ? Math.Ceiling(time * Order.NextDouble()) : time * Order.NextDouble();
    }
}
