using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The slots until a chain ends. Their law comes from stepping the chain until the shape of what is left repeats; from
/// then on the tail is geometric, which reaches immense times.
/// </summary>
/// <param name="name">What a user calls this time.</param>
/// <param name="start">The law of the chain after slot 0.</param>
/// <param name="atOnce">The probability that it has ended by then, and that it has not.</param>
/// <param name="slot">The length of a slot.</param>
/// <param name="problem">The problem.</param>
internal abstract class SteppedTime(
    string name,
    double[] start,
    (double Ended, double Left) atOnce,
    double slot,
    Problem problem
) : LatticeVariable(slot)
{
    /// <summary>The shape is compared this many slots apart: a multiple of every period up to 8.</summary>
    public const int Cycle = 840;

    private readonly List<double> mass = [atOnce.Ended];
    private readonly List<double> tails = [atOnce.Left];
    private double[] busy = start;
    private double[] shape = [];
    private bool isGeometric;

    private double? logKept;

    /// <summary>The relative error that each slot adds.</summary>
    protected abstract double StepError { get; }

    public override Estimate Mass(long k) => Read(mass, k);

    public override Estimate Above(long k) => Read(tails, k);

    public override Estimate AtMost(long k)
    {
        var last = (int)Math.Min(k, Reach(k));
        var early = Estimate.Relative(mass.Take(last + 1).Sum(), Error(last));
        if (k == last || !isGeometric)
        {
            return early;
        }

        // Whole cycles beyond the table, then the slots of the last one.
        var (cycles, rest) = Math.DivRem(k - last, Cycle);
        var ended = -Elementary.ExpM1(cycles * LogKept);
        var partly = Enumerable.Range(0, (int)rest).Sum(i => Mass(k - i).Value);
        return early.Plus(Estimate.Relative((tails[last] * ended) + partly, Error(last)));
    }

    /// <summary>
    /// A tail, a cdf or a quantile that lies so far out that its slot is no whole number; null for any other measure.
    /// </summary>
    /// <param name="measure">The measure.</param>
    /// <param name="doubt">A further error of the probabilities at a slot.</param>
    public Estimate? Far(Measure measure, Func<double, double> doubt)
    {
        const long Last = 1L << 53;
        var (at, isQuantile) = (measure.At ?? 0, measure.Statistic == Statistic.Quantile);
        if (isQuantile ? !Outlasts(at, Last) : measure.IsMoment || at / Unit <= Last)
        {
            return null;
        }

        var (left, ended) = (Above(Last), AtMost(Last));
        var (rate, error) = (isGeometric ? -LogKept / Cycle : 0, Error(mass.Count));
        if (isQuantile)
        {
            var folds = Math.Log(left.Value) - Elementary.Log1P(-at);
            var found = Last + (folds / rate);
            var off = (folds * error) + (Math.Min(left.Error, ended.Error + Dense.Epsilon) + doubt(found)) / (1 - at);
            return rate > 0
                ? new Estimate(found, off / rate).Times(Unit)
                : throw new SolveException($"{name} may never end, or its quantile is past the range of doubles");
        }

        var fallen = rate * ((at / Unit) - Last);
        var kept = Estimate.Relative(Math.Exp(-fallen), error * Math.Min(800, fallen));
        return (
            measure.Statistic switch
            {
                Statistic.Tail => left.Times(kept),
                Statistic.Cdf => ended.Plus(left.Times(Estimate.Relative(-Elementary.ExpM1(-fallen), error))),
                _ => new(0, Cycle * rate * left.Value),
            }
        ).Widened(doubt(at / Unit));
    }

    /// <summary>The relative error after so many slots.</summary>
    protected abstract double Error(long slots);

    /// <summary>The multiplications that a slot is worth, for a law of so many numbers.</summary>
    protected abstract double StepCost(int numbers);

    /// <summary>The law after a further slot, and the probability that ended in it.</summary>
    protected abstract (double[] Law, double Ended) Step(double[] law, long slot);

    /// <summary>The logarithm of the share that is still busy one cycle later.</summary>
    private double LogKept =>
        logKept ??= mass.TakeLast(Cycle).Sum() / tails[^(Cycle + 1)] is < 0.5 and var ended
            ? Elementary.Log1P(-ended)
            : Math.Log(tails[^1] / tails[^(Cycle + 1)]);

    /// <summary>Whether a quantile lies beyond a slot, found without stepping further than it does.</summary>
    private bool Outlasts(double p, long last)
    {
        var k = 1L;
        while (k < last && Surplus(k * Unit, p).Value < 0)
        {
            k = Math.Min(last, k + 1 + (k / 4));
        }

        return Surplus(k * Unit, p).Value < 0;
    }

    private Estimate Read(List<double> table, long k)
    {
        var last = Reach(k);
        var error = Error(Math.Min(k, last));
        if (k <= last || !isGeometric)
        {
            return k <= last ? Estimate.Relative(table[(int)k], error) : new(0, tails[last]);
        }

        var cycles = (k - last + Cycle - 1) / Cycle;
        var exponent = cycles * LogKept;
        return Estimate.Relative(
            table[(int)(k - (cycles * Cycle))] * Math.Exp(exponent),
            error * (1 + Math.Min(800, -exponent))
        );
    }

    private int Reach(long k)
    {
        var cost = StepCost(busy.Length);
        var checkpoints = new Checkpoints(
            problem.Budget,
            isGeometric ? 0 : Math.Min(Costs.Stepping, (k - mass.Count) * cost),
            "busy-slots",
            [k, mass.Count],
            busy
        );
        if (checkpoints.Recall() is [var masses, var left, var lastBusy, var lastShape])
        {
            mass.AddRange(masses.AsSpan(mass.Count));
            tails.AddRange(left.AsSpan(tails.Count));
            (busy, shape) = (lastBusy, lastShape);
        }

        while (mass.Count <= k && !isGeometric && tails[^1] > Dense.Negligible)
        {
            cost = StepCost(busy.Length);
            if (checkpoints.IsDue(cost, 2.0 * (busy.Length + mass.Count)))
            {
                checkpoints.Keep([.. mass], [.. tails], busy, shape);
            }

            if (mass.Count * cost > Costs.Stepping)
            {
                throw new LimitException($"{name}'s law is needed past the limit of {mass.Count:N0} slots");
            }

            (busy, var ended) = Step(busy, mass.Count);
            mass.Add(ended);
            tails.Add(Dense.Sum(busy));
            if (mass.Count % Cycle == 1 && tails[^1] > 1e-200)
            {
                var now = Dense.Scaled(busy, 1 / tails[^1]);
                isGeometric = shape.Length == now.Length && Dense.RelativeChange(shape, now) <= Cycle * StepError / 4;
                shape = now;
            }
        }

        return mass.Count - 1;
    }
}
