using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.SlottedChains;

namespace QueueCluster.Tests.Queueing.Methods.SlottedChains;

public class EventTests
{
    private static readonly Measure Loss = new(Quantity.Loss);

    public static TheoryData<int> Seeds => RandomModels.Seeds(24);

    public static TheoryData<int> FewSeeds => RandomModels.Seeds(8);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_random_queue_agrees_with_its_whole_chain(int seed)
    {
        var random = new Random(seed);
        var capacity = random.Next(1, 6);
        var arrivals = seed % 3 == 0 ? RandomBatches(random, 0.4) : RandomTimes(random, seed % 3 == 1 ? 4 : 7);
        var queue = new QueueModel(
            arrivals,
            RandomTimes(random, seed % 3 == 1 ? 7 : 4),
            capacity,
            clock: Clock.Slots,
            start: new() { Customers = random.Next(capacity), ServiceState = seed % 2 == 0 ? 1 : null }
        );
        var chain = new SlotChain(queue);
        var expected = new List<(Measure Measure, double Value)> { (Loss, chain.Law(Quantity.Seen, 0)[^1]) };
        foreach (var quantity in new[] { Quantity.Customers, Quantity.Seen, Quantity.Wait, Quantity.Sojourn })
        {
            AddLaw(quantity, null);
        }

        foreach (var quantity in new[] { Quantity.BusyPeriod, Quantity.TimeToFull })
        {
            var (first, second) = chain.Moments(quantity);
            expected.AddRange((new(Statistic.Mean, quantity), first), (new(Statistic.Moment, quantity, 2), second));
            AddLaw(quantity, null, hasMoments: false);
        }

        AddLaw(Quantity.Customers, 0);
        AddLaw(Quantity.Customers, 17);
        foreach (
            var (result, (_, value)) in Solver.Solve(queue, [.. expected.Select(row => row.Measure)]).Zip(expected)
        )
        {
            Expect.Covers(value, result, 1e-13 + (1e-13 * value * Math.Max(1, Math.Min(value, 1e4))));
        }

        void AddLaw(Quantity quantity, int? time, bool hasMoments = true)
        {
            var law = chain.Law(quantity, 50, time);
            expected.AddRange(
                (new(Statistic.Pmf, quantity, 0, time), law[0]),
                (new(Statistic.Pmf, quantity, 1, time), law[1]),
                (new(Statistic.Cdf, quantity, 3, time), law.Take(4).Sum()),
                (new(Statistic.Tail, quantity, 12, time), 1 - law.Take(13).Sum())
            );
            expected.AddRange(
                from order in hasMoments ? [1, 3] : Array.Empty<int>()
                select (
                    new Measure(Statistic.Moment, quantity, order, time),
                    law.Select((p, k) => p * Math.Pow(k, order)).Sum()
                )
            );
        }
    }

    [Fact]
    public void The_random_queues_are_solved_both_ways_up()
    {
        var (random, options) = (new Random(1), new SolveOptions());
        Assert.False(IsMirrored(RandomTimes(random, 3), RandomTimes(random, 40)));
        Assert.True(IsMirrored(RandomTimes(random, 40), RandomTimes(random, 3)));

        bool IsMirrored(Process gaps, Process service) =>
            new EventQueue(
                new(new QueueModel(gaps, service, 3, clock: Clock.Slots), [], options, default),
                LawCut.First,
                true
            ).IsMirrored;
    }

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void A_capacity_that_is_never_reached_gives_the_waits_of_the_factorisation(int seed)
    {
        var random = new Random(seed);
        var gaps = random.SemiMarkov(random.Next(1, 3), () => random.AnyLaw(5));
        var service = random.SemiMarkov(random.Next(1, 3), () => random.AnyLaw(random.Between(1, 3)));
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Customers),
            new(Statistic.Variance, Quantity.Wait),
            new(Statistic.Tail, Quantity.Wait, 12),
            new(Statistic.Pmf, Quantity.Sojourn, 4),
            new(Statistic.Quantile, Quantity.Sojourn, 0.999),
        ];
        var (limited, unlimited) = (
            Solver.Solve(new QueueModel(gaps, service, 150, clock: Clock.Rounding(2)), measures),
            Solver.Solve(new QueueModel(gaps, service, clock: Clock.Rounding(2)), measures)
        );
        Assert.All(unlimited, result => Assert.Equal(Method.Factorisation, result.Method));
        Expect.Agree(unlimited, limited);
    }

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public async Task Batches_agree_with_the_chain_of_slots(int seed)
    {
        var random = new Random(seed);
        var queue = new QueueModel(
            RandomBatches(random, 0.15 * seed / 2),
            random.SemiMarkov(2, () => random.WholeLaw(1, 4)),
            40,
            clock: Clock.Slots
        );
        Measure[] measures =
        [
            Loss,
            new(Quantity.Throughput),
            new(Statistic.Pmf, Quantity.Queued, 35),
            new(Statistic.Moment, Quantity.BusyPeriod, 3),
            new(Statistic.Tail, Quantity.BusyPeriod, 60),
        ];
        var answers = await new EventJob(new(queue, measures, new(), default)).SolveAsync(new LocalSite());
        foreach (var (answer, result) in answers.Zip(Solver.Solve(queue, measures)))
        {
            Assert.True(answer.Meets(1e-9), answer.ToString());
            Expect.Covers(answer.Estimate.Value.Value, result, answer.Estimate.Value.Error);
        }
    }

    [Theory]
    [InlineData(40, 20, 300)]
    [InlineData(50, 5, 200)]
    [InlineData(20, 40, 100)]
    public void Geometric_times_follow_their_birth_and_death_chain(double gap, double service, int capacity)
    {
        var (p, q) = (1 / gap, 1 / service);
        var ratio = p * (1 - q) / (q * (1 - p));
        double[] weights =
        [
            .. Enumerable.Range(0, capacity + 1).Select(n => n == 0 ? 1 : Math.Pow(ratio, n) / (1 - q)),
        ];

        // The passage from n to n + 1 is the weight up to n over the flow between them.
        var toFull = Enumerable
            .Range(0, capacity)
            .Sum(n => weights.Take(n + 1).Sum() / (weights[n] * p * (n == 0 ? 1 : 1 - q)));
        var results = Solver.Solve(
            new QueueModel(Geometric(gap), Geometric(service), capacity, clock: Clock.Slots),
            [Loss, new(Statistic.Mean, Quantity.BusyPeriod), new(Statistic.Mean, Quantity.TimeToFull)]
        );
        double[] truths = [weights[^1] / weights.Sum() * (1 - q), weights.Skip(1).Sum() / p, toFull];
        Assert.All(truths.Zip(results), pair => Expect.Covers(pair.First, pair.Second, 1e-13 * pair.First));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.98)]
    public void Without_a_capacity_geometric_times_have_geometric_counts(double load)
    {
        var (p, q) = (load / 4, 1 / 4.0);
        var ratio = p * (1 - q) / (q * (1 - p));
        var results = Solver.Solve(
            new QueueModel(Geometric(1 / p), Geometric(4), clock: Clock.Slots),
            [
                new(Statistic.Tail, Quantity.Customers, 400),
                new(Statistic.Mean, Quantity.Seen),
                new(Statistic.Mean, Quantity.BusyPeriod),
            ]
        );
        double[] truths = [load * Math.Pow(ratio, 400), ratio / (1 - ratio), 1 / (q - p)];
        Assert.All(truths.Zip(results), pair => Expect.Covers(pair.First, pair.Second, 1e-12 * pair.First));
    }

    [Fact]
    public void Batches_without_a_capacity_have_the_mean_wait_of_their_formula()
    {
        // Work arrives in each slot as the sum X of a batch's services, and its mean left over is E[X (X − 1)] / 2 (1 −
        // ρ).
        var (sizes, service) = (new[] { 0.9, 0.04, 0.03, 0.03 }, Distribution.Discrete([0, 2, 9], [0.2, 0.4, 0.4]));
        var (rate, pairs) = (sizes.Select((p, k) => p * k).Sum(), sizes.Select((p, k) => p * k * (k - 1)).Sum());
        var load = rate * service.Mean;
        var work = ((rate * service.Moment(2)) + (pairs * service.Mean * service.Mean) - load) / (2 * (1 - load));
        var queue = new QueueModel(
            Process.Batches([.. sizes.Select(p => new[] { new[] { p } })]),
            Process.Independent(service),
            clock: Clock.Slots
        );
        Expect.Covers(
            work + (service.Mean * pairs / (2 * rate)),
            Expect.One(queue, new(Statistic.Mean, Quantity.Wait)),
            1e-13
        );
    }

    [Theory]
    [InlineData(2, 4, 0.5, 4, 12)]
    [InlineData(4, 2, 0, 0.5, 0)]
    [InlineData(3, 3, 0, 1, 0)]
    [InlineData(30, 45, 1 / 3.0, 3.8333333333333335, 127.5)]
    public void Fixed_times_that_keep_in_step_are_followed_from_an_empty_start(
        int gap,
        int service,
        double loss,
        double customers,
        double wait
    )
    {
        var queue = new QueueModel(Fixed(gap), Fixed(service), 4, clock: Clock.Slots);
        var results = Solver.Solve(
            queue,
            [Loss, new(Statistic.Mean, Quantity.Customers), new(Statistic.Mean, Quantity.Wait)]
        );
        Assert.All(new[] { loss, customers, wait }.Zip(results), pair => Expect.Covers(pair.First, pair.Second));
    }

    [Fact]
    public void A_queue_that_never_fills_has_an_infinite_time_to_full()
    {
        var results = Solver.Solve(
            new QueueModel(Fixed(4), Fixed(2), 3, clock: Clock.Slots),
            [new(Statistic.Mean, Quantity.TimeToFull), new(Statistic.Tail, Quantity.TimeToFull, 1e6)]
        );
        Expect.Covers(double.PositiveInfinity, results[0]);
        Expect.Covers(1, results[1]);
    }

    [Theory]
    [InlineData(3, 20)]
    [InlineData(20, 3)]
    public void A_queue_that_starts_full_takes_no_time_to_fill(int gap, int service)
    {
        var results = Solver.Solve(
            new QueueModel(Fixed(gap), Fixed(service), 3, clock: Clock.Slots, start: new() { Customers = 3 }),
            [new(Statistic.Variance, Quantity.TimeToFull), new(Statistic.Quantile, Quantity.TimeToFull, 0.9)]
        );
        Assert.All(results, result => Expect.Covers(0, result));
    }

    [Fact]
    public void An_immense_time_to_full_is_exponential()
    {
        var queue = new QueueModel(Geometric(8), Geometric(2), 40, clock: Clock.Slots);
        var mean = Expect.One(queue, new(Statistic.Mean, Quantity.TimeToFull)).Value();
        var results = Solver.Solve(
            queue,
            [new(Statistic.Tail, Quantity.TimeToFull, 2 * mean), new(Statistic.Quantile, Quantity.TimeToFull, 0.5)]
        );
        Assert.True(mean > 1e30);
        Expect.Covers(Math.Exp(-2), results[0], 1e-10);
        Expect.Covers(Math.Log(2) * mean, results[1], 1e-10 * mean);
    }

    [Theory]
    [MemberData(nameof(FewSeeds))]
    public void The_geometric_tail_from_moments_covers_the_stepped_law(int seed)
    {
        // These passages are short, so the terms that are left out still show.
        var (random, isBusy) = (new Random(seed), seed % 2 == 0);
        var (quantity, gaps) = (
            isBusy ? Quantity.BusyPeriod : Quantity.TimeToFull,
            seed % 4 < 2 ? Geometric(3) : RandomTimes(random, 6)
        );
        var service = Process.Independent(Distribution.Binomial(10, gaps.Mean * (isBusy ? 0.16 : 0.06)));
        var queue = new QueueModel(gaps, service, random.Next(3, 16), clock: Clock.Slots);
        var problem = new Problem(queue, [new(Statistic.Mean, quantity)], new(), default);
        var (chain, mean) = (
            new EventQueue(problem, LawCut.First, isBusy),
            Expect.One(queue, problem.Measures[0]).Value()
        );
        var start = isBusy
            ? new EventLaw(chain, chain.Eliminated(queue.Capacity.Value), false).Opening
            : FreshStart.Of(queue, chain.Gaps);
        var begun = isBusy ? QueuePassage.Busy(chain.Gaps, chain.Services, start, 0, problem).Begun : 1;
        var orders = Enumerable.Range(0, GeometricTail.Order + 1);
        var (moments, _) = chain.Moments(
            quantity,
            [.. from i in orders from k in orders select i <= k ? GeometricTail.Multiple(i, k, mean) : 0],
            start,
            queue.Capacity.Value
        );
        var tail = new GeometricTail(
            [1, .. moments.Skip(1).Select(moment => moment / begun)],
            mean,
            1e-11,
            chain.Gaps,
            chain.Services
        );
        var stepped = isBusy
            ? QueuePassage.Busy(chain.Gaps, chain.Services, start, 0, problem).Law
            : QueuePassage.ToFull(chain.Gaps, chain.Services, problem);
        foreach (var slots in new[] { 1e-4, 0.01, 0.3, 1, 5 }.Select(share => (long)Math.Ceiling(share * mean)))
        {
            var (quick, exact) = (tail.Read(Statistic.Tail, slots), stepped.Above(slots));
            Assert.True(
                Math.Abs(quick.Value - exact.Value) <= quick.Error + exact.Error,
                $"{quick} for {exact} at {slots}, with a mean of {mean}"
            );
        }
    }

    [Fact]
    public void A_long_time_to_full_under_long_services_has_its_quantiles()
    {
        var queue = new QueueModel(Process.Poisson(1 / 125.0), Fixed(100), 200, clock: Clock.Rounding(1));
        var results = Solver.Solve(
            queue,
            [new(Statistic.Mean, Quantity.TimeToFull), new(Statistic.Quantile, Quantity.TimeToFull, 0.99)]
        );
        Expect.Agree(results[0], results[1], Math.Log(100));
    }

    [Fact]
    public void Heavy_tailed_gaps_are_cut_where_they_empty_the_queue()
    {
        var queue = new QueueModel(
            Process.Independent(Distribution.Pareto(1.5, 2)),
            Fixed(4),
            12,
            clock: Clock.Rounding(1)
        );
        var results = Solver.Solve(
            queue,
            [
                Loss,
                new(Quantity.Utilization),
                new(Statistic.Mean, Quantity.Customers),
                new(Statistic.Mean, Quantity.Sojourn),
            ]
        );
        var admitted = 1 - results[0].Value();
        Assert.Equal(Outcome.Accurate, results[0].Outcome);
        Expect.Covers(queue.Load * admitted, results[1], 1e-14);
        Expect.Agree(results[3], results[2], admitted / 6);
    }

    [Fact]
    public void A_tiny_loss_under_two_cut_laws_is_that_of_the_whole_laws()
    {
        // Shapes this close to whole numbers are listed and cut; the whole numbers themselves are of phase type.
        var losses = Array.ConvertAll(
            [0, 1e-13],
            off =>
                Expect.One(
                    new QueueModel(
                        Process.Independent(Distribution.Gamma(2 + off, 4)),
                        Process.Independent(Distribution.Gamma(3 + off, 2)),
                        60,
                        clock: Clock.Rounding(1)
                    ),
                    Loss
                )
        );
        Assert.InRange(losses[0].Value(), 1e-60, 1e-25);
        Expect.Covers(losses[0].Value(), losses[1], 1e-10 * losses[0].Value());
    }

    [Fact]
    public async Task Counts_at_a_time_go_on_from_their_last_checkpoint()
    {
        var queue = new QueueModel(Geometric(4), Fixed(4), 100, clock: Clock.Slots);
        var journal = new Notebook();
        var whole = await SolveAsync();
        var kept = journal.Kept;
        Assert.InRange(kept, 2, int.MaxValue);
        Assert.Equal(whole, await SolveAsync());
        Assert.InRange(journal.Kept - kept, 0, 1);

        Task<Result[]> SolveAsync() =>
            new Plan(
                queue,
                [new(Statistic.Mean, Quantity.Customers, time: 3000), new(Statistic.Mean, Quantity.Queued, time: 1000)],
                new(),
                default,
                journal: journal
            ).SolveAsync(new LocalSite());
    }

    [Fact]
    public void Long_gaps_that_are_cut_early_give_the_values_of_the_whole_law()
    {
        Measure[] measures =
        [
            Loss,
            new(Statistic.Mean, Quantity.Customers),
            new(Statistic.Tail, Quantity.Wait, 40),
            new(Statistic.Tail, Quantity.BusyPeriod, 50),
            new(Statistic.Quantile, Quantity.BusyPeriod, 0.9999),
        ];
        var service = Process.Independent(Distribution.Uniform(5, 15));
        var (whole, cut) = (Solve(2), Solve(2 + 1e-13));
        Assert.All(whole.Zip(cut), pair => Expect.Covers(pair.First.Value(), pair.Second, 1e-10 * pair.First.Value()));

        IReadOnlyList<Result> Solve(double shape) =>
            Solver.Solve(
                new QueueModel(
                    Process.Independent(Distribution.Gamma(shape, 600)),
                    service,
                    20,
                    clock: Clock.Rounding(1)
                ),
                measures
            );
    }

    [Fact]
    public void A_late_time_has_the_stationary_counts()
    {
        var queue = new QueueModel(
            Process.Poisson(0.3),
            Process.Independent(Distribution.Uniform(0, 5)),
            20,
            clock: Clock.Rounding(1)
        );
        var results = Solver.Solve(
            queue,
            [new(Statistic.Mean, Quantity.Queued), new(Statistic.Mean, Quantity.Queued, time: 1e12)]
        );
        Expect.Agree(results[0], results[1]);
    }

    [Theory]
    [InlineData(2.5, false)]
    [InlineData(4.5, true)]
    public void The_error_covers_the_cut_of_a_heavy_tail(double shape, bool isAccurate)
    {
        // With one place, the server alternates between a service and a geometric wait for the next arrival.
        var service = Distribution.Pareto(shape, 2);
        var queue = new QueueModel(Geometric(5), Process.Independent(service), 1, clock: Clock.Rounding(1));
        var results = Solver.Solve(
            queue,
            [
                new(Quantity.Utilization),
                new(Statistic.Moment, Quantity.Sojourn, 2),
                new(Statistic.Moment, Quantity.Sojourn, 5),
            ]
        );
        var second = Expect.One(queue, new(Statistic.Moment, Quantity.Service, 2)).Estimate.Value;
        Expect.Covers(service.Mean / (service.Mean + 4), results[0]);
        Expect.Encloses(second.Value, results[1], second.Error);
        Assert.Equal(isAccurate, results[1].Outcome == Outcome.Accurate);
        Expect.Covers(double.PositiveInfinity, results[2]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Rounded_laws_agree_with_the_simulator(int seed)
    {
        var random = new Random(seed);
        var queue = new QueueModel(
            seed == 1
                ? Process.Mmpp(
                    [0.2, 1.5],
                    [
                        [-0.1, 0.1],
                        [0.2, -0.2],
                    ]
                )
                : RandomBatches(random, 0.3),
            random.SemiMarkov(2, () => random.AnyLaw(0.9)),
            5,
            clock: Clock.Rounding(0.75),
            start: new() { Customers = 2 }
        );
        Measure[] measures =
        [
            Loss,
            new(Quantity.Throughput),
            new(Statistic.Mean, Quantity.Seen),
            new(Statistic.Tail, Quantity.Wait, 1.5),
            new(Statistic.Mean, Quantity.BusyPeriod),
            new(Statistic.Cdf, Quantity.TimeToFull, 9),
            new(Statistic.Mean, Quantity.Customers, time: 0),
            new(Statistic.Mean, Quantity.Queued, time: 4),
        ];
        var options = new SolveOptions
        {
            Method = Method.Simulation,
            Simulation = new() { Customers = 20_000 },
        };
        foreach (var (exact, simulated) in Solver.Solve(queue, measures).Zip(Solver.Solve(queue, measures, options)))
        {
            Expect.Covers(simulated.Value(), exact, 1.5 * simulated.Estimate.Value.Error);
        }
    }

    [Fact]
    public void Long_laws_on_both_sides_are_refused_and_best_simulates_them()
    {
        var queue = new QueueModel(
            Process.Independent(Distribution.Gamma(2.5, 1000)),
            Process.Independent(Distribution.Gamma(1.5, 900)),
            8,
            clock: Clock.Rounding(1)
        );
        Assert.Equal(Outcome.Refused, Expect.One(queue, Loss).Outcome);
        var options = new SolveOptions
        {
            Method = Method.Best,
            Simulation = new() { Customers = 1000 },
        };
        Assert.Equal(Method.Simulation, Solver.Solve(queue, [Loss], options)[0].Method);
    }

    private sealed class Notebook : Journal
    {
        private readonly Dictionary<string, double[]> pages = [];

        public int Kept { get; private set; }

        public override double Pace => 1e-3;

        public override double[] Recall(string key) => pages.GetValueOrDefault(key);

        public override void Keep(string key, double[] state) => (pages[key], Kept) = (state, Kept + 1);

        public override void Report(double share) { }
    }

    private static Process Fixed(double time) => Process.Independent(Distribution.Deterministic(time));

    private static Process Geometric(double mean) => Process.Independent(Distribution.Geometric(mean - 1).Shift(1));

    /// <summary>
    /// Half of these may take no time. All may take 1 slot or the longest, so a queue can fill and empty.
    /// </summary>
    private static Process RandomTimes(Random random, int longest)
    {
        var least = random.Next(2);
        return random.SemiMarkov(
            random.Next(1, 3),
            () => Distribution.Discrete([least, 1, random.Next(1, longest), longest], random.Probabilities(4))
        );
    }

    private static Process RandomBatches(Random random, double chance)
    {
        var (phases, sizes) = (random.Next(1, 3), random.Next(2, 4));
        var rows = Enumerable.Range(0, phases).Select(_ => random.Probabilities(sizes * phases)).ToArray();
        double[][] none = [.. random.Transitions(phases).Select(row => row.Select(p => p * (1 - chance)).ToArray())];
        return Process.Batches(
            [
                none,
                .. Enumerable
                    .Range(0, sizes)
                    .Select(k =>
                        rows.Select(row => row.Skip(k * phases).Take(phases).Select(p => p * chance).ToArray())
                            .ToArray()
                    ),
            ]
        );
    }
}
