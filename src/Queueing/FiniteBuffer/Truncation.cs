using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// The capacity to solve for. A queue without one gets one so far beyond what its measures ask about that it changes no
/// digit; with heavy-tailed service there is no such place, and what the capacity may change is counted in the error.
/// </summary>
internal sealed class Truncation
{
    private const int MostCapacity = 20_000_000;

    /// <summary>With a heavy tail, the square of the capacity times the cube of the phases: some seconds.</summary>
    private const double HeavyCost = 2e9;

    private readonly Problem problem;
    private readonly bool isHeavy;
    private readonly double perLevel;

    public Truncation(Problem problem)
    {
        var (queue, measures) = (problem.Queue, problem.Measures);
        this.problem = problem;

        // The law of a time is wanted to its accuracy, and everything else to rounding level.
        var isLoose = measures.All(measure =>
            measure.Quantity is Quantity.Wait or Quantity.Sojourn && !measure.IsMoment
        );
        Share = isLoose ? problem.Accuracy * 1e-7 : ServiceBlocks.AllDigits;
        if (queue.Capacity is { } capacity)
        {
            (Capacity, Decay) = (capacity, double.PositiveInfinity);
            return;
        }

        var (arrivals, service) = (ArrivalTicks.Steady(queue), queue.Service.Recurrent());
        isHeavy = service.IsHeavy;
        var longest = Math.Sqrt(HeavyCost / Math.Pow(Math.Max(2, arrivals.Phases * service.States), 3));
        if (isHeavy)
        {
            var far = 64.0 / (1 - queue.Load);
            for (
                ;
                far < longest && service.Branches.Any(branch => branch.Law.Tail(far * queue.MeanGap / 4) > 1e-22);
                far *= 2
            ) { }

            Capacity = (int)
                Math.Max(
                    64,
                    Math.Min(
                        longest,
                        far + measures.Max(measure => measure.IsCount && measure.IsProbability ? measure.At!.Value : 0)
                    )
                );
            Cost = CostOf(
                arrivals,
                service,
                arrivals.Phases == 1 ? Capacity : 2 * Capacity * arrivals.Rate * queue.MeanGap
            );
            return;
        }

        var decay = new QueueDecay(
            arrivals,
            service,
            Array.ConvertAll(service.Branches, b => EventCounts.During(b.Law, arrivals.Rate, ArrivalTicks.MostTicks))
        );
        (perLevel, Decay) = (decay.PerLevel, decay.PerTime);
        var ticks = decay.TicksThatMatter(Share);
        var wanted = 8 + ticks + measures.Max(Levels);
        Capacity =
            wanted <= MostCapacity
                ? (int)wanted
                : throw new LimitException(
                    $"the load is so close to 1 that the queue is past the limit of {MostCapacity:N0} customers"
                );
        Cost = CostOf(arrivals, service, ticks);
    }

    public int Capacity { get; }

    /// <summary>Roughly the multiplications that the stand-in takes to solve.</summary>
    public double Cost { get; }

    /// <summary>The weight of a service's far blocks that may be dropped.</summary>
    public double Share { get; }

    /// <summary>How far left the transform of the true wait converges, as far as the capacity decides that.</summary>
    public double Decay { get; }

    /// <summary>
    /// Each customer that the stand-in turns away would have kept the server busy for its share of 1 / (1 − load) others,
    /// which bounds the change in any probability. This is four times that.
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
            4 * chain.Seen.Mass[^1] / Math.Pow(1 - queue.Load, measure.Quantity == Quantity.BusyPeriod ? 2 : 1);
        var unit = measure.IsCount ? 1 : queue.MeanGap;
        var farthest = unit * Capacity / (measure.Quantity == Quantity.BusyPeriod ? 1 - queue.Load : 1);
        var error = measure.Statistic switch
        {
            Statistic.Quantile => changed / Math.Min(measure.At!.Value, 1 - measure.At.Value) is var moved
            && measure.IsCount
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
                chain.Blocks.Service.Share(branch) * branch.Law.UpperMoment(order, Capacity * queue.MeanGap / 2)
            );
    }

    /// <summary>The blocks, their elimination, and a thousand nodes for the law of a time.</summary>
    private double CostOf(ArrivalTicks arrivals, Process service, double ticks)
    {
        var (n, m, blocks) = (arrivals.Phases, arrivals.Phases * (double)service.States, Math.Min(ticks, Capacity));
        var isInverted = problem.Measures.Any(measure => !measure.IsCount && !measure.IsMoment);

        return (n == 1 ? 0 : 4 * ticks * blocks * n * n * (n + service.States))
            + (Capacity * m * m * (blocks + (8 * m)))
            + (isInverted ? 1000.0 * 100 * service.States * (Capacity + ticks) : 0);
    }

    /// <summary>The levels over which the probabilities fall to a measure's own size, and then by all its digits.</summary>
    private double Levels(Measure measure)
    {
        var digits =
            measure.IsCount || measure.IsMoment || measure.Quantity == Quantity.BusyPeriod
                ? 45
                : 8 - Math.Log(problem.Accuracy);
        var own = measure.Statistic switch
        {
            Statistic.Quantile => -Math.Log(Math.Min(measure.At!.Value, 1 - measure.At.Value)),
            _ when measure.IsMoment => 6.0 * measure.Order,
            _ when measure.IsCount => Math.Min(720, perLevel * Math.Max(0, measure.At!.Value)),
            Statistic.Tail => Math.Min(44, Decay * Math.Max(0, measure.At!.Value)),
            _ => 4,
        };
        return (own + digits - Math.Log(1 - problem.Queue.Load)) / perLevel;
    }
}
