namespace QueueCluster.Tests.Queueing.Methods.MapSm1;

/// <summary>
/// One server under batches, against whole chains, closed forms, single arrivals and each method's rivals.
/// </summary>
public class BatchTests
{
    private static readonly Distribution Geometric = Distribution.Geometric(2).Shift(1);

    private static readonly Measure[] Counts =
    [
        new(Statistic.Mean, Quantity.Customers),
        new(Statistic.Pmf, Quantity.Customers, 2),
        new(Statistic.Tail, Quantity.Queued, 3),
        new(Statistic.Pmf, Quantity.Seen, 1),
        new(Statistic.Pmf, Quantity.Seen, 3),
        new(Statistic.Tail, Quantity.Seen, 0),
        new(Statistic.Tail, Quantity.Seen, 2),
        new(Statistic.Mean, Quantity.BusyPeriod),
    ];

    private static readonly Measure[] Delays =
    [
        new(Statistic.Mean, Quantity.Wait),
        new(Statistic.Moment, Quantity.Sojourn, 3),
        new(Statistic.Cdf, Quantity.Wait, 0),
        new(Statistic.Tail, Quantity.Wait, 2),
        new(Statistic.Tail, Quantity.Sojourn, 7.3),
    ];

    public static TheoryData<int> Seeds => RandomModels.Seeds(8);

    public static TheoryData<int> FewSeeds => RandomModels.Seeds(4);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_finite_queue_is_its_whole_chain(int seed)
    {
        var (random, capacity) = (new Random(seed), 1 + (seed % 8));
        var service =
            seed % 2 == 0
                ? Process.Independent(random.PhaseLaw(1))
                : Process.SemiMarkov(random.Transitions(2), [random.PhaseLaw(0.5), Distribution.Exponential(1.5)]);
        var queue = Batched(
            random,
            seed,
            service,
            random.Between(0.3, 1.6),
            capacity,
            new() { Customers = random.Next(capacity) }
        );
        var chain = new BatchChain(queue);
        List<(Measure Measure, double Truth)> truths =
        [
            (new(Quantity.Loss), chain.Seen(found => found == capacity ? 1 : 0)),
            (new(Quantity.Throughput), chain.Seen(found => found < capacity ? 1 : 0) / queue.MeanGap),
            (new(Quantity.Utilization), chain.Whole.Expect(chain.Law, state => Math.Min(1, state.Present))),
            (
                new(Statistic.Moment, Quantity.Customers, 2),
                chain.Whole.Expect(chain.Law, state => state.Present * state.Present)
            ),
            (new(Statistic.Mean, Quantity.Seen), chain.Seen(found => found)),
            (
                new(Statistic.Mean, Quantity.Customers, time: 1.5),
                chain.Whole.Expect(chain.Whole.At(1.5), state => state.Present)
            ),
            (
                new(Statistic.Pmf, Quantity.Customers, capacity, 9),
                chain.Whole.Expect(chain.Whole.At(9), state => state.Present / capacity)
            ),
        ];
        foreach (
            var (time, law) in new[]
            {
                (Quantity.Wait, chain.Delay(0)),
                (Quantity.Sojourn, chain.Delay(1)),
                (Quantity.BusyPeriod, chain.BusyPeriod()),
                (Quantity.TimeToFull, chain.TimeToFull()),
            }
        )
        {
            truths.Add((new(Statistic.Mean, time), law.Moment(1)));
            truths.Add((new(Statistic.Moment, time, 3), law.Moment(3)));
            truths.Add((new(Statistic.Tail, time, 2.5), capacity == 1 && time == Quantity.Wait ? 0 : law.Tail(2.5)));
        }

        var results = Solver.Solve(
            queue,
            [.. truths.Select(pair => pair.Measure)],
            new() { Method = Method.Inversion }
        );
        Assert.All(truths.Zip(results), pair => Expect.Covers(pair.First.Truth, pair.Second, 1e-11 * pair.First.Truth));
    }

    /// <summary>Many stages make the chain at the starts of services the cheaper one.</summary>
    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void Times_under_a_service_of_many_stages_are_those_of_the_whole_chain(int seed)
    {
        var random = new Random(seed);
        var queue = Batched(
            random,
            seed,
            Process.Independent(Distribution.Erlang(14, 1)),
            0.8,
            3 + seed,
            new() { Customers = seed % 3 }
        );
        var chain = new BatchChain(queue);
        var results = Solver.Solve(
            queue,
            [
                new(Statistic.Mean, Quantity.Customers, time: 4),
                new(Statistic.Tail, Quantity.BusyPeriod, 4),
                new(Statistic.Tail, Quantity.TimeToFull, 4),
                new(Statistic.Tail, Quantity.Wait, 2),
            ],
            new() { Method = Method.Inversion }
        );
        double[] truths =
        [
            chain.Whole.Expect(chain.Whole.At(4), state => state.Present),
            chain.BusyPeriod().Tail(4),
            chain.TimeToFull().Tail(4),
            chain.Delay(0).Tail(2),
        ];
        Assert.All(truths.Zip(results), pair => Expect.Covers(pair.First, pair.Second, 1e-11));
    }

    /// <summary>A second customer too rare to change any digit keeps the solvers on their way for batches.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void Batches_of_one_are_no_batches(int seed)
    {
        var random = new Random(seed);
        var arrivals = seed % 3 == 0 ? Process.Poisson(0.6) : Bursts(0.6);
        var service =
            seed % 4 == 0 ? random.SemiMarkov(2, () => random.AnyLaw(1)) : Process.Independent(random.AnyLaw(1));
        var plain = new QueueModel(
            arrivals,
            service,
            seed % 2 == 0 ? random.Next(2, 12) : null,
            start: new() { Customers = 1 }
        );
        Measure[] measures =
        [
            .. Counts,
            .. Delays,
            new(Quantity.Loss),
            new(Statistic.Mean, Quantity.Customers, time: 3.3),
            new(Statistic.Tail, Quantity.BusyPeriod, 2.7),
            .. plain.Capacity is null
                ? []
                : (Measure[])[new(Statistic.Mean, Quantity.TimeToFull), new(Statistic.Cdf, Quantity.TimeToFull, 9.1)],
        ];
        var expected = Solver.Solve(plain, measures);
        Expect.Agree(expected, Solver.Solve(plain.WithBatch(Distribution.Deterministic(1)), measures));
        Assert.All(
            expected.Zip(Solver.Solve(plain.WithBatch(Distribution.Discrete([1, 2], [1, 1e-21])), measures)),
            pair => Expect.Covers(pair.First.Value(), pair.Second, pair.First.Estimate.Value.Error + 1e-18)
        );
    }

    /// <summary>
    /// A batch is one long service to those behind it, so the Pollaczek–Khinchin and Takács formulas hold.
    /// </summary>
    [Theory]
    [InlineData(0, 0, 0.75)]
    [InlineData(1, 1, 0.5)]
    [InlineData(2, 0, 0.6)]
    [InlineData(3, 2, 0.001)]
    [InlineData(1, 3, 0.3)]
    public void Poisson_batches_have_their_closed_forms(int lawIndex, int batchIndex, double load)
    {
        Distribution[] laws =
        [
            Distribution.Deterministic(1),
            Distribution.Gamma(0.6, 1),
            Distribution.Pareto(3.5, 1),
            Distribution.Uniform(0, 2),
        ];
        Distribution[] batches =
        [
            Geometric,
            Distribution.Deterministic(40),
            Distribution.Geometric(0.5),
            Distribution.Discrete([1, 200], [1 - 1e-6, 1e-6]),
        ];
        var (law, batch) = (laws[lawIndex], batches[batchIndex]);
        var rate = load / (law.Mean * batch.Mean);
        var queue = new QueueModel(Process.Poisson(rate), Process.Independent(law)).WithBatch(batch);
        var (work, square) = (
            batch.Mean * law.Mean,
            (batch.Mean * law.Variance) + (batch.Moment(2) * law.Mean * law.Mean)
        );
        var wait = (rate * square / (2 * (1 - load))) + (law.Mean * ((batch.Moment(2) / batch.Mean) - 1) / 2);
        (Measure Measure, double Truth)[] truths =
        [
            (new(Statistic.Mean, Quantity.Wait), wait),
            (new(Statistic.Mean, Quantity.Customers), load * (1 + (wait / law.Mean))),
            (new(Statistic.Pmf, Quantity.Customers, 0), 1 - load),
            (new(Statistic.Cdf, Quantity.Wait, 0), (1 - load) * batch.Tail(0) / batch.Mean),
            (new(Statistic.Mean, Quantity.BusyPeriod), work / batch.Tail(0) / (1 - load)),
            (new(Statistic.Moment, Quantity.BusyPeriod, 2), square / batch.Tail(0) / Math.Pow(1 - load, 3)),
        ];
        foreach (var method in (Method[])[Method.Auto, Method.Elimination, Method.Workload])
        {
            var asked = truths[..(law.IsHeavy ? ^1 : ^0)]
                .Where(
                    (_, row) => !law.IsHeavy || method == Method.Auto || row is 2 or 4 == (method == Method.Elimination)
                )
                .ToArray();
            var results = Solver.Solve(queue, [.. asked.Select(pair => pair.Measure)], new() { Method = method });
            Assert.All(
                asked.Zip(results),
                pair => Expect.Covers(pair.First.Truth, pair.Second, 1e-14 * pair.First.Truth)
            );
        }
    }

    /// <summary>
    /// Geometric batches of exponential services keep a geometric tail, whose far end comes from huge batches.
    /// </summary>
    [Theory]
    [InlineData(0.7, 30)]
    [InlineData(0.01, 400)]
    public void A_far_tail_keeps_its_digits(double load, int level)
    {
        var (rate, ratio) = (load / 3, (2 + load) / 3);
        var queue = new QueueModel(Process.Poisson(rate), Process.Poisson(1)).WithBatch(Geometric);
        foreach (var method in (Method[])[Method.Elimination, Method.Inversion])
        {
            Expect.Covers(
                load * Math.Pow(ratio, level),
                Expect.One(queue, new(Statistic.Tail, Quantity.Customers, level), method),
                1e-13 * Math.Pow(ratio, level)
            );
        }

        foreach (var method in (Method[])[Method.Inversion, Method.Workload])
        {
            Expect.Covers(
                Math.Exp(-(1 - ratio) * 100),
                Expect.One(queue, new(Statistic.Tail, Quantity.Sojourn, 100), method),
                1e-28
            );
        }
    }

    /// <summary>M^X/M/1/b crosses each level as often up as down, which is a recursion of positive terms.</summary>
    [Theory]
    [InlineData(0, 0.02, 900)]
    [InlineData(1, 1e-7, 90)]
    [InlineData(2, 0.01, 600)]
    [InlineData(2, 0.1, 60)]
    [InlineData(3, 30, 40)]
    public void A_tiny_loss_keeps_its_digits(int index, double load, int capacity)
    {
        Distribution[] batches =
        [
            Geometric,
            Distribution.Deterministic(7),
            Distribution.Discrete([1, 250], [1, 1e-40]),
            Distribution.Deterministic(1e6),
        ];
        var (batch, rate, law) = (batches[index], load / batches[index].Mean, new List<double> { 1 });
        double[] tails = [.. Enumerable.Range(0, capacity).Select(k => batch.Tail(k))];
        while (law.Count <= capacity)
        {
            law.Add(rate * law.Select((p, k) => p * tails[law.Count - 1 - k]).Sum());
        }

        var lost = law.Select((p, k) => p * batch.StopLoss(capacity - k)).Sum() / batch.Mean;
        var results = Solver.Solve(
            new QueueModel(Process.Poisson(rate), Process.Poisson(1), capacity).WithBatch(batch),
            [
                new(Quantity.Loss),
                new(Statistic.Pmf, Quantity.Customers, 30),
                new(Statistic.Pmf, Quantity.Customers, capacity),
            ],
            new() { Method = Method.Inversion }
        );
        Assert.All(
            results.Zip([lost, law[30], law[^1]]),
            pair => Expect.Covers(pair.Second / law.Sum(), pair.First, 1e-13 * pair.Second / law.Sum())
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Without_a_capacity_the_methods_agree(int seed)
    {
        var random = new Random(seed);
        var service =
            seed % 3 == 0
                ? Process.SemiMarkov(
                    [
                        [0.7, 0.3],
                        [0.4, 0.6],
                    ],
                    [random.AnyLaw(0.5), random.AnyLaw(1.5)]
                )
                : Process.Independent(random.AnyLaw(1));
        var queue = Batched(random, seed, service, random.Between(0.2, 0.6), null, null);
        Measure[] busy = service.Branches.Any(branch => branch.Law.HasAtoms)
            ? []
            : [new(Statistic.Tail, Quantity.BusyPeriod, 6.1)];
        var byLevels = Solver.Solve(queue, [.. Counts, .. Delays, .. busy], new() { Method = Method.Inversion });
        Expect.Agree(byLevels, Solver.Solve(queue, Counts, new() { Method = Method.Elimination }));
        Expect.Agree(
            byLevels.Skip(Counts.Length),
            Solver.Solve(queue, [.. Delays, .. busy], new() { Method = Method.Workload })
        );
    }

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void Fixed_times_piece_by_piece_agree_with_inversion(int seed)
    {
        var random = new Random(seed);
        var law = Distribution.Discrete(
            [seed % 2 == 0 ? 0 : 0.5, 1, seed == 1 ? Math.Sqrt(2) : 1.5],
            random.Probabilities(3)
        );
        var queue = Batched(random, seed, Process.Independent(law), 0.9, 7, new() { Customers = seed % 3 });
        Measure[] measures =
        [
            .. Delays[2..],
            new(Statistic.Pmf, Quantity.Wait, 2),
            new(Statistic.Mean, Quantity.Customers, time: 2),
            new(Statistic.Tail, Quantity.Customers, 4, 5.2),
        ];
        var exact = Solver.Solve(queue, measures, new() { Method = Method.Steps });
        Assert.Equal([Method.Uniformization, Method.Steps], exact.Select(result => result.Method.Value).Distinct());
        Expect.Agree(exact, Solver.Solve(queue, measures, new() { Method = Method.Inversion }));
    }

    /// <summary>Just those of a batch that finds the server idle wait a whole number of services.</summary>
    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Inversion)]
    [InlineData(Method.Workload)]
    public void The_first_batch_gives_the_wait_atoms(Method method)
    {
        var queue = new QueueModel(Process.Poisson(0.01), Process.Independent(Distribution.Deterministic(1))).WithBatch(
            Distribution.Deterministic(5)
        );
        Expect.Covers(0.95 / 5, Expect.One(queue, new(Statistic.Pmf, Quantity.Wait, 3), method), 1e-15);
        Expect.Covers(2, Expect.One(queue, new(Statistic.Quantile, Quantity.Wait, 0.5), method));
    }

    /// <summary>
    /// A fixed batch of exponential services is one Erlang service, whose busy period has a peak for each batch.
    /// </summary>
    [Theory]
    [InlineData(60, 0.9, 25.3)]
    [InlineData(500, 0.6, 12.1)]
    [InlineData(500, 0.95, 70.5)]
    public void The_ripple_of_large_batches_is_seen(int size, double load, double batches)
    {
        var (arrivals, measure) = (
            Process.Poisson(load / size),
            new Measure(Statistic.Tail, Quantity.BusyPeriod, batches * size)
        );
        Expect.Agree(
            Expect.One(new QueueModel(arrivals, Process.Independent(Distribution.Gamma(size, size))), measure),
            Expect.One(
                new QueueModel(arrivals, Process.Poisson(1)).WithBatch(Distribution.Deterministic(size)),
                measure
            )
        );
    }

    /// <summary>So is the chance that nobody is present at a time.</summary>
    [Fact]
    public void Counts_at_a_time_follow_the_ripple_of_large_batches()
    {
        var (arrivals, measure) = (Process.Poisson(0.9 / 25), new Measure(Statistic.Pmf, Quantity.Customers, 0, 510));
        Expect.Agree(
            Expect.One(
                new QueueModel(
                    arrivals,
                    Process.Independent(Distribution.Gamma(25 * 9, 25)),
                    start: new() { Customers = 1 }
                ),
                measure
            ),
            Expect.One(
                new QueueModel(
                    arrivals,
                    Process.Independent(Distribution.Gamma(9, 1)),
                    start: new() { Customers = 25 }
                ).WithBatch(Distribution.Deterministic(25)),
                measure
            )
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Heavy_tails_without_a_capacity_are_those_with_one_that_is_never_reached(int index)
    {
        var service = Process.Independent(index == 0 ? Distribution.Weibull(0.8, 1) : Distribution.Pareto(12, 1));
        var arrivals = index == 0 ? Bursts(0.1 / service.Mean) : Process.Poisson(0.1 / service.Mean);
        Measure[] measures = [.. Counts, .. Delays, new(Statistic.Tail, Quantity.BusyPeriod, 17.7)];
        Assert.All(
            Solver
                .Solve(new QueueModel(arrivals, service, 200).WithBatch(Geometric), measures)
                .Zip(Solver.Solve(new QueueModel(arrivals, service).WithBatch(Geometric), measures)),
            pair =>
                Expect.Covers(
                    pair.First.Value(),
                    pair.Second,
                    pair.First.Estimate.Value.Error + (1e-10 * pair.First.Value())
                )
        );
    }

    [Fact]
    public void Services_that_alternate_within_pairs_have_no_one_long_run()
    {
        var service = Process.SemiMarkov(
            [
                [0, 1],
                [1, 0],
            ],
            [Distribution.Exponential(0.2), Distribution.Exponential(1.8)]
        );
        var queue = new QueueModel(Process.Poisson(0.2), service).WithBatch(Distribution.Deterministic(2));
        Assert.All(
            Solver.Solve(queue, [Delays[0], Counts[1]]),
            result => Assert.Contains("depends on the start", result.Note)
        );
    }

    /// <summary>Their blocks come by scaling and squaring.</summary>
    [Fact]
    public void Very_fast_phases_agree_with_the_whole_chain()
    {
        var arrivals = Process.Mmpp(
            [2e6, 0.1],
            [
                [-1e6, 1e6],
                [0.05, -0.05],
            ]
        );
        var queue = new QueueModel(arrivals, Process.Independent(Distribution.Erlang(2, 1)), 10).WithBatch(Geometric);
        Expect.Covers(
            new BatchChain(queue).Seen(found => found / 10),
            Expect.One(queue, new(Quantity.Loss), Method.Inversion),
            1e-9
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Any_laws_agree_with_a_simulation(int index)
    {
        var (random, service) = (
            new Random(index),
            index == 0 ? Distribution.Pareto(2.2, 1) : Distribution.Discrete([0, 1], [0.2, 0.8])
        );
        var queue = new QueueModel(Process.Poisson(0.25 / service.Mean), Process.Independent(service), 12).WithBatch(
            Geometric
        );
        var runs = Enumerable.Range(0, 20).Select(_ => Simulate()).ToArray();
        var results = Solver.Solve(
            queue,
            [
                new(Quantity.Loss),
                new(Statistic.Tail, Quantity.Wait, 3),
                new(Statistic.Mean, Quantity.BusyPeriod),
                new(Statistic.Tail, Quantity.BusyPeriod, 5),
            ]
        );
        foreach (var (row, result) in results.Index())
        {
            var mean = runs.Average(run => run[row]);
            Expect.Covers(mean, result, 4 * Math.Sqrt(runs.Sum(run => Math.Pow(run[row] - mean, 2)) / (19 * 20)));
        }

        double[] Simulate()
        {
            var (ends, busy, waits, lost) = (new Queue<double>(), new List<double>(), new List<double>(), 0.0);
            for (
                var (now, began, last) = (0.0, 0.0, 0.0);
                waits.Count < 30_000;
                now -= Math.Log(random.NextDouble()) * service.Mean / 0.25
            )
            {
                if (last < now)
                {
                    busy.AddRange(last > began ? [last - began] : []);
                    (began, last) = (now, now);
                }

                for (; ends.TryPeek(out var end) && end < now; ends.Dequeue()) { }

                for (var isMore = true; isMore; isMore = random.Next(3) > 0)
                {
                    lost += ends.Count == 12 ? 1 : 0;
                    if (ends.Count < 12)
                    {
                        waits.Add(last - now);
                        ends.Enqueue(
                            last +=
                                index == 0
                                    ? service.Mean * 1.2 / 2.2 * Math.Pow(random.NextDouble(), -1 / 2.2)
                                    : Math.Min(1, random.Next(5))
                        );
                    }
                }
            }

            return
            [
                lost / (lost + waits.Count),
                waits.Average(wait => wait > 3 + 1e-7 ? 1 : 0),
                busy.Average(),
                busy.Average(time => time > 5 + 1e-7 ? 1 : 0),
            ];
        }
    }

    private static Process Bursts(double rate) =>
        Process.Mmpp(
            [2 * rate, rate / 2],
            [
                [-0.4, 0.4],
                [0.2, -0.2],
            ]
        );

    /// <summary>By turns: a BMAP, and Poisson, modulated and Erlang gaps with a law of sizes that may give 0.</summary>
    private static QueueModel Batched(Random random, int kind, Process service, double load, int? capacity, Start start)
    {
        if (kind % 4 == 0)
        {
            var (p, rate) = (random.Probabilities(4), load / service.Mean / 2);
            var (one, two, five, other) = (rate * p[0], rate * p[1], rate * p[2], rate * p[3]);
            double[][] none =
            [
                [0, 0],
                [0, 0],
            ];
            var bmap = Process.Bmap(
                [
                    [
                        [-one - two - 0.1, 0.1],
                        [0.2, -five - other - 0.2],
                    ],
                    [
                        [one, 0],
                        [0, other],
                    ],
                    [
                        [0, two],
                        [0, 0],
                    ],
                    none,
                    none,
                    [
                        [0, 0],
                        [five, 0],
                    ],
                ]
            );
            return new(bmap, service, capacity, start: start);
        }

        var batch =
            kind % 3 == 0
                ? Distribution.Geometric(1.2)
                : Distribution.Discrete([random.Next(2), 3, 6], random.Probabilities(3));
        var batches = load / service.Mean / batch.Mean;
        var gaps = (kind % 4) switch
        {
            1 => Process.Poisson(batches),
            2 => Bursts(batches),
            _ => Process.Independent(Distribution.Erlang(2, 1 / batches)),
        };
        return new QueueModel(gaps, service, capacity, start: start).WithBatch(batch);
    }
}
