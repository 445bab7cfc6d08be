using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// One first-come server and patient customers of one class, whose departure is known when they arrive.
/// </summary>
internal sealed class FirstCome(QueueModel queue, Draws draws, Record? record) : Server(queue, draws, record)
{
    private readonly Source service = draws.Services[0];
    private Queue<double> departures = [];

    /// <summary>When all work now present is done.</summary>
    private double free;

    /// <summary>A wait that is only rounding is none.</summary>
    public override double WaitAt(double now) => free - now > 1e-12 * now ? free - now : 0;

    public override void Admit(double now, Ticket ticket = default, double? work = null)
    {
        var (wait, stay) = (WaitAt(now), work ?? service.Next());
        free = now + wait + stay;
        departures.Enqueue(free);
        NoteWait(wait, ticket);
        NoteSojourn(wait + stay, ticket);
        Count();
    }

    public override bool Depart(double now)
    {
        departures.Dequeue();
        Count();
        return true;
    }

    public override void Clear()
    {
        departures.Clear();
        free = 0;
        Count();
    }

    public override void CopyFrom(Server other)
    {
        (departures, free) = (new(((FirstCome)other).departures), ((FirstCome)other).free);
        Count();
    }

    public override void Staff(double now, int count) { }

    public override void Delay(double until) => free = until;

    private void Count() =>
        (Present, Busy, NextDeparture) = (
            departures.Count,
            Math.Min(1, departures.Count),
            departures.TryPeek(out var time) ? time : double.PositiveInfinity
        );
}
