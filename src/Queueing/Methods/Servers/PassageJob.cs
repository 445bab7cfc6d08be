using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The busy period and the time to full of a small MAP/PH/1/b. They are absorption times of its chain, and so of phase
/// type (Neuts 1981). Unlike an inversion, this keeps its digits however far apart the time scales are.
/// </summary>
internal sealed class PassageJob(Problem problem) : Job(problem)
{
    /// <summary>Up to so many states, the powers for any time take a tenth of a second.</summary>
    private const int MostStates = 250;

    private const Feature Takes =
        Feature.PhaseArrivals | Feature.PhaseService | Feature.CorrelatedService | Feature.RandomOrder;

    public static Technique Technique { get; } =
        new(
            "Absorption in a small chain",
            "MAP/PH/1/b of up to 250 states: the busy period and the time to full",
            Costs.Overhead.Stepping,
            problem => new PassageJob(problem),
            new Offer("MAP/PH/1/b", Takes, Topic.BusyPeriod | Topic.TimeToFull, Method.Auto)
            {
                Needs = Feature.Capacity,
            }
        );

    private bool IsSmall
    {
        get
        {
            var queue = Problem.Queue;
            var arrivals = PhaseProcess.TryCreate(queue.Arrivals, MostStates)?.Phases ?? MostStates;
            var service = queue.Service.States * queue.Service.LawPhases;
            return queue.Capacity > 1
                && queue.Start.Customers < queue.Capacity
                && (double)queue.Capacity * arrivals * service <= MostStates;
        }
    }

    public override Method MethodOf(Measure measure) => measure.IsMoment ? Method.Elimination : Method.Uniformization;

    public override Claim ClaimOf(Measure measure) => IsSmall ? Claim.Firm : Claim.None;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var queue = Problem.Queue;
        var law = Problem.Measures.Any(measure => measure.IsSteady)
            ? await PoolSolution.SolveAsync(Problem, Pool.Of(queue, isSteady: true))
            : null;
        var busy = new Lazy<Absorption>(() => PoolPassages.BusyPeriod(law!, Problem));
        var filling = new Lazy<Absorption>(() => PoolPassages.TimeToFull(Pool.Of(queue, isSteady: false), Problem));
        return await AnswerEach(measure =>
            (measure.Quantity == Quantity.BusyPeriod ? busy : filling).Value.Answer(measure, Problem.Accuracy)
        );
    }
}
