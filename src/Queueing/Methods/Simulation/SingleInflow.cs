using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>Customers of one kind: one gap after another, or each of a population after its own time away.</summary>
internal sealed class SingleInflow(QueueModel queue, Draws draws, Timetable? timetable) : Inflow
{
    // On the arrivals' clock: when the gap under way began and ends, or the same for each customer who is away.
    private PriorityQueue<double, double>? away = queue.Population is null ? null : new();
    private double began;
    private double ends;

    /// <summary>The state in which the gap under way was drawn.</summary>
    private int state;

    private long left;

    /// <summary>Starts at time 0 with so many present. The others of a population have just left.</summary>
    public override void Restart(int present)
    {
        (ends, left) = (0, long.MaxValue);
        away?.Clear();
        for (var i = present; i < queue.Population; i++)
        {
            Return(0);
        }

        Draw();
    }

    /// <summary>Puts those of a population who are away at a random point of that time, as in a steady state.</summary>
    public override void Scatter(int present)
    {
        away?.Clear();
        away?.EnqueueRange(draws.Residuals(draws.Gaps, queue.Population!.Value - present).Select(rest => (0.0, rest)));
        Look();
    }

    /// <summary>Ends the arrivals after so many. Without a population, the first comes at once.</summary>
    public void Limit(long arrivals)
    {
        (left, ends) = (arrivals, 0);
        Look();
    }

    public override int Lead(int? wanted)
    {
        if (away is not null)
        {
            Restart(1);
        }

        return 0;
    }

    public override void SetBack() => ends = 0;

    public override void Take()
    {
        left--;
        away?.Dequeue();
        Draw();
    }

    /// <summary>Notes that a customer has left, or was turned away.</summary>
    public void Return(double now)
    {
        if (away is not null)
        {
            var reading = ReadingAt(now);
            away.Enqueue(reading, reading + draws.Gaps.Next());
            Look();
        }
    }

    public override void CopyFrom(Inflow other)
    {
        var from = (SingleInflow)other;
        away = from.away is null ? null : new(from.away.UnorderedItems);
        (began, ends, state, left, Next) = (from.began, from.ends, from.state, from.left, from.Next);
    }

    public override double Force(double now, int? wanted, Func<Ticket, bool> enter)
    {
        var weight = EndGap(now);
        if (weight > 0 && !enter(new(Tag: 1)))
        {
            Return(now);
        }

        return weight;
    }

    /// <summary>Ends a gap now, and returns the hazard of that.</summary>
    private double EndGap(double now)
    {
        var (reading, process) = (ReadingAt(now), queue.Arrivals);
        var hasMemory = Hazards.Exist(process, queue.Clock) && process.PoissonRate is null;
        if (away is not null)
        {
            var all = away.UnorderedItems.ToArray();
            var choice = new Choice(
                all.Select(one => hasMemory ? Hazards.Of(process, reading - one.Element, 0).Sum() : 1)
            );
            var chosen = choice.Total > 0 ? choice.Draw(draws.Order) : -1;
            away = new(all.Where((_, i) => i != chosen));
            Look();
            return choice.Total;
        }

        var ending = hasMemory ? new Choice(Hazards.Of(process, reading - began, state)) : null;
        if (ending?.Total > 0)
        {
            (draws.Gaps.State, ends) = (ending.Draw(draws.Order), reading);
            Draw();
        }

        return ending?.Total ?? 1;
    }

    private double ReadingAt(double time) => timetable?.ReadingAt(time) ?? time;

    private void Draw()
    {
        if (away is null)
        {
            (state, began) = (draws.Gaps.State, ends);
            ends += draws.Gaps.Next();
        }

        Look();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Look()
    {
        var reading =
            left <= 0 ? double.PositiveInfinity
            : away is null ? ends
            : away.TryPeek(out _, out var first) ? first
            : double.PositiveInfinity;
        Next = timetable is null || double.IsInfinity(reading) ? reading : timetable.TimeOf(reading);
    }
}
