using QueueCluster.Benchmarks.Audit;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Methods.Servers.AnyGaps;

namespace QueueCluster.Tests.Queueing.Methods.Servers;

/// <summary>SM/PH/1 and SM/PH/1/b.</summary>
public class PhasedServiceTests
{
    private static readonly Measure[] Stationary =
    [
        new(Quantity.Loss),
        new(Quantity.Throughput),
        new(Quantity.Utilization),
        new(Statistic.Variance, Quantity.Customers),
        new(Statistic.Pmf, Quantity.Customers, 0),
        new(Statistic.Tail, Quantity.Queued, 30),
        new(Statistic.Pmf, Quantity.Seen, 1),
        new(Statistic.Quantile, Quantity.Seen, 0.99),
        new(Statistic.Mean, Quantity.Wait),
        new(Statistic.Moment, Quantity.Wait, 3),
        new(Statistic.Cdf, Quantity.Wait, 0.7),
        new(Statistic.Variance, Quantity.Sojourn),
        new(Statistic.Tail, Quantity.Sojourn, 9),
        new(Statistic.Quantile, Quantity.Sojourn, 0.9),
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 16)];

    /// <summary>The planner never gives it such gaps, so its job is made here.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Gaps_of_phase_type_agree_with_the_QBD(int seed)
    {
        var draw = new Draw(seed);
        int? capacity = seed % 2 == 0 ? draw.Whole(1, 60) : null;
        var arrivals = draw.Times(1 / (capacity is null ? draw.Between(0.05, 0.9) : draw.AnyLoad()), draw.PhaseLaw);
        var service = seed % 3 == 0 ? draw.Markovian(1) : draw.Times(1, draw.PhaseLaw, 2);
        var queue = new QueueModel(arrivals, service, capacity);
        var answers = await new PhasedJob(new(queue, Stationary, new(), default)).SolveAsync(new LocalSite());
        Expect.Agree(
            Solver.Solve(queue.WithSpeed([1, 2]), Stationary),
            Stationary.Zip(answers, (measure, answer) => Grading.Of(queue, measure, answer, Method.Elimination, 1e-6))
        );
    }

    /// <summary>Two phases that both end at the rate 1 make an exponential service.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void Exponential_service_in_two_phases_agrees_with_its_own_solvers(int seed)
    {
        var draw = new Draw(100 + seed);
        int? capacity = seed % 2 == 0 ? draw.Whole(2, 200) : null;
        var gap = 1 / (capacity is null ? draw.Between(0.05, 0.9) : draw.AnyLoad());
        var arrivals = draw.Times(gap, mean => draw.AnyLaw(mean * 0.999).Shift(mean * 0.001), 2);
        var phased = Distribution.PhaseType(
            [1, 0],
            [
                [-4, 3],
                [0, -1],
            ]
        );
        Expect.Agree(
            Solver.Solve(new QueueModel(arrivals, Process.Poisson(1), capacity), Stationary),
            Solver.Solve(new QueueModel(arrivals, Process.Independent(phased), capacity), Stationary)
        );
    }

    [Fact]
    public void Waits_agree_with_the_lattice()
    {
        var queue = new QueueModel(
            Process.SemiMarkov(
                [
                    [0.9, 0.1],
                    [0.3, 0.7],
                ],
                [Distribution.Deterministic(1.5), Distribution.Uniform(0, 1)]
            ),
            Process.Independent(Distribution.TwoMoment(0.8, 0.6))
        );
        Measure[] measures =
        [
            new(Statistic.Mean, Quantity.Wait),
            new(Statistic.Variance, Quantity.Sojourn),
            new(Statistic.Tail, Quantity.Wait, 3),
        ];
        var exact = Solver.Solve(queue, measures);
        Assert.All(exact, result => Assert.NotEqual(Method.Lattice, result.Method));
        Expect.Agree(exact, Solver.Solve(queue, measures, new() { Method = Method.Lattice }));
    }

    /// <summary>
    /// A service that begins at an arrival outlasts some whole number of gaps, and so many customers are lost.
    /// </summary>
    [Fact]
    public void A_timer_without_a_waiting_room_loses_what_a_service_outlasts()
    {
        var service = Distribution.Erlang(3, 1.7);
        var lost = Enumerable.Range(1, 200).Sum(gaps => service.Tail(gaps));
        var queue = new QueueModel(Process.Independent(Distribution.Deterministic(1)), Process.Independent(service), 1);
        Expect.Covers(lost / (1 + lost), Expect.One(queue, new(Quantity.Loss)));
        Expect.Covers(service.Tail(2), Expect.One(queue, new(Statistic.Tail, Quantity.Sojourn, 2)));
        Expect.Covers(0, Expect.One(queue, new(Statistic.Quantile, Quantity.Wait, 0.9)));
    }

    [Fact]
    public void A_buffer_that_is_never_full_agrees_with_none()
    {
        var (arrivals, service) = (
            Process.Independent(Distribution.Lognormal(1.25, 1.5)),
            Process.Independent(Distribution.Erlang(3, 1))
        );
        Expect.Agree(
            Solver.Solve(new QueueModel(arrivals, service), Stationary[1..]),
            Solver.Solve(new QueueModel(arrivals, service, 1_000_000), Stationary[1..])
        );
    }

    [Fact]
    public void Very_many_phases_leave_the_waits_to_the_lattice()
    {
        var queue = new QueueModel(
            Process.Independent(Distribution.Lognormal(1.25, 1)),
            Process.Independent(Distribution.Erlang(200, 1))
        );
        Assert.Equal(
            [Method.Lattice],
            new Plan(queue, [new(Statistic.Mean, Quantity.Wait)], new(), default).Methods()[0]
        );
    }
}
