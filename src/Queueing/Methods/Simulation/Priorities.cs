using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// Any number of servers under non-preemptive or preemptive-resume priority, with patience and speeds. A service has
/// begun only once time has passed: a more urgent customer who arrives at the very instant of a start undoes it. So in
/// slots and batches, a free server takes the most urgent of all who are there at that instant.
/// </summary>
internal sealed class Priorities(QueueModel queue, Draws draws, Record? record) : Server(queue, draws, record)
{
    private readonly Draws draws = draws;
    private readonly Lane[] lanes = [.. queue.Classes.Select(_ => new Lane())];
    private readonly bool isPreemptive = queue.Discipline == Discipline.Preemptive;
    private readonly PriorityQueue<Visit, double> ends = new();
    private readonly List<Visit> fresh = [];

    /// <summary>Times this close are one instant, however near the clock is to 0.</summary>
    private readonly double instant =
        1e-9
        * queue.Services.Select(times => times.Mean).Where(double.IsFinite).DefaultIfEmpty().Min()
        / (queue.Clock.IsSlotted ? queue.Clock.Slot : 1);

    private Progress progress = new(queue);
    private int servers = queue.Servers ?? int.MaxValue;
    private double nextEnd = double.PositiveInfinity;

    /// <summary>The line whose customer gives up first.</summary>
    private int impatient;

    /// <summary>The class that always has one more waiting.</summary>
    private int? backlog;

    public override void Admit(double now, Ticket ticket = default, double? work = null)
    {
        work ??= draws.ServiceOnArrival(ticket.Class);
        var waiter = new Waiter(now, work, now + (draws.Patience?.Next() ?? double.PositiveInfinity), ticket);
        Advance(now);
        Join(ticket.Class);
        if (Busy < servers)
        {
            Start(now, waiter);
        }
        else
        {
            lanes[ticket.Class].Line.Add(waiter);
        }

        Fill(now);
    }

    /// <summary>One whose turn comes just as its patience ends is served.</summary>
    public override bool Depart(double now)
    {
        var isServed = nextEnd <= lanes[impatient].Line.NextDeadline * (1 + 1e-12);
        Advance(now);
        var ticket = isServed ? Finish(now, ends.Dequeue()) : lanes[impatient].Line.GiveUp().Ticket;
        if (!isServed)
        {
            NoteUnserved(ticket);
        }

        Present--;
        Classes!.Leave(ticket.Class, isServed);
        Fill(now);
        return isServed;
    }

    public override void Clear()
    {
        Array.ForEach(lanes, lane => lane.Clear());
        ends.Clear();
        fresh.Clear();
        progress.Clear();
        (Present, Busy) = (0, 0);
        Look();
    }

    public override void Restart()
    {
        Array.ForEach(lanes, lane => lane.Unused.Clear());
        base.Restart();
    }

    public override void CopyFrom(Server other)
    {
        var from = (Priorities)other;
        Clear();
        (progress, servers, Present, Busy) = (from.progress, from.servers, from.Present, from.Busy);
        foreach (var (lane, original) in lanes.Zip(from.lanes))
        {
            lane.CopyFrom(original);
            fresh.AddRange(lane.Running.Where(visit => visit.Standing == Standing.Fresh));
            foreach (var visit in lane.Running)
            {
                List(visit);
            }
        }

        Look();
    }

    public override void Staff(double now, int count)
    {
        Advance(now);
        servers = count;
        Fill(now);
    }

    public override void Confirm(double now)
    {
        if (fresh.Count > 0 && now - progress.AsOf > (1e-12 * now) + instant)
        {
            foreach (var visit in fresh)
            {
                Confirm(visit);
            }

            fresh.Clear();
        }
    }

    /// <summary>Gives a class a line without end, from time 0, of which only the head is kept.</summary>
    public void Saturate(int ofClass)
    {
        backlog = ofClass;
        Admit(0, new(Class: ofClass));
    }

    private void Advance(double now)
    {
        Confirm(now);
        progress.Advance(now, Busy);
    }

    private void Confirm(Visit visit)
    {
        if (visit.Standing == Standing.Fresh)
        {
            visit.Standing = Standing.Running;
            NoteWait(visit.Delay, visit.Waiter.Ticket);
        }
    }

    private void Join(int ofClass)
    {
        Present++;
        Classes!.Join(ofClass);
    }

    /// <summary>Gives a server to each who can have one, the most urgent first.</summary>
    private void Fill(double now)
    {
        for (var k = 0; k < lanes.Length && Present > Busy; k++)
        {
            var lane = lanes[k];
            while (lane.HasWaiting && (Busy < servers || (Busy == servers && Displace(now, k))))
            {
                if (lane.Interrupted.TryPop(out var visit))
                {
                    (visit.Standing, visit.Delay) = (Standing.Running, visit.Delay + (now - visit.InterruptedAt));
                    Serve(visit, visit.Mark);
                }
                else
                {
                    Start(now, lane.Line.Next());
                }
            }

            if (lane.HasWaiting)
            {
                break;
            }
        }

        Look();
    }

    private void Start(double now, Waiter waiter)
    {
        var k = waiter.Ticket.Class;
        var work = waiter.Work ?? (lanes[k].Unused.TryPop(out var unused) ? unused : draws.Services[k].Next());
        var visit = new Visit(waiter, Math.Min(work, 1e300)) { Delay = now - waiter.Arrival };
        fresh.Add(visit);
        Serve(visit, visit.Work);
        if (k == backlog && lanes[k].Line.Count == 0)
        {
            Join(k);
            lanes[k].Line.Add(new(now, null, double.PositiveInfinity, new(Class: k)));
        }
    }

    private void Serve(Visit visit, double work)
    {
        var k = visit.Waiter.Ticket.Class;
        visit.Mark = progress.Gained + work;
        lanes[k].Running.AddLast(visit.Node ??= new(visit));
        List(visit);
        Busy++;
        Classes!.Start(k);
    }

    private void List(Visit visit)
    {
        if (!visit.IsListed)
        {
            visit.IsListed = true;
            ends.Enqueue(visit, visit.Mark);
        }
    }

    /// <summary>
    /// Frees a server for a class, from the last to come of the least urgent who can be made to yield.
    /// </summary>
    private bool Displace(double now, int forClass)
    {
        for (var k = lanes.Length - 1; k > forClass; k--)
        {
            var lane = lanes[k];
            if (lane.Running.Last?.Value is not { } visit || !(isPreemptive || visit.Standing == Standing.Fresh))
            {
                continue;
            }

            lane.Running.RemoveLast();
            Busy--;
            Classes!.Interrupt(k);
            if (visit.Standing == Standing.Fresh)
            {
                Undo(visit, lane);
            }
            else
            {
                (visit.Standing, visit.InterruptedAt) = (Standing.Interrupted, now);
                visit.Mark = Math.Max(0, visit.Mark - progress.Gained);
                lane.Interrupted.Push(visit);
            }

            return true;
        }

        return false;
    }

    private static void Undo(Visit visit, Lane lane)
    {
        visit.Standing = Standing.Over;
        lane.Line.PutBack(visit.Waiter);
        if (visit.Waiter.Work is null)
        {
            lane.Unused.Push(visit.Work);
        }
    }

    /// <summary>Without speeds the sojourn is a sum, so that a fixed service time keeps its digits.</summary>
    private Ticket Finish(double now, Visit visit)
    {
        var ticket = visit.Waiter.Ticket;
        Confirm(visit);
        NoteSojourn(progress.IsSped ? now - visit.Waiter.Arrival : visit.Delay + visit.Work, ticket);
        visit.Standing = Standing.Over;
        lanes[ticket.Class].Running.Remove(visit.Node!);
        Busy--;
        return ticket;
    }

    /// <summary>
    /// Finds the next departure. An interruption only puts an end off, so a service keeps its place in the heap until
    /// that comes first, and is only then moved or taken out.
    /// </summary>
    private void Look()
    {
        nextEnd = double.PositiveInfinity;
        while (ends.TryPeek(out var visit, out var mark))
        {
            var isInService = visit.Standing is Standing.Fresh or Standing.Running;
            if (isInService && mark == visit.Mark)
            {
                nextEnd = progress.TimeOf(mark, Busy);
                break;
            }

            ends.Dequeue().IsListed = false;
            if (isInService)
            {
                List(visit);
            }
        }

        for (var k = 0; k < lanes.Length && draws.Patience is not null; k++)
        {
            impatient = lanes[k].Line.NextDeadline < lanes[impatient].Line.NextDeadline ? k : impatient;
        }

        NextDeparture = Math.Min(nextEnd, lanes[impatient].Line.NextDeadline);
    }
}
