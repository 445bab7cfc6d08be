using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// The Taylor series of a <see cref="PoissonStay"/> in −s, which holds its moments. Written so, the formulas add only
/// positive terms, and an infinite moment of a service passes through. The first terms are Cobham's formulas.
/// </summary>
internal static class PoissonSeries
{
    public static Estimate[] Of(Standing standing, Quantity quantity, int terms)
    {
        // The weight grows at the rate δ = −s; for a count, at λ (e^(−s) − 1).
        var reward = quantity.IsTime() ? new(1, 0) : standing.StartRate(standing.Own);
        var growth = Series(
            terms,
            k => k == 0 || (k > 1 && quantity.IsTime()) ? default : reward.Times(1 / Factorial(k))
        );

        // Each round fixes one more term of η = δ × stretch.
        var (eta, stretch) = (growth, growth);
        for (var round = 0; round <= (standing.Overtaking > 0 ? terms : 0); round++)
        {
            stretch = OverSpare(standing.SpareAfter(standing.Overtaking), Brought(standing.Overtaking, 1, eta));
            eta = Product(growth, stretch);
        }

        var tail = Product(
            Brought(standing.Served, 2, eta),
            OverSpare(standing.SpareAfter(standing.Ahead), Brought(standing.Ahead, 1, eta))
        );
        var total = Product(tail, stretch);
        if (quantity != Quantity.Wait && (quantity != Quantity.Queued || standing.IsInterrupted))
        {
            var found = Product(eta, tail);
            found[0] = new(1, 0);
            var serving = standing.IsInterrupted
                ? Product(
                    Service(standing.Own, 1, eta),
                    quantity == Quantity.Queued ? Product(Brought(standing.Overtaking, 1, eta), stretch) : stretch
                )
                : Service(standing.Own, 1, growth);
            total = Sum(total, Product(found, serving));
        }

        return Array.ConvertAll(total, term => term.Times(reward));

        // Σ E[S^(k + skipped)] x^k / (k + skipped)!, which is the transform of the tail if one is skipped.
        Estimate[] Service(int index, int skipped, Estimate[] x)
        {
            var (law, sum) = (standing.Laws[index], new Estimate[terms]);
            for (var order = terms - 1 + skipped; order >= skipped; order--)
            {
                sum = Product(sum, x);
                sum[0] = Estimate.Relative(law.Moment(order) / Factorial(order), order * law.Rounding);
            }

            return sum;
        }

        Estimate[] Brought(int count, int skipped, Estimate[] x) =>
            Enumerable
                .Range(0, count)
                .Select(c => Array.ConvertAll(Service(c, skipped, x), term => term.Times(standing.StartRate(c))))
                .Aggregate(new Estimate[terms], Sum);
    }

    private static double Factorial(int n) => MomentAlgebra.Rising(0, n);

    private static Estimate[] Series(int terms, Func<int, Estimate> term) =>
        [.. Enumerable.Range(0, terms).Select(term)];

    private static Estimate[] Sum(Estimate[] x, Estimate[] y) => Series(x.Length, k => x[k].Plus(y[k]));

    private static Estimate[] Product(Estimate[] x, Estimate[] y) =>
        Series(x.Length, k => MomentAlgebra.Sum(k, j => x[j].Times(y[k - j])));

    /// <summary>1 / (1 − x), given 1 minus the first term of x.</summary>
    private static Estimate[] OverSpare(Estimate spare, Estimate[] x)
    {
        var inverse = new Estimate[x.Length];
        for (var k = 0; k < x.Length; k++)
        {
            inverse[k] = (k == 0 ? new(1, 0) : MomentAlgebra.Sum(k - 1, j => inverse[j].Times(x[k - j]))).Over(spare);
        }

        return inverse;
    }
}
