using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Benchmarks.Audit;
using QueueCluster.Queueing.Methods.Servers;

namespace QueueCluster.Tests.Queueing.Methods.Servers;

/// <summary>Batches on several servers, and on one with patience.</summary>
public class BatchPoolTests
{
    /// <summary>What a brute-force solve may be off by.</summary>
    private const double Doubt = 2e-13;

    private static readonly double[][][] Bmap =
    [
        [
            [-1.3, 0.1],
            [0.05, -0.25],
        ],
        [
            [0.6, 0],
            [0, 0.2],
        ],
        [
            [0.2, 0.1],
            [0, 0],
        ],
        [
            [0, 0],
            [0, 0],
        ],
        [
            [0.25, 0.05],
            [0, 0],
        ],
    ];

    private static readonly Measure[] Stationary =
    [
        new(Quantity.Loss),
        new(Quantity.Abandonment),
        new(Quantity.Throughput),
        new(Quantity.Utilization),
        new(Statistic.Variance, Quantity.Customers),
        new(Statistic.Pmf, Quantity.Customers, 0),
        new(Statistic.Tail, Quantity.Seen, 25),
        new(Statistic.Mean, Quantity.Queued),
        new(Statistic.Mean, Quantity.Wait),
        new(Statistic.Moment, Quantity.Wait, 2),
        new(Statistic.Tail, Quantity.Sojourn, 3),
        new(Statistic.Quantile, Quantity.Sojourn, 0.9),
        new(Statistic.Within, Quantity.Wait, 0.5),
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [InlineData("bmap", 3, 12, 0)]
    [InlineData("bmap", 1, 9, 0.4)]
    [InlineData("bmap", 3, 3, 0)]
    [InlineData("geometric", 4, 10, 0.7)]
    [InlineData("geometric", 2, 15, 0)]
    [InlineData("two sizes", 5, 11, 0.2)]
    public void Every_measure_agrees_with_the_whole_chain(string kind, int servers, int capacity, double impatience)
    {
        var (queue, whole) = Both(kind, servers, capacity, impatience);
        var chain = whole.Chain([(new(0, 0, 0, 0), 1)]);
        var law = chain.Stationary();
        var customers = whole.Customers(chain, law);
        var rate = 1 / queue.MeanGap;
        var loss = customers.Sum(one => one.Found.Present + one.Before >= capacity ? one.Share : 0);
        var abandonment = impatience * chain.Expect(law, state => state.Queued) / rate;
        var later = chain.At(2.5);
        var opening = chain
            .States.Index()
            .Where(state => state.Item.Present == 0)
            .SelectMany(state =>
                whole
                    .Arriving(state.Item)
                    .Where(move => move.To.Present > 0)
                    .Select(move => (move.To, Rate: move.Rate * law[state.Index]))
            )
            .ToList();
        var busy = whole.Chain(
            opening.Select(move => (move.To, move.Rate / opening.Sum(other => other.Rate))),
            state => state.Present == 0
        );
        var filling = whole.Chain([(new(0, 0, 0, 0), 1)], state => state.Present == capacity);
        (Measure Measure, double Truth)[] known =
        [
            (new(Quantity.Loss), loss),
            (new(Quantity.Abandonment), abandonment),
            (new(Quantity.Throughput), rate * (1 - loss - abandonment)),
            (new(Quantity.Utilization), chain.Expect(law, state => state.Busy) / servers),
            (new(Statistic.Moment, Quantity.Customers, 2), chain.Expect(law, state => state.Present * state.Present)),
            (new(Statistic.Pmf, Quantity.Queued, 0), chain.Expect(law, state => state.Queued == 0 ? 1 : 0)),
            (
                new(Statistic.Mean, Quantity.Seen),
                customers.Sum(one => one.Share * Math.Min(capacity, one.Found.Present + one.Before))
            ),
            (new(Statistic.Within, Quantity.Wait, 0.8), whole.Within(customers, false, 0.8)),
            (new(Statistic.Cdf, Quantity.Sojourn, 2), whole.Within(customers, true, 2) / (1 - loss - abandonment)),
            (new(Statistic.Mean, Quantity.Customers, time: 2.5), chain.Expect(later, state => state.Present)),
            (new(Statistic.Within, Quantity.Sojourn, 2, 2.5), whole.Within(whole.Customers(chain, later), true, 2)),
            (new(Statistic.Tail, Quantity.BusyPeriod, 3), busy.Expect(busy.At(3), state => state.Present > 0 ? 1 : 0)),
            (new(Statistic.Mean, Quantity.BusyPeriod), MeanUntilStop(busy)),
            (
                new(Statistic.Cdf, Quantity.TimeToFull, 4),
                filling.Expect(filling.At(4), state => state.Present / capacity)
            ),
            (new(Statistic.Mean, Quantity.TimeToFull), MeanUntilStop(filling)),
        ];
        Assert.All(
            Solver.Solve(queue, [.. known.Select(row => row.Measure)]).Zip(known),
            pair => Expect.Covers(pair.Second.Truth, pair.First, Doubt * (1 + pair.Second.Truth))
        );
    }

    [Fact]
    public void A_schedule_agrees_with_the_whole_chain()
    {
        var (queue, whole) = Both("geometric", 3, 9, 0.5);
        var chain = whole.Chain([(new(0, 0, 0, 0), 1)]);
        var quiet = (
            whole with
            {
                Matrices =
                [
                    [
                        [0, 0],
                        [0, 0],
                    ],
                ],
            }
        ).Chain(chain.States.Zip(chain.At(2)));
        Expect.Covers(
            quiet.Expect(quiet.At(1), state => state.Queued),
            Expect.One(queue.WithSchedule([new(0), new(2, 0)]), new(Statistic.Mean, Quantity.Queued, time: 3)),
            Doubt
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Batches_of_one_are_no_batches(int seed)
    {
        var draw = new Draw(seed);
        var (servers, isImpatient) = (draw.Whole(seed % 3 == 0 ? 1 : 2, 4), seed % 3 == 0);
        int? capacity = seed % 2 == 0 ? servers + draw.Whole(0, 30) : null;
        var load = draw.Between(0.1, isImpatient || capacity is not null ? 1.6 : 0.6);
        var arrivals = capacity is null
            ? Process.Independent(draw.PhaseLaw(1 / (servers * load)))
            : draw.Markovian(servers * load);
        var queue = new QueueModel(arrivals, draw.Times(1, draw.PhaseLaw, 2), capacity).WithServers(servers);
        queue = isImpatient ? queue.WithPatience(Distribution.Exponential(draw.Spread(0.3, 5))) : queue;
        Measure[] measures =
        [
            .. Stationary,
            new(Statistic.Mean, Quantity.BusyPeriod),
            new(Statistic.Within, Quantity.Wait, 0.5, 2),
        ];
        Expect.Agree(
            Solver.Solve(queue, measures),
            Solver.Solve(queue.WithBatch(Distribution.Deterministic(1)), measures)
        );
    }

    /// <summary>The one has a matrix-geometric tail, and the other's levels are listed.</summary>
    [Theory]
    [InlineData("bmap", 3)]
    [InlineData("geometric", 4)]
    [InlineData("two sizes", 5)]
    public void An_endless_line_agrees_with_a_long_one(string kind, int servers)
    {
        Measure[] measures = [.. Stationary[1..], new(Statistic.Tail, Quantity.Customers, 1500)];
        Expect.Agree(
            Solver.Solve(Both(kind, servers, null, 0).Queue, measures),
            Solver.Solve(Both(kind, servers, 100_000, 0).Queue, measures)
        );
    }

    /// <summary>
    /// With unlimited servers, or patience as long as a service, all leave at one rate. Geometric batches then make the
    /// number present negative binomial, of the shape λ / (μ q).
    /// </summary>
    [Theory]
    [InlineData(null, 2, 3)]
    [InlineData(1, 0.5, 1)]
    [InlineData(30, 4, 40)]
    public void Geometric_batches_that_leave_at_one_rate_give_a_negative_binomial_count(
        int? servers,
        double rate,
        double more
    )
    {
        var queue = new QueueModel(Process.Poisson(rate), Process.Poisson(1))
            .WithBatch(Distribution.Geometric(more).Shift(1))
            .WithServers(servers);
        queue = servers is null ? queue : queue.WithPatience(Distribution.Exponential(1));
        var q = more / (1 + more);
        var shape = rate / q;
        Expect.Covers(shape * more * (1 + more), Expect.One(queue, new(Statistic.Variance, Quantity.Customers)));
        foreach (var count in new[] { 0, 7, 600 })
        {
            var truth = Enumerable
                .Range(0, count)
                .Aggregate(Math.Pow(1 + more, -shape), (p, k) => p * q * (shape + k) / (k + 1));
            Expect.Covers(truth, Expect.One(queue, new(Statistic.Pmf, Quantity.Customers, count)), 1e-13 * truth);
        }
    }

    /// <summary>
    /// Servers that share one speed are M^X/M/1, whose mean count is ρ (1 + E[X²] / E[X]) / (2 (1 − ρ)).
    /// </summary>
    [Theory]
    [InlineData(0.5, 300)]
    [InlineData(0.9, 12)]
    [InlineData(0.9999, 0)]
    public void Servers_that_share_one_speed_have_the_mean_of_one(double load, int trials)
    {
        var batch = trials > 0 ? Distribution.Binomial(trials, 0.3) : Distribution.Geometric(4);
        var queue = new QueueModel(Process.Poisson(load / batch.Mean), Process.Poisson(1))
            .WithBatch(batch)
            .WithServers(3)
            .WithSpeed([1, 1.0 / 2, 1.0 / 3]);
        var mean = load * (1 + (batch.Moment(2) / batch.Mean)) / (2 * (1 - load));
        Expect.Covers(mean, Expect.One(queue, new(Statistic.Mean, Quantity.Customers)));
        Expect.Covers(mean / load, Expect.One(queue, new(Statistic.Mean, Quantity.Sojourn)));
        Assert.Throws<ModelException>(() => Expect.One(queue, new(Statistic.Tail, Quantity.Sojourn, 1)));
    }

    [Theory]
    [InlineData(0.01, 0, 1)]
    [InlineData(3, 1, 1)]
    [InlineData(200, 4, 4)]
    public void A_geometric_tail_is_one_stage(double mean, int shift, int stages)
    {
        var queue = new QueueModel(Process.Poisson(1), Process.Poisson(1)).WithBatch(
            Distribution.Geometric(mean).Shift(shift)
        );
        Assert.Equal(stages, Pool.Of(queue, isSteady: true).Batches.Stages);
    }

    private static double MeanUntilStop(WholeChain<BatchPool.State> chain)
    {
        var generator = chain.Generator();
        var going = Enumerable.Range(0, chain.States.Count).Where(i => generator[i, i] < 0).ToArray();
        var times = CreateMatrix
            .Dense(going.Length, going.Length, (i, j) => -generator[going[i], going[j]])
            .Solve(CreateVector.Dense(going.Length, 1.0));
        return going.Select((state, i) => chain.Start[state] * times[i]).Sum();
    }

    private static (QueueModel Queue, BatchPool Whole) Both(string kind, int servers, int? capacity, double impatience)
    {
        double[][] d0 =

            [
                [-1.5, 0.3],
                [0.1, -0.4],
            ],
            d1 =

            [
                [1, 0.2],
                [0, 0.3],
            ];
        var batch = kind == "geometric" ? Distribution.Geometric(2) : Distribution.Discrete([2, 7], [0.8, 0.2]);
        var queue = new QueueModel(
            kind == "bmap" ? Process.Bmap(Bmap) : Process.Map(d0, d1),
            BatchPool.Service,
            capacity,
            start: new() { ArrivalState = 1 }
        ).WithServers(servers);
        queue = kind == "bmap" ? queue : queue.WithBatch(batch);
        queue = impatience > 0 ? queue.WithPatience(Distribution.Exponential(1 / impatience)) : queue;

        // Larger geometric batches have a chance of 1e-18.
        var matrices = kind == "bmap" ? Bmap : [.. Enumerable.Range(0, 100).Select(Rates)];
        return (queue, new(matrices, servers, capacity ?? 0, impatience));

        double[][] Rates(int size) =>
            [
                .. d1.Select(
                    (row, i) =>
                        row.Select((rate, j) => (batch.Atom(size) * rate) + (size == 0 ? d0[i][j] : 0)).ToArray()
                ),
            ];
    }
}
