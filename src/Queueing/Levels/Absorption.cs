using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The time until a <see cref="SparseChain"/> ends, given that it does: a law of phase type. Moments come from
/// <see cref="SparseReduction"/>, and the law from <see cref="Squaring"/> or from ticks, whichever is cheaper.
/// </summary>
internal sealed class Absorption : PhaseTime
{
    private readonly SparseChain chain;
    private readonly double[] start;
    private readonly double atZero;
    private readonly Budget budget;
    private readonly double levels;
    private readonly double startError;
    private readonly List<double[]> moments = [];

    /// <param name="whole">The chain.</param>
    /// <param name="weights">The weight of each state at time 0.</param>
    /// <param name="immediate">The weight of a time of 0.</param>
    /// <param name="startError">The relative error of those weights.</param>
    /// <param name="levels">
    /// About the most moves that a way to the end needs, each of which brings its rounding.
    /// </param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public Absorption(
        SparseChain whole,
        double[] weights,
        double immediate,
        double startError,
        double levels,
        Budget budget
    )
    {
        (chain, start, this.startError, this.levels, this.budget) = (whole, [.. weights], startError, levels, budget);
        if (Array.Exists(whole.Losses, rate => rate > 0))
        {
            var chances = Array.ConvertAll(
                new SparseReduction(whole, budget).Totals(whole.Ends),
                chance => chance > 1e-280 ? chance : 0
            );
            (chain, start) = (whole.Given(chances), [.. weights.Zip(chances, (weight, chance) => weight * chance)]);
        }

        Weight = Estimate.Relative(immediate + Dense.Sum(start), startError + Rounding);
        atZero = immediate / Weight.Value;
        Dense.Scale(start, 1 / Weight.Value);
    }

    /// <summary>Probability that was left out of the start, which may be anywhere.</summary>
    public double Missing { get; init; }

    protected override double Scale =>
        Moment(1).Value is > 0 and < 1e300 and var mean ? mean / Dense.Sum(start) : 1 / Ticker.RateOf(chain);

    private double Rounding => 4 * Dense.Epsilon * (4 + levels);

    private SparseReduction Reduction => field ??= new(chain, budget);

    private Squaring Squaring => field ??= new(chain, budget);

    private TickedTime Ticked => field ??= new(new ChainTicks(chain, start), budget);

    public override Estimate Moment(int order)
    {
        for (var k = moments.Count; k <= order; k++)
        {
            moments.Add(k == 0 ? [.. start.Select(_ => 1.0)] : Reduction.Totals(Dense.Scaled(moments[^1], k)));
        }

        // One past the largest double is no number, since it is not infinite.
        var value = start.Zip(moments[order], (weight, moment) => weight > 0 ? weight * moment : 0).Sum();
        return double.IsFinite(value)
            ? Estimate.Relative(value, (2 * startError) + (Rounding * (1 + order)))
            : new(double.NaN, 0);
    }

    public override Estimate Pmf(double x) => x == 0 ? Estimate.Relative(atZero, (2 * startError) + Rounding) : default;

    protected override LawAt At(double x)
    {
        if (Squaring.Cost(chain, x) > Ticker.RateOf(chain) * x * Ticker.TickCost(chain) && chain.States > 40)
        {
            return Ticked.At(x).Widened((2 * startError) + Rounding, Missing);
        }

        var law = Squaring.After(start, x);
        var tail = Dense.Sum(law.AsSpan(0, chain.States));
        var folds = Math.Min(750, -Math.Log(tail / Dense.Sum(start)));
        return new LawAt(new(law[chain.States], 0), new(tail, 0), new(Dense.Dot(chain.Ends, law), 0)).Widened(
            (2 * startError) + (Squaring.Rounding(x) * (2 + levels) * (1 + (folds > 0 ? folds : 0))),
            Missing
        );
    }

    private sealed class ChainTicks : ITicks
    {
        private readonly SparseChain chain;
        private readonly Ticker ticker;
        private readonly double[] ones;

        public ChainTicks(SparseChain chain, double[] start)
        {
            (this.chain, ticker) = (chain, new(chain, 1e-290));
            Array.Fill(ones = new double[chain.States], 1);
            ticker.Start(start);
        }

        public double Rate => ticker.Rate;

        public double SlowestRate =>
            field > 0 ? field : field = chain.Moves.Entries.Select(move => move.Value).DefaultIfEmpty(Rate).Min();

        public double Spent => ticker.Spent;

        public double Left => Dense.Dot(ticker.Held, ones);

        public double[] Shape => ticker.Law;

        public double[][] State
        {
            get => ticker.State;
            set => ticker.State = value;
        }

        public double Tick() => ticker.Tick();
    }
}
