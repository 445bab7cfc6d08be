using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>The stationary counts and flows of M/SM/1/b.</summary>
internal sealed class StationaryJob(Problem problem) : Job(problem)
{
    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (mass, errors) = DepartureChain.Occupancy(Problem);
        var (method, note) = (Method.Elimination, "");
        if (Problem.Options.Method == Method.Potential)
        {
            var theorem = PotentialMethod.Stationary(Problem);
            errors = [.. errors.Select((error, level) => error + Math.Abs(theorem[level] - mass[level]))];
            (mass, method, note) = (theorem, Method.Potential, PotentialMethod.Warning);
        }

        var customers = new TabulatedVariable(mass, errors);
        var capacity = mass.Length - 1;
        TabulatedVariable? queued = null;
        return AnswerEach(measure => new(Read(measure), method, Note: note));

        // Poisson arrivals see time averages.
        Estimate Read(Measure measure) =>
            measure.Quantity switch
            {
                Quantity.Loss => customers.Mass(capacity),
                Quantity.Utilization => customers.Above(0),
                Quantity.Throughput => customers.AtMost(capacity - 1).Times(Problem.Queue.Arrivals.PoissonRate!.Value),
                Quantity.Queued => (queued ??= customers.LessOne()).Read(measure),
                _ => customers.Read(measure),
            };
    }
}
