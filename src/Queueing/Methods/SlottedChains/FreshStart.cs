using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>So many customers at an instant at which a gap and a service begin.</summary>
/// <param name="Customers">The number present.</param>
/// <param name="States">The law of the two timers' states, that of the arrivals varying slowest.</param>
internal sealed record FreshStart(int Customers, double[] States)
{
    /// <summary>A queue's own start.</summary>
    public static FreshStart Of(QueueModel queue, SlotTimes gaps) =>
        new(
            queue.Start.Customers,
            Dense.Outer(gaps.Starting(queue.ArrivalStart), queue.Service.StartingIn(queue.Start.ServiceState))
        );
}
