using QueueCluster.Queueing.Jobs;

namespace QueueCluster.Tests.Queueing.Methods;

/// <summary>A long loop on one thread keeps checkpoints, from which a new solve goes on to the same bits.</summary>
public class JournalTests
{
    [Theory]
    [InlineData("steps")]
    [InlineData("sweeps")]
    [InlineData("doubling")]
    [InlineData("idle-law")]
    [InlineData("fluid")]
    [InlineData("tagged-ticks")]
    [InlineData("stretches")]
    [InlineData("ticks")]
    [InlineData("descent")]
    [InlineData("elimination")]
    [InlineData("law")]
    [InlineData("totals")]
    [InlineData("tick-sums")]
    [InlineData("doubled-sums")]
    [InlineData("first-passage")]
    [InlineData("ramaswami")]
    [InlineData("crossings")]
    [InlineData("collocation")]
    [InlineData("squaring")]
    [InlineData("banded")]
    [InlineData("reduction")]
    [InlineData("arrival-chain")]
    [InlineData("busy-slots")]
    [InlineData("tagged-line")]
    [InlineData("events")]
    public async Task A_loop_goes_on_from_its_last_checkpoint(string loop)
    {
        var (queue, measure, method) = Study(loop);
        var journal = new Notebook();
        var whole = await SolveAsync();
        Assert.Contains(journal.Pages.Keys, key => key.StartsWith(loop, StringComparison.Ordinal));
        Assert.InRange(journal.Shares.Max(), 0.01, 1);
        var reports = journal.Shares.Count;
        Assert.Equal(whole, await SolveAsync());
        Assert.InRange(journal.Shares.Count - reports, 0, reports - 2);
        Assert.Equal(Outcome.Accurate, whole[0].Outcome);

        Task<Result[]> SolveAsync() =>
            new Plan(queue, [measure], new() { Method = method }, default, journal: journal).SolveAsync(
                new LocalSite()
            );
    }

    private static (QueueModel, Measure, Method) Study(string loop)
    {
        var mean = new Measure(Statistic.Mean, Quantity.Wait);
        var (heavy, loss) = (Process.Independent(Distribution.Pareto(2.5, 0.5)), new Measure(Quantity.Loss));
        return loop switch
        {
            "squaring" => (
                new QueueModel(Process.Poisson(1), Process.Poisson(0.5), 150).WithServers(2),
                new(Statistic.Tail, Quantity.TimeToFull, 3e5),
                Method.Auto
            ),
            "banded" => (
                new(Regimes(0.1, 4), Regimes(0.1, 4), clock: Clock.Rounding(1), maxWait: 20),
                loss,
                Method.Auto
            ),
            "reduction" => (
                new QueueModel(Ring(30), Process.Independent(Distribution.Erlang(2, 2)), 10).WithServers(3),
                new(Statistic.Mean, Quantity.TimeToFull),
                Method.Auto
            ),
            "arrival-chain" => (
                new QueueModel(Process.Independent(Distribution.Gamma(1.5, 1)), Process.Poisson(0.04), 60).WithServers(
                    30
                ),
                loss,
                Method.Auto
            ),
            "busy-slots" => (
                new(
                    Process.Batches(
                        [
                            [
                                [0.3],
                            ],
                            [
                                [0.4],
                            ],
                            [
                                [0.3],
                            ],
                        ]
                    ),
                    Process.Independent(Distribution.Deterministic(1)),
                    200,
                    clock: Clock.Slots
                ),
                new(Statistic.Tail, Quantity.BusyPeriod, 2000),
                Method.Auto
            ),
            "tagged-line" => (
                new QueueModel(
                    Process.Poisson(1),
                    Process.Independent(Distribution.Erlang(2, 5)),
                    900,
                    start: new() { Customers = 890 }
                ).WithServers(6),
                new(Statistic.Mean, Quantity.Wait, time: 1),
                Method.Auto
            ),
            "events" => (
                new(
                    Process.Independent(Distribution.Gamma(2.5, 2.1)),
                    Process.Independent(Distribution.Gamma(1.5, 2)),
                    40,
                    clock: Clock.Rounding(1)
                ),
                loss,
                Method.Auto
            ),
            "descent" => (new(Ring(2), heavy, 1000), loss, Method.Auto),
            "elimination" => (new(Ring(6, 0.01), heavy, 280), loss, Method.Inversion),
            "law" => (new(Ring(2), heavy, 1000), loss, Method.Inversion),
            "totals" => (new(Ring(2), heavy, 400), new(Statistic.Variance, Quantity.BusyPeriod), Method.Auto),
            "tick-sums" => (new(Ring(3), heavy, 500), loss, Method.Auto),
            "doubled-sums" => (
                new(
                    Process.Mmpp(
                        [0.1, 1e4],
                        [
                            [-0.1, 0.1],
                            [2e3, -2e3],
                        ]
                    ),
                    heavy,
                    100
                ),
                loss,
                Method.Auto
            ),
            "first-passage" => (new(Ring(9, 0.2), heavy), new(Statistic.Tail, Quantity.Customers, 3), Method.Auto),
            "ramaswami" => (new(Ring(2), heavy), new(Statistic.Tail, Quantity.Customers, 3000), Method.Auto),
            "crossings" => (new(Process.Poisson(1), heavy), new(Statistic.Tail, Quantity.Customers, 8000), Method.Auto),
            "collocation" => (new(Process.Poisson(1), heavy), new(Statistic.Tail, Quantity.Wait, 100), Method.Auto),
            "steps" => (
                new(Process.Poisson(0.95), Process.Independent(Distribution.Deterministic(1))),
                new(Statistic.Mean, Quantity.Customers, time: 200),
                Method.Steps
            ),
            "sweeps" => (new(Regimes(0.01, 5), Regimes(0.01, 3.5), clock: Clock.Rounding(1)), mean, Method.Auto),
            "doubling" => (new(Regimes(1e-7, 3.6), Regimes(1e-7, 3), clock: Clock.Rounding(1)), mean, Method.Auto),
            "idle-law" => (new(Ring(24), Process.Independent(Distribution.Gamma(1.5, 0.7))), mean, Method.Workload),
            "fluid" => (
                new(Ring(30), Process.Independent(Distribution.Erlang(5, 0.97))),
                new(Statistic.Tail, Quantity.Wait, 1),
                Method.Auto
            ),
            "tagged-ticks" => (
                new(Ring(6), Process.Poisson(1.1), discipline: Discipline.ProcessorSharing),
                new(Statistic.Tail, Quantity.Sojourn, 500),
                Method.Uniformization
            ),
            "stretches" => (
                new QueueModel(Ring(10), Process.Independent(Distribution.Erlang(2, 7.5))).WithServers(8),
                mean,
                Method.Auto
            ),
            _ => (
                new QueueModel(Ring(10, 0.001), Process.Independent(Distribution.Erlang(2, 14))).WithServers(15),
                new(Statistic.Tail, Quantity.Wait, 500),
                Method.Auto
            ),
        };
    }

    /// <summary>Two states of gamma times, a little below and above a mean, that change with a chance.</summary>
    private static Process Regimes(double change, double mean) =>
        Process.SemiMarkov(
            [
                [1 - change, change],
                [change, 1 - change],
            ],
            [
                Distribution.Gamma(change < 1e-4 ? 12 : 2.5, 0.8 * mean),
                Distribution.Gamma(change < 1e-4 ? 12 : 2.5, 1.2 * mean),
            ]
        );

    /// <summary>Arrivals at a mean rate of 1, whose phases are visited in turn.</summary>
    private static Process Ring(int phases, double pace = 1) =>
        Process.Mmpp(
            [.. Enumerable.Range(1, phases).Select(i => 2.0 * i / (phases + 1))],
            [
                .. Enumerable
                    .Range(0, phases)
                    .Select(i =>
                        Enumerable
                            .Range(0, phases)
                            .Select(j =>
                                j == i ? -pace
                                : j == (i + 1) % phases ? pace
                                : 0
                            )
                            .ToArray()
                    ),
            ]
        );

    private sealed class Notebook : Journal
    {
        public Dictionary<string, double[]> Pages { get; } = [];

        public List<double> Shares { get; } = [];

        public override double Pace => 0.002;

        public override double[] Recall(string key) => Pages.GetValueOrDefault(key)?.ToArray();

        public override void Keep(string key, double[] state) => Pages[key] = [.. state];

        public override void Report(double share) => Shares.Add(share);
    }
}
