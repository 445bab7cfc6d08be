using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>The laws of the sums of 0, 1, 2, … fixed service times, from each state of the first.</summary>
internal static class ServiceSums
{
    /// <summary>With more sums than this, their kinks are so dense that an inversion no longer feels them.</summary>
    private const int MostTerms = 150_000;

    /// <summary>Less likely sums are dropped; all of them together stay below <see cref="Tolerances.Tail"/>.</summary>
    public const double Least = 1e-26;

    /// <summary>
    /// For each number up to <paramref name="most"/>: its sums in order, each with its chance by state. Null if too
    /// many.
    /// </summary>
    public static List<(double Time, double[] Chances)>[]? Of(Process service, int most) =>
        most <= MostTerms
        && !service.Branches.Any(branch => branch.Law.HasDensity || branch.Law.Dropped > 0)
        && Listed(service, most, MostTerms, _ => Least).ToArray() is var sums
        && sums.Length > most
            ? sums
            : null;

    /// <summary>The same for the fixed times of any laws, one number after another, until they are too many.</summary>
    /// <param name="service">The service.</param>
    /// <param name="most">The highest number.</param>
    /// <param name="mostTerms">The most sums that may be formed.</param>
    /// <param name="least">For each number, the chance below which a sum is dropped.</param>
    public static IEnumerable<List<(double Time, double[] Chances)>> Listed(
        Process service,
        int most,
        double mostTerms,
        Func<int, double> least
    )
    {
        // Whole ticks add exactly, so that a sum of many times is as accurate as one.
        var longest = service.Branches.SelectMany(branch => branch.Law.Atoms).Max(atom => atom.Time);
        var tick = Math.ScaleB(1, Math.ILogB(longest * (most + 1)) - 120);
        List<(Int128 Ticks, double[] Chances)> law = [(0, [.. Enumerable.Repeat(1.0, service.States)])];
        var atoms = service
            .Branches.SelectMany(branch =>
                branch.Law.Atoms.Select(atom => (branch, Ticks: (Int128)(atom.Time / tick), atom.Probability))
            )
            .ToArray();
        for (var (k, terms) = (0, 0.0); ; k++)
        {
            yield return law.ConvertAll(sum => ((double)sum.Ticks * tick, sum.Chances));
            terms += (double)law.Count * atoms.Length;
            if (k == most || terms > mostTerms)
            {
                yield break;
            }

            var floor = least(k + 1);
            var longer = law.SelectMany(sum =>
                    atoms.Select(atom =>
                        (
                            Ticks: sum.Ticks + atom.Ticks,
                            atom.branch.From,
                            Chance: atom.Probability * Dense.Dot(atom.branch.To, sum.Chances)
                        )
                    )
                )
                .Where(sum => sum.Chance > floor)
                .OrderBy(sum => sum.Ticks)
                .ToArray();
            law = [];
            foreach (var (ticks, from, chance) in longer)
            {
                if (law.Count == 0 || (double)(ticks - law[^1].Ticks) > 4 * Dense.Epsilon * (double)ticks)
                {
                    law.Add((ticks, new double[service.States]));
                }

                law[^1].Chances[from] += chance;
            }
        }
    }
}
