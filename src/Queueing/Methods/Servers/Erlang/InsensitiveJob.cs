using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Servers.Erlang;

/// <summary>
/// M/G/c under processor sharing, with a capacity or none. The number present is insensitive: its law depends on the
/// service law through the mean alone, so it is that of M/M/c. Poisson arrivals see that law, and the mean sojourn
/// follows by Little's law.
/// </summary>
internal sealed class InsensitiveJob(Problem problem) : Job(problem)
{
    private const Feature Takes =
        Feature.IndependentService | Feature.OneFixedTime | Feature.Capacity | Feature.Servers;

    public static Technique Technique { get; } =
        new(
            "Insensitivity of processor sharing",
            "M/G/1 and M/G/c under sharing, also with a capacity: counts, flows and the mean sojourn",
            Costs.Overhead.Formula,
            problem => new InsensitiveJob(problem),
            [
                .. new[] { Feature.PhaseService, Feature.FixedService, Feature.GeneralService }.Select(law => new Offer(
                    "M/G/c",
                    Takes,
                    Topic.Flows | Topic.Counts | Topic.MeanSojourn,
                    Offer.Exact
                )
                {
                    Needs = Feature.Sharing | law,
                }),
            ]
        );

    public override Method MethodOf(Measure measure) => Method.Formula;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (queue, counts) = (Problem.Queue, ErlangCounts.BirthAndDeath(Problem));
        var (servers, present) = (queue.Servers!.Value, counts(0));
        var queued = counts(servers);
        var throughput = queue.Capacity is { } room
            ? present.AtMost(room - 1).Times(queue.ArrivalRate)
            : queue.ArrivalRate;
        var service = Estimate.Relative(queue.Service.Mean, queue.Service.Rounding);
        var isEndless = double.IsInfinity(service.Value);
        return AnswerEach(measure =>
            new(
                measure.Quantity switch
                {
                    Quantity.Loss => queue.Capacity is { } full ? present.Mass(full) : default,
                    Quantity.Throughput => throughput,
                    Quantity.Utilization => isEndless ? new(1, 0) : throughput.Times(service).Times(1.0 / servers),
                    Quantity.Sojourn => isEndless ? Estimate.Infinite : present.Moment(1).Over(throughput),
                    Quantity.Queued => queued.Read(measure),
                    _ => present.Read(measure),
                }
            )
        );
    }
}
