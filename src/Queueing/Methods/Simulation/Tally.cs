using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>What a run observes of all customers, or of one class, on its way into the record.</summary>
/// <param name="record">The record; null if the run has no stationary measures.</param>
/// <param name="name">The class; null for all customers.</param>
internal sealed class Tally(Record? record, string? name)
{
    private readonly Sample? customers = record?[Quantity.Customers, name];
    private readonly Sample? queued = record?[Quantity.Queued, name];
    private readonly Sample? seen = record?[Quantity.Seen, name];
    private readonly Sample? busyPeriods = record?[Quantity.BusyPeriod, name];
    private readonly Sample? waits = record?[Quantity.Wait, name];
    private readonly Sample? sojourns = record?[Quantity.Sojourn, name];
    private readonly Sample? waitLevels = record?.LevelOf(Quantity.Wait, name);
    private readonly Sample? sojournLevels = record?.LevelOf(Quantity.Sojourn, name);
    private (double Time, double Busy, double Area, double Arrived, double Lost, double Served, double Gone) totals;

    /// <summary>How long the busy period under way has lasted.</summary>
    private double stretch;

    /// <summary>The time that the flows are counted over.</summary>
    public double Time
    {
        get => totals.Time;
        set => totals.Time = value;
    }

    /// <summary>Whether the number who wait is asked for.</summary>
    public bool WantsQueued => queued is not null;

    /// <summary>Counts the flows anew.</summary>
    public void ClearFlows() => totals = default;

    /// <summary>Notes that some time has passed with so many present, of whom so many wait, and servers busy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hold(double time, int present, int waiting, double busy)
    {
        totals.Time += time;
        totals.Area += time * present;
        totals.Busy += time * busy;
        customers?.Add(present, time);
        queued?.Add(waiting, time);
        if (present == 0 && stretch > 0)
        {
            busyPeriods?.Add(stretch);
        }

        stretch = present > 0 ? stretch + time : 0;
    }

    /// <summary>Ends the busy period under way, if there is one.</summary>
    public void Close()
    {
        if (stretch > 0)
        {
            busyPeriods?.Add(stretch);
        }

        stretch = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteArrival(int present, bool isAdmitted)
    {
        seen?.Add(present);
        totals.Arrived++;
        if (!isAdmitted)
        {
            totals.Lost++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteDeparture(bool isServed) => (isServed ? ref totals.Served : ref totals.Gone)++;

    /// <summary>One who is turned away or gives up is within no time.</summary>
    public void NoteUnserved()
    {
        waitLevels?.Add(double.PositiveInfinity);
        sojournLevels?.Add(double.PositiveInfinity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteWait(double wait)
    {
        waits?.Add(wait);
        waitLevels?.Add(wait);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteSojourn(double sojourn)
    {
        sojourns?.Add(sojourn);
        sojournLevels?.Add(sojourn);
    }

    /// <summary>Adds the flows to the record, and returns the mean number present.</summary>
    /// <param name="servers">The number of servers; null for no limit.</param>
    /// <param name="slot">The length of the clock's unit.</param>
    public double RecordFlows(int? servers, double slot)
    {
        record!.AddRatio(Quantity.Utilization, totals.Busy / (servers ?? double.PositiveInfinity), totals.Time, name);
        record.AddRatio(Quantity.Throughput, totals.Served, totals.Time * slot, name);
        record.AddRatio(Quantity.Loss, totals.Lost, totals.Arrived, name);
        record.AddRatio(Quantity.Abandonment, totals.Gone, totals.Arrived, name);
        return totals.Time > 0 ? totals.Area / totals.Time : 0;
    }
}
