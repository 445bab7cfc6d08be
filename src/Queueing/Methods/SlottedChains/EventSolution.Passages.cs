using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

// The busy period and the time to full.
internal sealed partial class EventSolution
{
    /// <summary>A passage that takes longer may be one that rests on a least chance of falling.</summary>
    private const double LongestPassage = 1e100;

    private readonly Dictionary<Quantity, double[]> passageMoments = [];
    private readonly Dictionary<Quantity, (QueuePassage, SlotTimes, SlotTimes)> passageLaws = [];
    private readonly Dictionary<Quantity, double[]> risingMoments = [];

    /// <summary>Whether no service outlasts a gap, so that the number present never rises past 1.</summary>
    private bool IsNeverFull =>
        Model.Capacity > Math.Max(1, Model.Start.Customers)
        && Math.Ceiling((Model.Service.Range.Most / slot) - Require.Slack)
            <= LatticeVariable.Floor(Model.Arrivals.Range.Least, slot);

    private Answer Passage(Measure measure, CutErrors errors, bool countsCuts)
    {
        var (quantity, isBusy) = (measure.Quantity, measure.Quantity == Quantity.BusyPeriod);
        if (measure.IsMoment)
        {
            return Graded(
                measure,
                RandomVariable.FromMoments(measure, order => PassageMoment(quantity, order, errors)),
                Tolerances.Least
            );
        }

        if (size.MayBeGeometric(measure) && FromMoments(measure, errors) is { } quick)
        {
            return quick;
        }

        var (law, gaps, services) = PassageLaw(measure);
        var (opening, gap) = (isBusy ? errors.OfProbability : 0, new Pace(Model).Gap);
        (double Share, double Slot)[] cuts = countsCuts
            ?
            [
                (gaps.CutMoment(0, false), gaps.FirstCut(false)),
                (services.CutMoment(0, false), services.FirstCut(false)),
            ]
            : [];
        var estimate = law.Far(measure, Doubt) ?? new WidenedVariable(law, slot, Doubt, _ => double.NaN).Read(measure);
        return new(estimate, Tolerances.Tail);

        // Each time that is drawn by slot k may have been cut, which shows only in a passage that lasts until the cut.
        double Doubt(double k) =>
            opening
            + (law.Dropped * (1 + k))
            + cuts.Where(cut => k >= cut.Slot)
                .Sum(cut =>
                    Math.Min(
                        4 * cut.Share * (1 + Model.Start.Customers + (k / gap)),
                        law.Tail((cut.Slot - 1) * slot).Value
                    )
                );
    }

    private (QueuePassage, SlotTimes Gaps, SlotTimes Services) PassageLaw(Measure measure)
    {
        var quantity = measure.Quantity;
        size.RequireSteppable(measure);
        if (!passageLaws.TryGetValue(quantity, out var known))
        {
            var (gaps, services) = size.Stepped(quantity);
            var law =
                quantity == Quantity.TimeToFull
                    ? QueuePassage.ToFull(gaps, services, problem)
                    : QueuePassage.Busy(gaps, services, Law.Opening!, 2 * Law.Error, problem).Law;
            passageLaws[quantity] = known = (law, gaps, services);
        }

        return known;
    }

    /// <summary>
    /// A value of a passage's law by its <see cref="GeometricTail"/>; null if stepping is to give it more exactly.
    /// </summary>
    private Answer? FromMoments(Measure measure, CutErrors errors)
    {
        var (quantity, mean) = (measure.Quantity, PassageMoment(measure.Quantity, 1, errors).Times(1 / slot));
        if (!(mean.Value is > 0 and < double.PositiveInfinity))
        {
            return null;
        }

        var moments = risingMoments.TryGetValue(quantity, out var known)
            ? known
            : risingMoments[quantity] = Moments(
                quantity,
                GeometricTail.Order,
                (i, k) => GeometricTail.Multiple(i, k, mean.Value)
            );
        var (gaps, services) = size.Stepped(quantity);
        var uncut = With(Rounding(quantity));
        return uncut.Meets(problem.Accuracy) || (uncut.Meets(0.01) && !size.IsSteppable(measure))
            ? With(mean.Error / mean.Value)
            : null;

        Answer With(double error) =>
            new(
                new GeometricTail(moments, mean.Value, error, gaps, services) is var tail
                && measure.Statistic == Statistic.Quantile
                    ? tail.Read(Statistic.Quantile, measure.At!.Value).Times(slot)
                    : tail.Read(
                        measure.Statistic,
                        measure.At / slot < 1e15
                            ? LatticeVariable.Floor(measure.At!.Value, slot)
                            : measure.At!.Value / slot
                    ),
                Tolerances.Tail
            );
    }

    /// <summary>The relative error of a passage's mean, without the cuts.</summary>
    private double Rounding(Quantity quantity) =>
        quantity == Quantity.BusyPeriod
            ? (2 * size.Steady.Error * (3 + Law.Capacity)) + (2 * Law.Error)
            : 2 * size.FromStart.Error * (3 + Model.Capacity!.Value);

    private Estimate PassageMoment(Quantity quantity, int order, CutErrors errors)
    {
        var isBusy = quantity == Quantity.BusyPeriod;
        var moments = passageMoments.TryGetValue(quantity, out var known)
            ? known
            : passageMoments[quantity] = Moments(
                quantity,
                Math.Max(1, size.Order(quantity)),
                (i, k) => MomentAlgebra.Binomial(k, i)
            );
        var cut =
            moments[order] == 0 ? 0
            : isBusy ? errors.OfBusyPeriod(order, moments)
            : errors.OfTimeToFull(order, moments);

        // From a start, a state with an infinite moment may never be met.
        return !double.IsFinite(moments[order]) ? new(double.NaN, 0)
            : double.IsInfinity(cut) && (isBusy || Model.Arrivals.States == 1) ? Estimate.Infinite
            : Estimate.Relative(moments[order], order * Rounding(quantity)).Widened(cut).Times(Math.Pow(slot, order));
    }

    /// <summary>A passage's moments, of a kind in which the i-th adds a given multiple to the k-th in a slot.</summary>
    private double[] Moments(Quantity quantity, int order, Func<int, int, double> multiple)
    {
        var isBusy = quantity == Quantity.BusyPeriod;
        var (queue, top) = isBusy ? (size.Steady, Law.Capacity) : (size.FromStart, Model.Capacity!.Value);
        size.RequireBearable(queue);
        var (start, orders) = (
            isBusy ? Law.Opening! : FreshStart.Of(Model, queue.Gaps),
            Enumerable.Range(0, order + 1)
        );
        double[] eachSlot = [.. from i in orders from k in orders select i <= k ? multiple(i, k) : 0];
        var (moments, hasLeastFall) = queue.Moments(quantity, eachSlot, start, top);
        if (hasLeastFall && !(moments[1] < LongestPassage))
        {
            throw new SolveException("this time may never end, or is longer than 1e100 slots on average");
        }

        // An arrival whose service takes no time need not begin a busy period.
        var begun =
            isBusy && queue.Services.CanBeZero
                ? QueuePassage.Busy(queue.Gaps, queue.Services, start, 0, problem).Begun
                : 1;
        return [1, .. moments.Skip(1).Select(moment => moment / begun)];
    }
}
