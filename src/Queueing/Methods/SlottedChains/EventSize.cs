using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>The chains that a slotted queue's measures need at one cut of its laws, and what they cost.</summary>
internal sealed class EventSize(Problem problem, LawCut cut)
{
    public const int MostLevels = 1 << 22;

    /// <summary>A heavy tail is followed for so many slots at least, whatever that costs.</summary>
    private const int LeastHeavyCells = 256;

    private readonly Pace pace = new(problem.Queue);
    private readonly Dictionary<Quantity, (SlotTimes, SlotTimes)> stepped = [];

    public Problem Problem => problem;

    public LawCut Cut => cut;

    public EventQueue Steady => field ??= new(problem, cut, isSteady: true);

    public EventQueue FromStart => field ??= new(problem, cut, isSteady: false);

    /// <summary>
    /// Whether all tails are light and cut at their floor, so that a cut's effect falls geometrically.
    /// </summary>
    public bool Converges => !IsHeavy && Math.Max(Any.Phases.Gaps, Any.Phases.Services) < cut.Cells;

    public bool IsHeavy => Any.Gaps.IsHeavy || Any.Services.IsHeavy;

    /// <summary>
    /// The capacity, or a first one to stand in for none, which holds the arrivals of the longest service.
    /// </summary>
    public double Levels =>
        problem.Queue.Capacity
        ?? Math.Ceiling(
            Math.Min(MostLevels, (1.2 * pace.Levels) + (Any.Services.IsHeavy ? Any.Services.Last / pace.Gap : 0))
        );

    /// <summary>A value of a law that is refused at once costs nothing, and so does not hold up the others.</summary>
    public double Cost =>
        ChainCost
        + (IsSteady ? DelayCost(Quantity.Wait) + DelayCost(Quantity.Sojourn) : 0)
        + SteppingCost(Quantity.BusyPeriod)
        + SteppingCost(Quantity.TimeToFull);

    /// <summary>Whether the chain is within the limit of size.</summary>
    public bool IsBearable => ChainCost <= Costs.Awaited;

    public double Bytes =>
        Any.Bytes(Math.Min(Levels, pace.Levels))
        + (8 * Levels * Any.Risen * (Order(Quantity.BusyPeriod) + Order(Quantity.TimeToFull)))
        + (Array.Exists(problem.Measures, IsDelay) ? 16 * Levels * Any.Phases.Services : 0);

    /// <summary>About the slots that no busy period outlasts, at a load below 1.</summary>
    private double Outlasting =>
        64 + (2 * Steady.Services.Last) - (4 * Math.Log(cut.Floor) * Steady.Services.Length / pace.BusyDecay);

    private bool IsSteady => Array.Exists(problem.Measures, measure => measure.IsSteady);

    private EventQueue Any => IsSteady ? Steady : FromStart;

    /// <summary>The phases of all laws that are cut.</summary>
    private double Phases =>
        new[] { Any, Array.TrueForAll(problem.Measures, measure => measure.IsSteady) ? Steady : FromStart }.Sum(queue =>
            queue.Phases.Gaps + (double)queue.Phases.Services
        );

    private double ChainCost =>
        (IsSteady ? LawCost(Steady, Levels, 0) : 0) + MomentCost(Quantity.BusyPeriod) + MomentCost(Quantity.TimeToFull);

    /// <summary>The first cut, at which a heavy tail is as long as a second or two allow.</summary>
    public static EventSize First(Problem problem)
    {
        var size = new EventSize(problem, LawCut.First);
        while (size.IsHeavy && size.Cut.HeavyCells > LeastHeavyCells && size.ChainCost > Costs.Preparation)
        {
            size = new(problem, size.Cut with { HeavyCells = size.Cut.HeavyCells * 2 / 3 });
        }

        return size;
    }

    public static bool IsDelay(Measure measure) => measure.Quantity is Quantity.Wait or Quantity.Sojourn;

    /// <summary>The cost of the long run with so many levels, of which some have been eliminated before.</summary>
    public double LawCost(EventQueue queue, double levels, double done) =>
        queue.Cost(Math.Min(levels - done, pace.Levels)) + (levels * queue.SweepCost);

    /// <summary>
    /// The next cut for some of the measures, with a heavy tail as long as a cost allows. It is null if that is too
    /// costly, or if it changes nothing.
    /// </summary>
    public EventSize? Next(Measure[] measures, double mostCost)
    {
        var fewer = problem with { Measures = measures };
        var next = new EventSize(fewer, cut.Next);
        while (next.IsHeavy && next.Cost > mostCost && next.Cut.HeavyCells > 1.6 * cut.HeavyCells)
        {
            next = new(fewer, next.Cut with { HeavyCells = next.Cut.HeavyCells * 4 / 5 });
        }

        var gains = problem.Queue.Capacity is null || next.Phases > new EventSize(fewer, cut).Phases;
        return gains && next.Cost <= mostCost && cut.Floor > Dense.Negligible ? next : null;
    }

    /// <summary>The highest moment that is asked of a quantity.</summary>
    public int Order(Quantity quantity) =>
        problem.Measures.Max(measure => measure.Quantity == quantity ? measure.Order : 0);

    /// <summary>A slot beyond all at which a law is read; infinite if a quantile is asked for.</summary>
    public double Horizon(Quantity quantity) =>
        LawsOf(quantity)
            .Select(measure => measure.Statistic == Statistic.Quantile ? double.PositiveInfinity : SlotOf(measure) + 1)
            .DefaultIfEmpty()
            .Max();

    /// <summary>The times for stepping a passage. Cutting them beyond its horizon changes nothing.</summary>
    public (SlotTimes Gaps, SlotTimes Services) Stepped(Quantity quantity)
    {
        if (!stepped.TryGetValue(quantity, out var known))
        {
            var (queue, slot) = (quantity == Quantity.BusyPeriod ? Steady : FromStart, problem.Queue.Clock.Slot);
            var sooner = cut.Within(Horizon(quantity));
            var gaps = quantity == Quantity.BusyPeriod && pace.Load < 1 ? sooner.Within(Outlasting) : sooner;
            stepped[quantity] = known = (new(queue.Arrivals, slot, gaps), new(queue.Service, slot, sooner));
        }

        return known;
    }

    /// <summary>Refuses a chain that is too large, or whose laws had to be cut where much of them is left.</summary>
    public void RequireBearable(EventQueue queue)
    {
        if (!double.IsFinite(queue.GapCut(1) + queue.ServiceCut(1)))
        {
            throw new LimitException("a law with an infinite mean is past the limit of any list of slots");
        }

        if (queue.ServiceCut(0) > 1e-3 || !IsBearable)
        {
            throw new SlotLimitException(
                $"gaps of {queue.Phases.Gaps:N0} phases and services of "
                    + $"{queue.Phases.Services:N0} on {Levels:N0} levels are past the limit of size",
                "use a longer `slot`, or laws of phase type on one side"
            );
        }
    }

    /// <summary>Whether a passage can be followed slot by slot as far as a measure needs.</summary>
    public bool IsSteppable(Measure measure) => SteppingCost(measure) <= 1.5 * Costs.Stepping;

    public void RequireSteppable(Measure measure) =>
        _ = IsSteppable(measure)
            ? 0
            : throw new SlotLimitException("following this law slot by slot is past the limit of size");

    /// <summary>Whether a value of a passage's law is worth a try by its <see cref="GeometricTail"/> first.</summary>
    public bool MayBeGeometric(Measure measure) =>
        problem.Queue.Capacity is not null
        && measure.Statistic is Statistic.Tail or Statistic.Cdf or Statistic.Quantile
        && (IsAgainstDrift(measure) || Levels * pace.Slack < 5)
        && SteppingCost(measure) > Math.Max(Costs.Piece, MomentCost(measure.Quantity, GeometricTail.Order))
        && MomentCost(measure.Quantity, GeometricTail.Order) < Costs.Bearable;

    /// <summary>Whether that try is expected to succeed: the passage is far against the drift, and read late.</summary>
    private bool IsGeometric(Measure measure) =>
        MayBeGeometric(measure)
        && IsAgainstDrift(measure)
        && Levels > pace.Levels / 3
        && (measure.Statistic == Statistic.Quantile || SlotOf(measure) > 10 * pace.Settling(Levels));

    private bool IsAgainstDrift(Measure measure) => (measure.Quantity == Quantity.TimeToFull) == (pace.Load < 1);

    private IEnumerable<Measure> LawsOf(Quantity quantity) =>
        problem.Measures.Where(measure => measure.Quantity == quantity && !measure.IsMoment);

    private double SlotOf(Measure measure) =>
        Math.Max(0, LatticeVariable.Floor(measure.At!.Value, problem.Queue.Clock.Slot));

    private double MomentCost(Quantity quantity) => MomentCost(quantity, Order(quantity));

    private double MomentCost(Quantity quantity, int order)
    {
        if (order == 0)
        {
            return 0;
        }

        var queue = quantity == Quantity.BusyPeriod ? Steady : FromStart;
        var hasOwnFactors = quantity == Quantity.TimeToFull || queue.IsMirrored;
        return (hasOwnFactors ? LawCost(queue, Levels, 0) : 0) + (Levels * order * queue.Sweep(2 * (order + 2)) * 1.5);
    }

    private double DelayCost(Quantity quantity)
    {
        // The law has vanished well before all levels have been served several times over.
        var (service, levels) = (pace.Gap * pace.Load, pace.Load < 1 ? Math.Min(Levels, pace.Levels / 4) : Levels);
        var slots = LawsOf(quantity)
            .Select(measure =>
                measure.Statistic == Statistic.Quantile
                    ? 2 * (levels + 4) * service
                    : Math.Min(SlotOf(measure), (Levels + 700) * 4 * service)
            )
            .DefaultIfEmpty()
            .Max();
        return Math.Min(
            Costs.Stepping,
            2 * QueuedDelay.Cost(Steady, pace.Load < 1 ? Math.Min(Levels, 18 * pace.Levels) : Levels, slots)
        );
    }

    private double SteppingCost(Quantity quantity) =>
        LawsOf(quantity)
            .Select(measure =>
                IsGeometric(measure) ? MomentCost(quantity, GeometricTail.Order)
                : IsSteppable(measure) ? SteppingCost(measure)
                : 0
            )
            .DefaultIfEmpty()
            .Max();

    private double SteppingCost(Measure measure)
    {
        var (isBusy, capacity) = (measure.Quantity == Quantity.BusyPeriod, problem.Queue.Capacity ?? 1e9);
        var (gaps, services) = Stepped(measure.Quantity);
        var settled = pace.Settling(capacity) + (4.0 * Math.Max(gaps.Last, services.Last));

        // A passage with the drift is soon over. One against it is followed until its tail is geometric.
        var slots = (measure.Statistic == Statistic.Quantile, isBusy) switch
        {
            (false, _) => Math.Min(SlotOf(measure), isBusy && pace.Load < 1 ? 8 * Outlasting : double.PositiveInfinity),
            (true, true) => pace.BusyQuantile(measure.At!.Value),
            (true, false) => pace.Load < 1 ? settled : 2 * pace.Gap * capacity * Math.Min(capacity, 1 / pace.Slack),
        };
        slots = Math.Min(slots, problem.Queue.Capacity is null ? 20 * settled : settled);
        return slots * (isBusy ? pace.LevelsAt(slots) : capacity) * SlotStepper.CostOf(gaps, services);
    }
}
