using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The long run of an <see cref="EventQueue"/>: one pass up the levels gives the rate of each event, and the slots that
/// follow it give the law over time.
/// </summary>
internal sealed class EventLaw
{
    private readonly EventQueue queue;
    private readonly int capacity;
    private readonly bool hasLeastFall;
    private readonly double[] slots;
    private readonly double[] found;
    private readonly double[] slotErrors;
    private readonly double[] foundErrors;

    /// <summary>The arrivals in a slot, as the chain has them.</summary>
    private readonly double rate;

    /// <param name="queue">The queue.</param>
    /// <param name="elimination">Its elimination, which has the capacity.</param>
    /// <param name="keepsPhases">Whether <see cref="Admitted"/> is wanted.</param>
    public EventLaw(EventQueue queue, EventElimination elimination, bool keepsPhases)
    {
        (this.queue, capacity) = (queue, elimination.Top);
        var (race, floor, isMirrored, budget) = (queue.Race, queue.Floor, queue.IsMirrored, queue.Problem.Budget);
        budget.Reserve(
            8.0 * (capacity + 1) * (24 + (keepsPhases ? queue.ServiceTimer.Phases : 0)),
            "the capacity or the load, or use a longer `slot`"
        );

        // A row holds a level's slots, the arrivals that cross into it or out of it, and their service phases.
        var (rows, lengths) = (new ScaledRows(), race.Pull([], [], 1, reward: race.Compact.Running));
        var empty = new FreshStart(
            1,
            Dense.Outer(queue.Gaps.Starting(queue.Arrivals.Stationary!), queue.Service.Stationary!)
        );
        var fallen = elimination.FloorLaw(floor, isMirrored ? capacity - 1 : 0, queue.StatesOf(empty, isRisen: false));
        var risen = floor.Push(new double[race.Risen], fallen);
        var lost = isMirrored ? Dense.Dot(fallen, race.Pull([], [.. fallen.Select(_ => 1.0)], 1).Fallen) : 0;
        var opening = floor is Idling idle
            ? Dense.Transpose(idle.Fired(fallen, afterSlot: true), race.Compact.States)
            : [];
        var onFloor = Dense.Dot(fallen, floor.Pull([], [], 1, reward: race.Compact.Running).Fallen);
        rows.Add([onFloor, lost, .. Phases(isMirrored ? elimination.FirstFall(risen) : [])], 0);
        for (var (level, exponent) = (1, 0L); level <= capacity; level++)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            var shift = Dense.Sum(risen) is > 0 and var total ? Math.Clamp(Math.ILogB(total), -1000, 1000) : 0;
            Dense.Scale(risen, Math.ScaleB(1, -shift));
            exponent += shift;
            var crossing = Dense.Sum(risen);
            exponent = crossing > 0 ? exponent : int.MinValue;
            if (level < capacity)
            {
                fallen = elimination.FallenVisits(level, risen);
                var time = Dense.Dot(risen, lengths.Risen) + Dense.Dot(fallen, lengths.Fallen);
                rows.Add([time, crossing, .. Phases(isMirrored ? fallen : risen)], exponent);
                risen = crossing > 0 ? race.Push(risen, fallen) : risen;
                continue;
            }

            rows.Add([AtTop(queue.Top.Compact.Running), crossing, .. Phases(isMirrored ? [] : risen)], exponent);
            if (isMirrored)
            {
                opening = EndsOfIdling(risen);
            }
            else
            {
                rows.Add([0, AtTop(race.Compact.Firings)], exponent);
            }
        }

        rows.Normalise(_ => 0);
        var levels = rows.Rows;
        slots = Each(capacity + 1, n => levels[isMirrored ? capacity - n : n][0]);
        found = Each(capacity + 1, n => levels[isMirrored ? capacity - n : n + 1][1]);
        slots[0] += Dense.Sum(found) * queue.Gaps.Shortfall(queue.ListsGaps);
        var (length, arrivals, admitted) = (Dense.Sum(slots), Dense.Sum(found), Dense.Sum(found.AsSpan(0, capacity)));
        (rate, hasLeastFall) = (arrivals / length, elimination.HasLeastFall);
        Dense.Scale(slots, 1 / length);
        Dense.Scale(found, 1 / arrivals);
        Admitted = keepsPhases
            ? Each(capacity, n => Dense.Scaled(levels[isMirrored ? capacity - 1 - n : n + 1].AsSpan(2), 1 / admitted))
            : [];
        (slotErrors, foundErrors) = (
            LevelErrors.Relative(slots, 0, queue.Error),
            LevelErrors.Relative(found, 0, queue.Error)
        );
        Opening =
            levels[isMirrored ? capacity : 0][0] < 1e-280 * length
            || slots.AsSpan(1).IndexOfAnyExceptInRange(0, 1e-280) < 0
                ? null
                : new(1, Dense.Scaled(opening, 1 / Dense.Sum(opening)));

        double AtTop(double[] reward) => Dense.Dot(risen, queue.Top.Pull([], [], 1, reward: reward).Risen);

        double[] Phases(double[] entered) =>
            !keepsPhases || entered.Length == 0 ? []
            : isMirrored ? Dense.Total([.. entered.Chunk(race.Kept)])
            : Dense.RowSums(entered, race.Compact.States);
    }

    public int Capacity => capacity;

    /// <summary>The share of admitted customers who find each number, by the phase of service just after.</summary>
    public double[][] Admitted { get; }

    /// <summary>The first arrival after a slot that ends empty; null if the queue is never, or always, so.</summary>
    public FreshStart? Opening { get; }

    public TabulatedVariable Customers => field ??= new(slots, LevelErrors.Absolute(slots, slotErrors, hasLeastFall));

    public TabulatedVariable Seen => field ??= new(found, LevelErrors.Absolute(found, foundErrors, hasLeastFall));

    public Estimate Loss => Seen.Mass(capacity);

    /// <summary>The customers served in a slot.</summary>
    public Estimate Throughput =>
        Seen.AtMost(capacity - 1).Times(Estimate.Relative(rate, 2 * Dense.Dot(slots, slotErrors)));

    /// <summary>The greatest relative error of any level.</summary>
    public double Error => foundErrors.Max();

    /// <summary>An absolute error that is good enough, since no smaller one can be had.</summary>
    public double Floor => hasLeastFall ? 1e-270 : 1e-300;

    private static T[] Each<T>(int count, Func<int, T> item) => [.. Enumerable.Range(0, count).Select(item)];

    /// <summary>From the departures that leave a mirrored queue empty for a slot, the arrivals that follow.</summary>
    private double[] EndsOfIdling(double[] risen)
    {
        var (states, opening) = (queue.Services.States, new double[queue.Gaps.States * queue.Services.States]);
        foreach (var (branch, law, first) in queue.Race.Listed.Branches)
        {
            var waiting = new double[states];
            for (var left = 1; left < law.Phases; left++)
            {
                RunMatrix.AddScaled(1, risen.AsSpan((first + left) * states, states), waiting);
            }

            Dense.AddScaled(1 / branch.Weight, Dense.Outer(branch.To, waiting), opening);
        }

        return opening;
    }
}
