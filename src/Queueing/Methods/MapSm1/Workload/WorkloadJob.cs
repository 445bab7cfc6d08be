using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// The waits and sojourns of first-come MAP/SM/1 from the transform of its workload, or virtual waiting time, and mean
/// counts by Little's law. It has no levels, so it suits long queues and heavy tails.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="hasRival">Whether the elimination, which keeps more digits, may be the better choice.</param>
internal sealed class WorkloadJob(Problem problem, bool hasRival) : InvertingJob(problem)
{
    /// <summary>The relative error that a moment should have, whatever the accuracy asked for.</summary>
    public const double MomentDigits = 1e-10;

    private readonly Dictionary<Quantity, WorkloadDelay> delays = [];

    public static Technique Technique { get; } =
        new(
            "Matrix Pollaczek–Khinchin transform",
            "MAP/SM/1: first-come times in long queues and under heavy tails",
            Costs.Overhead.Transform,
            problem => new WorkloadJob(problem, problem.Options.Method == Method.Auto),
            new Offer(
                "MAP/SM/1",
                Feature.PhaseArrivals | Feature.AnyService | Feature.BatchArrivals,
                Topic.Delays | Topic.MeanCount,
                Method.Auto,
                Method.Workload
            )
        );

    /// <summary>
    /// Bursts and long gaps take more slots than the lattice has, and the elimination is slow on so many kinks.
    /// </summary>
    public static Technique ManyFixedTimes { get; } =
        new(
            Technique.Name,
            "MAP/G/1 with many fixed times: tails and quantiles",
            Costs.Overhead.Transform,
            problem => new WorkloadJob(problem, hasRival: false),
            new Offer("MAP/G/1", Feature.FixedService, Topic.DelayLaws, Method.Auto)
            {
                Needs = Feature.PhaseArrivals | Feature.ManyFixedTimes,
            },
            new Offer("BMAP/G/1", Feature.FixedService | Feature.PhaseArrivals, Topic.DelayLaws, Method.Auto)
            {
                Needs = Feature.BatchArrivals | Feature.ManyFixedTimes,
            }
        );

    /// <summary>An elimination that is quick is preferred, unless it would have to cut a heavy tail.</summary>
    public override double Cost => hasRival && !Problem.Queue.Service.IsHeavy ? Math.Max(Costs.Quick, SetupCost) : 0;

    public override double SetupCost
    {
        get
        {
            var phases = Arrivals.Phases * Problem.Queue.Service.States;
            return IdleLaw.UsualNodes
                * WorkloadProcess.NodeCost(Problem.Queue.Service, phases, phases, Arrivals.Batches);
        }
    }

    public override double Work
    {
        get
        {
            var (queue, phases) = (Problem.Queue, Arrivals.Phases * Problem.Queue.Service.States);

            // Gaps damp the kinks of all but the first services.
            var nodes = Problem
                .Measures.GroupBy(measure => measure.Quantity)
                .Sum(measures =>
                    Roughness.ExpectedNodes(
                        queue.Service,
                        measures,
                        measure =>
                            Math.Min(
                                30 * queue.Service.Mean,
                                measure.Statistic == Statistic.Quantile
                                    ? queue.Service.Mean / (1 - measure.At!.Value)
                                    : measure.At!.Value
                            )
                    )
                );
            return (phases > 1 ? SetupCost : 0)
                + (nodes * WorkloadProcess.NodeCost(queue.Service, phases, 1, Arrivals.Batches));
        }
    }

    public override double Bytes =>
        3.0 * ComplexLanes.Bytes * Math.Pow(Arrivals.Phases * Problem.Queue.Service.States, 2);

    private ArrivalTicks Arrivals => field ??= ArrivalTicks.Steady(Problem.Queue).Trimmed(0, ServiceBlocks.AllDigits);

    private WorkloadProcess Workload => field ??= new(Problem);

    private WorkloadMoments Moments => field ??= new(Workload);

    public override Method MethodOf(Measure measure) => Method.Workload;

    public override Claim ClaimOf(Measure measure) => hasRival ? Claim.Tentative : Claim.Firm;

    /// <summary>Under a heavy tail the elimination is slow, and only its moments can be the better ones.</summary>
    public override bool Settles(Measure measure, Answer answer) =>
        (Problem.Queue.Service.IsHeavy, measure.IsMoment) switch
        {
            (true, false) => answer.Estimate is not null,
            (false, true) => answer.Meets(Math.Min(MomentDigits * Arrivals.OwnBatch, Problem.Accuracy)),
            _ => answer.Meets(Problem.Accuracy),
        };

    public override async Task<Answer[]> SolveAsync(IWorkSite site) =>
        FirstComeDelay.Completed(
            await InvertAsync(
                site,
                Array.ConvertAll(Problem.Measures, measure => measure.IsCount ? MeanCount(measure) : default)
            ),
            Problem,
            LawOf
        );

    protected override WorkloadDelay LawOf(Quantity time) =>
        delays.TryGetValue(time, out var known)
            ? known
            : delays[time] = new(Workload, Moments, time == Quantity.Sojourn);

    private Answer MeanCount(Measure measure) =>
        new(LittlesLaw.MeanCount(LawOf(LittlesLaw.TimeOf(measure.Quantity)).Moment(1), Problem.Queue.ArrivalRate));
}
