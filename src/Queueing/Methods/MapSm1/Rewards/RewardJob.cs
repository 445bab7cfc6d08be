using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Rewards;

/// <summary>
/// The flows and means of MAP/SM/1/b, from the busy cycle of a <see cref="Descent"/>. Solves of one model share that
/// through their <see cref="Factors"/>, so a sweep or a search over the capacity costs about as much as its largest.
/// </summary>
internal sealed class RewardJob(Problem problem) : Job(problem)
{
    /// <summary>The error grows with the capacity, by at most about this much a level.</summary>
    private const double LevelError = 1e-13;

    /// <summary>A loss below the range of doubles is summed from terms that were dropped at 1e-307.</summary>
    private const double Underflow = 1e-301;

    private static readonly Method[] Under = [Method.Auto, Method.Elimination];

    private readonly Tier tier = problem.Factors.Get(
        Tier.KeyOf(problem.Queue),
        problem.Queue,
        static queue => new Tier(queue)
    );

    public static Technique Technique { get; } =
        new(
            "Renewal–reward over the busy cycle",
            "MAP/SM/1/b: loss, utilization, throughput and means, for all capacities in one pass",
            Costs.Overhead.Recursion,
            problem => new RewardJob(problem),
            Offers.Without(
                Feature.BatchArrivals,
                [
                    .. Offers.InAnyOrder(Topic.Flows | Topic.MeanCount, Under, Feature.Capacity),
                    new("MAP/SM/1/b", Offers.FirstCome | Feature.RandomOrder, Topic.MeanDelays, Under)
                    {
                        Needs = Feature.Capacity,
                    },
                ]
            )
        );

    /// <summary>Only a QBD that doubles its levels can be cheaper, and that needs service of phase type.</summary>
    public override double Cost => tier.HasPhases && tier.Cost(Capacity) is var cost and > Costs.Quick ? cost : 0;

    public override double Work => tier.Work(Capacity);

    public override bool IsShared => true;

    public override double Bytes => tier.Bytes(Capacity);

    private int Capacity => Problem.Queue.Capacity!.Value;

    public override Method MethodOf(Measure measure) => Method.Elimination;

    public override Claim ClaimOf(Measure measure) =>
        Capacity * LevelError > Problem.Accuracy || double.IsInfinity(Problem.Queue.Service.Mean)
            ? Claim.None
            : Claim.Firm;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (descent, answers) = (tier.Descent(Problem.Budget), new Answer[Problem.Measures.Length]);
        var cycle = descent.At(Capacity, Problem.Budget, tier.RoomsWork(Capacity));
        for (var row = 0; row < answers.Length; row++)
        {
            answers[row] = new(Read(cycle, descent.Rounding, Problem.Measures[row].Quantity));
        }

        return Task.FromResult(answers);
    }

    /// <summary>A reward errs by the rounding of each level that it feels. The loss feels them all.</summary>
    private Estimate Read(BusyCycle cycle, double perLevel, Quantity quantity)
    {
        var (error, length) = (perLevel * (4 + cycle.Reach), cycle.Busy + cycle.Idle);
        return quantity switch
        {
            Quantity.Loss => Share(cycle.Lost, 1, perLevel * (4 + Capacity))
                .Widened(cycle.Lost < 1e-280 ? Underflow : 0),
            Quantity.Utilization => Share(cycle.Busy, cycle.Idle, error),
            Quantity.Throughput => Share(cycle.Busy, cycle.Idle, error)
                .Over(Estimate.Relative(Problem.Queue.Service.Mean, Problem.Queue.Service.Rounding)),
            Quantity.Wait => Estimate.Relative(cycle.Waited, error),
            Quantity.Sojourn => Estimate.Relative(cycle.Waited + cycle.Busy, error),
            Quantity.Queued => Estimate.Relative(cycle.Waited / length, error),
            _ => Estimate.Relative((cycle.Waited + cycle.Busy) / length, error),
        };

        static Estimate Share(double part, double rest, double error) =>
            Estimate.Relative(part / (part + rest), (2 * Dense.Epsilon) + (error * (rest / (part + rest))));
    }
}
