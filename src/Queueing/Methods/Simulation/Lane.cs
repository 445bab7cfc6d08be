namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>How far a <see cref="Visit"/> has come.</summary>
internal enum Standing
{
    /// <summary>It has begun at this very instant, and may yet be undone.</summary>
    Fresh,
    Running,
    Interrupted,

    /// <summary>It is finished, or was undone.</summary>
    Over,
}

/// <summary>One customer's service under priorities.</summary>
/// <param name="Waiter">The customer.</param>
/// <param name="Work">Its whole service time.</param>
internal sealed record Visit(Waiter Waiter, double Work)
{
    public Standing Standing { get; set; }

    /// <summary>Where it ends on the servers' <see cref="Progress"/>; while it is interrupted, the work left.</summary>
    public double Mark { get; set; }

    /// <summary>The time that the customer has spent outside service, up to its last start.</summary>
    public double Delay { get; set; }

    /// <summary>When it was last interrupted.</summary>
    public double InterruptedAt { get; set; }

    /// <summary>Whether it is in the heap of ends, where its place may be that of an earlier mark.</summary>
    public bool IsListed { get; set; }

    /// <summary>Its place among those of its class in service.</summary>
    public LinkedListNode<Visit>? Node { get; set; }
}

/// <summary>
/// The customers of one class under priorities. In the order of arrival, those in service are first, then the
/// interrupted, and then those who have yet to start.
/// </summary>
internal sealed class Lane
{
    /// <summary>Those in service, in the order of arrival.</summary>
    public LinkedList<Visit> Running { get; } = [];

    /// <summary>The interrupted, with the first to arrive on top.</summary>
    public Stack<Visit> Interrupted { get; private set; } = [];

    public WaitingLine Line { get; } = new(null);

    /// <summary>The correlated service times of starts that were undone, for the next to start.</summary>
    public Stack<double> Unused { get; private set; } = [];

    public bool HasWaiting => Interrupted.Count + Line.Count > 0;

    public void Clear()
    {
        Running.Clear();
        Interrupted.Clear();
        Line.Clear();
    }

    public void CopyFrom(Lane other)
    {
        Running.Clear();
        foreach (var visit in other.Running.Select(Copy))
        {
            visit.Node = Running.AddLast(visit);
        }

        (Interrupted, Unused) = (new(other.Interrupted.Reverse().Select(Copy)), new(other.Unused.Reverse()));
        Line.CopyFrom(other.Line);

        static Visit Copy(Visit visit) => visit with { IsListed = false, Node = null };
    }
}
