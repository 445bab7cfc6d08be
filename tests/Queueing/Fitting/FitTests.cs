using QueueCluster.Queueing.Fitting;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Tests.Queueing.Fitting;

public class FitTests
{
    private static readonly Measure[] Waits =
    [
        new(Statistic.Mean, Quantity.Wait),
        new(Statistic.Quantile, Quantity.Wait, 0.99),
    ];

    private static readonly Dictionary<string, Process> Known = new()
    {
        ["poisson"] = Process.Poisson(3),
        ["mmpp"] = Process.Mmpp(
            [4, 0.5],
            [
                [-0.3, 0.3],
                [0.1, -0.1],
            ]
        ),
        ["alternating"] = Process.SemiMarkov(
            [
                [0.1, 0.9],
                [0.9, 0.1],
            ],
            [Distribution.Exponential(0.3), Distribution.Exponential(1.7)]
        ),
        ["gamma"] = Process.SemiMarkov(
            [
                [0.9, 0.1],
                [0.2, 0.8],
            ],
            [Distribution.Gamma(2.5, 0.5), Distribution.Gamma(1.5, 2)]
        ),
        ["packets"] = Process.SemiMarkov(
            [
                [0.8, 0.2],
                [0.3, 0.7],
            ],
            [Distribution.Deterministic(64), Distribution.Deterministic(1500)]
        ),
    };

    [Theory]
    [InlineData("poisson", true)]
    [InlineData("mmpp", true)]
    [InlineData("alternating", true)]
    [InlineData("gamma", true)]
    [InlineData("gamma", false)]
    [InlineData("packets", false)]
    public void A_known_models_waits_are_recovered_within_10_percent(string name, bool isArrivals)
    {
        var (truth, times) = (Known[name], References.Traces.Drawn(Known[name], 100_000));
        var fitted = isArrivals ? Fit.Arrivals(times) : Fit.Service(times);
        Assert.Equal(1, fitted.Mean / times.Average(), 1e-9);
        foreach (var load in (double[])[0.4, 0.7])
        {
            Assert.All(Solve(truth).Zip(Solve(fitted)), pair => Assert.InRange(pair.Second / pair.First, 0.9, 1.1));

            IEnumerable<double> Solve(Process process) =>
                Solved(
                    isArrivals ? Fixed(process, load * truth.Mean) : new(Process.Poisson(load / truth.Mean), process)
                );
        }
    }

    /// <summary>No chain drew these: bursts of heavy-tailed length, a rate that swings slowly, and bursts within bursts.</summary>
    [Theory]
    [InlineData("bursts")]
    [InlineData("swing")]
    [InlineData("cascade")]
    public void The_model_of_a_rough_trace_waits_within_a_factor_of_2_of_its_replay(string kind)
    {
        var gaps = Rough(kind);
        var fitted = Fit.Arrivals(gaps);
        foreach (var service in ((double[])[0.3, 0.5, 0.7]).Select(load => load * fitted.Mean))
        {
            var replayed = References.Traces.Waits(gaps, _ => service);
            double[] truths = [replayed.Average(), References.Traces.Quantile(replayed, 0.99)];
            Assert.All(
                truths.Zip(Solved(Fixed(fitted, service))),
                pair => Assert.InRange(pair.Second / pair.First, 0.5, 2)
            );
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_fit_has_the_states_asked_for_and_is_the_same_each_time_and_in_any_unit(int states)
    {
        var gaps = Rough("bursts")[..3000];
        var (first, second, scaled) = (Of(1), Of(1), Of(1024));
        Assert.Equal(states, first.States());
        Assert.Equal(first.Laws, second.Laws);
        Assert.Equal(first.Transitions, second.Transitions);
        Assert.Equal(first.Transitions, scaled.Transitions);

        HiddenChain Of(double unit) =>
            Fit.Of(new([.. gaps.Select(gap => gap * unit)], "gaps"), Side.Arrivals, states, default);
    }

    [Fact]
    public void Any_positive_times_are_fitted_with_their_mean()
    {
        var random = new Random(1);
        var runs = int.Parse(
            Environment.GetEnvironmentVariable("QUEUECLUSTER_FIT_RUNS") ?? "12",
            System.Globalization.CultureInfo.InvariantCulture
        );
        for (var run = 0; run < runs; run++)
        {
            // A few clusters of any width, up to 30 decades apart, some of them rare, in runs or not.
            var clusters = Enumerable
                .Range(0, random.Next(1, 5))
                .Select(_ =>
                    (
                        Size: Math.Pow(10, random.NextDouble() * (run % 3 == 0 ? 30 : 5)),
                        Width: random.Next(3) == 0 ? 0 : Math.Pow(10, -3 * random.NextDouble())
                    )
                )
                .ToArray();
            var (stay, cluster) = (random.Next(2) * 0.9, clusters[0]);
            var times = Enumerable
                .Range(0, random.Next(20, 200))
                .Select(_ =>
                    cluster =
                        random.NextDouble() < stay
                            ? cluster
                            : clusters[(int)(clusters.Length * Math.Pow(random.NextDouble(), 3))]
                )
                .Select(drawn => drawn.Size * Math.Exp(3 * drawn.Width * random.NextDouble()))
                .ToArray();
            var fitted = run % 2 == 0 ? Fit.Service(times) : Fit.Arrivals(times);
            Assert.Equal(1, fitted.Mean / times.Average(), 1e-9);
        }
    }

    [Fact]
    public void The_yardsticks_backlog_is_that_of_the_solvers()
    {
        var chain = new HiddenChain([0.99, 0.01, 0.05, 0.95], [new(0.6, 2), new(3, 1)]);
        var queue = new QueueModel(chain.ToProcess(1), Process.Poisson(1 / 0.7));
        var backlog = Backlog.Of(chain, Side.Arrivals, [0.7])[0];
        Expect.Covers(backlog.Mean, Expect.One(queue, new(Statistic.Mean, Quantity.Seen)), 1e-8);
        Assert.Equal(
            Math.Floor(backlog.Percentile),
            Expect.One(queue, new(Statistic.Quantile, Quantity.Seen, 0.99)).Value()
        );
    }

    [Fact]
    public void Drift_is_found_in_a_rate_that_rises_and_not_in_bursts_that_recur()
    {
        var steady = References.Traces.Drawn(Known["mmpp"], 20_000);
        Assert.Null(Drift.Of(steady));
        Assert.NotNull(Drift.Of([.. steady.Select((gap, i) => gap / (1 + (i / 20_000.0)))]));
    }

    [Theory]
    [InlineData(5, 1, "at least 20")]
    [InlineData(50, 0, "all times are 0")]
    [InlineData(50, -1, "not allowed")]
    public void What_cannot_be_fitted_is_refused(int count, double gap, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ModelException>(() => Fit.Arrivals([.. Enumerable.Repeat(gap, count)])).Message
        );

    private static QueueModel Fixed(Process arrivals, double service) =>
        new(arrivals, Process.Independent(Distribution.Deterministic(service)));

    private static IEnumerable<double> Solved(QueueModel queue) =>
        Solver.Solve(queue, Waits, new() { Accuracy = 1e-3 }).Select(result => result.Value());

    private static double[] Rough(string kind)
    {
        const int Count = 1 << 14;
        var random = new Random(3);
        var pace = Enumerable.Repeat(1.0, Count).ToArray();
        for (var i = 0; kind == "bursts" && i < Count; i += (int)(4 / Math.Pow(1 - random.NextDouble(), 1 / 1.6)))
        {
            pace[i] = 60;
        }

        for (var (length, start) = (Count / 2, 0); kind == "cascade" && length >= 4; start += length)
        {
            var factor = 0.7 + (0.6 * random.NextDouble());
            Array.ForEach([.. Enumerable.Range(start, length)], i => pace[i] *= factor);
            (length, start) = start + length == Count ? (length / 2, -length / 2) : (length, start);
        }

        return
        [
            .. pace.Select(
                (mean, i) =>
                    -Math.Log(1 - random.NextDouble()) * mean / (kind == "swing" ? 1 + (0.6 * Math.Sin(i / 700.0)) : 1)
            ),
        ];
    }
}
