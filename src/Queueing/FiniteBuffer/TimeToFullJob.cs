using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>The time from the start until a finite queue is first full.</summary>
internal sealed class TimeToFullJob(Problem problem) : Job(problem)
{
    private readonly ArrivalTicks arrivals = ArrivalTicks.FromStart(problem.Queue);

    private InvertedVariable Time =>
        field ??= new(
            new TimeToFull(
                arrivals,
                Dense.Outer(Problem.Queue.Service.StartingIn(Problem.Queue.Start.ServiceState), arrivals.Start),
                Problem
            ),
            this,
            0
        );

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var queue = Problem.Queue;
        if (queue.Start.Customers == queue.Capacity || queue.Capacity == 1)
        {
            var law = new DistributedVariable(
                queue.Start.Customers == queue.Capacity
                    ? Distribution.Deterministic(0)
                    : Distribution.Of(new PhaseTypeSpread(arrivals.Start, arrivals.Chain.Moves, arrivals.Chain.Exits))
            );
            return await AnswerEach(measure => new(law.Read(measure), Method.Formula));
        }

        var answers = new Answer[Problem.Measures.Length];
        await Time.AnswerAsync(site, Enumerable.Range(0, answers.Length), answers, Method.Elimination);
        return answers;
    }

    public override double[] Compute(double[] piece) => Time.Compute(piece);
}
