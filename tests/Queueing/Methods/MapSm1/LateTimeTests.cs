using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.MapSm1;
using QueueCluster.Queueing.Methods.MapSm1.Transient;

namespace QueueCluster.Tests.Queueing.Methods.MapSm1;

public class LateTimeTests
{
    /// <summary>
    /// By then the queue has forgotten its start, and the stationary solvers share no levels with the inversion.
    /// </summary>
    [Fact]
    public void A_heavy_tail_whose_far_blocks_are_trimmed_ends_in_the_steady_state()
    {
        var arrivals = Process.Mmpp(
            [0.3, 1.5],
            [
                [-0.2, 0.2],
                [0.4, -0.4],
            ]
        );
        var queue = new QueueModel(arrivals, Process.Independent(Distribution.Lognormal(1, 0.8)), 1200);
        Measure[] late =
        [
            new(Statistic.Mean, Quantity.Customers, time: 5000),
            new(Statistic.Tail, Quantity.Customers, 12, 5000),
        ];
        var transient = new TransientQueue(new Problem(queue, late, new(), default));
        Assert.True(
            new TransientTransform(transient, TransientTransform.Kind.Counts, 7.5 / 5000, Contour.Usual).Kernel.Excess
                > 0
        );
        Expect.Agree(
            Solver.Solve(queue, [new(Statistic.Mean, Quantity.Customers), new(Statistic.Tail, Quantity.Customers, 12)]),
            Solver.Solve(queue, late)
        );
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 7)]
    [InlineData(2, 40)]
    public void Means_from_the_busy_period_agree_with_those_from_the_levels(int model, int customers)
    {
        var bursts = Process.Map(
            [
                [-0.45, 0.1],
                [0.3, -1.9],
            ],
            [
                [0.3, 0.05],
                [0.2, 1.4],
            ]
        );
        var correlated = Process.SemiMarkov(
            [
                [0.9, 0.1],
                [0.3, 0.7],
            ],
            [Distribution.Weibull(0.7, 0.6), Distribution.Lognormal(1.5, 1.5)]
        );
        var queue = new QueueModel(
            model == 1 ? Process.Poisson(0.9) : bursts,
            model == 0 ? Process.Independent(Distribution.Lognormal(1, 2)) : correlated,
            start: new()
            {
                Customers = customers,
                ServiceState = 1,
                ArrivalState = 1,
            }
        );
        Measure[] means =
        [
            new(Statistic.Mean, Quantity.Customers, time: 90),
            new(Statistic.Mean, Quantity.Queued, time: 30),
        ];

        Assert.True(MeanCounts.Suit(new(new Problem(queue, means, new(), default)), 90));
        Expect.Agree(Solver.Solve(queue, means, new() { Method = Method.Inversion }), Solver.Solve(queue, means));
    }

    /// <summary>
    /// Once the start is forgotten, a rare overflow comes at the rate of 1 over its mean time, which needs no
    /// inversion.
    /// </summary>
    [Theory]
    [InlineData(30)]
    [InlineData(45)]
    [InlineData(70)]
    public void A_small_chance_of_being_full_under_a_heavy_tail_grows_at_the_rate_of_overflows(int capacity)
    {
        var found = Solver.Solve(
            new QueueModel(Process.Poisson(0.4), Process.Independent(Distribution.Lognormal(1, 0.5)), capacity),
            [
                new(Statistic.Mean, Quantity.TimeToFull),
                new(Statistic.Cdf, Quantity.TimeToFull, 400),
                new(Statistic.Cdf, Quantity.TimeToFull, 800),
            ]
        );
        var (expected, grown) = (400 / found[0].Value(), found[2].Estimate!.Value.Minus(found[1].Estimate!.Value));

        Assert.InRange(Math.Abs(grown.Value - expected), 0, grown.Error + (1e-7 * expected));
        Assert.InRange(grown.Error, 0, 1e-14);
    }

    /// <summary>
    /// The way up starts where all levels are alike, and much of the weight goes on to the top, where they are not.
    /// </summary>
    [Fact]
    public void An_overload_that_climbs_to_a_far_capacity_agrees_with_the_steps()
    {
        var queue = new QueueModel(Process.Poisson(3), Process.Independent(Distribution.Deterministic(1)), 120);
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Customers, time: 52.5),
            new(Statistic.Tail, Quantity.Customers, 110, 52.5),
        ];
        Expect.Agree(
            Solver.Solve(queue, measures, new() { Method = Method.Steps }),
            Solver.Solve(queue, measures, new() { Method = Method.Inversion, Accuracy = 1e-4 })
        );
    }

    /// <summary>
    /// A capacity that is out of reach changes no value, but takes the queue through the elimination.
    /// </summary>
    [Theory]
    [InlineData(0.9, 0, 2.5)]
    [InlineData(0.05, 3, 1.2)]
    [InlineData(0.6, 40, 4)]
    public void Means_without_levels_agree_with_the_elimination(double load, int start, double shape)
    {
        var service = Process.Independent(Distribution.Pareto(shape, (shape - 1) / shape));
        Measure[] measures =
        [
            .. from time in new[] { 0.05, 12, 40 }
            from count in new[] { Quantity.Customers, Quantity.Queued }
            select new Measure(Statistic.Mean, count, time: time),
        ];
        Expect.Agree(Solve(1000), Solve(null));

        IReadOnlyList<Result> Solve(int? capacity) =>
            Solver.Solve(
                new QueueModel(Process.Poisson(load), service, capacity, start: new() { Customers = start }),
                measures
            );
    }
}
