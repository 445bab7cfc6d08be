namespace QueueCluster.Queueing.Models;

/// <summary>A queue's state at time 0. States count from 1; one not given is drawn from its stationary law.</summary>
public sealed record Start
{
    /// <summary>The number present. If there are any, a service begins at time 0.</summary>
    public int Customers { get; init; }

    /// <summary>The state in which the first service time is drawn.</summary>
    public int? ServiceState { get; init; }

    /// <summary>The state in which the first gap is drawn.</summary>
    public int? ArrivalState { get; init; }

    /// <summary>The wait of customer 0.</summary>
    public double Wait { get; init; }
}
