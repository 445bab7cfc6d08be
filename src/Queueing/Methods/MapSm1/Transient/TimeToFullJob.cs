using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>The time from the start until a finite queue is first full.</summary>
internal sealed class TimeToFullJob(Problem problem) : InvertingJob(problem)
{
    public static Technique Technique { get; } =
        new(
            "First passage to the top level",
            "MAP/SM/1/b: the time to full",
            Costs.Overhead.Elimination,
            problem => new TimeToFullJob(problem),
            Offers.InAnyOrder(Topic.TimeToFull, [.. Offers.Eliminating, Method.Potential], Feature.Capacity)
        );

    private ArrivalTicks Arrivals => field ??= ArrivalTicks.FromStart(Problem.Queue);

    private bool StartsFull => Problem.Queue.Start.Customers == Problem.Queue.Capacity;

    /// <summary>Whether the time is 0, or just the first gap.</summary>
    private bool IsTrivial => StartsFull || Problem.Queue.Capacity == 1;

    /// <summary>A moment costs about one node of eight lanes.</summary>
    public override double Work
    {
        get
        {
            var (service, capacity) = (Problem.Queue.Service, Problem.Queue.Capacity!.Value);
            var typical = capacity / (Arrivals.PeakRate * Arrivals.PeakBatch);
            var series = Problem.Measures.Any(measure => measure.Statistic == Statistic.Quantile) ? 4 : 1;
            var nodes =
                2
                + series
                    * Roughness.ExpectedNodes(
                        service,
                        Problem.Measures,
                        measure =>
                            measure.Statistic == Statistic.Quantile ? typical : Math.Min(typical, measure.At!.Value)
                    );
            return IsTrivial
                ? 0
                : Math.Min(
                    Costs.Bearable,
                    nodes * ServiceKernel.Cheapest(Arrivals, service, capacity, 1 / typical).NodeCost
                );
        }
    }

    public override Method MethodOf(Measure measure) =>
        IsTrivial ? Method.Formula
        : measure.IsMoment ? Method.Elimination
        : Method.Inversion;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        if (!IsTrivial)
        {
            return InvertAsync(site, new Answer[Problem.Measures.Length]);
        }

        var law = new DistributedVariable(
            StartsFull
                ? Distribution.Deterministic(0)
                : Distribution.Of(new PhaseTypeSpread(Arrivals.Start, Arrivals.Chain.Moves, Arrivals.Chain.Exits))
        );
        return AnswerEach(measure => new(law.Read(measure)));
    }

    protected override Invertible LawOf(Quantity time) =>
        new TimeToFull(Arrivals, TransientQueue.Entry(Problem, Arrivals), Problem);
}
