using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The stationary law of a <see cref="Pool"/>, whose level is the number present. With batches, a row goes on after the
/// pool's own phases with entries that stand for no time, and tell of the customers who find the level.
/// </summary>
/// <param name="pool">The pool in its steady state.</param>
/// <param name="law">The rows.</param>
/// <param name="budget">Cancellation.</param>
/// <param name="batched">With batches: from a node's row to its teams, the rate of customers who find it.</param>
internal sealed class PoolLaw(Pool pool, ILevelLaw law, Budget budget, Func<Node, Sparse>? batched = null)
{
    /// <summary>
    /// A line that patience thins is cut where it is this much less likely than any level asked about.
    /// </summary>
    public const double Cut = 1e-24;

    public Pool Pool => pool;

    public ILevelLaw Law => law;

    /// <summary>The rate of all customers, on the scale of the rows.</summary>
    public double Offered => Total(node => Weights(node, Happening.Admission, Happening.Loss)).Value;

    /// <summary>The mean distance between two levels drawn from the law, or more.</summary>
    public double Spread
    {
        get
        {
            var mass = Law.Rows.ConvertAll(row => Dense.Sum(row));
            var likeliest = mass.IndexOf(mass.Max());
            var beyond = Law.Beyond is { } powers
                ? Dense.Sum(powers.Summed(powers.Summed(powers.Times(Law.Rows[^1], 1))))
                : 0;
            var last = Law.Beyond is null ? 0 : (1 - mass.Sum()) * (mass.Count - likeliest);
            return 1
                + (2 * (mass.Select((p, level) => p * Math.Abs(level - likeliest)).Sum() + beyond + Math.Max(0, last)));
        }
    }

    /// <summary>The relative error of a probability that is not far out.</summary>
    public double RelativeError => field > 0 ? field : field = Law.Rounding * (4 + (8 * Spread));

    /// <summary>The long-run rate of some happenings.</summary>
    public Estimate Rate(params Happening[] kinds) => Mean(node => Weights(node, kinds));

    /// <summary>The mean of a value of each phase that is alike on all levels of a geometric tail.</summary>
    public Estimate Mean(Func<Node, double[]> values) =>
        batched is null ? Total(values) : Total(values).Over(Total(Times));

    /// <summary>From a node's row to its teams: the rate of customers who find it.</summary>
    public Block Arriving(Node node) =>
        batched is null ? new(Pool.ArrivalByTeam(node.Busy), Pool.Pace(node)) : new(batched(node));

    /// <summary>The law over time of the number present less some, but not below 0.</summary>
    public LatticeVariable Present(int less) => Count(batched is null ? null : Times, less);

    public Node NodeAt(int level) => Node.Of(level, Pool.Servers);

    /// <summary>The rate of some happenings in each phase of a node.</summary>
    public double[] Weights(Node node, params Happening[] kinds)
    {
        var arrival = node.Present < Pool.Room ? Happening.Admission : Happening.Loss;
        var isBatched = batched is not null && kinds.Contains(arrival);
        var rates = isBatched ? batched!(node).RowSums() : new double[(int)Pool.Phases(node)];
        foreach (
            var (_, block, _) in Pool.From(node)
                .Where(move => kinds.Contains(move.What) && !(isBatched && move.What == arrival))
        )
        {
            Dense.AddScaled(block.Factor, block.Rates.RowSums(), rates);
        }

        return rates;
    }

    /// <summary>The law of the number present less some, but not below 0, with each phase weighted.</summary>
    public LatticeVariable Count(Func<Node, double[]>? weights = null, int less = 0, bool normalises = true)
    {
        var mass = Law
            .Rows.Select((row, level) => weights is null ? Dense.Sum(row) : Dense.Dot(weights(NodeAt(level)), row))
            .ToArray();
        var column = Law.Beyond is null
            ? []
            : weights?.Invoke(NodeAt(mass.Length)) ?? [.. Law.Rows[^1].Select(_ => 1.0)];
        Array.Resize(ref column, Law.Beyond is null ? 0 : Law.Rows[^1].Length);
        var total =
            !normalises || weights is null
                ? 1
                : mass.Sum()
                    + (Law.Beyond is { } later ? Dense.Dot(later.Summed(later.Times(Law.Rows[^1], 1)), column) : 0);
        var errors = LevelErrors.Absolute(
            mass,
            LevelErrors.Relative([.. Law.Rows.Select(row => Dense.Sum(row))], 0, Law.Rounding),
            hasLeastFall: false
        );
        return Law.Beyond is { } powers
            ? new GeometricCount(
                Folded(mass),
                Law.Rows[^1],
                powers,
                Dense.Scaled(column, 1 / total),
                Law.Rounding,
                Spread
            )
            : new TabulatedVariable(Folded(mass), Folded(errors));

        double[] Folded(double[] byLevel) => Dense.Scaled(Dense.Folded(byLevel, less), 1 / total);
    }

    /// <summary>
    /// The levels, and a matrix-geometric tail until so little of it is left beside a customer's chance to wait.
    /// </summary>
    public IEnumerable<(Node Node, double[] Row)> Listed(double share)
    {
        foreach (var (level, row) in Law.Rows.Index())
        {
            yield return (NodeAt(level), row);
        }

        var later = Law.Beyond?.SummedColumn([.. Law.Rows[^1].Select(_ => 1.0)]);
        for (
            var (level, row) = (Law.Rows.Count, Law.Rows[^1]);
            later is not null && Dense.Dot(row, later) > share * Dense.Dot(Law.Rows[^1], later);
            level++
        )
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            yield return (NodeAt(level), row = Dense.Multiply(row, Law.Beyond!.Matrix));
        }
    }

    private Estimate Total(Func<Node, double[]> values) => Count(values, normalises: false).UnitMoment(0);

    private double[] Times(Node node) => [.. Enumerable.Repeat(1.0, (int)Pool.Phases(node))];
}
