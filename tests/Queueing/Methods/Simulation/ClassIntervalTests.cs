using static QueueCluster.Tests.Queueing.Methods.Simulation.Trials;

namespace QueueCluster.Tests.Queueing.Methods.Simulation;

public class ClassIntervalTests
{
    private static readonly Distribution One = Distribution.Exponential(1);

    /// <summary>With 99% intervals, more than 6 misses in 150 independent trials has a chance of 0.001.</summary>
    [Fact]
    public void Intervals_miss_about_once_in_a_hundred_also_for_a_rare_class()
    {
        CustomerClass[] classes =
        [
            Poisson("rare", 0.02, Distribution.Exponential(2)),
            Poisson("b", 0.2, One),
            Poisson("c", 0.3, One),
        ];
        var misses = 0;
        for (var seed = 0; seed < 50; seed++)
        {
            var discipline = seed % 2 == 0 ? Discipline.Priority : Discipline.Preemptive;
            var truths = ClassTests
                .Cobham(classes, discipline)
                .Where(truth => truth.Item1.Quantity == Quantity.Sojourn)
                .ToArray();
            var results = Simulate(
                QueueModel.OfClasses(classes, discipline: discipline),
                [.. truths.Select(truth => truth.Item1)],
                2700,
                seed
            );
            Assert.All(results, result => Assert.Equal(Outcome.Accurate, result.Outcome));
            misses += truths
                .Zip(results)
                .Count(pair => Math.Abs(pair.First.Item2 - pair.Second.Value()) > pair.Second.Estimate.Value.Error);
        }

        Assert.InRange(misses, 0, 6);
    }

    /// <summary>The server spends what the urgent class leaves on the next, and never gets to the last.</summary>
    [Theory]
    [InlineData(0.7)]
    [InlineData(5)]
    public void An_urgent_class_waits_out_the_services_of_an_endless_backlog(double rate)
    {
        CustomerClass[] classes =
        [
            Poisson("a", 0.3, One),
            Poisson("b", rate, Distribution.Deterministic(1)),
            Poisson("c", 0.1, Distribution.Pareto(1.5, 1)),
        ];
        var queue = QueueModel.OfClasses(classes, discipline: Discipline.Priority);
        Agree(
            queue,
            [(Mean(Quantity.Wait, "a"), (0.3 + (0.7 / 2)) / 0.7), (new(Quantity.Utilization) { Class = "a" }, 0.3)],
            20_000
        );
        Assert.Equal(Outcome.Unstable, Simulate(queue, [Mean(Quantity.Wait, "b")])[0].Outcome);
    }

    [Fact]
    public void Under_preemption_an_endless_backlog_only_sets_the_speed()
    {
        CustomerClass[] classes = [Poisson("a", 0.8, One), Poisson("b", 1, Distribution.Pareto(0.9, 1))];
        Match(
            QueueModel.OfClasses(classes, discipline: Discipline.Preemptive).WithServers(2).WithSpeed([2, 0.8]),
            "a",
            new QueueModel(Process.Poisson(0.8), Process.Poisson(0.8)).WithServers(2),
            Mean(Quantity.Sojourn),
            new(Statistic.Tail, Quantity.Customers, 2)
        );
    }

    [Theory]
    [InlineData(Discipline.Priority, "heavy tail")]
    [InlineData(Discipline.Preemptive, "")]
    public void A_heavy_tail_is_flagged_for_the_classes_that_meet_it(Discipline discipline, string urgent)
    {
        CustomerClass[] classes = [Poisson("a", 0.3, One), Poisson("b", 0.1, Distribution.Pareto(3.5, 1))];
        var results = Simulate(
            QueueModel.OfClasses(classes, discipline: discipline),
            [Mean(Quantity.Wait, "a"), Mean(Quantity.Wait, "b"), Mean(Quantity.Service, "a")],
            2000
        );
        Assert.Contains(urgent, results[0].Note);
        Assert.Equal(urgent == "", results[0].Outcome == Outcome.Accurate);
        Assert.Contains("heavy tail", results[1].Note);
        Assert.Equal(Outcome.Accurate, results[2].Outcome);
    }

    [Fact]
    public void A_long_memory_is_flagged_for_the_classes_that_meet_it()
    {
        CustomerClass[] classes = [Poisson("a", 0.3, One), Poisson("b", 0.699, One)];
        var results = Simulate(
            QueueModel.OfClasses(classes, discipline: Discipline.Preemptive),
            [Mean(Quantity.Wait, "a"), Mean(Quantity.Wait, "b")],
            1000
        );
        Expect.Covers(0.3 / 0.7, results[0]);
        Assert.Contains("too short", results[1].Note);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(100, true)]
    public void A_rare_class_is_flagged_and_so_are_others_if_it_matters_to_them(double service, bool matters)
    {
        CustomerClass[] classes = [Poisson("rare", 1e-4, Distribution.Deterministic(service)), Poisson("b", 0.5, One)];
        var results = Simulate(
            QueueModel.OfClasses(classes),
            [Mean(Quantity.Wait, "rare"), Mean(Quantity.Wait, "b")],
            1000
        );
        Assert.Contains("too few", results[0].Note);
        Assert.Equal(matters, results[1].Note.Contains("too few"));
    }

    [Fact]
    public void Periodic_streams_that_seldom_meet_ask_for_more_runs()
    {
        CustomerClass[] classes =
        [
            new("a", Fixed(1)) { Arrivals = Fixed(64) },
            new("b", Fixed(1)) { Arrivals = Fixed(64) },
        ];
        var results = Simulate(
            QueueModel.OfClasses(classes, discipline: Discipline.Preemptive),
            [Mean(Quantity.Sojourn, "a"), Mean(Quantity.Sojourn, "b")],
            1000
        );
        Expect.Covers(1, results[0]);
        Assert.Contains("512 `simulation.replications`", results[1].Note);
    }

    [Fact]
    public void One_who_may_never_be_served_has_a_service_level_but_no_mean_wait()
    {
        CustomerClass[] classes = [Poisson("a", 2, One), Poisson("b", 0.1, One)];
        var results = Simulate(
            QueueModel.OfClasses(classes, discipline: Discipline.Priority),
            [
                Mean(Quantity.Wait, "b", 1),
                new(Statistic.Within, Quantity.Wait, 0, 1) { Class = "b" },
                Mean(Quantity.Wait, "a", 1),
            ]
        );
        var empty = Expect.One(
            new QueueModel(Process.Poisson(2.1), Process.Poisson(1)),
            new(Statistic.Pmf, Quantity.Customers, 0, 1)
        );
        Assert.Contains("never be served", results[0].Note);
        Expect.Covers(empty.Value(), results[1]);
        Assert.Equal(Outcome.Accurate, results[2].Outcome);
    }
}
