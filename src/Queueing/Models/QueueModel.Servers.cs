using System.Globalization;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

// Several servers, customers who give up or come back, and schedules. Each method returns a changed copy.
public sealed partial class QueueModel
{
    internal const int MostServers = 100_000;

    private double[] speeds = [1];

    /// <summary>The number of servers, which are alike and share one line; null for no limit.</summary>
    public int? Servers { get; private set; } = 1;

    /// <summary>The speed of each busy server when 1, 2, … are busy. The last entry holds on.</summary>
    public IReadOnlyList<double> Speeds => speeds;

    /// <summary>How long a customer waits before it leaves; null if nobody gives up.</summary>
    public Distribution? Patience { get; private set; }

    /// <summary>The number of customers in all; null for an open queue.</summary>
    public int? Population { get; private set; }

    /// <summary>The traffic and the servers over time; null if they do not change.</summary>
    public IReadOnlyList<Shift>? Schedule { get; private set; }

    /// <summary>The most customers that can be present.</summary>
    internal int? Room => Capacity is null || Population < Capacity ? Population : Capacity;

    /// <summary>The most servers that can be busy at once, at any time.</summary>
    internal int MostBusy => Math.Min(Shifts.Max(shift => shift.Servers), Room ?? int.MaxValue);

    /// <summary>The schedule, or one row for all time, with no limit on the servers as the largest number.</summary>
    internal (double From, double Traffic, int Servers)[] Shifts =>
        [
            .. (Schedule ?? [new(0)]).Select(shift =>
                (shift.From, shift.Traffic, shift.Servers ?? Servers ?? int.MaxValue)
            ),
        ];

    /// <summary>The work that all servers do together in a unit of time.</summary>
    internal double Power => Servers is { } count ? count * SpeedAt(count) : double.PositiveInfinity;

    internal Feature ServerFeatures =>
        (Servers > 1 && Service.IsFixed ? Feature.OneFixedTime : Feature.None)
        | (Servers > 1 && Capacity == Servers && Schedule is null ? Feature.NoLine : Feature.None)
        | (
            Servers == 1 ? Feature.None
            : Servers is null ? Feature.UnlimitedServers
            : Feature.Servers
        )
        | (speeds is [1] ? Feature.None : Feature.Speed)
        | (
            Patience is null ? Feature.None
            : Patience.ExponentialRate is null ? Feature.GeneralPatience
            : Feature.Patience
        )
        | (Population is null ? Feature.None : Feature.Population)
        | (Schedule is null ? Feature.None : Feature.Schedule);

    /// <summary>
    /// This queue with so many servers. Service times go to customers in the order in which they start.
    /// </summary>
    /// <param name="servers">From 1 to 100,000, and at most the capacity; null for no limit.</param>
    public QueueModel WithServers(int? servers) =>
        Changed(copy =>
            copy.Servers = servers is { } count ? Require.Whole(count, 1, MostServers, nameof(servers)) : null
        );

    /// <summary>
    /// This queue with servers whose speed depends on how many are busy. A service time is the work at speed 1.
    /// </summary>
    /// <param name="speed">The speed of each when 1, 2, … are busy. The last entry holds on.</param>
    public QueueModel WithSpeed(IReadOnlyList<double> speed)
    {
        double[] listed =
            speed.Count > 0
                ? [.. speed]
                : throw new ModelException(nameof(speed), "is empty; it needs at least one number");
        if (Array.FindIndex(listed, one => !(one > 0 && double.IsFinite(one))) is >= 0 and var at)
        {
            throw new ModelException(
                nameof(speed),
                $"is {Require.Show(listed[at])} with {at + 1} busy; it must be a number above 0",
                at
            );
        }

        return Changed(copy => copy.speeds = listed[..(Array.FindLastIndex(listed, one => one != listed[^1]) + 2)]);
    }

    /// <summary>This queue with customers who leave if they are still waiting after a time of the given law.</summary>
    public QueueModel WithPatience(Distribution patience) => Changed(copy => copy.Patience = patience);

    /// <summary>
    /// This queue with so many customers in all. The arrivals are then one's time from leaving to coming back.
    /// </summary>
    public QueueModel WithPopulation(int population) =>
        Changed(copy => copy.Population = Require.Whole(population, 1, MostCapacity, nameof(population)));

    /// <summary>
    /// This queue under a schedule. When the servers fall, services under way are finished, and none starts until fewer
    /// than the new number are busy.
    /// </summary>
    public QueueModel WithSchedule(IReadOnlyList<Shift> schedule)
    {
        foreach (
            var (row, shift) in (
                schedule.Count > 0 ? schedule : throw new ModelException(nameof(schedule), "has no rows")
            ).Index()
        )
        {
            var problem =
                row == 0 && shift.From != 0 ? $"begins at {Require.Show(shift.From)}; the first row must have `from: 0`"
                : row > 0 && !(shift.From > schedule[row - 1].From && double.IsFinite(shift.From))
                    ? $"is out of order: `from` is {Require.Show(shift.From)}, and must be above "
                        + $"{Require.Show(schedule[row - 1].From)}"
                : !(shift.Traffic >= 0 && double.IsFinite(shift.Traffic))
                    ? $"has `traffic` {Require.Show(shift.Traffic)}; it must be at least 0"
                : shift.Servers is < 0 or > MostServers
                    ? $"has `servers` {shift.Servers}; it must be from 0 to {MostServers}"
                : shift.Servers > Capacity
                    ? $"has {shift.Servers} servers; `capacity` counts those in service, so it must be at least that"
                : null;
            _ = problem is null ? 0 : throw new ModelException(nameof(schedule), $"row {row + 1} {problem}", row);
        }

        return Changed(copy => copy.Schedule = [.. schedule]);
    }

    internal double SpeedAt(int busy) => speeds[Math.Clamp(busy, 1, speeds.Length) - 1];

    private QueueModel Changed(Action<QueueModel> change)
    {
        var copy = (QueueModel)MemberwiseClone();
        change(copy);
        copy.CheckTogether();
        return copy;
    }

    private void CheckTogether()
    {
        if (Capacity < (Servers ?? int.MaxValue))
        {
            throw new ModelException(
                "capacity",
                $"{Capacity} is below the {Servers?.ToString(CultureInfo.InvariantCulture) ?? "unlimited"} servers; it counts those in service, so it must be at least `servers`"
            );
        }

        if (Patience is not null && Discipline == Discipline.ProcessorSharing)
        {
            throw new ModelException("patience", "has no meaning under `discipline: ps`, where service starts at once");
        }

        if (MaxWait is not null && (ServerFeatures & (Feature.Speed | Feature.Schedule)) != Feature.None)
        {
            throw new ModelException(
                "max-wait",
                "needs a wait that is known on arrival, which `speed` and `schedule` rule out; use a fixed `patience`"
            );
        }

        if (Population is not null && (classes.Length > 0 || Batch is not null || Arrivals.Mechanism is BatchMarks))
        {
            throw new ModelException("population", "goes with neither classes nor batches");
        }

        if (Population is not null && !Arrivals.IsRenewal && Arrivals.Mechanism is not ReplayedTimes)
        {
            throw new ModelException(
                "population",
                "needs one law as `arrivals`: that of a customer's time from leaving to coming back"
            );
        }

        if (Start.Customers > Population)
        {
            throw new ModelException("customers", $"{Start.Customers} is more than the population of {Population}");
        }

        if (Clock.IsSlotted && (ServerFeatures & (Feature.Speed | Feature.Schedule)) != Feature.None)
        {
            throw new ModelException(
                Schedule is null ? "speed" : "schedule",
                "needs `clock: continuous`, since it would put events between slots"
            );
        }

        Clock.Check(Patience?.Parts ?? [], "patience");
    }
}
