using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;
using QueueCluster.Queueing.Walks;

namespace QueueCluster.Queueing.Methods.Servers.AnyGaps;

/// <summary>
/// SM/PH/1 without a capacity. Arrivals find k present with π_0 R^k, where R is the least solution of R = Σ R^k A_k. It
/// is a factor of the <see cref="WienerHopf"/> factorisation.
/// </summary>
internal sealed class EndlessPhases : PhasedLaw
{
    /// <summary>Gaps with more services count as having so many, once that changes R by less than this.</summary>
    private const double Floor = 1e-22;

    private readonly Budget budget;
    private readonly MatrixPowers rises;
    private readonly double[] bottom;

    /// <summary>
    /// From the phase after an arrival at level k: the share of time on k + 1 that it and the higher levels bring.
    /// </summary>
    private readonly double[] staying;
    private readonly double empty;
    private readonly double rounding;
    private readonly double spread;

    public EndlessPhases(Process arrivals, PhaseProcess service, Budget budget)
        : base(arrivals, service)
    {
        this.budget = budget;
        (var gaps, rises, rounding) = Factorised();
        var (m, ones) = (gaps.Phases, Enumerable.Repeat(1.0, gaps.Phases).ToArray());
        var (returns, time, idle) = (new double[m * m], new double[m], new double[m]);
        for (var k = gaps.Count - 1; k >= 0; k--)
        {
            var emptying = gaps.Emptying(k + 1);
            Dense.MultiplyAdd(rises.Matrix, returns, emptying, m);
            returns = emptying;
            time = Dense.Total([gaps.TimeAfter(k), Dense.Apply(rises.Matrix, time)]);
            idle = Dense.Total([gaps.TimeBeyond(k + 1), Dense.Apply(rises.Matrix, idle)]);
        }

        bottom = StationaryOf(returns);
        Dense.Scale(bottom, 1 / Dense.Sum(rises.Summed(bottom)));
        (staying, empty) = (Dense.Scaled(time, 1 / arrivals.Mean), EmptyShare(Dense.Dot(bottom, idle)));

        // The shares of time sum to 1 only if R is right, so what they lack is counted in its error.
        rounding += Math.Abs(empty + Dense.Dot(rises.Summed(bottom), staying) - 1);

        // However much of the law lies on level 0, an error of R tells on its tail by the length of that tail.
        var later = rises.Times(bottom, 1);
        spread =
            1 + (2 * Dense.Sum(rises.Summed(rises.Summed(later))) / Math.Max(1e-300, Dense.Sum(rises.Summed(later))));
        Seen = new GeometricCount([Dense.Sum(bottom)], bottom, rises, ones, rounding, spread);
    }

    public override LatticeVariable Seen { get; }

    public override LatticeVariable Present(int less) =>
        new GeometricCount(
            Dense.Folded([empty, Dense.Dot(bottom, staying)], less),
            bottom,
            rises,
            staying,
            rounding,
            spread
        );

    /// <summary>One who finds k present waits for the ends of k services, and stays for one more.</summary>
    public override PhaseTime Delay(bool withService)
    {
        var (silent, ending) = (Sparse.Of(Service.Moves, Service.Phases), Sparse.Of(Service.Events, Service.Phases));
        var slowest = Service
            .Moves.Concat(Service.Events)
            .Concat(Dense.Scaled(Arrivals.Transitions, Service.Exits.Max()))
            .Where(rate => rate > 0)
            .Min();
        return new EndlessLine(
            new(silent, ending, ending, Service.Exits, slowest),
            new(rises.Times(bottom, withService ? 0 : 1), rises, ByService)
            {
                Immediate = withService ? 0 : Dense.Sum(bottom),
            },
            rounding * (3 + (2 * spread)),
            budget
        );
    }

    /// <summary>A gap with many services matters only as far as the queue is ever so long.</summary>
    private (ServicesInGap, MatrixPowers, double Rounding) Factorised()
    {
        for (var most = 128; ; most *= 2)
        {
            var gaps = new ServicesInGap(Arrivals, Service, most, Floor / 100, budget);
            var m = gaps.Phases;
            budget.Reserve(48.0 * gaps.Count * m * m, "the load, the states or the phases");
            var cut = Math.Max(2, gaps.Count);
            while (cut > 2 && Dense.RowSums(gaps.Emptying(cut - 1), m).Max() < Floor)
            {
                cut--;
            }

            var blocks = new BlockWalk(m, cut - 1, 1);
            for (var k = 0; k <= cut; k++)
            {
                (k < cut ? gaps.Exactly(k) : gaps.Emptying(k)).CopyTo(blocks[1 - k]);
            }

            var phases = StationaryOf(blocks.Sum(_ => 1));
            var lumped = Dense.RowSums(blocks[1 - cut], m).Max();
            if (Dense.Sum(Dense.Multiply(phases, blocks.Sum(step => step))) < 0)
            {
                var factors = new WienerHopf(blocks, budget);
                var powers = new MatrixPowers(factors.Rise(1), budget);
                if (lumped * Math.Min(1, Dense.Sum(powers.Times(phases, cut - 1))) < Floor)
                {
                    return (gaps, powers, factors.RelativeError + (2 * gaps.RelativeError));
                }
            }
            else if (lumped < Floor)
            {
                throw new LimitException("the load is too close to 1");
            }
        }
    }
}
