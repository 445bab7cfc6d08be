using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>All present gain service at one rate, so each leaves when that running total passes its own mark.</summary>
internal sealed class Sharing(QueueModel queue, Draws draws, Record? record) : Server(queue, draws, record)
{
    private readonly QueueModel queue = queue;
    private readonly Source[] services = draws.Services;
    private PriorityQueue<(double Arrival, Ticket Ticket), double> marks = new();
    private int servers = queue.Servers ?? int.MaxValue;
    private double gained;
    private double asOf;

    /// <summary>The time in which each customer gains a unit of service.</summary>
    private double Slowness => Present / (Busy * queue.SpeedAt(Busy));

    public override void Admit(double now, Ticket ticket = default, double? work = null)
    {
        Advance(now);
        marks.Enqueue((now, ticket), gained + (work ?? services[ticket.Class].Next()));
        Classes?.Join(ticket.Class);
        Classes?.Start(ticket.Class);
        Count();
    }

    public override bool Depart(double now)
    {
        Advance(now);
        var (arrival, ticket) = marks.Dequeue();
        NoteSojourn(now - arrival, ticket);
        Classes?.Leave(ticket.Class, isServed: true);
        Count();
        return true;
    }

    public override void Clear()
    {
        marks.Clear();
        (gained, asOf) = (0, 0);
        Count();
    }

    public override void CopyFrom(Server other)
    {
        var from = (Sharing)other;
        (marks, servers, gained, asOf) = (new(from.marks.UnorderedItems), from.servers, from.gained, from.asOf);
        Count();
    }

    /// <summary>Nobody holds a server of its own, so a change is felt at once.</summary>
    public override void Staff(double now, int count)
    {
        Advance(now);
        servers = count;
        Count();
    }

    private void Advance(double now) =>
        (gained, asOf) = (
            Present == 0 ? 0
            : Busy == 0 ? gained
            : gained + ((now - asOf) / Slowness),
            now
        );

    private void Count()
    {
        (Present, Busy) = (marks.Count, Math.Min(marks.Count, servers));
        NextDeparture =
            Busy > 0 && marks.TryPeek(out _, out var mark)
                ? asOf + (Math.Max(0, mark - gained) * Slowness)
                : double.PositiveInfinity;
    }
}
