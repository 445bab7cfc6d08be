using System.Runtime.CompilerServices;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>One who waits. Its service time is null until it starts, if that depends on the services before.</summary>
internal sealed record Waiter(double Arrival, double? Work, double Deadline, Ticket Ticket)
{
    public bool HasLeft { get; set; }
}

/// <summary>
/// Those who wait, to be taken in order or at random. One who has left is passed over when its turn comes.
/// </summary>
/// <param name="random">For random order; null for first come, first served.</param>
internal sealed class WaitingLine(Xoshiro? random)
{
    private readonly Queue<Waiter> ordered = [];
    private readonly List<Waiter> unordered = [];
    private readonly Stack<Waiter> returned = [];
    private readonly PriorityQueue<Waiter, double> deadlines = new();

    public int Count { get; private set; }

    /// <summary>When the next would give up.</summary>
    public double NextDeadline { get; private set; } = double.PositiveInfinity;

    public void Add(Waiter waiter)
    {
        if (random is null)
        {
            ordered.Enqueue(waiter);
        }
        else
        {
            unordered.Add(waiter);
        }

        Join(waiter);
    }

    /// <summary>Puts the last who was taken out to be served back at the head of a line in order.</summary>
    public void PutBack(Waiter waiter)
    {
        returned.Push(waiter with { HasLeft = false });
        Join(returned.Peek());
    }

    /// <summary>Takes out the next to be served.</summary>
    public Waiter Next()
    {
        while (true)
        {
            var waiter =
                returned.Count > 0 ? returned.Pop()
                : random is null ? ordered.Dequeue()
                : AnyOne(random);
            if (!waiter.HasLeft)
            {
                return Leave(waiter);
            }
        }
    }

    /// <summary>Takes out the next to give up. A line that is never served must not keep those who left.</summary>
    public Waiter GiveUp()
    {
        var waiter = Leave(deadlines.Peek());
        while (ordered.TryPeek(out var first) && first.HasLeft)
        {
            ordered.Dequeue();
        }

        while (returned.TryPeek(out var first) && first.HasLeft)
        {
            returned.Pop();
        }

        return waiter;
    }

    public void Clear()
    {
        ordered.Clear();
        unordered.Clear();
        returned.Clear();
        deadlines.Clear();
        (Count, NextDeadline) = (0, double.PositiveInfinity);
    }

    public void CopyFrom(WaitingLine other)
    {
        Clear();
        foreach (
            var waiter in other.returned.Concat(other.ordered).Concat(other.unordered).Where(waiter => !waiter.HasLeft)
        )
        {
            Add(waiter with { });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Join(Waiter waiter)
    {
        Count++;
        if (double.IsFinite(waiter.Deadline))
        {
            deadlines.Enqueue(waiter, waiter.Deadline);
            NextDeadline = Math.Min(NextDeadline, waiter.Deadline);
        }
    }

    private Waiter AnyOne(Xoshiro chance)
    {
        var chosen = (int)(chance.NextDouble() * unordered.Count);
        (var waiter, unordered[chosen]) = (unordered[chosen], unordered[^1]);
        unordered.RemoveAt(unordered.Count - 1);
        return waiter;
    }

    private Waiter Leave(Waiter waiter)
    {
        waiter.HasLeft = true;
        if (--Count == 0)
        {
            Clear();
        }

        while (deadlines.TryPeek(out var first, out _) && first.HasLeft)
        {
            deadlines.Dequeue();
        }

        NextDeadline = deadlines.TryPeek(out _, out var deadline) ? deadline : double.PositiveInfinity;
        return waiter;
    }
}
