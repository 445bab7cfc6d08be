using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The customers of the batch that finds the system empty; under single arrivals, the one who does. They wait for whole
/// services only, so they alone give the wait and the sojourn atoms.
/// </summary>
/// <param name="service">The service.</param>
/// <param name="starts">For each size of that batch from 1, then each phase: how many come for each customer.</param>
/// <param name="arrivalPhases">The phases of the arrivals.</param>
internal sealed class FirstBatch(Process service, double[] starts, int arrivalPhases)
{
    /// <summary>
    /// For each number before them from 0, then each state of the first service: their share of all customers.
    /// </summary>
    public double[] Places { get; } = Dense.SumsFromEnd(Dense.RowSums(starts, arrivalPhases), service.States);

    public bool IsSingle => Places.Length == service.States;

    /// <summary>
    /// For each state of their own service, the share who do not wait, since none before them takes any time.
    /// </summary>
    public double[] Unhindered
    {
        get
        {
            if (field is null)
            {
                var (m, instant) = (service.States, service.Weighted(b => service.Branches[b].Law.Cdf(0)));
                var sums = Places.ToArray();
                for (var at = sums.Length - m; at > 0 && instant.Max() > 0; at -= m)
                {
                    Dense.MultiplyAdd(sums.AsSpan(at, m), instant, sums.AsSpan(at - m, m), m);
                }

                field = sums[..m];
            }

            return field;
        }
    }

    /// <summary>The busy periods for each customer. Services that take no time are no busy period.</summary>
    public double BusyPeriods =>
        service.Branches.Sum(branch => Unhindered[branch.From] * branch.Weight * branch.Law.Tail(0));

    /// <summary>The positive atoms of the wait, or of the sojourn.</summary>
    public DelayAtoms Atoms(bool withService, Problem problem) =>
        !IsSingle ? DelayAtoms.Of(service, Places, withService ? 1 : 0, problem)
        : withService ? new([.. service.FixedTimes(Places).Where(atom => atom.Time > 0)])
        : new([]);

    /// <summary>Whether some wait just for one service whose density is infinite at 0.</summary>
    public bool HasSingularWait =>
        !IsSingle
        && service.Branches.Any(branch =>
            Places[service.States + branch.From] > 0 && double.IsPositiveInfinity(branch.Law.Density(0))
        );
}
