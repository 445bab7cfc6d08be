using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using static QueueCluster.Queueing.Variables.MomentAlgebra;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// The rows v_k = E[V^k; phase], from the series of v(s) F(s) = s y. With D the phases' generator and M_j the rates of
/// arrivals weighted by their service to the power j: v_k D = k v_(k−1) − Σ C(k, j) v_(k−j) M_j over j ≥ 1, less y if k
/// is 1. That leaves a multiple of π open, which the sum of the next equation settles. It subtracts, so errors are
/// carried.
/// </summary>
internal sealed class WorkloadMoments(WorkloadProcess work)
{
    private readonly List<Estimate[]> rows = [];

    /// <summary>The mean time in each phase before the likeliest is reached: (−D)^-1 without that phase.</summary>
    private double[] Visits => field ??= FindVisits();

    /// <summary>
    /// E[(V + S)^order] or E[V^order] at an arrival, whose service is S. V holds those before it in its batch.
    /// </summary>
    public Estimate AtArrival(int order, bool withService) =>
        order > 0 && work.Service.Branches.Any(branch => !branch.Law.HasMoment(order + 1))
            ? Estimate.Infinite
            : Sum(
                    withService || work.Batches is not null ? order : 0,
                    j => Found(Row(order - j), j, withService, Binomial(order, j))
                )
                .Over(Estimate.Relative(work.ArrivalRate, work.Rounding));

    private static Estimate[] Less(Estimate[] row, Estimate[] other) => [.. row.Zip(other, (a, b) => a.Minus(b))];

    private Estimate[] Row(int order)
    {
        for (var k = rows.Count; k <= order; k++)
        {
            rows.Add(k == 0 ? Shares(new(1, 0)) : Next(k));
        }

        return rows[order];
    }

    private Estimate[] Next(int k)
    {
        var lacking = k == 1 ? work.Idle : new Estimate[work.Phases];
        lacking = Less(lacking, [.. rows[k - 1].Select(entry => entry.Times(k))]);
        for (var j = 1; j <= k; j++)
        {
            lacking = Less(lacking, Brought(rows[k - j], j, -Binomial(k, j)));
        }

        var one = Times(lacking, Visits, 1);
        var next = Sum(k - 1, i => Total(Brought(rows[i], k + 1 - i, Binomial(k + 1, i) / (k + 1))));
        return Less(one, Shares(Total(one).Minus(Total(Brought(one, 1, 1))).Minus(next).Over(work.Spare)));
    }

    private Estimate[] Shares(Estimate total) =>
        Array.ConvertAll(work.Stationary, share => Estimate.Relative(share, work.Rounding).Times(total));

    /// <summary>
    /// A row times the rates of customers, weighted to a power by the work that they add to what their batch finds.
    /// </summary>
    private Estimate Found(Estimate[] row, int power, bool withService, double factor) =>
        work.BatchMoments is not { } batches
            ? Total(Brought(row, power, factor))
            : Total(
                    [
                        .. row.Zip(
                            batches.Ahead(power, withService),
                            (entry, rate) => entry.Times(Estimate.Relative(rate, work.Rounding))
                        ),
                    ]
                )
                .Times(factor);

    private Estimate[] Brought(Estimate[] row, int power, double factor) =>
        Times(row, work.ArrivalRates(power), factor);

    /// <summary>A row times a positive matrix, and a factor.</summary>
    private Estimate[] Times(Estimate[] row, double[] matrix, double factor) =>
        [
            .. Dense
                .Multiply([.. row.Select(entry => entry.Value)], matrix)
                .Zip(
                    Dense.Multiply(
                        [.. row.Select(entry => entry.Error + (work.Rounding * Math.Abs(entry.Value)))],
                        matrix
                    ),
                    (value, error) => new Estimate(value, error).Times(factor)
                ),
        ];

    private double[] FindVisits()
    {
        var (m, likeliest) = (work.Phases, Array.IndexOf(work.Stationary, work.Stationary.Max()));
        int[] others = [.. Enumerable.Range(0, m).Where(i => i != likeliest)];
        var all = new double[m * m];
        var visits =
            m == 1
                ? []
                : StateReduction.Visits(
                    Dense.Restrict(work.Moves, others),
                    [.. others.Select(i => work.Moves[(i * m) + likeliest])]
                );
        for (var i = 0; i < visits.Length; i++)
        {
            all[(others[i / (m - 1)] * m) + others[i % (m - 1)]] = visits[i];
        }

        return all;
    }
}
