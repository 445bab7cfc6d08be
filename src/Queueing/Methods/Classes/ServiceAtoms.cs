using MathNet.Numerics;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// The atoms of the time from the start of a service to its end, where classes arrive by Poisson processes.
/// </summary>
/// <remarks>
/// A fixed service x that is interrupted by n others, all of fixed times with the sum y, ends at t = x + y. By Takács's
/// ballot theorem that has the probability x / t, times that of n arrivals within t, times that of their sum.
/// </remarks>
internal sealed class ServiceAtoms
{
    /// <summary>With more terms than this, the atoms are so dense that an inversion no longer feels them.</summary>
    private const int MostTerms = 300_000;

    /// <summary>Less likely atoms are dropped; all of them together stay below the floor of a tail.</summary>
    private const double Least = 1e-26;

    /// <param name="standing">The class.</param>
    /// <param name="isWanted">Whether the quantity has such atoms at all.</param>
    public ServiceAtoms(Standing standing, bool isWanted)
    {
        (double Time, double Probability)[] own = isWanted
            ? [.. standing.Laws[standing.Own].Atoms.Where(IsLasting)]
            : [];
        Atoms = own.Length > 0 && standing.IsInterrupted ? Interrupted(standing, own) : own;
    }

    public IReadOnlyList<(double Time, double Probability)> Atoms { get; }

    /// <summary>The time up to which all are listed.</summary>
    public double KnownUpto { get; private set; } = double.PositiveInfinity;

    /// <summary>The relative error of their probabilities.</summary>
    public double Rounding { get; private set; }

    private static bool IsLasting((double Time, double Probability) atom) => atom.Time > 0 && atom.Probability > Least;

    /// <summary>In order, with those that differ only by rounding as one.</summary>
    private static List<(double Time, double Probability)> Merged(IEnumerable<(double Time, double Probability)> atoms)
    {
        var merged = new List<(double Time, double Probability)>();
        foreach (var atom in atoms.Where(atom => atom.Probability > Least).OrderBy(atom => atom.Time))
        {
            if (merged.Count > 0 && atom.Time - merged[^1].Time <= 1e-13 * atom.Time)
            {
                merged[^1] = (merged[^1].Time, merged[^1].Probability + atom.Probability);
                continue;
            }

            merged.Add(atom);
        }

        return merged;
    }

    private List<(double Time, double Probability)> Interrupted(
        Standing standing,
        (double Time, double Probability)[] own
    )
    {
        var higher = standing
            .Laws.Zip(standing.Rates, (law, rate) => (Law: law, Rate: rate))
            .Take(standing.Overtaking)
            .ToArray();
        var rate = higher.Sum(one => one.Rate * one.Law.Tail(0));
        var steps = Merged(
            higher.SelectMany(one =>
                one.Law.Atoms.Where(IsLasting).Select(atom => (atom.Time, atom.Probability * one.Rate / rate))
            )
        );

        // Past the mean number of interruptions of the longest service, their probabilities only fall.
        var usual = rate * own.Max(atom => atom.Time) / standing.SpareAfter(standing.Overtaking).Value;
        List<(double Time, double Probability)> atoms = [],
            sums = [(0, 1)];
        for (var (n, terms) = (0, 0.0); sums.Count > 0; n++)
        {
            var before = atoms.Count;
            atoms.AddRange(
                from sum in sums
                from atom in own
                let time = atom.Time + sum.Time
                let chance = Math.Exp((n * Math.Log(rate * time)) - (rate * time) - SpecialFunctions.FactorialLn(n))
                where sum.Probability * chance > Least
                select (time, atom.Probability * sum.Probability * chance * atom.Time / time)
            );
            Rounding = Dense.Epsilon * 8 * (n + 4) * Math.Log(n + 4);
            terms += (double)sums.Count * (own.Length + steps.Count);
            if (atoms.Count == before && n > usual)
            {
                break;
            }

            if (terms > MostTerms && steps.Count > 0)
            {
                KnownUpto = (own.Min(atom => atom.Time) + sums[0].Time + steps[0].Time) * (1 - Require.Slack);
                break;
            }

            // One fixed time is multiplied, since a long sum of it would drift.
            sums = Merged(
                from sum in sums
                from step in steps
                select (
                    steps.Count == 1 ? (n + 1) * step.Time : sum.Time + step.Time,
                    sum.Probability * step.Probability
                )
            );
        }

        return Merged(atoms);
    }
}
