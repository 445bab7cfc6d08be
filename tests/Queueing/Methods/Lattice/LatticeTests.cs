using QueueCluster.Studies.Results;

namespace QueueCluster.Tests.Queueing.Methods.Lattice;

public class LatticeTests
{
    public static TheoryData<int> Seeds => RandomModels.Seeds(9);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_lattice_agrees_with_the_exact_methods(int seed)
    {
        var random = new Random(seed);
        var general = random.SemiMarkov(seed % 2 + 1, () => Law(random, seed));
        var queue =
            seed % 4 == 0
                ? new QueueModel(general, Process.Poisson(1 / (0.6 * general.Mean)))
                : new QueueModel(Process.Independent(random.PhaseLaw(general.Mean / 0.6)), general);
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Customers),
            new(Statistic.Variance, Quantity.Wait),
            new(Statistic.Tail, Quantity.Wait, 0),
            new(Statistic.Tail, Quantity.Wait, 2),
            new(Statistic.Tail, Quantity.Sojourn, 6.1),
            new(Statistic.Quantile, Quantity.Sojourn, 0.95),
        ];
        Expect.Agree(
            Solver.Solve(queue, measures),
            Solver.Solve(queue, measures, new() { Method = Method.Lattice, Accuracy = 1e-3 })
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_models_with_fixed_gamma_and_lognormal_laws_pass_verify(int seed)
    {
        var random = new Random(seed);
        var service = random.SemiMarkov(2, () => Law(random, random.Next()));
        var queue = (seed % 3) switch
        {
            0 => new QueueModel(
                Process.Mmpp(
                    [1.2, 0.3],
                    [
                        [-0.4, 0.4],
                        [0.2, -0.2],
                    ]
                ),
                service,
                7
            ),
            1 => new QueueModel(
                Process.Mmpp(
                    [0.8, 0.2],
                    [
                        [-0.4, 0.4],
                        [0.2, -0.2],
                    ]
                ),
                service
            ),
            _ => new QueueModel(random.SemiMarkov(2, () => Law(random, random.Next()).Shift(0.75)), service),
        };
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Queued),
            new(Statistic.Tail, Quantity.Wait, 1),
            new(Statistic.Quantile, Quantity.Sojourn, 0.9),
            .. seed % 3 == 0
                ? new Measure[]
                {
                    new(Quantity.Loss),
                    new(Statistic.Tail, Quantity.BusyPeriod, 3),
                    new(Statistic.Mean, Quantity.TimeToFull),
                    new(Statistic.Cdf, Quantity.TimeToFull, 20),
                }
                : [],
        ];
        var solved = Solver.Solve(queue, measures, new() { Accuracy = 1e-3 });
        var simulated = Solver.Solve(
            queue,
            measures,
            new()
            {
                Method = Method.Simulation,
                Simulation = new() { Customers = 20_000 },
            }
        );
        Assert.All(solved, result => Assert.True(result.Outcome == Outcome.Accurate, result.ToString()));
        Assert.All(
            new Verification(40, 32).Compare(solved.Select(Row.Of), simulated.Select(Row.Of)),
            pair => Assert.True(pair.Verdict is Verdict.Agrees or Verdict.TooRare, pair.ToString())
        );
    }

    /// <summary>
    /// All times are whole numbers, so slots of 1 are exact; the lattice's are far longer, unless the unit is 1.
    /// </summary>
    [Theory]
    [InlineData(1, 0, 45)]
    [InlineData(29, 11, 1400)]
    public void The_error_covers_steps_that_the_slots_do_not_resolve(int unit, int offset, double gap)
    {
        var arrivals = Process.Independent(Distribution.Deterministic(gap));
        var service = Process.Independent(
            Distribution.Empirical([.. Enumerable.Range(1, 70).Select(i => (double)(offset + (unit * i)))])
        );
        Measure[] measures =
        [
            .. from quantity in (Quantity[])[Quantity.Wait, Quantity.Sojourn]
            from statistic in (Statistic[])[Statistic.Tail, Statistic.Pmf]
            from i in (int[])[10, 40, 57, 80]
            select new Measure(statistic, quantity, offset + (unit * i)),
            new(Statistic.Quantile, Quantity.Wait, 0.9),
            new(Statistic.Quantile, Quantity.Sojourn, 0.99),
        ];
        var exact = Solver.Solve(new QueueModel(arrivals, service, clock: Clock.Slots), measures);
        var rounded = Solver.Solve(new QueueModel(arrivals, service), measures, new() { Accuracy = 0.01 });
        Assert.All(
            exact.Zip(rounded),
            pair => Expect.Encloses(pair.First.Value(), pair.Second, pair.First.Estimate.Value.Error)
        );
    }

    [Fact]
    public void Many_fixed_service_times_go_by_the_lattice_and_agree_with_collocation()
    {
        var service = Distribution.Empirical([.. Enumerable.Range(0, 200).Select(i => 0.02 * (1 + (i * i % 139)))]);
        var queue = new QueueModel(Process.Poisson(0.4), Process.Independent(service));
        Measure[] measures =
        [
            new(Statistic.Tail, Quantity.Wait, 1.51),
            new(Statistic.Tail, Quantity.Sojourn, 1.5),
            new(Statistic.Cdf, Quantity.Sojourn, 0.777),
            new(Statistic.Pmf, Quantity.Sojourn, 0.1),
        ];
        var results = Solver.Solve(queue, measures);
        Assert.All(results, result => Assert.Equal(Method.Lattice, result.Method));
        Expect.Agree(Solver.Solve(queue, measures, new() { Method = Method.Collocation }), results);
    }

    [Fact]
    public void The_default_accuracy_is_reached_on_smooth_laws()
    {
        var queue = new QueueModel(Process.Independent(Distribution.Gamma(2.5, 1.5)), Process.Poisson(1));
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Wait),
            new(Statistic.Tail, Quantity.Sojourn, 30),
            new(Statistic.Pdf, Quantity.Wait, 1),
        ];
        Expect.Agree(Solver.Solve(queue, measures), Solver.Solve(queue, measures, new() { Method = Method.Lattice }));
    }

    /// <summary>The sweeps give up on states that change this seldom, and the circle takes over.</summary>
    [Fact]
    public void States_that_seldom_change_give_the_waits_of_the_exact_method()
    {
        var service = Process.SemiMarkov(
            [
                [0.98, 0.02],
                [0.02, 0.98],
            ],
            [Distribution.Exponential(0.5), Distribution.Uniform(1, 2)]
        );
        var queue = new QueueModel(Process.Independent(Distribution.Hyperexponential([0.9, 0.1], [2, 0.125])), service);
        Measure[] measures = [new(Statistic.Mean, Quantity.Wait), new(Statistic.Tail, Quantity.Wait, 40)];

        Expect.Agree(Solver.Solve(queue, measures), Solver.Solve(queue, measures, new() { Method = Method.Lattice }));
    }

    [Fact]
    public void A_heavy_tail_misses_the_accuracy_and_says_what_it_reached()
    {
        var queue = new QueueModel(Process.Poisson(0.3), Process.Independent(Distribution.Pareto(2.3, 1)));
        var found = Expect.One(queue, new(Statistic.Mean, Quantity.Wait), Method.Lattice);
        Assert.Matches("missed the accuracy of 1e-6: reached .*tail", found.Note);
        Expect.Encloses(Expect.One(queue, new(Statistic.Mean, Quantity.Wait)).Value(), found);
    }

    [Fact]
    public void Times_too_far_apart_for_any_slot_are_refused_with_a_method_that_takes_them()
    {
        var gaps = Distribution.Discrete([0.1, 1e7], [1 - 1e-6, 1e-6]);
        var queue = new QueueModel(Process.Independent(gaps), Process.Independent(Distribution.Uniform(0.01, 0.2)));
        var found = Expect.One(queue, new(Statistic.Mean, Quantity.Wait));
        Assert.Equal(Outcome.Refused, found.Outcome);
        Assert.Contains("`method: simulation`", found.Note);
    }

    private static Distribution Law(Random random, int kind) =>
        (kind % 3) switch
        {
            0 => Distribution.Deterministic(0.25 * random.Next(2, 7)),
            1 => Distribution.Gamma(random.Between(0.8, 4), random.Between(0.5, 1.5)),
            _ => Distribution.Lognormal(random.Between(0.5, 1.5), random.Between(0.2, 0.6)),
        };
}
