using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// The number present by the <see cref="StepMethod"/>. It is exact, so it takes all times that it reaches unnoticed.
/// </summary>
internal sealed class StepsJob(Problem problem) : Job(problem)
{
    public const Feature Takes =
        Feature.PhaseArrivals
        | Feature.Capacity
        | Feature.RandomOrder
        | Feature.CorrelatedService
        | Feature.ManyFixedTimes
        | Feature.BatchArrivals;

    public static Technique Technique { get; } =
        new(
            "Method of steps",
            "MAP/SM/1 with fixed service times: counts at early times",
            Costs.Overhead.Stepping,
            problem => new StepsJob(problem),
            new Offer("MAP/SM/1", Takes, Topic.CountAtTime, [.. Offers.Accompanying, Method.Steps])
            {
                Needs = Feature.FixedService,
            }
        );

    private bool IsAskedFor => Problem.Options.Method == Method.Steps;

    private TransientQueue Queue { get; } = new(problem);

    private StepMethod Steps => field ??= new(Queue, Queue.Times.Last(), IsAskedFor ? Costs.Stepping : Costs.Unnoticed);

    public override double Work => Steps.Work;

    public override double Bytes => Steps.Reaches(Queue.Times.First()) ? Steps.Bytes : 0;

    public override Method MethodOf(Measure measure) => Method.Steps;

    public override Claim ClaimOf(Measure measure) =>
        IsAskedFor || Steps.Reaches(measure.Time!.Value) ? Claim.Firm : Claim.None;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var missed = new Answer(null, Note: "too many steps to this time; use `auto`");
        return Task.FromResult(
            Array.ConvertAll(Queue.Answers(Steps.Readers()), answer => answer == default ? missed : answer)
        );
    }
}
