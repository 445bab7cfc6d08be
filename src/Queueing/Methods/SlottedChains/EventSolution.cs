using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The measures of a slotted queue at one cut of its laws. Each part is solved when it is first read.
/// </summary>
/// <param name="size">The queue's chains, and their sizes.</param>
/// <param name="overflow">Without a capacity: the loss to aim for at the one that stands in.</param>
internal sealed partial class EventSolution(EventSize size, double overflow)
{
    private readonly Problem problem = size.Problem;
    private readonly double slot = size.Problem.Queue.Clock.Slot;
    private readonly Dictionary<Quantity, LatticeVariable> variables = [];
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

    /// <summary>
    /// The share of arrivals that leave more work than a gap that was cut: Markov's inequality for the sojourn, with
    /// the arrivals that are lost meanwhile.
    /// </summary>
    private double Outlasted
    {
        get
        {
            if (field == 0 && size.Steady.CutsGapsEarly)
            {
                var (sojourn, cut) = (Variable(Quantity.Sojourn), size.Steady.Gaps.FirstCut(size.Steady.ListsGaps));
                var tail = Enumerable.Range(1, 20).Reverse().Min(k => sojourn.UnitMoment(k).Value / Math.Pow(cut, k));
                field = Math.Clamp(tail * (1 + (Math.Min(cut, 1e9) / new Pace(Model).Gap)), 1e-300, 1);
            }

            return field > 0 ? field : 1;
        }
    }

    /// <summary>A measure, with or without the bound on what the laws' cuts may have changed.</summary>
    public Answer Read(Measure measure, bool countsCuts)
    {
        var quantity = measure.Quantity;
        if (quantity == Quantity.TimeToFull)
        {
            return IsNeverFull && (measure.Order > 0 || measure.Statistic == Statistic.Quantile)
                ? new(Estimate.Infinite)
                : Passage(measure, new(size.FromStart, Model.Capacity!.Value, 0, 1, countsCuts), countsCuts);
        }

        var errors = new CutErrors(
            size.Steady,
            Law.Capacity,
            Model.Capacity is null ? Law.Loss.Value : 0,
            Outlasted,
            countsCuts
        );
        if (quantity == Quantity.BusyPeriod)
        {
            return Law.Opening is null ? ChainJob.NoBusyPeriods : Passage(measure, errors, countsCuts);
        }

        var doubt = errors.OfProbability;
        var estimate = quantity switch
        {
            Quantity.Loss => Law.Loss.Widened(doubt),
            Quantity.Utilization => Law.Customers.Above(0).Widened(doubt),
            Quantity.Throughput => Law.Throughput.Widened(doubt / new Pace(Model).Gap).Times(1 / slot),
            _ => new WidenedVariable(
                Variable(quantity),
                quantity.IsTime() ? slot : 1,
                k =>
                    k > Model.Capacity * (measure.IsCount ? 1 : Math.Ceiling(Model.Service.Range.Most / slot))
                        ? 0
                        : doubt,
                order => errors.OfMoment(quantity, order)
            ).Read(measure),
        };
        return Graded(measure, estimate, Law.Floor);
    }

    /// <summary>Under bounded times or batches, a result may be fixed, with a variance of 0 but for rounding.</summary>
    private Answer Graded(Measure measure, Estimate estimate, double floor) =>
        measure.Statistic == Statistic.Variance
        && estimate.Value <= estimate.Error
        && double.IsFinite(Model.Service.Range.Most)
        && (Model.Features.HasFlag(Feature.Batches) || double.IsFinite(Model.Arrivals.Range.Most))
            ? new(
                estimate,
                1e3 * Tolerances.OfVariance((Model.Capacity ?? 1) * (measure.IsCount ? 1 : Model.Service.Mean))
            )
            : new(estimate, floor);

    private EventLaw Solve()
    {
        var (queue, keepsPhases) = (
            size.Steady,
            size.Steady.CutsGapsEarly || Array.Exists(problem.Measures, EventSize.IsDelay)
        );
        size.RequireBearable(queue);

        // Beside a cut law, a much smaller loss would buy nothing.
        var enough = Math.Max(overflow, queue.Services.IsHeavy ? queue.ServiceCut(0) : 0);
        for (var top = (int)size.Levels; ;)
        {
            var law = new EventLaw(queue, queue.Eliminated(top), keepsPhases);
            if (Model.Capacity is not null || law.Loss.Value <= Math.Max(enough, law.Floor / 1e5))
            {
                return law;
            }

            // The loss falls about geometrically with the capacity.
            var next = top * Math.Clamp(1.1 * Math.Log(enough) / Math.Log(law.Loss.Value), 1.25, 8);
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
}
