using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>Any number of servers with one line, in order or at random, with patience and speeds.</summary>
internal sealed class Crowd(QueueModel queue, Draws draws, Record? record) : Server(queue, draws, record)
{
    private readonly Draws draws = draws;
    private readonly WaitingLine line = new(queue.Discipline == Discipline.RandomOrder ? draws.Order : null);
    private Progress progress = new(queue);
    private Heap<(double Arrival, Ticket Ticket)> marks = new();

    /// <summary>With a <c>max-wait</c>: when each server that has work will have done all of it.</summary>
    private Heap<bool>? free = queue.MaxWait is null ? null : new();

    private int servers = queue.Servers ?? int.MaxValue;
    private double opening;
    private double nextEnd = double.PositiveInfinity;

    public override double WaitAt(double now) =>
        (free?.Count == servers ? free.First : opening) - now is var wait && wait > 1e-12 * now ? wait : 0;

    public override void Admit(double now, Ticket ticket = default, double? work = null)
    {
        work ??= draws.ServiceOnArrival(ticket.Class);
        var patience = draws.Patience?.Next() ?? double.PositiveInfinity;
        if (free is not null && WaitAt(now) is var wait && wait <= patience)
        {
            if (free.Count == servers)
            {
                free.Remove();
            }

            free.Add(now + wait + (work ??= draws.Services[ticket.Class].Next()), true);
            while (free.First <= now)
            {
                free.Remove();
            }
        }

        Advance(now);
        Classes?.Join(ticket.Class);
        if (marks.Count < servers && line.Count == 0 && now >= opening)
        {
            Start(now, now, work, ticket);
        }
        else
        {
            line.Add(new(now, work, now + patience, ticket));
        }

        Count();
    }

    /// <summary>One whose turn comes just as its patience ends is served.</summary>
    public override bool Depart(double now)
    {
        var isServed = nextEnd <= line.NextDeadline * (1 + 1e-12);
        Advance(now);
        if (!isServed)
        {
            var ticket = line.GiveUp().Ticket;
            NoteUnserved(ticket);
            Classes?.Leave(ticket.Class, isServed: false);
        }
        else
        {
            var (arrival, ticket) = marks.Remove();
            Classes?.Leave(ticket.Class, isServed: true);
            if (progress.IsSped)
            {
                NoteSojourn(now - arrival, ticket);
            }
        }

        Fill(now, isServed);
        return isServed;
    }

    public override void Clear()
    {
        marks.Clear();
        line.Clear();
        free?.Clear();
        progress.Clear();
        opening = 0;
        Count();
    }

    public override void CopyFrom(Server other)
    {
        var from = (Crowd)other;
        (marks, free) = (from.marks.Copy(), from.free?.Copy());
        (servers, opening, progress) = (from.servers, from.opening, from.progress);
        line.CopyFrom(from.line);
        Count();
    }

    public override void Staff(double now, int count)
    {
        Advance(now);
        servers = count;
        Fill(now, true);
    }

    public override void Delay(double until) => opening = until;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(double now) => progress.Advance(now, Busy);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fill(double now, bool hasFreed)
    {
        opening = hasFreed ? 0 : opening;
        while (hasFreed && marks.Count < servers && line.Count > 0)
        {
            var waiter = line.Next();
            Start(now, waiter.Arrival, waiter.Work, waiter.Ticket);
        }

        Count();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Start(double now, double arrival, double? work, Ticket ticket)
    {
        var stay = Math.Min(work ?? draws.Services[ticket.Class].Next(), 1e300);
        marks.Add(progress.Gained + stay, (arrival, ticket));
        Classes?.Start(ticket.Class);
        NoteWait(now - arrival, ticket);
        if (!progress.IsSped)
        {
            NoteSojourn(now - arrival + stay, ticket);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Count()
    {
        (Present, Busy) = (marks.Count + line.Count, marks.Count);
        nextEnd = progress.TimeOf(marks.First, Busy);
        NextDeparture = nextEnd < line.NextDeadline ? nextEnd : line.NextDeadline;
    }
}
