using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>The measures of a slotted queue at one cut of its laws. Each part is solved when it is first read.</summary>
/// <param name="size">The queue's chains, and their sizes.</param>
/// <param name="overflow">Without a capacity: the loss to aim for at the one that stands in.</param>
internal sealed class EventSolution(EventSize size, double overflow)
{
    /// <summary>A passage that takes longer may be one that rests on a least chance of falling.</summary>
    private const double LongestPassage = 1e100;

    private readonly Problem problem = size.Problem;
    private readonly double slot = size.Problem.Queue.Clock.Slot;
    private readonly Dictionary<Quantity, LatticeVariable> variables = [];
    private readonly Dictionary<Quantity, double[]> passageMoments = [];
    private readonly Dictionary<Quantity, (QueuePassage, SlotTimes, SlotTimes)> passageLaws = [];
    private SolveException? failure;

    private QueueModel Model => problem.Queue;

    private EventLaw Law
    {
        get
        {
            try
            {
                return field ??= failure is null ? Solve() : throw failure;
            }
            catch (SolveException stopped)
            {
                failure = stopped;
                throw;
            }
        }
    }

    /// <summary>Whether no service outlasts a gap, so that the number present never rises past 1.</summary>
    private bool IsNeverFull =>
        Model.Capacity > Math.Max(1, Model.Start.Customers)
        && Math.Ceiling((Model.Service.Range.Most / slot) - Require.Slack)
            <= LatticeVariable.Floor(Model.Arrivals.Range.Least, slot);

    /// <summary>A measure, with or without the bound on what the laws' cuts may have changed.</summary>
    public Answer Read(Measure measure, bool countsCuts)
    {
        var quantity = measure.Quantity;
        if (quantity == Quantity.TimeToFull)
        {
            return IsNeverFull && (measure.Order > 0 || measure.Statistic == Statistic.Quantile)
                ? new(Estimate.Infinite)
                : Passage(measure, new(size.FromStart, Model.Capacity!.Value, 0, countsCuts), countsCuts);
        }

        var errors = new CutErrors(size.Steady, Law.Capacity, Model.Capacity is null ? Law.Loss.Value : 0, countsCuts);
        if (quantity == Quantity.BusyPeriod)
        {
            return Law.Opening is null ? ChainJob.NoBusyPeriods : Passage(measure, errors, countsCuts);
        }

        var doubt = errors.OfProbability(quantity);
        var estimate = quantity switch
        {
            Quantity.Loss => Law.Loss.Widened(doubt),
            Quantity.Utilization => Law.Customers.Above(0).Widened(doubt),
            Quantity.Throughput => Law.Throughput.Widened(doubt / new Pace(Model).Gap).Times(1 / slot),
            _ => new WidenedVariable(
                Variable(quantity),
                quantity.IsTime() ? slot : 1,
                k => measure.IsCount && k > Model.Capacity ? 0 : doubt,
                order => errors.OfMoment(quantity, order)
            ).Read(measure),
        };
        return new(estimate, Floor(measure, Law.Floor));
    }

    /// <summary>A time that is fixed has a variance of 0 but for rounding.</summary>
    private double Floor(Measure measure, double usual) =>
        measure is { Statistic: Statistic.Variance, IsCount: false } && Model.Service.IsFixed
            ? 100 * Tolerances.OfVariance(Model.Service.Mean)
            : usual;

    private EventLaw Solve()
    {
        var (queue, keepsPhases) = (size.Steady, Array.Exists(problem.Measures, EventSize.IsDelay));
        size.RequireBearable(queue);
        for (var top = (int)size.Levels; ;)
        {
            var law = new EventLaw(queue, queue.Eliminated(top), keepsPhases);
            if (Model.Capacity is not null || law.Loss.Value <= Math.Max(overflow, law.Floor / 1e5))
            {
                return law;
            }

            // The loss falls about geometrically with the capacity.
            var next = top * Math.Clamp(1.1 * Math.Log(overflow) / Math.Log(law.Loss.Value), 1.25, 8);
            if (next > EventSize.MostLevels || size.LawCost(queue, next, top) > Costs.Stepping)
            {
                return law;
            }

            top = (int)next;
        }
    }

    private LatticeVariable Variable(Quantity quantity) =>
        variables.TryGetValue(quantity, out var known)
            ? known
            : variables[quantity] = quantity switch
            {
                Quantity.Customers => Law.Customers,
                Quantity.Queued => Law.Customers.LessOne(),
                Quantity.Seen => Law.Seen,
                _ => new QueuedDelay(size.Steady, Law, isSojourn: quantity == Quantity.Sojourn),
            };

    private Answer Passage(Measure measure, CutErrors errors, bool countsCuts)
    {
        var (quantity, isBusy) = (measure.Quantity, measure.Quantity == Quantity.BusyPeriod);
        if (measure.IsMoment)
        {
            return new(
                RandomVariable.FromMoments(measure, order => PassageMoment(quantity, order, errors)),
                Floor(measure, Tolerances.Least)
            );
        }

        var (law, gaps, services) = PassageLaw(quantity);
        var (horizon, pace) = (size.Horizon(quantity), new Pace(Model));
        var cut = countsCuts ? gaps.CutMoment(0, false, horizon) + services.CutMoment(0, false, horizon) : 0;
        var opening = isBusy ? errors.OfProbability(quantity) : 0;
        var estimate = law.Far(measure, Doubt) ?? new WidenedVariable(law, slot, Doubt, _ => double.NaN).Read(measure);
        return new(estimate, Tolerances.Tail);

        // Each time that is drawn by slot k may have been cut.
        double Doubt(double k) =>
            opening + (law.Dropped * (1 + k)) + (4 * cut * (1 + Model.Start.Customers + (k / pace.Gap)));
    }

    private (QueuePassage, SlotTimes Gaps, SlotTimes Services) PassageLaw(Quantity quantity)
    {
        if (!passageLaws.TryGetValue(quantity, out var known))
        {
            var (gaps, services) = size.Stepped(quantity);
            size.RequireSteppable(quantity);
            var law =
                quantity == Quantity.TimeToFull
                    ? QueuePassage.ToFull(gaps, services, problem)
                    : QueuePassage.Busy(gaps, services, Law.Opening!, 2 * Law.Error, problem).Law;
            passageLaws[quantity] = known = (law, gaps, services);
        }

        return known;
    }

    private Estimate PassageMoment(Quantity quantity, int order, CutErrors errors)
    {
        var isBusy = quantity == Quantity.BusyPeriod;
        var (queue, top) = isBusy ? (size.Steady, Law.Capacity) : (size.FromStart, Model.Capacity!.Value);
        if (!passageMoments.TryGetValue(quantity, out var moments))
        {
            size.RequireBearable(queue);
            var start = isBusy ? Law.Opening! : FreshStart.Of(Model, queue.Gaps);
            (moments, var hasLeastFall) = queue.Moments(quantity, size.Order(quantity), start, top);
            if (hasLeastFall && !(moments[1] < LongestPassage))
            {
                throw new SolveException("this time may never end, or is longer than 1e100 slots on average");
            }

            // An arrival whose service takes no time need not begin a busy period.
            var begun =
                isBusy && queue.Services.CanBeZero
                    ? QueuePassage.Busy(queue.Gaps, queue.Services, start, 0, problem).Begun
                    : 1;
            passageMoments[quantity] = moments = [1, .. moments.Skip(1).Select(moment => moment / begun)];
        }

        // From a start, a state with an infinite moment may never be met.
        var cut = moments[order] > 0 ? errors.OfPassage(quantity, order, moments) : 0;
        var rounding = (2 * queue.Error * (3 + top) * order) + (isBusy ? 2 * Law.Error : 0);
        return !double.IsFinite(moments[order]) ? new(double.NaN, 0)
            : double.IsInfinity(cut) && (isBusy || Model.Arrivals.States == 1) ? Estimate.Infinite
            : Estimate.Relative(moments[order], rounding).Widened(cut).Times(Math.Pow(slot, order));
    }
}
