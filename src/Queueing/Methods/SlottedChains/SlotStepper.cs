using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// Moves the law of a slotted queue on, slot by slot. A law is listed by the number of customers, the arrivals' phase
/// and the service's phase, as far as it holds any probability. An empty queue has drawn its next service, which stands
/// still. At an instant, all departures come first; then each arrival, who leaves at once if its service takes no time.
/// </summary>
internal sealed class SlotStepper
{
    /// <summary>The share at which a run of customers with gaps and services of 0 is no longer followed.</summary>
    private const double Spent = 1e-18;

    private const double Vanishing = 1e-298;

    private readonly SlotTimer arrivals;
    private readonly SlotTimer service;
    private readonly int capacity;
    private readonly bool endsWhenFull;
    private readonly Budget budget;
    private readonly int width;
    private readonly int[] dueArrivals;
    private readonly int[] dueServices;
    private readonly double[] restarts;
    private readonly double[] ticked;
    private readonly double[] arrived;
    private readonly double[] departed;
    private double[] spare = [];

    /// <param name="gaps">The arrivals.</param>
    /// <param name="services">The service.</param>
    /// <param name="capacity">The capacity.</param>
    /// <param name="endsWhenFull">Whether the chain ends when it reaches that.</param>
    /// <param name="least">A probability that is dropped sooner than a further level is listed for it.</param>
    /// <param name="budget">The memory that may be used.</param>
    public SlotStepper(SlotTimes gaps, SlotTimes services, int capacity, bool endsWhenFull, double least, Budget budget)
    {
        (this.capacity, this.endsWhenFull, Least, this.budget) = (capacity, endsWhenFull, least, budget);
        Reserve(2.0 * gaps.Phases(isListed: false) * services.Phases(isListed: false));
        (arrivals, service) = (gaps.Timer(isListed: false), services.Timer(isListed: false));
        (width, Cells, LevelCost) = (service.Phases, arrivals.Phases * service.Phases, CostOf(gaps, services));
        (dueArrivals, dueServices) = ([.. arrivals.Due], [.. service.Due]);
        restarts = Dense.Transpose(arrivals.Restarts, arrivals.States);
        (ticked, arrived, departed) = (
            new double[Cells],
            new double[arrivals.States * width],
            new double[service.States]
        );

        // The error of a law is met once for each time drawn, and rounding in every slot.
        SlotError =
            (gaps.Error(arrivals) / gaps.Length)
            + (services.Error(service) / Math.Max(services.Length, Math.Min(1, gaps.Length)))
            + (8 * Dense.Epsilon);
        StartError = gaps.Error(arrivals) + services.Error(service);
    }

    public double Least { get; }

    /// <summary>The numbers that a level takes.</summary>
    public int Cells { get; }

    /// <summary>The multiplications that a slot of one level is worth.</summary>
    public double LevelCost { get; }

    /// <summary>The relative error that each slot adds.</summary>
    public double SlotError { get; }

    /// <summary>The relative error of a law at the start.</summary>
    public double StartError { get; }

    public static double CostOf(SlotTimes gaps, SlotTimes services) =>
        200
        + gaps.SlotCost(1.5 * services.Phases(isListed: false))
        + (gaps.Phases(isListed: false) * services.SlotCost(1));

    /// <summary>The law once all events at the instant of a start are over, and the probability that ended.</summary>
    public (double[] Law, double Ended) Begin(FreshStart start)
    {
        Reserve((start.Customers + 1.0) * Cells);
        var law = new double[(start.Customers + 1) * Cells];
        Array.Clear(arrived);
        for (var i = 0; i < arrivals.States; i++)
        {
            service.Start.Push(start.States.AsSpan(i * service.States), arrived.AsSpan(i * width), 1);
        }

        arrivals.Start.Push(arrived, law.AsSpan(start.Customers * Cells), width);
        return endsWhenFull && start.Customers == capacity ? (new double[Cells], 1) : Resolve(law);
    }

    /// <summary>The same one slot later. The law that is given is used again by the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Law, double Ended) Step(double[] law, long slot)
    {
        var next = spare.Length == law.Length && spare != law ? spare : new double[law.Length];
        Array.Clear(next);
        arrivals.Tick.Push(law, next, width);
        for (var at = Cells; at < law.Length; at += Cells)
        {
            ticked.AsSpan().Clear();
            arrivals.Tick.Push(law.AsSpan(at, Cells), ticked, width);
            for (var row = 0; row < Cells; row += width)
            {
                service.Tick.Push(ticked.AsSpan(row, width), next.AsSpan(at + row, width), 1);
            }
        }

        // Processors are slow on numbers that have underflowed.
        foreach (ref var p in slot % 8 == 0 ? next.AsSpan() : [])
        {
            p = p < Vanishing ? 0 : p;
        }

        spare = law;
        return Resolve(next);
    }

    private void Reserve(double numbers)
    {
        budget.Reserve(32 * numbers, "the capacity or the time, or use a longer `slot`");
        _ = numbers < 1e9 ? 0 : throw new SlotLimitException("the chain is past the limit of 1e9 states");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Law, double Ended) Resolve(double[] law)
    {
        for (var level = (law.Length / Cells) - 1; level > 0; level--)
        {
            Depart(law, level);
        }

        var ended = 0.0;
        for (double first = 0, back = 1; back > Spent * first; first = Math.Max(first, back))
        {
            ended += Arrive(ref law, 0);
            back = law.Length > Cells ? Depart(law, 1) : 0;
        }

        for (var level = 1; level * Cells < law.Length; level++)
        {
            ended += Arrive(ref law, level);
        }

        return (law, ended);
    }

    /// <summary>Moves the departures that are due on a level, and returns their probability.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Depart(double[] law, int level)
    {
        var moved = 0.0;
        for (var at = level * Cells; at < (level + 1) * Cells; at += width)
        {
            var due = 0.0;
            foreach (var phase in dueServices)
            {
                due += law[at + phase];
            }

            if (due > 0)
            {
                departed.AsSpan().Clear();
                service.Fire.Push(law.AsSpan(at, width), departed, 1);
                service.Start.Push(departed, law.AsSpan(at - Cells, width), 1);
                moved += due;
                foreach (var phase in dueServices)
                {
                    law[at + phase] = 0;
                }
            }
        }

        return moved;
    }

    /// <summary>Moves the arrivals that are due on a level, and returns the probability that ends with them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Arrive(ref double[] law, int level)
    {
        arrived.AsSpan().Clear();
        arrivals.Fire.Push(law.AsSpan(level * Cells, Cells), arrived, width);
        if (level == capacity)
        {
            // All who come at this instant are lost, and the phases that are due lead nowhere.
            var last = ticked.AsSpan(0, arrived.Length);
            last.Clear();
            Dense.MultiplyAdd(restarts, arrived, last, width);
            arrivals.Start.Push(last, law.AsSpan(level * Cells, Cells), width);
        }

        foreach (var phase in dueArrivals)
        {
            law.AsSpan((level * Cells) + (phase * width), width).Clear();
        }

        if (level == capacity || (endsWhenFull && level + 1 == capacity))
        {
            return endsWhenFull ? Dense.Sum(arrived) : 0;
        }

        if ((level + 1) * Cells == law.Length)
        {
            if (Dense.Sum(arrived) <= Least)
            {
                return 0;
            }

            var levels = Math.Min(level + 2 + (level / 16), endsWhenFull ? capacity : capacity + 1L);
            Reserve(levels * (double)Cells);
            Array.Resize(ref law, (int)levels * Cells);
        }

        arrivals.Start.Push(arrived, law.AsSpan((level + 1) * Cells, Cells), width);
        return 0;
    }
}
