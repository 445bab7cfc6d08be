using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// Observes a run at given times, or at given customers. A customer's fate may lie in the future, so it is followed in
/// a copy of the run, which leaves the run itself as it was.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="random">The replication's stream.</param>
/// <param name="record">Where the observations go.</param>
/// <param name="mostArrivals">The arrivals after which a run is given up.</param>
internal sealed class Sightings(Problem problem, Xoshiro random, Record record, long mostArrivals)
{
    private readonly IGrouping<double, Observed>[] times =
    [
        .. record
            .Observed.Where(observed => observed.Time is not null)
            .GroupBy(observed => observed.Time!.Value)
            .OrderBy(group => group.Key),
    ];

    private readonly ILookup<(string? Class, int Customer), Observed> customers = record
        .Observed.Where(observed => observed.Customer is not null)
        .ToLookup(observed => (observed.Class, observed.Customer!.Value));

    private readonly bool isMixed = Traffic.IsMixed(problem.Queue);

    public bool HasTimes => times.Length > 0;

    /// <summary>The classes of which some n-th customer is asked for, with null for all customers.</summary>
    public IEnumerable<string?> CountedClasses => customers.Select(group => group.Key.Class).Distinct();

    /// <summary>
    /// The longest time that each service level asks about. A class may wait far longer, or for ever.
    /// </summary>
    private Dictionary<Observed, double> Horizons =>
        field ??= problem
            .Measures.Where(measure => isMixed && measure is { Statistic: Statistic.Within, Time: not null })
            .GroupBy(Observed.Of)
            .ToDictionary(group => group.Key, group => group.Max(measure => measure.At!.Value));

    /// <summary>The waits and sojourns at each time, by class.</summary>
    private Dictionary<double, ILookup<string?, Observed>> DelaysAt =>
        field ??= times.ToDictionary(
            group => group.Key,
            group => group.Where(observed => observed.Quantity.IsTime()).ToLookup(observed => observed.Class)
        );

    private QueueRun Copy => field ??= new(problem, random, null);

    /// <summary>
    /// Takes a run that has just started through all the times, and returns about how many events that took.
    /// </summary>
    public long AtTimes(QueueRun run)
    {
        var copied = 0L;
        foreach (var group in times)
        {
            // A time within 1e-9 of an event is just after it.
            _ = run.Reach(group.Key / run.Slot * (1 + 1e-9), mostArrivals) ? 0 : throw TooLong("time");
            foreach (var observed in group.Where(observed => !observed.Quantity.IsTime()))
            {
                record[observed].Add(run.Server.CountOf(IndexOf(observed.Class), observed.Quantity == Quantity.Queued));
            }

            foreach (var asked in DelaysAt[group.Key])
            {
                Copy.CopyFrom(run);
                Note(Copy, asked, Copy.Force(group.Key / run.Slot, IndexOf(asked.Key)));
                copied += Copy.Arrived - run.Arrived + (run.Server.Present / 4);
            }
        }

        return run.Arrived + copied;
    }

    /// <summary>The same for the customers of a class, or of all, who are counted as they are admitted.</summary>
    public long AtCustomers(QueueRun run, string? name)
    {
        var most = customers.Where(group => group.Key.Class == name).Max(group => group.Key.Customer);
        var (last, ofClass, copied) = (most < mostArrivals ? most : throw TooLong("customer"), IndexOf(name), 0L);
        var (queue, wait) = (problem.Queue, problem.Queue.Start.Wait / run.Slot);
        run.Begin(
            queue.Clock.IsSlotted ? Math.Floor(wait + Math.Clamp(random.NextDouble(), 1e-8, 1 - 1e-8)) : wait,
            tag: 1,
            ofClass
        );
        for (var customer = 0; customer <= last; customer++)
        {
            while (customer > 0 && !Admits(run, customer + 1, ofClass)) { }

            var isOpen = customers.Contains((name, customer)) && run.Server.Tagged.Sojourn is null;
            if (isOpen)
            {
                Copy.CopyFrom(run);
            }

            Note(isOpen ? Copy : run, customers[(name, customer)], 1);
            copied += isOpen ? Copy.Arrived - run.Arrived : 0;
        }

        return isMixed ? run.Arrived + copied : last;
    }

    private int? IndexOf(string? name) => problem.Queue.ClassIndex(name);

    /// <summary>Goes on to the next arrival of a class, or of any, and returns whether it is admitted.</summary>
    private bool Admits(QueueRun run, int tag, int? ofClass)
    {
        while (run.NextClass == Inflow.Nobody || run.NextClass != (ofClass ?? run.NextClass))
        {
            run.Arrive();
            _ = run.Arrived < mostArrivals ? 0 : throw TooLong("customer");
        }

        return run.Arrive(tag);
    }

    private static LimitException TooLong(string key) =>
        new($"reaching this `{key}` is past the limit of 1,000 times `simulation.customers` arrivals");

    /// <summary>
    /// Follows the tagged customer as far as is asked. One for whom no server ever comes is not served.
    /// </summary>
    private void Note(QueueRun run, IEnumerable<Observed> asked, double weight)
    {
        foreach (var observed in weight > 0 ? asked : [])
        {
            var until = Horizons.TryGetValue(observed, out var horizon)
                ? (observed.Time!.Value + horizon) / run.Slot * (1 + 1e-8)
                : double.PositiveInfinity;
            while (
                Known() is null && !run.Server.Tagged.IsUnserved && !run.IsShut && run.Elapsed <= until && run.Step()
            )
            {
                _ = run.Arrived < mostArrivals ? 0 : throw TooLong("time");
            }

            run.Confirm();
            if (Known() is not null || observed.IsLevel)
            {
                record[observed].Add(Known() ?? double.PositiveInfinity, weight);
            }

            double? Known() => observed.Quantity == Quantity.Wait ? run.Server.Tagged.Wait : run.Server.Tagged.Sojourn;
        }
    }
}
