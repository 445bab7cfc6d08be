using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

/// <summary>
/// A class of customers. It has its own <see cref="Arrivals"/>; or a <see cref="Share"/> of the queue's; or neither,
/// if those are a <see cref="Process.MarkedMap"/>. All classes of a queue choose alike.
/// </summary>
/// <param name="name">What measures and results call it.</param>
/// <param name="service">Its service times. They go to its customers in the order in which those start.</param>
public sealed class CustomerClass(string name, Process service)
{
    /// <summary>What measures and results call it.</summary>
    public string Name => name;

    /// <summary>Its service times.</summary>
    public Process Service => service;

    /// <summary>Its own stream, which is independent of the other classes'.</summary>
    public Process? Arrivals { get; init; }

    /// <summary>The probability that a customer of the queue's stream is of this class.</summary>
    public double? Share { get; init; }
}
