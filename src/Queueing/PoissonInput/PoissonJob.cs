using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.PoissonInput;

/// <summary>M/G/1, as in Venturi's notes, for every service law.</summary>
internal sealed class PoissonJob(Problem problem) : Job(problem)
{
    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (law, rate) = (Problem.Queue.Service.Recurrent().Marginal(), Problem.Queue.Arrivals.PoissonRate!.Value);
        var moments = new TakacsMoments(law, rate);
        var customers = new LevelCrossing(law, rate, moments, Problem);
        var equation = new Lazy<WaitEquation>(() => new(law, rate, moments.Idle.Value, Problem));
        var variables = new Dictionary<Quantity, RandomVariable>
        {
            [Quantity.Customers] = customers,
            [Quantity.Seen] = customers,
            [Quantity.Queued] = new OneLess(customers, moments.Queued),
            [Quantity.Wait] = new PoissonDelay(equation, moments, law, withService: false),
            [Quantity.Sojourn] = new PoissonDelay(equation, moments, law, withService: true),
        };
        return AnswerEach(measure =>
            measure switch
            {
                { Quantity: Quantity.BusyPeriod } => new(
                    RandomVariable.FromMoments(measure, moments.BusyPeriod),
                    Method.Formula
                ),
                { IsMoment: true } => new(Read(measure), Method.Formula),
                { IsCount: true } => new(Read(measure), Method.Elimination),
                _ => new(
                    Read(measure),
                    Method.Collocation,
                    Tolerances.OfTime(measure, Problem.Accuracy, Tolerances.Tail, law.Mean)
                ),
            }
        );

        Estimate Read(Measure measure) => variables[measure.Quantity].Read(measure);
    }
}
