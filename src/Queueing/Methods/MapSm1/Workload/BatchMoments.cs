using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// The moments of the work that batches bring, by the phases of a <see cref="WorkloadProcess"/>. A service is held as
/// the list of its moments, each with the change of state, and <see cref="BatchPowers"/> adds services by the binomial
/// theorem.
/// </summary>
internal sealed class BatchMoments(ArrivalTicks arrivals, Process service)
{
    private readonly Dictionary<int, BatchPowers[]> known = [];
    private readonly int m = service.States;

    /// <summary>
    /// The relative error of the sums over the sizes. A power of the transitions also drifts with its order.
    /// </summary>
    public double Rounding { get; } =
        Dense.Epsilon
        * (
            (service.States * BatchPowers.Products(arrivals.Trimmed(0, ServiceBlocks.AllDigits).Batches!) / 8)
            + (service.States > 1 ? arrivals.OwnBatch : 0)
        );

    /// <summary>The rates of the moves with a batch, each weighted by its work to a power.</summary>
    public double[] Whole(int power) =>
        Dense.Total([.. Upto(power).Select(term => Dense.Kronecker(term.Whole.AsSpan(^(m * m)), term.Rates))]);

    /// <summary>
    /// For each phase: the rate of customers, each weighted to a power by the work before it in its batch, with or
    /// without its own.
    /// </summary>
    public double[] Ahead(int power, bool withService)
    {
        var rates = new double[m * arrivals.Phases];
        foreach (var (events, _, before) in Upto(power))
        {
            var work = withService ? new double[before.Length] : before;
            AddProduct(withService ? before : [], OfOne(power), work);
            Dense.AddScaled(
                1,
                Dense.Outer(Dense.RowSums(work.AsSpan(^(m * m)), m), Dense.RowSums(events, arrivals.Phases)),
                rates
            );
        }

        return rates;
    }

    private double[] OfOne(int highest) =>
        [
            .. Enumerable
                .Range(0, highest + 1)
                .SelectMany(q => service.Weighted(b => q == 0 ? 1 : service.Branches[b].Law.Moment(q))),
        ];

    private BatchPowers[] Upto(int highest) =>
        known.TryGetValue(highest, out var terms)
            ? terms
            : known[highest] = BatchPowers.Of(
                arrivals.TrimmedForMoments(highest + 1, ServiceBlocks.AllDigits).Batches!,
                [.. Dense.Identity(m), .. new double[highest * m * m]],
                OfOne(highest),
                AddProduct
            );

    private void AddProduct(double[] first, double[] second, double[] sum)
    {
        var size = m * m;
        for (var q = 0; q * size < first.Length; q++)
        {
            for (var p = 0; p <= q; p++)
            {
                var term = Dense.Scaled(first.AsSpan(p * size, size), MomentAlgebra.Binomial(q, p));
                Dense.MultiplyAdd(term, second.AsSpan((q - p) * size, size), sum.AsSpan(q * size, size), m);
            }
        }
    }
}
