using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// What has become of the one customer who is followed, whose tag is above 0. A time is null until it is known.
/// </summary>
internal readonly record struct Fate(int Tag, double? Wait = null, double? Sojourn = null, bool IsUnserved = false);

/// <summary>What a customer carries: its tag, if it is followed, and its class, which is 0 without classes.</summary>
internal readonly record struct Ticket(int Tag = 0, int Class = 0);

/// <summary>
/// The customers present under one discipline. It records their waits and sojourns as they become known.
/// </summary>
internal abstract class Server(QueueModel queue, Draws draws, Record? record)
{
    /// <summary>What is observed of all customers.</summary>
    public Tally All { get; } = new(record, null);

    /// <summary>The same by class; null without classes.</summary>
    public Census? Classes { get; } = queue.Classes.Count > 0 ? new(queue, draws.Order, record) : null;

    public int Present { get; protected set; }

    /// <summary>The number in service.</summary>
    public int Busy { get; protected set; }

    /// <summary>When the next customer leaves, served or not, if none arrives; infinite if none will.</summary>
    public double NextDeparture { get; protected set; } = double.PositiveInfinity;

    public Fate Tagged { get; set; } = new(-1);

    public static Server Of(QueueModel queue, Draws draws, Record? record) =>
        queue switch
        {
            { Discipline: Discipline.ProcessorSharing } => new Sharing(queue, draws, record),
            { Discipline: Discipline.Priority or Discipline.Preemptive } => new Priorities(queue, draws, record),
            { Discipline: Discipline.Fifo, ServerFeatures: Feature.None, Classes.Count: 0 } => new FirstCome(
                queue,
                draws,
                record
            ),
            _ => new Crowd(queue, draws, record),
        };

    /// <summary>The number present, or of those the ones not in service; of one class, or for null of all.</summary>
    public int CountOf(int? ofClass, bool onlyQueued) =>
        ofClass is not { } own ? Present - (onlyQueued ? Busy : 0)
        : onlyQueued ? Classes!.Queued(own, this)
        : Classes!.Present(own);

    /// <param name="now">The time.</param>
    /// <param name="ticket">Who it is.</param>
    /// <param name="work">Its service time, if that is not to be drawn.</param>
    public abstract void Admit(double now, Ticket ticket = default, double? work = null);

    /// <summary>Lets the next customer leave, and returns whether it was served.</summary>
    public abstract bool Depart(double now);

    /// <summary>Empties the servers, for a clock that starts at 0 again.</summary>
    public abstract void Clear();

    /// <summary>Empties the servers for a new run.</summary>
    public virtual void Restart()
    {
        Clear();
        Classes?.Clear();
        All.Close();
        All.ClearFlows();
    }

    /// <summary>Takes the state of another of the same queue.</summary>
    public abstract void CopyFrom(Server other);

    /// <summary>Changes the number of servers.</summary>
    public abstract void Staff(double now, int count);

    /// <summary>Keeps every server of an empty queue from starting before a time.</summary>
    public virtual void Delay(double until) =>
        throw new InvalidOperationException("Only a first-come line has a wait to start from.");

    /// <summary>Under first come, first served with a <c>max-wait</c>: the wait of one who arrives now.</summary>
    public virtual double WaitAt(double now) => 0;

    /// <summary>Notes the waits that have ended before now, where the discipline puts that off.</summary>
    public virtual void Confirm(double now) { }

    /// <summary>Notes a customer who is turned away or gives up.</summary>
    public void NoteUnserved(Ticket ticket)
    {
        All.NoteUnserved();
        Classes?[ticket.Class].NoteUnserved();
        Tagged = ticket.Tag == Tagged.Tag ? Tagged with { IsUnserved = true } : Tagged;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void NoteWait(double wait, Ticket ticket)
    {
        All.NoteWait(wait);
        Classes?[ticket.Class].NoteWait(wait);
        if (ticket.Tag == Tagged.Tag)
        {
            Tagged = Tagged with { Wait = wait };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void NoteSojourn(double sojourn, Ticket ticket)
    {
        All.NoteSojourn(sojourn);
        Classes?[ticket.Class].NoteSojourn(sojourn);
        if (ticket.Tag == Tagged.Tag)
        {
            Tagged = Tagged with { Sojourn = sojourn };
        }
    }
}
