using QueueCluster.Queueing.FiniteBuffer;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Workload;

/// <summary>
/// Takes the waits of first-come MAP/SM/1 from its workload where the elimination would be slow, or would cut a heavy
/// tail. The elimination keeps more digits, so it has a second try at values that lack them, unless that would take
/// minutes.
/// </summary>
internal sealed class CheaperJob : Job
{
    /// <summary>Up to so many multiplications, about a quarter of a second, the elimination is always taken.</summary>
    private const double QuickCost = 3e9;

    /// <summary>The most that a second try may cost: about half a minute.</summary>
    private const double BearableCost = 4e11;

    /// <summary>The relative error that a moment should have, whatever the accuracy asked for.</summary>
    private const double MomentDigits = 1e-10;

    private readonly double eliminationCost;

    /// <summary>The workload's rows by the workload, the same by elimination, and the other rows.</summary>
    private readonly Job[] jobs;

    private CheaperJob(Problem problem, double eliminationCost)
        : base(problem)
    {
        var own = problem with { Measures = Array.FindAll(problem.Measures, Routes.FollowsFromDelays) };
        var others = problem with
        {
            Measures = Array.FindAll(problem.Measures, measure => !Routes.FollowsFromDelays(measure)),
        };
        jobs = [new WorkloadJob(own), new StationaryJob(own), new StationaryJob(others)];
        (this.eliminationCost, Current) = (eliminationCost, jobs[0]);
    }

    public override double SetupCost => Current.SetupCost;

    private Job Current { get; set; }

    /// <summary>The job for the stationary measures of MAP/SM/1, with a capacity or without.</summary>
    public static Job For(Problem problem)
    {
        var elimination = new StationaryJob(problem);
        return
            problem.Options.Method == Method.Auto
            && Families.UnlimitedFifo.Holds(problem.Model)
            && Array.Exists(problem.Measures, Routes.FollowsFromDelays)
            && elimination.Cost is var cost
            && (problem.Queue.Service.IsHeavy || (cost > QuickCost && cost > new WorkloadJob(problem).SetupCost))
            ? new CheaperJob(problem, cost)
            : elimination;
    }

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var own = await SolveAsync(site, 0);
        if (own.Zip(jobs[0].Problem.Measures, Lacks).Contains(true) && eliminationCost <= BearableCost)
        {
            own = [.. own.Zip(await SolveAsync(site, 1), Better)];
        }

        var (first, second) = (new Queue<Answer>(own), new Queue<Answer>(await SolveAsync(site, 2)));
        return Array.ConvertAll(
            Problem.Measures,
            measure => (Routes.FollowsFromDelays(measure) ? first : second).Dequeue()
        );
    }

    public override double[] Compute(double[] piece) => jobs[(int)piece[0]].Compute(piece[1..]);

    private static Answer Better(Answer first, Answer second) =>
        second.Estimate is { } other && !(first.Estimate?.Error <= other.Error) ? second : first;

    /// <summary>Under a heavy tail the elimination is slow, and only its moments can be the better ones.</summary>
    private bool Lacks(Answer answer, Measure measure) =>
        (Problem.Queue.Service.IsHeavy, measure.IsMoment) switch
        {
            (true, false) => answer.Estimate is null,
            (false, true) => !answer.Meets(Math.Min(MomentDigits, Problem.Accuracy)),
            _ => !answer.Meets(Problem.Accuracy),
        };

    /// <summary>A job that cannot go on does not take the others' answers with it.</summary>
    private async Task<Answer[]> SolveAsync(IWorkSite site, int index)
    {
        Current = jobs[index];
        try
        {
            return Current.Problem.Measures.Length == 0
                ? []
                : await Current.SolveAsync(new NestedSite(site, this, [index]));
        }
        catch (SolveException problem)
        {
            return Array.ConvertAll(
                Current.Problem.Measures,
                _ => Answer.Stopped(problem, index == 0 ? Method.Workload : Method.Elimination)
            );
        }
    }
}
