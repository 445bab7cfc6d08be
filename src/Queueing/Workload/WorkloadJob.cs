using QueueCluster.Queueing.FiniteBuffer;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Workload;

/// <summary>The waits and sojourns of first-come MAP/SM/1 from its workload, and mean counts by Little's law.</summary>
internal sealed class WorkloadJob(Problem problem) : Job(problem)
{
    private WorkloadProcess Work => field ??= new(Problem);

    private WorkloadMoments Moments => field ??= new(Work);

    private InvertedVariable[] Delays =>
        field ??= [
            .. Enumerable
                .Range(0, 2)
                .Select(i => new InvertedVariable(new WorkloadDelay(Work, Moments, i == 1), this, i)),
        ];

    public override double SetupCost
    {
        get
        {
            var phases = ArrivalTicks.Steady(Problem.Queue).Phases * Problem.Queue.Service.States;
            return IdleLaw.UsualNodes * WorkloadProcess.NodeCost(Problem.Queue.Service, phases, phases);
        }
    }

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var measures = Problem.Measures;
        var answers = Array.ConvertAll(measures, measure => measure.IsCount ? MeanCount(measure) : default);
        foreach (var (i, quantity) in ((Quantity[])[Quantity.Wait, Quantity.Sojourn]).Index())
        {
            var rows = Enumerable.Range(0, measures.Length).Where(row => measures[row].Quantity == quantity);
            await Delays[i].AnswerAsync(site, rows, answers, Method.Workload);
        }

        return Array.ConvertAll(answers, answer => answer with { Method = Method.Workload });
    }

    public override double[] Compute(double[] piece) => Delays[InvertedVariable.IndexOf(piece)].Compute(piece);

    private Answer MeanCount(Measure measure) =>
        new(
            Moments.AtArrival(1, measure.Quantity == Quantity.Customers).Times(Problem.Queue.ArrivalRate),
            Method.Workload
        );
}
