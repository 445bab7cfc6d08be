namespace QueueCluster.Tests.Queueing.Workload;

public class WorkloadTests
{
    private static readonly Measure MeanWait = new(Statistic.Mean, Quantity.Wait);
    private static readonly Measure LongWait = new(Statistic.Quantile, Quantity.Wait, 0.99);

    public static TheoryData<int> Seeds => RandomModels.Seeds(12);

    public static TheoryData<string> HeavyLaws => ["pareto", "lognormal", "weibull"];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_workload_agrees_with_the_elimination(int seed)
    {
        var random = new Random(seed);
        var (load, unit) = (random.Between(0.3, 0.9), Math.Pow(10, random.Next(-6, 4)));
        var service = random.SemiMarkov(seed % 3 + 1, () => random.AnyLaw(unit * random.Between(0.5, 2)));
        var queue = new QueueModel(Bursts(load / service.Mean, random.Between(0.05, 2) / unit), service);
        var typical = service.Mean / (1 - load);
        Measure[] measures =
        [
            MeanWait,
            new(Statistic.Variance, Quantity.Sojourn),
            new(Statistic.Mean, Quantity.Customers),
            new(Statistic.Mean, Quantity.Queued),
            new(Statistic.Pmf, Quantity.Wait, 0),
            new(Statistic.Tail, Quantity.Wait, typical * random.Between(0.1, 2)),
            new(Statistic.Tail, Quantity.Sojourn, typical * random.Between(10, 40)),
            new(Statistic.Cdf, Quantity.Sojourn, typical),
            LongWait,
        ];
        Expect.Agree(Solve(queue, measures, Method.Elimination), Solve(queue, measures, Method.Workload));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(0.5)]
    [InlineData(0.9999)]
    public void The_waits_of_MM1_written_with_two_phases_are_the_closed_form(double load)
    {
        var queue = new QueueModel(Disguised(load), Process.Poisson(1));
        var spare = 1 - load;
        Expect.Covers(load / spare, Expect.One(queue, MeanWait, Method.Workload));
        Expect.Covers(spare, Expect.One(queue, new(Statistic.Pmf, Quantity.Wait, 0), Method.Workload));
        foreach (var far in (double[])[0.1, 3, 60])
        {
            var tail = Expect.One(queue, new(Statistic.Tail, Quantity.Sojourn, far / spare), Method.Workload);
            Expect.Covers(Math.Exp(-far), tail);
        }
    }

    [Fact]
    public void A_high_moment_at_a_low_load_loses_digits_and_says_so()
    {
        var queue = new QueueModel(Bursts(0.01, 1e-4), Process.Independent(Distribution.Erlang(2, 1)));
        Measure sixth = new(Statistic.Moment, Quantity.Wait, 6);
        var (exact, rough) = (Expect.One(queue, sixth), Expect.One(queue, sixth, Method.Workload));
        Assert.Equal((Outcome.Accurate, Method.Elimination), (exact.Outcome, exact.Method));
        Assert.NotEqual(Outcome.Accurate, rough.Outcome);
        Expect.Encloses(exact.Value(), rough);
    }

    [Theory]
    [MemberData(nameof(HeavyLaws))]
    public void Heavy_tails_agree_with_the_methods_of_MG1(string name)
    {
        var service = Process.Independent(Heavy(name));
        Measure[] measures =
        [
            MeanWait,
            new(Statistic.Mean, Quantity.Customers),
            new(Statistic.Tail, Quantity.Wait, 2.2),
            new(Statistic.Tail, Quantity.Sojourn, 30),
            LongWait,
        ];
        var found = Solve(new(Disguised(0.6 / service.Mean), service), measures, Method.Workload);
        Expect.Agree(Solve(new(Process.Poisson(0.6 / service.Mean), service), measures), found);
    }

    [Theory]
    [MemberData(nameof(HeavyLaws))]
    public void Auto_takes_the_workload_for_heavy_tails_and_simulation_agrees(string name)
    {
        var service = Process.SemiMarkov(
            [
                [0.9, 0.1],
                [0.3, 0.7],
            ],
            [Distribution.Deterministic(0.4), Heavy(name)]
        );
        var queue = new QueueModel(Bursts(0.5 / service.Mean, 0.2), service);
        Measure[] measures = [new(Statistic.Pmf, Quantity.Wait, 0), new(Statistic.Tail, Quantity.Sojourn, 3.1)];
        var exact = Solve(queue, measures);
        Assert.All(exact, result => Assert.Equal((Outcome.Accurate, Method.Workload), (result.Outcome, result.Method)));
        Assert.All(
            exact.Zip(Solve(queue, measures, Method.Simulation)),
            pair => Expect.Encloses(pair.First.Value(), pair.Second, pair.Second.Estimate.Value.Error / 2)
        );
    }

    [Fact]
    public void Where_the_workload_lacks_digits_auto_takes_those_of_the_elimination()
    {
        var queue = new QueueModel(Bursts(0.3, 0.2), Process.Independent(Distribution.Lognormal(1, 0.5)));
        Measure[] measures =
        [
            new(Statistic.Tail, Quantity.Wait, 2),
            new(Statistic.Moment, Quantity.Wait, 12),
            new(Statistic.Pmf, Quantity.Customers, 3),
        ];
        var found = Solve(queue, measures);
        Assert.NotEqual(Outcome.Accurate, Expect.One(queue, measures[1], Method.Workload).Outcome);
        Assert.Equal(Method.Elimination, found[1].Method);
        Expect.Agree(Solve(queue, measures, Method.Elimination), found);
    }

    [Fact]
    public void A_moment_that_the_service_has_too_few_for_is_infinite()
    {
        var queue = new QueueModel(Bursts(0.3, 0.2), Process.Independent(Distribution.Pareto(2.5, 1)));
        Assert.Equal(Outcome.Accurate, Expect.One(queue, MeanWait).Outcome);
        Assert.Equal(double.PositiveInfinity, Expect.One(queue, new(Statistic.Variance, Quantity.Wait)).Value());
    }

    [Fact]
    public void Many_fixed_times_agree_with_the_lattice()
    {
        var random = new Random(1);
        var times = Enumerable.Range(0, 400).Select(_ => random.Next(1, 97) / 64.0).ToArray();
        var queue = new QueueModel(Bursts(0.9, 1), Process.Independent(Distribution.Empirical(times)));
        Measure[] measures = [new(Statistic.Tail, Quantity.Wait, 6), new(Statistic.Quantile, Quantity.Sojourn, 0.99)];
        var found = Solve(queue, measures);
        Assert.All(found, result => Assert.Equal(Method.Workload, result.Method));
        Expect.Agree(Solver.Solve(queue, measures, new() { Method = Method.Lattice, Accuracy = 1e-3 }), found);
    }

    /// <summary>Phases that last for millions of services are nearly two queues, and hundreds of thousands of levels.</summary>
    [Fact]
    public void Auto_solves_a_queue_too_long_for_the_elimination()
    {
        var queue = new QueueModel(Bursts(0.7, 1e-7), Process.Independent(Distribution.Deterministic(1)));
        var found = Expect.One(queue, MeanWait);
        Assert.Equal(Method.Workload, found.Method);
        Assert.Equal(Outcome.Refused, Expect.One(queue, MeanWait, Method.Elimination).Outcome);

        // As a fluid: work rises at 0.12 in a burst and falls at 0.72 between, each for an exponential time of mean 1e7.
        var decay = 1e-7 * ((1 / 0.12) - (1 / 0.72));
        var (inBurst, between) = (1 / decay, 0.12 / 0.72 / decay);
        Expect.Covers((0.8 * inBurst) + (0.2 * between), found, 1e-4 * found.Value());
    }

    [Fact]
    public void States_that_cycle_in_step_are_left_to_the_elimination()
    {
        double[][] turns =
        [
            [0, 1],
            [1, 0],
        ];
        var queue = new QueueModel(
            Process.SemiMarkov(turns, [Distribution.Exponential(1), Distribution.Exponential(3)]),
            Process.SemiMarkov(turns, [Distribution.Deterministic(1), Distribution.Deterministic(0.5)])
        );
        var result = Expect.One(queue, MeanWait, Method.Workload);
        Assert.Null(result.Estimate);
        Assert.Contains("cycle in step", result.Note);
        Assert.Equal(Expect.One(queue, MeanWait, Method.Elimination), Expect.One(queue, MeanWait));
    }

    [Fact]
    public async Task Pieces_computed_by_another_copy_of_the_job_give_the_same_bits()
    {
        var queue = new QueueModel(Bursts(0.5, 0.2), Process.Independent(Heavy("weibull")));
        Measure[] measures =
        [
            new(Statistic.Tail, Quantity.Sojourn, 3),
            MeanWait,
            new(Statistic.Tail, Quantity.Wait, 9),
        ];
        var site = new Elsewhere(new(queue, measures, new(), default));
        Assert.Equal(Solve(queue, measures), await new Plan(queue, measures, new(), default).SolveAsync(site));
        Assert.True(site.Pieces > 0);
    }

    private static IReadOnlyList<Result> Solve(QueueModel queue, Measure[] measures, Method method = Method.Auto) =>
        Solver.Solve(queue, measures, new() { Method = method });

    /// <summary>Two phases of equal length, one with four times the other's arrivals.</summary>
    private static Process Bursts(double rate, double switching) =>
        Process.Mmpp(
            [1.6 * rate, 0.4 * rate],
            [
                [-switching, switching],
                [switching, -switching],
            ]
        );

    /// <summary>Poisson arrivals, with phases that make no difference.</summary>
    private static Process Disguised(double rate) =>
        Process.Mmpp(
            [rate, rate],
            [
                [-0.3, 0.3],
                [0.1, -0.1],
            ]
        );

    private static Distribution Heavy(string name) =>
        name switch
        {
            "pareto" => Distribution.Pareto(2.6, 0.7),
            "lognormal" => Distribution.Lognormal(1, 1.5),
            _ => Distribution.Weibull(0.6, 0.7),
        };

    /// <summary>Makes each job again from the plan, as another silo does.</summary>
    private sealed class Elsewhere(Plan plan) : IWorkSite
    {
        public int Pieces { get; private set; }

        public Task<double[][]> ComputeAsync(Job job, IReadOnlyList<double[]> pieces, double totalCost)
        {
            Pieces += pieces.Count;
            return new LocalSite().ComputeAsync(plan.CreateJob(job.Problem.Index), pieces, totalCost);
        }

        public Task<SideState> AdvanceAsync(Job job, int side, long round, double costSoFar) =>
            new LocalSite().AdvanceAsync(job, side, round, costSoFar);
    }
}
