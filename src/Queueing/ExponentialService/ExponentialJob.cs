using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.ExponentialService;

/// <summary>
/// What follows in SMP/M/1 from the number that arrivals find: the counts, the mean times under every discipline, and
/// the first-come times, which are that many exponential services.
/// </summary>
internal sealed class ExponentialJob(Problem problem) : Job(problem)
{
    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var chain = new SeenChain(Problem);
        var isSpectral = Problem.Options.Method == Method.Spectral;
        var seen = isSpectral ? new SpectralSeen(chain) : chain.Seen;
        var queue = Problem.Queue;

        // Crossings balance: over time, P(k + 1 present) is the load times P(seen = k).
        var load = Estimate.Relative(queue.Load, queue.Arrivals.Rounding + queue.Service.Rounding);
        var customers = new OneMore(seen, load);
        var variables = new Dictionary<Quantity, RandomVariable>
        {
            [Quantity.Seen] = seen,
            [Quantity.Customers] = customers,
            [Quantity.Queued] = new OneLess(customers, order => seen.UnitMoment(order).Times(load)),
            [Quantity.Wait] = new ErlangMixture(seen, chain.Rate),
            [Quantity.Sojourn] = new ErlangMixture(new OneMore(seen, new(1, 0)), chain.Rate),
        };
        return AnswerEach(measure =>
            new(
                variables[measure.Quantity].Read(measure),
                isSpectral ? Method.Spectral : Method.Factorisation,
                measure.IsCount
                    ? 1e-300
                    : Tolerances.OfTime(measure, Problem.Accuracy, Tolerances.Tail, 1 / chain.Rate),
                isSpectral ? "the roots' eigenvectors are nearly dependent, which `auto` does not mind" : ""
            )
        );
    }
}
