using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Walks;

/// <summary>
/// The stationary law of W' = max(0, W + step), by state. From the factor R of <see cref="WienerHopf"/>, both the
/// probabilities and the tails obey x_k = Σ x_(k−j) R_j, whose terms are positive.
/// </summary>
/// <remarks>
/// The probability of 0 is π (I − Σ R_j), which cancels. It is found instead as the stationary law of Σ D_k, scaled so
/// that the mean overshoot below 0 balances the drift; how far the two disagree is counted in the error.
/// </remarks>
internal sealed class ReflectedWalk
{
    /// <summary>Heights are compared so far apart: a multiple of every period up to 10, and of many more.</summary>
    private const int Cycle = 50_400;

    private readonly Budget budget;
    private readonly WienerHopf factors;
    private readonly int m;
    private readonly int up;
    private readonly double[] stationary;
    private readonly double[][] reversed;
    private readonly double[] fromBelow;
    private readonly double[] visits;
    private readonly List<double[]> moments;
    private readonly double error;
    private readonly double emptyError;
    private readonly double meanRise;
    private double[] mass;
    private double[] tails;
    private double[] sums;
    private int known = 1;

    /// <summary>Once the tables repeat but for a factor: its logarithm, over one cycle.</summary>
    private double logRatio;

    /// <param name="walk">An irreducible walk that drifts down.</param>
    /// <param name="stepError">The relative error of its blocks.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public ReflectedWalk(BlockWalk walk, double stepError, Budget budget)
        : this(Drifting(walk), new WienerHopf(walk, budget), stepError, budget) { }

    private ReflectedWalk(BlockWalk walk, WienerHopf factors, double stepError, Budget budget)
    {
        (this.budget, this.factors, m, up) = (budget, factors, walk.States, walk.Up);
        stationary = StateReduction.Stationary(walk.Sum(_ => 1));
        Drift = DriftOf(walk);
        var landing =
            MarkovChain.Stationary(factors.Falls(_ => 1))
            ?? throw new SolveException("the states in which the queue empties form more than one closed class");
        mass = Dense.Scaled(landing, Drift / Dense.Sum(Dense.Multiply(landing, factors.Falls(k => k))));
        sums = [.. mass];
        var rises = factors.Rises(_ => 1);
        tails = Dense.Multiply(stationary, rises);
        var imbalance = Enumerable.Range(0, m).Max(i => Math.Abs(mass[i] + tails[i] - stationary[i]) / stationary[i]);
        error = factors.RelativeError + (2 * stepError) + imbalance;
        var distance = Dense.Sum(Dense.Multiply(stationary, walk.Sum(step => Math.Abs(step))));
        emptyError = (2 * error) + ((stepError + (4 * Dense.Epsilon)) * distance / Drift);
        meanRise = Math.Max(
            1,
            Dense.Sum(Dense.Multiply(stationary, factors.Rises(k => k))) / Math.Max(1e-300, Dense.Sum(tails))
        );
        visits = Visits(rises);
        moments = [stationary];

        reversed = [.. Enumerable.Range(0, m).Select(_ => new double[up * m])];
        fromBelow = new double[(up + 1) * m];
        for (var j = up; j >= 1; j--)
        {
            var rise = factors.Rise(j);
            fromBelow.AsSpan(j * m, m).CopyTo(fromBelow.AsSpan((j - 1) * m));
            Dense.MultiplyAdd(stationary, rise, fromBelow.AsSpan((j - 1) * m, m), m);
            for (var i = 0; i < rise.Length; i++)
            {
                reversed[i % m][((up - j) * m) + (i / m)] = rise[i];
            }
        }
    }

    /// <summary>The relative error of R.</summary>
    public double RiseError => error;

    /// <summary>The mean step down.</summary>
    public double Drift { get; }

    /// <summary>The same; null if its sweeps would take more than so many multiplications.</summary>
    public static ReflectedWalk? TryCreate(BlockWalk walk, double stepError, Budget budget, double patience) =>
        new WienerHopf(Drifting(walk), budget, patience) is { HasGivenUp: false } factors
            ? new(walk, factors, stepError, budget)
            : null;

    /// <summary>The part of the law that lies in the states marked by 1; its total is their probability.</summary>
    public LatticeVariable Within(double[] marks) => new Part(this, marks);

    /// <summary>R_k.</summary>
    public double[] Rise(int k) => factors.Rise(k);

    /// <summary>The probabilities of so many heights from the first, by height and then state.</summary>
    public double[] Masses(int first, int count)
    {
        var listed = Math.Max(0, Reach(first + count - 1) + 1 - first);
        return [.. mass.AsSpan(first * m, listed * m), .. new double[(count - listed) * m]];
    }

    private static double DriftOf(BlockWalk walk) =>
        -Dense.Sum(Dense.Multiply(StateReduction.Stationary(walk.Sum(_ => 1)), walk.Sum(step => step)));

    private static BlockWalk Drifting(BlockWalk walk) =>
        DriftOf(walk) > 0
            ? walk
            : throw new LimitException("the load is too close to 1 for the longest times, which had to be cut");

    /// <summary>(I − R)^-1, through the time-reversed chain, whose rows lack exactly the probability of 0.</summary>
    private double[] Visits(double[] rises)
    {
        var backward = Dense.Transpose(rises, m).Select((r, i) => r * stationary[i % m] / stationary[i / m]).ToArray();
        var inverse = StateReduction.Visits(backward, [.. mass.Select((p, i) => p / stationary[i])]);
        return [.. Dense.Transpose(inverse, m).Select((v, i) => v * stationary[i % m] / stationary[i / m])];
    }

    /// <summary>E[W^n; state], from M_n (I − R) = Σ C(n, i) M_i Σ j^(n−i) R_j over i below n.</summary>
    private double[] Moment(int order)
    {
        for (var n = moments.Count; n <= order; n++)
        {
            var (sum, binomial) = (new double[m], 1.0);
            for (var i = 0; i < n; i++)
            {
                var power = n - i;
                Dense.AddScaled(binomial, Dense.Multiply(moments[i], factors.Rises(j => Math.Pow(j, power))), sum);
                binomial = binomial * (n - i) / (i + 1);
            }

            moments.Add(Dense.Multiply(sum, visits));
        }

        return moments[order];
    }

    /// <summary>Extends the tables to k, or to where they vanish, and returns the last place that is listed.</summary>
    private int Reach(long k)
    {
        // Within one step's reach the law neither vanishes nor turns geometric, so the limit is sure to be met.
        if (Math.Pow(Math.Min(k, up) * (double)m, 2) > 4 * Costs.Preparation)
        {
            throw PastLimit(Math.Sqrt(Costs.Preparation) / m);
        }

        for (; known <= k && logRatio == 0 && Dense.Sum(tails.AsSpan((known - 1) * m, m)) > Dense.Negligible; known++)
        {
            if (known * m == mass.Length)
            {
                Grow();
            }

            var terms = Math.Min(known, up) * m;
            for (var n = 0; n < m; n++)
            {
                var column = reversed[n].AsSpan(^terms..);
                var at = (known * m) + n;
                mass[at] = Dense.Dot(column, mass.AsSpan((known * m) - terms));
                tails[at] =
                    Dense.Dot(column, tails.AsSpan((known * m) - terms)) + fromBelow[(Math.Min(known, up) * m) + n];
                sums[at] = sums[at - m] + mass[at];
            }
        }

        return (int)Math.Min(k, known - 1);
    }

    private static SlotLimitException PastLimit(double steps) =>
        new($"the law is needed past the limit of {steps:N0} steps", "reduce the values in `at`, or the load");

    private void Grow()
    {
        budget.Cancellation.ThrowIfCancellationRequested();
        budget.Reserve(8.0 * sizeof(double) * mass.Length, "the values in `at`, or the load");
        if ((double)known * Math.Min(known, up) * m * m > Costs.Preparation)
        {
            throw PastLimit(known);
        }

        if (known > (2 * Cycle) + up)
        {
            var ratios = Enumerable
                .Range(known - Cycle - up, Cycle + up)
                .SelectMany(k => Enumerable.Range(k * m, m))
                .Select(at => tails[at] / tails[at - (Cycle * m)])
                .ToArray();
            logRatio = ratios.Max() - ratios.Min() <= Cycle * Dense.Epsilon * ratios[^1] ? Math.Log(ratios[^1]) : 0;
        }

        Array.Resize(ref mass, 2 * mass.Length);
        Array.Resize(ref tails, mass.Length);
        Array.Resize(ref sums, mass.Length);
    }

    private sealed class Part(ReflectedWalk walk, double[] marks) : LatticeVariable(1)
    {
        public override Estimate Mass(long k) => At(() => walk.mass, k, walk.emptyError);

        public override Estimate Above(long k) => At(() => walk.tails, k, 0);

        public override Estimate AtMost(long k)
        {
            var at = walk.Reach(k);
            var (summed, rest) = (Read(walk.sums, at, walk.emptyError), UnitMoment(0).Minus(Above(k)));
            return summed.Error <= rest.Error && (at == k || walk.logRatio == 0) ? summed : rest;
        }

        public override Estimate UnitMoment(int order) =>
            Estimate.Relative(
                Dense.Dot(marks, walk.Moment(order)),
                (Dense.Epsilon * walk.m) + (order * (walk.emptyError + (walk.error * 2 * walk.m)))
            );

        /// <summary>Beyond the table, values have either vanished or become geometric.</summary>
        private Estimate At(Func<double[]> table, long k, double extra)
        {
            var last = walk.Reach(k);
            if (last == k || walk.logRatio == 0)
            {
                return last == k ? Read(table(), last, extra) : new(0, Read(walk.tails, last, 0).Value);
            }

            var cycles = (k - last + Cycle - 1) / Cycle;
            var further = Elementary.ExpM1(cycles * Cycle * (Dense.Epsilon + (2 * walk.error / walk.meanRise)));
            var fallen = Math.Exp(cycles * walk.logRatio);
            return fallen == 0 ? default : Read(table(), (int)(k - (cycles * Cycle)), extra + further).Times(fallen);
        }

        /// <summary>Each rise on the way to k brings the error of R once more.</summary>
        private Estimate Read(double[] table, int k, double extra) =>
            Estimate.Relative(
                Dense.Dot(marks, table.AsSpan(k * walk.m)),
                extra + (walk.error * (2 + (2 * k / walk.meanRise)))
            );
    }
}
