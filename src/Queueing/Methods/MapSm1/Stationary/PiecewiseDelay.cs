using System.Runtime.InteropServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The first-come wait or sojourn in MAP/SM/1/b with fixed service times, piece by piece and with no inversion. One who
/// arrives on tick r + 1 of a service of length d waits for d less an Erlang time, and then for a sum of fixed times.
/// So every probability is a sum of Poisson probabilities with positive weights.
/// </summary>
internal sealed class PiecewiseDelay : ContinuousVariable
{
    private readonly double rate;
    private readonly double error;
    private readonly double dropped;
    private readonly (double Time, double Probability)[] atoms;
    private readonly List<Term> terms = [];

    /// <param name="chain">The queue at departures.</param>
    /// <param name="sums">From <see cref="ServiceSums"/>, up to the capacity.</param>
    /// <param name="withService">Whether this is the sojourn.</param>
    /// <param name="problem">The problem.</param>
    public PiecewiseDelay(
        DepartureChain chain,
        List<(double Time, double[] Chances)>[] sums,
        bool withService,
        Problem problem
    )
    {
        var (blocks, service, own) = (chain.Blocks, chain.Blocks.Service, withService ? 1 : 0);
        var first = chain.FirstBatch;
        (rate, error) = (
            blocks.Arrivals.Rate,
            chain.RelativeError + (Dense.Epsilon * (16 + (2 * chain.Capacity) + (4 * blocks.Ticks)))
        );
        (atoms, dropped) = (
            !first.IsSingle
                ? DelayAtoms.Joined(
                    first
                        .Places.Chunk(service.States)
                        .SelectMany(
                            (shares, before) =>
                                sums[before + own].Select(sum => (sum.Time, Dense.Dot(shares, sum.Chances)))
                        )
                )
            : withService ? [.. service.FixedTimes(first.Places)]
            : [(0, first.Places.Sum())],
            ServiceSums.Least * 1e6
        );
        Scale = service.Mean * (1 + chain.Seen.Mass.Select((p, level) => p * level).Sum());
        foreach (var part in Ahead.Of(chain, problem, mayBeApart: false))
        {
            var byCount = Enumerable
                .Range(0, chain.Capacity - 1)
                .Select(k =>
                    Array.ConvertAll(
                        part.Rows,
                        row => k >= row.First && k - row.First < row.Chances.Length ? row.Chances[k - row.First] : 0
                    )
                )
                .ToArray();
            foreach (
                var (branch, atom) in from branch in service.Branches
                                      where branch.From == part.State
                                      from atom in branch.Law.Atoms
                                      select (branch, atom)
            )
            {
                var lasts = AtLeast(rate * atom.Time, part.Rows.Length + 1)[1..];
                foreach (var (k, ticks) in byCount.Index())
                {
                    var whole = Dense.Dot(ticks, lasts);
                    terms.AddRange(
                        sums[k + own]
                            .Select(sum => new Term(
                                sum.Time,
                                atom.Time,
                                atom.Probability * Dense.Dot(branch.To, sum.Chances),
                                whole,
                                ticks
                            ))
                            .Where(term => term.Weight * whole > 0)
                    );
                }
            }
        }
    }

    protected override double Scale { get; }

    protected override double Resolution => 1e-12;

    public override Estimate Moment(int order) =>
        throw new InvalidOperationException("Moments come from the delay's transform.");

    public override Estimate Pmf(double x) =>
        Estimate.Relative(atoms.Sum(atom => IsAt(atom.Time, x) ? atom.Probability : 0), error);

    public override Estimate Tail(double x) => Side(x, isAbove: true);

    public override Estimate Cdf(double x) => Side(x, isAbove: false);

    /// <summary>At a kink, the value just after it.</summary>
    public override Estimate Pdf(double x)
    {
        double sum = 0,
            slope = 0;
        foreach (var (ahead, length, weight, _, ticks) in terms)
        {
            if (!Distribution.IsAbove(ahead, x) && Distribution.IsAbove(ahead + length, x))
            {
                var (first, chances) = CountWindow.Poisson(rate * Math.Clamp(length - (x - ahead), 0, length));
                var (here, next) = (Overlap(ticks, first, chances), Overlap(ticks, first + 1, chances));
                (sum, slope) = (sum + (weight * rate * here), slope + (weight * rate * rate * (here + next)));
            }
        }

        return Estimate.Relative(sum, error).Widened((dropped * rate) + (slope * Blur(x)));
    }

    /// <summary>
    /// A time within 1e-9 of an atom is at it, so a search stops that far short; this moves it there.
    /// </summary>
    public override Estimate Quantile(double p)
    {
        var found = base.Quantile(p);
        var (time, probability) = Array.Find(
            atoms,
            atom => Math.Abs(atom.Time - found.Value) < 1.1 * Require.Slack * atom.Time
        );
        return probability == 0 ? found
            : Math.Abs(Surplus(time, p).Value - (probability / 2)) < probability / 2 && found.Value <= time
                ? found with
                {
                    Value = time,
                }
            : found.Widened(2 * Require.Slack * time);
    }

    private static bool IsAt(double atom, double x) => !Distribution.IsAbove(atom, x) && !Distribution.IsAbove(x, atom);

    /// <summary>How far rounding may have moved a sum of times beside x.</summary>
    private static double Blur(double x) => 8 * Dense.Epsilon * Math.Abs(x);

    private static double Overlap(double[] ticks, int first, ReadOnlySpan<double> chances) =>
        first >= ticks.Length
            ? 0
            : Dense.Dot(chances[..Math.Min(chances.Length, ticks.Length - first)], ticks.AsSpan(first));

    /// <summary>P(N ≥ k) of a Poisson law, for k below a count.</summary>
    private static double[] AtLeast(double mean, int count)
    {
        var (window, tails) = (CountWindow.Poisson(mean), new double[count]);
        for (var (k, sum) = (window.End - 1, 0.0); k >= 0; k--)
        {
            sum += window[k];
            tails[Math.Min(k, count - 1)] = sum;
        }

        return tails;
    }

    private Estimate Side(double x, bool isAbove)
    {
        var (sum, density) = (
            atoms.Sum(atom => Distribution.IsAbove(atom.Time, x) == isAbove ? atom.Probability : 0),
            0.0
        );
        foreach (var (ahead, length, weight, whole, ticks) in CollectionsMarshal.AsSpan(terms))
        {
            if (x <= ahead || x >= ahead + length)
            {
                sum += x <= ahead == isAbove ? weight * whole : 0;
                continue;
            }

            // The tick comes before this time into the service, or for the cdf after it and before the end.
            var early = Math.Max(0, length - (x - ahead));
            var (first, chances) = CountWindow.Poisson(rate * early);
            var later = AtLeast(rate * (isAbove ? early : x - ahead), ticks.Length + 1).AsSpan(1);
            var part = isAbove ? Dense.Dot(later, ticks) : 0;
            for (var i = 0; i < chances.Length && first + i < ticks.Length && !isAbove; i++)
            {
                part += chances[i] * Overlap(ticks, first + i, later);
            }

            (sum, density) = (sum + (weight * part), density + (weight * rate * Overlap(ticks, first, chances)));
        }

        return Estimate
            .Relative(sum, error + (Dense.Epsilon * Math.Sqrt(terms.Count)))
            .Widened((density * Blur(x)) + (x > 0 ? dropped : 0));
    }

    /// <summary>Customers with so much work ahead, besides the rest of a service of this length.</summary>
    /// <param name="Ahead">The work.</param>
    /// <param name="Length">The service's length.</param>
    /// <param name="Weight">The chance of both, given the number ahead.</param>
    /// <param name="Whole">The chance of arriving with that number ahead.</param>
    /// <param name="Ticks">The same on each tick, if the service lasts that long.</param>
    private readonly record struct Term(double Ahead, double Length, double Weight, double Whole, double[] Ticks);
}
