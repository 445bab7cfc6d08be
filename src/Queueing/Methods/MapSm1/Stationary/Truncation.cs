using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The capacity to solve for. A queue without one gets one so far beyond what its measures ask about that it changes no
/// digit; with heavy-tailed service there is no such place, and what the capacity may change is counted in the error.
/// </summary>
internal sealed class Truncation
{
    private const int MostCapacity = 20_000_000;

    /// <summary>With a heavy tail, the square of the capacity times the cube of the phases: some seconds.</summary>
    private const double HeavyCost = 2e9;

    /// <summary>The least stand-in under a heavy tail, in mean busy periods; and the least in any case.</summary>
    private const int LeastHeavy = 64;

    /// <summary>The first stand-in that is tried under a heavy tail.</summary>
    private const int FirstTry = 512;

    /// <summary>
    /// The last digit of a double is e^−36 of it; so many e-folds leave that 10,000 times too large to change.
    /// </summary>
    private const double AllDigits = 45;

    /// <summary>
    /// The e-folds beyond the accuracy asked for, 3,000 times, that leave room for the inversion's own error.
    /// </summary>
    private const double SpareDigits = 8;

    /// <summary>The weight of x^n e^(−x) lies below 6n, but for a share that the digits cover.</summary>
    private const double PerOrder = 6;

    /// <summary>A probability of e^−720 has left the range of doubles.</summary>
    private const double Underflow = 720;

    /// <summary>A tail of e^−44 is below <see cref="Tolerances.Tail"/>.</summary>
    private const double LeastTail = 44;

    /// <summary>A cdf or a density is decided within the first few e-folds.</summary>
    private const double Bulk = 4;

    /// <summary>Levels beside those that the decay asks for, for a queue that is almost always empty.</summary>
    private const int SpareLevels = 8;

    /// <summary>
    /// Dropped blocks must stay this far below the accuracy of an inverted law, as a load near 1 magnifies them.
    /// </summary>
    private const double LooseShare = 1e-7;

    /// <summary>About so many nodes invert a law, each at so many multiplications for a level or a tick.</summary>
    private const double InversionCost = 1000 * 100;

    /// <summary>The nodes that a few quantiles take.</summary>
    private const double Nodes = 250;

    private readonly Problem problem;
    private readonly bool isHeavy;
    private readonly double perLevel;
    private readonly int? ticks;

    public Truncation(Problem problem)
    {
        var (queue, measures) = (problem.Queue, problem.Measures);
        this.problem = problem;

        // The law of a time is wanted to its accuracy, and everything else to rounding level.
        var isLoose = measures.All(measure =>
            measure.Quantity is Quantity.Wait or Quantity.Sojourn && !measure.IsMoment
        );
        Share = isLoose ? problem.Accuracy * LooseShare : ServiceBlocks.AllDigits;
        if (queue.Capacity is { } capacity)
        {
            (Capacity, Decay) = (capacity, double.PositiveInfinity);
            return;
        }

        var (arrivals, service) = (ArrivalTicks.Steady(queue), queue.Service.Recurrent());
        BatchWork.RequireMixing(arrivals, service);
        isHeavy = service.IsHeavy;
        var longest = Math.Sqrt(HeavyCost / Math.Pow(Math.Max(2, arrivals.Phases * service.States), 3));
        if (isHeavy)
        {
            var far = LeastHeavy * arrivals.OwnBatch / (1 - queue.Load);

            // Listing the blocks of batches costs more than eliminating them.
            while (
                arrivals.Batches is not null
                && BlockSize.Of(arrivals, service, (int)longest, needsTicks: true).Cost > Costs.Stepping
                && longest > LeastHeavy
            )
            {
                longest /= 1.25;
            }

            for (
                ;
                far < longest
                    && service.Branches.Any(branch =>
                        branch.Law.Tail(far * queue.MeanGap / 4) > ServiceBlocks.AllDigits
                    );
                far *= 2
            ) { }

            Capacity = (int)
                Math.Max(
                    LeastHeavy,
                    Math.Min(
                        longest,
                        far + measures.Max(measure => measure.IsCount && measure.IsProbability ? measure.At!.Value : 0)
                    )
                );

            return;
        }

        var decay = TickWeights.Of(arrivals, service);
        (perLevel, Decay) = (decay.PerLevel, decay.PerTime);
        ticks = decay.TicksThatMatter(Share);
        var wanted = SpareLevels + ticks.Value + decay.BatchLevels(queue.Load) + measures.Max(Levels);
        Capacity =
            wanted <= MostCapacity
                ? (int)wanted
                : throw new LimitException(
                    $"the load is so close to 1 that the queue is past the limit of {MostCapacity:N0} customers"
                );
    }

    public int Capacity { get; }

    public double Phases =>
        ArrivalTicks.Steady(problem.Queue).Phases * (double)problem.Queue.Service.Recurrent().States;

    public BlockSize Size =>
        field == default
            ? field = BlockSize.Of(
                ArrivalTicks.Steady(problem.Queue),
                problem.Queue.Service.Recurrent(),
                Capacity,
                ServiceBlocks.OrderOf(problem) is not null
            )
            : field;

    /// <summary>
    /// Roughly the multiplications of the blocks, their elimination, and the nodes for the law of a time.
    /// </summary>
    public double Cost
    {
        get
        {
            var (arrivals, service) = (ArrivalTicks.Steady(problem.Queue), problem.Queue.Service.Recurrent());
            var isInverted = problem.Measures.Any(measure => measure.Quantity.IsTime() && !measure.IsMoment);
            if (arrivals.Batches is not null)
            {
                return Work(isInverted);
            }

            double followed =
                ticks
                ?? (
                    !service.IsHeavy ? TickWeights.Of(arrivals, service).TicksThatMatter(Share)
                    : arrivals.Phases == 1 ? Capacity
                    : 2 * Capacity * arrivals.Rate * problem.Queue.MeanGap
                );
            var (n, m, blocks) = (
                arrivals.Phases,
                arrivals.Phases * (double)service.States,
                Math.Min(followed, Capacity)
            );

            return (n == 1 ? 0 : 4 * followed * blocks * n * n * (n + service.States))
                + (Capacity * m * m * (blocks + (8 * m)))
                + (isInverted ? InversionCost * service.States * (Capacity + followed) : 0);
        }
    }

    /// <summary>
    /// The chances of a tick and a number ahead that a wait is summed from, for each state of the service.
    /// </summary>
    public double Table =>
        Size.Ticks
        * (
            problem.Queue.Capacity is null && !isHeavy
                ? Size.Width
                : Math.Min(Capacity / 2.0, Size.Width + Math.Min(Capacity, 50 / Math.Abs(1 - problem.Queue.Load)))
                    + (isHeavy || problem.Queue.Service.IsHeavy ? Capacity / 4.0 : 0)
        );

    /// <summary>The same as it turns out in time, for a forecast.</summary>
    public double Work(bool isInverted)
    {
        var (m, reach, measures) = (Phases, Math.Min(Size.Count, Capacity / 2.0), problem.Measures);
        var (unsettled, rises) = (
            m == 1 ? 0 : Math.Min(Capacity, LevelElimination.SettlingLevels(problem.Queue.Load)),
            Capacity * LevelElimination.RiseCost(m, reach)
        );
        var busyOrder = measures.Max(measure =>
            measure.Quantity != Quantity.BusyPeriod ? 0
            : measure.Order > 1 ? measure.Order
            : measure.IsMoment || problem.Queue.Service.Branches.All(branch => !branch.Law.HasAtoms) ? 0
            : 6
        );
        var table = Table * problem.Queue.Service.Branches.Length;
        return Size.Cost
            + (unsettled * LevelElimination.LevelCost(m, Size.Count))
            + rises
            + (
                busyOrder == 0
                    ? 0
                    : (Capacity * LevelElimination.LevelCost(m, reach)) + (busyOrder * (busyOrder + 3) * rises)
            )
            + (measures.Any(measure => measure.Quantity is Quantity.Wait or Quantity.Sojourn) ? 30 * table * m : 0)
            + (
                isInverted
                    ? Nodes
                        * measures
                            .Where(measure => Topic.DelayLaws.HasFlag(measure.Topic))
                            .DistinctBy(measure => measure.Quantity)
                            .Count()
                        * ((4 * table) + (1000 * (Size.Ticks + Capacity)))
                    : 0
            )
            + (
                measures.Any(measure => measure.Topic == Topic.BusyLaw)
                    ? Nodes * 8 * ((Math.Min(Capacity, 1000) * m * m * m * Math.Min(reach, 1000)) + (Size.Cost / 10))
                    : 0
            );
    }

    /// <summary>The weight of a service's far blocks that may be dropped.</summary>
    public double Share { get; }

    /// <summary>How far left the transform of the true wait converges, as far as the capacity decides that.</summary>
    public double Decay { get; }

    /// <summary>
    /// Each customer that the stand-in turns away would have kept the server busy for its share of 1 / (1 − load)
    /// others, which bounds the change in any probability. This is four times that.
    /// </summary>
    public Answer Widen(Answer answer, Measure measure, DepartureChain chain)
    {
        if (answer.Estimate is not { } estimate || measure.Statistic == Statistic.Moment && measure.Order == 0)
        {
            return answer;
        }

        var queue = problem.Queue;
        var (laws, order) = (
            chain.Blocks.Service.Branches,
            measure.Order + (measure.Quantity == Quantity.BusyPeriod ? 0 : 1)
        );
        if (measure.IsMoment && laws.Any(branch => !branch.Law.HasMoment(order)))
        {
            return answer with { Estimate = Estimate.Infinite };
        }

        var changed =
            4
            * chain.Blocks.Arrivals.OwnBatch
            * chain.Seen.Mass[^1]
            / Math.Pow(1 - queue.Load, measure.Quantity == Quantity.BusyPeriod ? 2 : 1);
        var unit = measure.IsCount ? 1 : queue.MeanGap;
        var highest = Math.Max(chain.Capacity, isHeavy ? chain.Blocks.Arrivals.LargestBatch : 0);
        var farthest = unit * highest / (measure.Quantity == Quantity.BusyPeriod ? 1 - queue.Load : 1);
        var error = measure.Statistic switch
        {
            Statistic.Quantile => changed / Math.Min(measure.At!.Value, 1 - measure.At.Value) is var moved
            && (measure.IsCount || estimate == default)
            && moved < 1e-9
                ? 0
                : 4 * moved * (estimate.Value + unit),
            Statistic.Pdf => changed / queue.Service.Mean,
            _ when measure.IsMoment => (changed * Math.Pow(2 * farthest, measure.Order))
                + (isHeavy ? Beyond(measure.Order) : 0),
            _ => changed,
        };
        return answer with { Estimate = estimate.Widened(error), Note = isHeavy ? Answer.CutTail : answer.Note };

        // A service longer than half the capacity takes to arrive, of length y, holds up λ y / (1 − load) customers.
        double Beyond(int power) =>
            4
            * Math.Pow(unit / queue.MeanGap / (1 - queue.Load), power)
            / (1 - queue.Load)
            * Math.Pow(queue.MeanGap, power - order)
            * laws.Sum(branch =>
                chain.Blocks.Service.Share(branch) * branch.Law.UpperMoment(order, chain.Capacity * queue.MeanGap / 2)
            );
    }

    /// <summary>
    /// The levels over which the probabilities fall to a measure's own size, and then by all its digits.
    /// </summary>
    private double Levels(Measure measure)
    {
        var digits =
            measure.IsCount || measure.IsMoment || measure.Quantity == Quantity.BusyPeriod
                ? AllDigits
                : SpareDigits - Math.Log(problem.Accuracy);
        var own = measure.Statistic switch
        {
            Statistic.Quantile => -Math.Log(Math.Min(measure.At!.Value, 1 - measure.At.Value)),
            _ when measure.IsMoment => PerOrder * measure.Order,
            _ when measure.IsCount => Math.Min(Underflow, perLevel * Math.Max(0, measure.At!.Value)),
            Statistic.Tail => Math.Min(LeastTail, Decay * Math.Max(0, measure.At!.Value)),
            _ => Bulk,
        };
        return (own + digits - Math.Log(1 - problem.Queue.Load)) / perLevel;
    }

    /// <summary>
    /// The chain at this capacity. Under a heavy tail, moments and busy periods first try smaller ones, which cost far
    /// less, until the stand-in's error is small beside the size that the value has in a light queue.
    /// </summary>
    public DepartureChain Solve()
    {
        for (
            var capacity = FirstTry;
            isHeavy
                && problem.Measures.All(measure => measure.IsMoment || measure.Topic == Topic.BusyLaw)
                && 2 * capacity <= Capacity;
            capacity *= 2
        )
        {
            var chain = new DepartureChain(problem, capacity, Share);
            if (
                problem.Measures.All(measure =>
                    Widen(
                        new(new(0, 0)),
                        measure.IsMoment ? measure : new(Statistic.Tail, measure.Quantity, 0),
                        chain
                    ).Estimate!.Value.Error
                    <= problem.Accuracy / 20 * Least(measure)
                )
            )
            {
                return chain;
            }
        }

        return new(problem, Capacity, Share);

        // A busy period lasts at least as long as its first service.
        double Least(Measure measure) =>
            measure.Statistic switch
            {
                _ when measure.IsMoment => Math.Pow(problem.Queue.Load, 2)
                    * (measure.IsCount ? 1 : Math.Pow(problem.Queue.Service.Mean, measure.Order)),
                Statistic.Quantile => Math.Min(measure.At!.Value, 1 - measure.At.Value) / 4,
                Statistic.Tail => problem.Queue.Service.Marginal().Tail(measure.At!.Value),
                _ => 1e-3,
            };
    }
}
