using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The positive atoms of a wait or a sojourn: the sums of the fixed service times within a <see cref="FirstBatch"/>.
/// </summary>
/// <param name="Listed">The atoms, in order if they are sums.</param>
/// <param name="Unlisted">The probability of all others, which are too small or too many to list.</param>
/// <param name="Error">
/// A bound on any one of those, and so on what they can do to a probability that is inverted.
/// </param>
internal sealed record DelayAtoms(
    IReadOnlyList<(double Time, double Probability)> Listed,
    double Unlisted = 0,
    double Error = 0
)
{
    /// <summary>The sums that may be formed one by one, in about a second.</summary>
    private const double MostTerms = 1e6;

    /// <summary>All that is dropped from the sums for being unlikely.</summary>
    private const double Pruned = ServiceSums.Least * MostTerms;

    /// <summary>The most points of a grid that holds all sums.</summary>
    private const double MostPoints = 500_000;

    /// <summary>A time is on a grid if it is so close to a point, relative: by its rounding alone.</summary>
    private const double OnGrid = 8 * Dense.Epsilon;

    /// <param name="service">The service.</param>
    /// <param name="places">From <see cref="FirstBatch.Places"/>.</param>
    /// <param name="own">1 for the sojourn, and 0 for the wait.</param>
    /// <param name="problem">The measures, which decide how unlikely a sum may be left out.</param>
    public static DelayAtoms Of(Process service, double[] places, int own, Problem problem)
    {
        var (m, likely) = (service.States, ServiceSums.Least / 100);
        var atoms = (
            from branch in service.Branches
            from atom in branch.Law.Atoms
            where atom.Probability > likely
            select (Branch: branch, atom.Time, atom.Probability)
        ).ToArray();
        if (!Array.Exists(atoms, atom => atom.Time > 0))
        {
            return new([]);
        }

        // By the number of services in the sum.
        double[] weights = [.. new double[own * m], .. places];
        var later = Dense.SumsFromEnd(Dense.RowSums(weights, m), 1);
        var least = Math.Max(
            likely,
            problem.Accuracy
                / 200
                * problem
                    .Measures.Where(measure => Topic.DelayLaws.HasFlag(measure.Topic))
                    .Select(LeastTail)
                    .Append(1)
                    .Min()
        );

        // No atom of a sum is larger than the largest of one service.
        var largest =
            m > 1
                ? 1
                : Math.Min(
                    1,
                    Joined(atoms.Select(atom => (atom.Time, atom.Probability))).Max(atom => atom.Probability)
                );
        var most = Math.Max(0, Array.FindLastIndex(later, weight => weight * largest > least));
        var step = StepOf([.. atoms.Select(atom => atom.Time)]);
        var points = most * atoms.Max(atom => atom.Time) / step;
        var cost = ServiceBlocks.SumCost * most * points * atoms.Length * m / 2;
        var found =
            atoms.Length > 2 && points < MostPoints && cost < Costs.Preparation
                ? new(
                    new SummedAtoms(
                        OnPoints(atoms, weights[..((most + 1) * m)], step, (int)points + 2),
                        service,
                        weights[..((most + 1) * m)]
                    )
                )
                : Summed(service, weights, later, most);
        var beyond = later.ElementAtOrDefault(most + 1);
        return new(found.Listed, found.Unlisted + beyond + Pruned, found.Error + (beyond * largest) + Pruned);

        // The batch alone makes the tail about as large as its share with twice the services that fill the time.
        double LeastTail(Measure measure) =>
            measure.Statistic switch
            {
                Statistic.Quantile => Math.Min(measure.At!.Value, 1 - measure.At.Value) / 8,
                Statistic.Tail => later.ElementAtOrDefault(
                    (int)Math.Clamp(4 + (2 * measure.At!.Value / service.Mean), 0, later.Length)
                ),
                Statistic.Cdf => later[0] - later.ElementAtOrDefault(own + 1),
                _ => 0,
            };
    }

    /// <summary>
    /// The atoms of several sums together, in order, with those joined that only rounding keeps apart.
    /// </summary>
    public static (double Time, double Probability)[] Joined(IEnumerable<(double Time, double Probability)> atoms)
    {
        var joined = new List<(double Time, double Probability)>();
        foreach (var (time, probability) in atoms.Where(atom => atom.Probability > 0).OrderBy(atom => atom.Time))
        {
            if (joined.Count == 0 || time - joined[^1].Time > 4 * Dense.Epsilon * time)
            {
                joined.Add((time, 0));
            }

            joined[^1] = (joined[^1].Time, joined[^1].Probability + probability);
        }

        return [.. joined];
    }

    /// <summary>Adds what the unlisted atoms may change to a value that was found by inversion.</summary>
    /// <param name="answer">The answer.</param>
    /// <param name="measure">Its measure.</param>
    /// <param name="mean">The mean service time.</param>
    public Answer Widen(Answer answer, Measure measure, double mean) =>
        answer.Estimate is not { Error: > 0 } found || Unlisted == 0 || measure.At <= 0
            ? answer
            : answer with
            {
                Estimate = found.Widened(
                    measure.Statistic switch
                    {
                        Statistic.Quantile => 4
                            * Error
                            * (found.Value + mean)
                            / Math.Min(measure.At!.Value, 1 - measure.At.Value),
                        Statistic.Pdf => Unlisted / mean,
                        _ => Error,
                    }
                ),
                Note =
                    Error > 1e-7 * found.Value
                        ? "the fixed service times of a batch have too many sums to list"
                        : answer.Note,
            };

    /// <summary>
    /// The longest step whose multiples hold all the times, by Euclid's algorithm; 0 if there is none to be had.
    /// </summary>
    private static double StepOf(double[] times)
    {
        var (longest, step) = (times.Max(), times.Max());
        foreach (var time in times)
        {
            for (var rest = time; rest > longest / MostPoints / 2;)
            {
                (step, rest) = (rest, Math.Abs(Math.IEEERemainder(step, rest)));
            }

            step = longest / Math.Round(longest / step);
        }

        return Array.TrueForAll(times, time => Math.Abs(Math.IEEERemainder(time, step)) <= OnGrid * time) ? step : 0;
    }

    /// <summary>
    /// Horner's rule over the services, from the last in the largest batch, with a row of weights for each state.
    /// </summary>
    private static (double, double)[] OnPoints(
        (Branch Branch, double Time, double Probability)[] atoms,
        double[] weights,
        double step,
        int points
    )
    {
        var (m, reached) = (atoms[0].Branch.To.Length, 1);
        var (sums, next) = (new double[m * points], new double[m * points]);
        for (var first = weights.Length - m; first >= 0; first -= m)
        {
            Array.Clear(next);
            var count = reached;
            foreach (var (branch, time, probability) in first + m < weights.Length ? atoms : [])
            {
                var shift = (int)Math.Round(time / step);
                reached = Math.Max(reached, count + shift);
                for (var to = 0; to < m; to++)
                {
                    Dense.AddScaled(
                        probability * branch.To[to],
                        sums.AsSpan(branch.From * points, count),
                        next.AsSpan((to * points) + shift)
                    );
                }
            }

            for (var at = 0; at < next.Length; at++)
            {
                next[at] = (next[at] < 1e-40 ? 0 : next[at]) + (at % points == 0 ? weights[first + (at / points)] : 0);
            }

            (sums, next) = (next, sums);
        }

        var total = Dense.RowSums(Dense.Transpose(sums, points), m);
        return
        [
            .. total
                .Select((chance, at) => (at * step, chance))
                .Skip(1)
                .Where(atom => atom.chance > ServiceSums.Least / MostPoints),
        ];
    }

    /// <summary>
    /// One more service spreads a sum further, so no atom of a longer sum is larger than the largest of the last
    /// listed.
    /// </summary>
    private static DelayAtoms Summed(Process service, double[] weights, double[] later, int most)
    {
        var (m, count, listed) = (service.States, 0, new List<(double Time, double Probability)>());
        List<(double Time, double[] Chances)> last = [];
        foreach (var sums in ServiceSums.Listed(service, most, MostTerms, k => ServiceSums.Least / later[k]))
        {
            var weight = weights[(count * m)..(++count * m)];
            listed.AddRange(
                (last = sums).Where(sum => sum.Time > 0).Select(sum => (sum.Time, Dense.Dot(weight, sum.Chances)))
            );
        }

        var rest = count > most ? 0 : later[count];
        var whole = Enumerable.Range(0, m).Max(state => last.Sum(sum => sum.Chances[state]));
        return new(
            new SummedAtoms(Joined(listed), service, weights[..(count * m)]),
            rest * whole,
            rest * last.Select(sum => sum.Chances.Max()).Append(0).Max()
        );
    }
}
