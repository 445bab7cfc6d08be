using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// A slotted queue as the chain of its arrivals and departures, of which departures come first at one instant. Where
/// the service is the listed timer of a <see cref="Race"/>, the level is the number of customers. Where listing the
/// gaps is cheaper, the chain is mirrored: the level is the number of free places.
/// </summary>
internal sealed class EventQueue
{
    private EventElimination? elimination;

    /// <summary>The elimination for the one passage that ends at the top.</summary>
    private EventElimination? ending;

    /// <param name="problem">The problem.</param>
    /// <param name="cut">Where the laws are cut.</param>
    /// <param name="isSteady">Whether states that do not recur may be left out.</param>
    public EventQueue(Problem problem, LawCut cut, bool isSteady)
    {
        var queue = problem.Queue;
        Problem = problem;
        (Arrivals, Service) = (Kept(queue.Arrivals), Kept(queue.Service));
        Services = new(Service, queue.Clock.Slot, cut);
        Gaps = new(Arrivals, queue.Clock.Slot, isSteady ? cut.Within(EmptyingGap(cut)) : cut);

        // Fixed times at a load of 1 may leave every level closed, and the long run is then that of an empty start.
        var mayStall = queue.HasLoad && Math.Abs(queue.Load - 1) < 1e-9 && !queue.Service.HasDensity;
        IsMirrored = !Gaps.IsBatches && !mayStall && LevelCost(isMirrored: true) < LevelCost(isMirrored: false);

        Process Kept(Process process) =>
            isSteady && process.Mechanism is not SlottedBatches ? process.Recurrent() : process;
    }

    public Problem Problem { get; }

    public Process Arrivals { get; }

    public Process Service { get; }

    public SlotTimes Gaps { get; }

    public SlotTimes Services { get; }

    public bool IsMirrored { get; }

    /// <summary>Whether every law of the gaps is listed, even one that has a compact form.</summary>
    public bool ListsGaps => IsMirrored && Lists(isMirrored: true);

    public bool ListsServices => !IsMirrored && Lists(isMirrored: false);

    /// <summary>Whether a gap may be cut where much of it is left.</summary>
    public bool CutsGapsEarly => Gaps.IsHeavy || GapCut(0) > 100 * LawCut.First.Floor;

    /// <summary>The phases of both timers.</summary>
    public (int Gaps, int Services) Phases => (Gaps.Phases(ListsGaps), Services.Phases(ListsServices));

    public SlotTimer ServiceTimer => IsMirrored ? Race.Compact : Race.Listed;

    /// <summary>The levels between the two ends.</summary>
    public Race Race
    {
        get
        {
            if (field is null)
            {
                Problem.Reserve(Bytes(1), "the longest times, or use a longer `slot`");
                var (listed, compact) = Sides(IsMirrored);
                field = new(
                    listed.Timer(Lists(IsMirrored)),
                    compact.Timer(false),
                    KeptPhases(IsMirrored),
                    risesFirst: IsMirrored
                );
            }

            return field;
        }
    }

    /// <summary>The top level: a full queue, or if mirrored an empty one.</summary>
    public Race Top =>
        field ??= new(Race.Listed, IsMirrored ? Race.Compact.Paused() : Race.Compact.Unheeded(), Race.Kept, false);

    /// <summary>Level 0: an empty queue, or if mirrored a full one, where a fall is an arrival that is lost.</summary>
    public Stretch Floor => IsMirrored ? Race : new Idling(Race.Listed, Race.Compact, Race.Kept, ends: false);

    /// <summary>The relative error that each level adds.</summary>
    public double Error =>
        Sides(IsMirrored).Listed.Error(Race.Listed)
        + Sides(IsMirrored).Compact.Error(Race.Compact)
        + EventElimination.Settled
        + (Dense.Epsilon * (Race.Fallen + Math.Sqrt(Race.Risen)));

    /// <summary>The number of states after a rise.</summary>
    public double Risen => Size(IsMirrored).Risen;

    /// <summary>The multiplications of a level's pass with one vector.</summary>
    public double SweepCost => Sweep(1) + (4 * Risen * (Size(IsMirrored).Fallen + 4));

    /// <summary>The multiplications of a sweep with a panel.</summary>
    public double Sweep(double width) => Sweep(IsMirrored, width);

    /// <summary>The elimination of the queue at a capacity, which is no less than any asked for before.</summary>
    public EventElimination Eliminated(int capacity)
    {
        (elimination ??= new(Race, Top, Problem.Budget)).Extend(capacity);
        return elimination;
    }

    /// <summary>The multiplications of the elimination, if so many levels have factors of their own.</summary>
    public double Cost(double levels)
    {
        var (risen, fallen) = Size(IsMirrored);
        return (levels * LevelCost(IsMirrored))
            + (6 * Sweep(IsMirrored, fallen))
            + (EventElimination.IsDense(risen, fallen) ? Sweep(IsMirrored, risen) : 0);
    }

    public double Bytes(double levels)
    {
        var ((risen, fallen), phases) = (Size(IsMirrored), (double)Sides(IsMirrored).Compact.Phases(isListed: false));
        return (8 * (levels + 6) * fallen * (risen + (2 * fallen)))
            + (32 * phases * phases)
            + (EventElimination.IsDense(risen, fallen) ? 16 * risen * (risen + fallen) : 0);
    }

    /// <summary>E[X^order; X is cut] of the gaps, in slots.</summary>
    public double GapCut(int order) => Gaps.CutMoment(order, ListsGaps);

    public double ServiceCut(int order) => Services.CutMoment(order, ListsServices);

    /// <summary>
    /// The moments of the slots until the queue is full, or until a slot ends with it empty, from a start at which both
    /// timers are fresh. They are read by order.
    /// </summary>
    /// <param name="quantity">The time to full or the busy period.</param>
    /// <param name="eachSlot">The kind of moments, as in <see cref="EventElimination.Moments"/>.</param>
    /// <param name="start">The start.</param>
    /// <param name="capacity">The capacity.</param>
    public (double[] Moments, bool HasLeastFall) Moments(
        Quantity quantity,
        double[] eachSlot,
        FreshStart start,
        int capacity
    )
    {
        // The passage ends at the top or on the floor.
        var (isBusy, listed, compact) = (quantity == Quantity.BusyPeriod, Race.Listed, Race.Compact);
        var endsAtTop = isBusy == IsMirrored;
        var chain = endsAtTop
            ? ending ??= new(Race, isBusy ? new Race(listed, compact.Ending(), Race.Kept, false) : null, Problem.Budget)
            : Eliminated(capacity);
        var floor =
            endsAtTop ? Floor
            : isBusy ? new Idling(listed, compact, Race.Kept, ends: true)
            : null;
        chain.Extend(capacity);
        var level = IsMirrored ? capacity - start.Customers : start.Customers;
        var law = StatesOf(start, isRisen: level > 0);
        var moments = Array.ConvertAll(
            chain.Moments(floor, eachSlot, level),
            each => each.Length == 0 ? 1 : law.Select((p, i) => p > 0 ? p * each[i] : 0).Sum()
        );
        return (moments, chain.HasLeastFall);
    }

    /// <summary>A start as the law of the states after a rise, or after a fall.</summary>
    public double[] StatesOf(FreshStart start, bool isRisen)
    {
        var (listed, compact) = (Race.Listed, Race.Compact);
        var states = IsMirrored ? start.States : Dense.Transpose(start.States, Services.States);
        if (isRisen)
        {
            var risen = new double[Race.Risen];
            listed.Start.Push(states, risen, compact.States);
            return risen;
        }

        return
        [
            .. states
                .Chunk(compact.States)
                .SelectMany(row =>
                {
                    var phases = new double[compact.Phases];
                    compact.Start.Push(row, phases, 1);
                    return phases.Take(Race.Kept);
                }),
        ];
    }

    private (SlotTimes Listed, SlotTimes Compact) Sides(bool isMirrored) =>
        isMirrored ? (Gaps, Services) : (Services, Gaps);

    /// <summary>Only a service of 0 slots can end in the middle of a batch.</summary>
    private int KeptPhases(bool isMirrored) =>
        Gaps.IsBatches && !Services.CanBeZero ? 2 * Arrivals.States : Sides(isMirrored).Compact.Phases(isListed: false);

    private (double Risen, double Fallen) Size(bool isMirrored)
    {
        var (listed, compact) = Sides(isMirrored);
        return (
            listed.Phases(Lists(isMirrored)) * (double)compact.States,
            listed.States * (double)KeptPhases(isMirrored)
        );
    }

    private double Sweep(bool isMirrored, double width)
    {
        var (listed, compact) = Sides(isMirrored);
        var joint = Lists(isMirrored) ? 0 : listed.ChainPhases(2) * Math.Pow(compact.Phases(isListed: false), 2);
        return 5000 + (listed.Phases(Lists(isMirrored)) * (200 + compact.SlotCost(width))) + (joint * (width + 4));
    }

    /// <summary>
    /// Whether the swept timer's laws of phase type are better listed than run beside the other timer.
    /// </summary>
    private bool Lists(bool isMirrored)
    {
        var (listed, compact) = Sides(isMirrored);
        var (phases, saved) = (compact.Phases(isListed: false), listed.Phases(true) - listed.Phases(false));
        return listed.ChainPhases(3) * Math.Pow(phases, 3) > Costs.Piece
            || listed.ChainPhases(2) * phases * phases > saved * (200 + compact.SlotCost(1));
    }

    /// <summary>The slots of a gap that all but surely empty the queue. What is cut beyond them is idle time.</summary>
    private double EmptyingGap(LawCut cut)
    {
        // Correlated times may fill far more levels than their load suggests.
        var usual = Arrivals.States * Service.States > 1 ? double.PositiveInfinity : new Pace(Problem.Queue).Levels;
        var levels = Math.Min(Problem.Queue.Capacity ?? double.PositiveInfinity, usual);
        var further = Math.Log(cut.Floor) / Math.Log(LawCut.First.Floor);
        return further * further * (64 + (3 * (((levels + 16) * Services.Length) + Services.Last)));
    }

    private double LevelCost(bool isMirrored)
    {
        var (risen, fallen) = Size(isMirrored);
        return (EventElimination.IsDense(risen, fallen) ? risen * fallen * (risen + fallen) : Sweep(isMirrored, fallen))
            + (risen * fallen * (fallen + 60))
            + (fallen * fallen * ((3 * fallen) + 200));
    }
}
