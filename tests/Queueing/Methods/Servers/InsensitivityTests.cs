namespace QueueCluster.Tests.Queueing.Methods.Servers;

/// <summary>Processor sharing with Poisson arrivals, where only the mean of the service law counts.</summary>
public class InsensitivityTests
{
    private static readonly Measure[] Measures =
    [
        new(Quantity.Utilization),
        new(Statistic.Mean, Quantity.Sojourn),
        new(Statistic.Mean, Quantity.Queued),
        new(Statistic.Variance, Quantity.Customers),
        new(Statistic.Tail, Quantity.Seen, 2),
    ];

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.7)]
    [InlineData(0.999)]
    public void One_server_has_geometric_counts(double load)
    {
        var queue = Shared(Process.Poisson(1), Distribution.Pareto(1.5, load / 3));
        Expect.Covers(load / (1 - load), Expect.One(queue, new(Statistic.Mean, Quantity.Sojourn)));
        Expect.Covers(Math.Pow(load, 21), Expect.One(queue, new(Statistic.Tail, Quantity.Customers, 20)));
        Expect.Covers(load * load / (1 - load), Expect.One(queue, new(Statistic.Mean, Quantity.Queued)));
        Expect.Covers(1 - load, Expect.One(queue, new(Statistic.Pmf, Quantity.Seen, 0)));
    }

    [Theory]
    [InlineData("capacity")]
    [InlineData("servers")]
    [InlineData("speed")]
    [InlineData("population")]
    public void Simulation_agrees(string key)
    {
        var (arrivals, service) = (Process.Poisson(1.3), Distribution.Discrete([0.2, 3], [0.75, 0.25]));
        var queue = key switch
        {
            "capacity" => Shared(arrivals, service, 5),
            "servers" => Shared(arrivals, service).WithServers(2),
            "speed" => Shared(arrivals, service, 9).WithServers(3).WithSpeed([1, 0.8, 0.6]),
            _ => Shared(arrivals, service).WithPopulation(4),
        };
        Assert.All(
            Solver
                .Solve(queue, Measures)
                .Zip(
                    Solver.Solve(
                        queue,
                        Measures,
                        new()
                        {
                            Method = Method.Simulation,
                            Simulation = new() { Customers = 10_000 },
                        }
                    )
                ),
            pair => Expect.Encloses(pair.First.Value(), pair.Second, pair.Second.Estimate.Value.Error / 2)
        );
    }

    [Fact]
    public void Services_without_a_mean_keep_a_buffer_full()
    {
        var queue = Shared(Process.Poisson(1), Distribution.Pareto(0.9, 1), 4);
        Expect.Covers(1, Expect.One(queue, new(Quantity.Loss)));
        Expect.Covers(double.PositiveInfinity, Expect.One(queue, new(Statistic.Mean, Quantity.Sojourn)));
    }

    [Fact]
    public void What_depends_on_the_law_is_refused()
    {
        var service = Distribution.Erlang(2, 0.5);
        Assert.Throws<ModelException>(() =>
            Expect.One(Shared(Process.Poisson(1), service), new(Statistic.Variance, Quantity.Sojourn))
        );
        Assert.Throws<ModelException>(() =>
            Expect.One(Shared(Process.Independent(Distribution.Erlang(2, 1)), service), Measures[1])
        );
    }

    /// <summary>Each of a population would need a phase of its own.</summary>
    [Fact]
    public void Think_times_with_phases_are_refused()
    {
        var queue = new QueueModel(Process.Independent(Distribution.Erlang(4, 3)), Process.Poisson(1)).WithPopulation(
            4
        );
        Assert.Throws<ModelException>(() => Expect.One(queue, new(Statistic.Mean, Quantity.Customers)));
        Assert.Throws<ModelException>(() => Expect.One(queue, new(Statistic.Mean, Quantity.Customers, time: 1)));
        Assert.Throws<ModelException>(() => Expect.One(queue, new(Statistic.Mean, Quantity.Wait, time: 1)));
    }

    private static QueueModel Shared(Process arrivals, Distribution service, int? capacity = null) =>
        new(arrivals, Process.Independent(service), capacity, Discipline.ProcessorSharing);
}
