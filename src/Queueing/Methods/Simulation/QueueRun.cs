using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// A queue followed event by event. At one instant, a schedule changes first, then come departures, then arrivals. A
/// busy period ends only if the queue then stays empty for some time. With slots, the clock counts them.
/// </summary>
internal sealed class QueueRun
{
    private readonly Problem problem;
    private readonly QueueModel queue;
    private readonly int capacity;
    private readonly double maxWait;
    private readonly Timetable? timetable;
    private readonly Draws draws;
    private readonly Inflow inflow;

    /// <summary>The inflow, if those who leave come back to it.</summary>
    private readonly SingleInflow? population;

    private readonly Tally all;
    private double now;

    // The next row of the schedule, and when the servers next change.
    private int row;
    private double change;

    /// <summary>With a record, the run adds its stationary observations to it.</summary>
    public QueueRun(Problem problem, Xoshiro random, Record? record)
    {
        var traffic = Traffic.Of(problem.Queue);
        var isSaturated = record is not null && traffic is not null && !problem.Queue.IsStable;
        (this.problem, queue) = (problem, isSaturated ? traffic!.AtFullSpeed : problem.Queue);
        capacity = queue.Capacity ?? int.MaxValue;
        maxWait = (queue.MaxWait ?? double.PositiveInfinity) * (1 + 1e-9) / Slot;
        (draws, timetable) = (
            new(queue, random, isSteady: record is not null),
            queue.Schedule is null ? null : new(queue.Shifts)
        );
        Server = Server.Of(queue, draws, record);
        inflow = traffic is null
            ? new SingleInflow(queue, draws, timetable)
            : new MixedInflow(queue, draws, timetable, isSaturated ? traffic.IsStable : null);
        (all, population) = (Server.All, queue.Population is null ? null : (SingleInflow)inflow);
        Restart(0);
    }

    public Server Server { get; }

    /// <summary>The time since the start.</summary>
    public double Elapsed => all.Time;

    /// <summary>The arrivals since the start: customers, and batches of none.</summary>
    public long Arrived { get; private set; }

    /// <summary>The class of the next arrival.</summary>
    public int NextClass => inflow.Class;

    /// <summary>Whether the schedule has ended without servers, and none is still busy.</summary>
    public bool IsShut => row == timetable?.Rows.Length && timetable.Rows[^1].Servers == 0 && Server.Busy == 0;

    /// <summary>The length of the clock's unit.</summary>
    public double Slot => queue.Clock.IsSlotted ? queue.Clock.Slot : 1;

    public void Restart(int customers)
    {
        draws.Restart();
        Server.Restart();
        (now, Arrived, row) = (0, 0, 0);
        inflow.Restart(customers);
        Change();
        for (var i = 0; i < customers; i++)
        {
            Server.Admit(0);
        }
    }

    /// <summary>
    /// Begins with about as many in service as in the steady state, each at a random point of its service. From empty,
    /// thousands of servers would fill only as slowly as the longest services end.
    /// </summary>
    public void Settle()
    {
        var traffic = Traffic.Of(problem.Queue);
        var counts = traffic?.Busy() ?? [new Occupancy(queue).Busy];
        inflow.Scatter(counts.Sum());
        foreach (var (k, count) in counts.Index())
        {
            Array.ForEach(draws.Residuals(draws.Services[k], count), work => Server.Admit(0, new(Class: k), work));
        }

        if (traffic?.Backlog is { } backlog)
        {
            ((Priorities)Server).Saturate(backlog);
        }
    }

    /// <summary>Has customer 0 arrive at time 0, and keeps the servers from starting before a time.</summary>
    public void Begin(double wait, int tag, int? ofClass)
    {
        if (wait > 0)
        {
            Server.Delay(wait);
            change = Server is FirstCome ? change : wait;
        }

        var ticket = new Ticket(tag, inflow.Lead(ofClass));
        Server.Tagged = new(tag);
        Server.Admit(0, ticket);
    }

    /// <summary>Plays so many measured customers, of whom the first arrives at time 0.</summary>
    public void Limit(long arrivals, bool skipsFirstGap)
    {
        // A new run has drawn its first gap already.
        if (!skipsFirstGap && queue.Population is null)
        {
            draws.Gaps.Restart();
        }

        ((SingleInflow)inflow).Limit(arrivals);
    }

    /// <summary>Takes the state of another run of the same queue, but not its random numbers to come.</summary>
    public void CopyFrom(QueueRun other)
    {
        (now, row, change, all.Time, Arrived) = (other.now, other.row, other.change, other.Elapsed, other.Arrived);
        draws.CopyFrom(other.draws);
        Server.CopyFrom(other.Server);
        Server.Classes?.CopyFrom(other.Server.Classes!);
        Server.Tagged = other.Server.Tagged;
        inflow.CopyFrom(other.inflow);
    }

    /// <summary>Goes on to the next arrival, and returns whether it is admitted.</summary>
    public bool Arrive(int tag = 0)
    {
        Pass(double.PositiveInfinity);
        if (
            Server.Present == 0
            && timetable is null
            && population is null
            && Server.WaitAt(now) == 0
            && double.IsInfinity(change)
        )
        {
            // An empty queue sets its clock back, which keeps the digits of its times.
            Server.Clear();
            inflow.SetBack();
            now = 0;
        }

        var isAdmitted = Enter(new(tag, inflow.Class));
        inflow.Take();
        if (!isAdmitted)
        {
            population?.Return(now);
        }

        return isAdmitted;
    }

    /// <summary>
    /// Has the tagged customer arrive at a time that the run has just passed, and returns the weight of that.
    /// </summary>
    public double Force(double time, int? ofClass)
    {
        (now, all.Time) = (now + (time - Elapsed), time);
        return inflow.Force(now, ofClass, Enter);
    }

    /// <summary>Notes the waits that have ended by now.</summary>
    public void Confirm() => Server.Confirm(now);

    /// <summary>
    /// Goes on to a time since the start, or until so many have arrived. Returns whether it got there.
    /// </summary>
    public bool Reach(double time, long mostArrivals)
    {
        while (Pass(now + (time - Elapsed)) && Arrived < mostArrivals)
        {
            Arrive();
        }

        return Arrived < mostArrivals;
    }

    /// <summary>Goes on to the next event of any kind, unless there is none.</summary>
    public bool Step()
    {
        var next = Math.Min(Server.NextDeparture, change);
        if (double.IsFinite(Math.Min(next, inflow.Next)) && Pass(next))
        {
            Arrive();
            return true;
        }

        return double.IsFinite(next);
    }

    /// <summary>Runs a batch of arrivals, adds its flows to the record, and returns its mean number present.</summary>
    public double RunBatch(long arrivals)
    {
        all.ClearFlows();
        for (Arrived = 0; Arrived < arrivals || inflow.IsInBatch;)
        {
            Arrive();
        }

        Server.Classes?.RecordFlows(Slot);
        return all.RecordFlows(queue.Servers, Slot);
    }

    /// <summary>Follows the customers of <see cref="Limit"/> until all have left.</summary>
    public void RunOut()
    {
        while (Step()) { }

        all.Close();
        all.RecordFlows(queue.Servers, Slot);
    }

    private bool Enter(Ticket ticket)
    {
        if ((++Arrived & 0xFFFF) == 0)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            problem.Reserve(96.0 * Server.Present, "the load, or the time");
        }

        if (ticket.Class == Inflow.Nobody)
        {
            return false;
        }

        if (ticket.Tag > 0)
        {
            Server.Tagged = new(ticket.Tag);
        }

        var isAdmitted =
            Server.Present < capacity && !(maxWait < double.PositiveInfinity && Server.WaitAt(now) > maxWait);
        all.NoteArrival(Server.Present, isAdmitted);
        Server.Classes?[ticket.Class].NoteArrival(Server.Classes.Present(ticket.Class), isAdmitted);
        if (isAdmitted)
        {
            Server.Admit(now, ticket);
        }
        else
        {
            Server.NoteUnserved(ticket);
            draws.Skip(ticket.Class);
        }

        return isAdmitted;
    }

    /// <summary>
    /// Goes on to the next arrival or to a time on the clock, whichever is first. Returns whether it is the arrival.
    /// </summary>
    private bool Pass(double until)
    {
        while (!inflow.IsInBatch)
        {
            var (end, departure) = (inflow.Next < until ? inflow.Next : until, Server.NextDeparture);
            var first = change <= departure * (1 + 1e-12) ? change : departure;
            if (!(first <= end * (1 + 1e-12)) || double.IsInfinity(first))
            {
                Hold(end);
                return inflow.Next <= until;
            }

            Hold(first < end ? first : end);
            if (first == change)
            {
                Change();
                continue;
            }

            all.NoteDeparture(Server.Depart(now));
            population?.Return(now);
        }

        return true;
    }

    private void Change()
    {
        Server.Staff(now, timetable?.Rows[row++].Servers ?? queue.Servers ?? int.MaxValue);
        change = row < timetable?.Rows.Length ? timetable.Rows[row].From : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Hold(double until)
    {
        var (time, present) = (until - now, Server.Present);
        if (!(time > 1e-12 * until))
        {
            return;
        }

        now = until;
        all.Hold(time, present, present - Server.Busy, Server.Busy);
        Server.Classes?.Hold(time, Server);
    }
}
