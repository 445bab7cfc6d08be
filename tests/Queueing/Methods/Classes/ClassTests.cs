using MathNet.Numerics;

namespace QueueCluster.Tests.Queueing.Methods.Classes;

public class ClassTests
{
    private static readonly Discipline[] Disciplines = [Discipline.Fifo, Discipline.Priority, Discipline.Preemptive];

    public static TheoryData<int> Seeds => RandomModels.Seeds(6);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Poisson_classes_have_the_means_of_Cobham(int seed)
    {
        var random = new Random(seed);
        var laws = Enumerable.Range(0, 4).Select(_ => random.AnyLaw(random.Between(0.2, 3))).ToArray();
        double[] rates = [.. random.Probabilities(4).Zip(laws, (share, law) => 0.9 * share / law.Mean)];
        double Spare(int count) => 1 - Enumerable.Range(0, count).Sum(c => rates[c] * laws[c].Mean);
        double Residual(int count) => Enumerable.Range(0, count).Sum(c => rates[c] * laws[c].Moment(2) / 2);
        for (var own = 0; own < 4; own++)
        {
            var (wait, sojourn) = (Of(own, Statistic.Mean, Quantity.Wait), Of(own, Statistic.Mean, Quantity.Sojourn));
            var both = Spare(own) * Spare(own + 1);
            Expect.Covers(Residual(4) / Spare(4), Expect.One(Poisson(Discipline.Fifo, rates, laws), wait));
            Expect.Covers(Residual(4) / both, Expect.One(Poisson(Discipline.Priority, rates, laws), wait));
            Expect.Covers(
                (Residual(own + 1) / both) + (laws[own].Mean / Spare(own)),
                Expect.One(Poisson(Discipline.Preemptive, rates, laws), sojourn)
            );
        }
    }

    [Theory]
    [InlineData(1, Discipline.Priority)]
    [InlineData(2, Discipline.Priority)]
    [InlineData(3, Discipline.Preemptive)]
    [InlineData(4, Discipline.Preemptive)]
    public void Counts_under_a_marked_MAP_are_those_of_the_whole_chain(int seed, Discipline discipline)
    {
        var random = new Random(seed);
        var queue = Marked(
            random,
            discipline,
            0.15,
            mean => seed % 2 == 0 ? Distribution.Exponential(mean) : Distribution.Erlang(2, mean)
        );
        var chain = new PriorityChain(queue, 14);
        var doubt = 1e-13 + (300 * chain.Cut);
        Assert.InRange(doubt, 0, 1e-5);
        foreach (
            var (own, count) in from own in Enumerable.Range(0, 3)
                                from count in (Quantity[])[Quantity.Customers, Quantity.Queued, Quantity.Seen]
                                select (own, count)
        )
        {
            var results = Solver.Solve(
                queue,
                [
                    Of(own, Statistic.Moment, count, 2),
                    Of(own, Statistic.Pmf, count, 0),
                    Of(own, Statistic.Tail, count, 2),
                ]
            );
            Expect.Covers(chain.Expected(own, count, n => n * n), results[0], doubt);
            Expect.Covers(chain.Expected(own, count, n => n == 0 ? 1 : 0), results[1], doubt / 30);
            Expect.Covers(chain.Expected(own, count, n => n > 2 ? 1 : 0), results[2], doubt / 30);
        }
    }

    /// <summary>
    /// The mean work present is the same in any order. Without interruptions each who is queued holds a whole service;
    /// with them that needs exponential services.
    /// </summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_disciplines_conserve_work(int seed)
    {
        var isMemoryless = seed % 2 == 0;
        var work = Disciplines[..(isMemoryless ? 3 : 2)]
            .Select(discipline =>
            {
                var random = new Random(seed);
                var queue = Marked(random, discipline, 0.85, isMemoryless ? Distribution.Exponential : random.PhaseLaw);
                return Solver
                    .Solve(queue, [.. Enumerable.Range(0, 3).Select(own => Of(own, Statistic.Mean, Quantity.Queued))])
                    .Zip(queue.Services, (queued, service) => queued.Estimate.Value.Times(service.Mean))
                    .Aggregate((sum, more) => sum.Plus(more));
            })
            .ToArray();
        Assert.All(
            work[1..],
            other => Assert.InRange(Math.Abs(other.Value - work[0].Value), 0, other.Error + work[0].Error)
        );
        Assert.All(work, one => Assert.InRange(one.Error, 0, 1e-9 * one.Value));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void One_class_is_the_plain_queue(int seed)
    {
        var random = new Random(seed);
        var (gaps, law) =
            seed > 3
                ? (Process.Poisson(0.5), random.AnyLaw(1))
                : (random.SemiMarkov(2, () => random.PhaseLaw(2)), random.PhaseLaw(1));
        var service = Process.Independent(law);
        Measure[] measures =
        [
            new(Statistic.Variance, Quantity.Customers),
            new(Statistic.Quantile, Quantity.Customers, 0.99),
            new(Statistic.Tail, Quantity.Queued, 60),
            new(Statistic.Pmf, Quantity.Seen, 2),
            new(Statistic.Moment, Quantity.Wait, 3),
            new(Statistic.Within, Quantity.Wait, 1.3),
            new(Statistic.Tail, Quantity.Sojourn, 25),
            new(Statistic.Quantile, Quantity.Sojourn, 0.9),
        ];
        var queue = QueueModel.OfClasses([new("0", service) { Share = 1 }], gaps, discipline: Disciplines[seed % 3]);
        Expect.Agree(
            Solver.Solve(new QueueModel(gaps, service), measures),
            Solver.Solve(queue, [.. measures.Select(measure => measure with { Class = "0" })])
        );
    }

    [Theory]
    [InlineData(Discipline.Priority)]
    [InlineData(Discipline.Preemptive)]
    public void An_urgent_class_has_values_where_the_queue_is_unstable(Discipline discipline)
    {
        var bursts = Process.Mmpp(
            [0.9, 0.1],
            [
                [-0.2, 0.2],
                [0.2, -0.2],
            ]
        );
        Measure[] measures = [Of(0, Statistic.Tail, Quantity.Wait, 2), Of(0, Statistic.Mean, Quantity.Customers)];
        var overloaded = Solver.Solve(
            At(3),
            [.. measures, Of(1, Statistic.Mean, Quantity.Wait), new(Statistic.Mean, Quantity.Wait)]
        );

        // A class that is always there holds the server as one does that nearly always is.
        Assert.All(
            Solver.Solve(At(1 - 1e-7), measures).Zip(overloaded),
            pair => Expect.Covers(pair.First.Value(), pair.Second, 1e-6)
        );
        Assert.All(overloaded.Skip(2), result => Assert.Equal(Outcome.Unstable, result.Outcome));

        QueueModel At(double load) =>
            QueueModel.OfClasses(
                [
                    new("0", Process.Independent(Distribution.Erlang(2, 1))) { Arrivals = bursts },
                    new("1", Process.Independent(Distribution.Erlang(3, 2)))
                    {
                        Arrivals = Process.Poisson((load - 0.5) / 2),
                    },
                ],
                discipline: discipline
            );
    }

    /// <summary>
    /// With so few of its own that it finds none, a fixed service x ends at x + n d by the law of Borel and Tanner.
    /// </summary>
    [Fact]
    public void A_fixed_service_that_fixed_ones_interrupt_has_atoms()
    {
        var (rate, d, x) = (0.5, 0.7, 2.0);
        var queue = Poisson(
            Discipline.Preemptive,
            [rate, 1e-12],
            [Distribution.Deterministic(d), Distribution.Deterministic(x)]
        );
        foreach (var n in (int[])[0, 1, 5])
        {
            var t = x + (n * d);
            var atom =
                (1 - (rate * d)) * x / t * Math.Exp(-rate * t) * Math.Pow(rate * t, n) / SpecialFunctions.Factorial(n);
            var tails = Solver.Solve(
                queue,
                [Of(1, Statistic.Tail, Quantity.Sojourn, t - 1e-8), Of(1, Statistic.Tail, Quantity.Sojourn, t)],
                new() { Accuracy = 1e-4 }
            );
            Expect.Covers(atom, Expect.One(queue, Of(1, Statistic.Pmf, Quantity.Sojourn, t)), 1e-11);
            Expect.Covers(tails[0].Value() - atom, tails[1], tails[0].Estimate.Value.Error + 1e-8);
        }
    }

    [Fact]
    public void A_heavy_tail_reaches_an_urgent_class_only_if_it_is_not_interrupted()
    {
        Distribution[] laws = [Distribution.Exponential(1), Distribution.Pareto(1.5, 1)];
        var mean = Of(0, Statistic.Mean, Quantity.Wait);
        Expect.Covers(double.PositiveInfinity, Expect.One(Poisson(Discipline.Priority, [0.5, 0.1], laws), mean));
        Expect.Covers(1, Expect.One(Poisson(Discipline.Preemptive, [0.5, 0.1], laws), mean));
    }

    [Fact]
    public void The_inputs_of_a_class_are_its_own()
    {
        CustomerClass[] classes =
        [
            new("0", Process.Poisson(4)) { Share = 0.25 },
            new("1", Process.Poisson(8)) { Share = 0.75 },
        ];
        var queue = QueueModel.OfClasses(classes, Process.Independent(Distribution.Erlang(2, 0.5)));
        Expect.Covers(0.125, Expect.One(queue, new(Quantity.Load) { Class = "0" }));
        Expect.Covers(1.5, Expect.One(queue, new(Quantity.Throughput) { Class = "1" }));
        Expect.Covers(0.15625, Expect.One(queue, new(Statistic.Mean, Quantity.Service)));

        // A geometric number of gaps, with a mean of 4 and a variance of 12.
        Expect.Covers((4 * 0.125) + (12 * 0.25), Expect.One(queue, Of(0, Statistic.Variance, Quantity.Interarrival)));
        Assert.Contains(
            "allowed: 0, 1",
            Assert.Throws<ModelException>(() => Expect.One(queue, Of(2, Statistic.Mean, Quantity.Wait))).Message
        );
    }

    private static Measure Of(int own, Statistic statistic, Quantity quantity, double? at = null) =>
        new(statistic, quantity, at) { Class = $"{own}" };

    private static QueueModel Poisson(Discipline discipline, double[] rates, Distribution[] laws) =>
        QueueModel.OfClasses(
            [
                .. laws.Select(
                    (law, c) =>
                        new CustomerClass($"{c}", Process.Independent(law)) { Arrivals = Process.Poisson(rates[c]) }
                ),
            ],
            discipline: discipline
        );

    /// <summary>Three classes under a marked MAP of two phases, whose arrivals also change its phase.</summary>
    private static QueueModel Marked(Random random, Discipline discipline, double load, Func<double, Distribution> law)
    {
        double[][][] marks = [Mark(), Mark(), Mark()];
        var (up, down) = (random.Between(0.1, 1), random.Between(0.1, 1));
        var arrivals = Process.MarkedMap(
            [
                [-up - marks.Sum(mark => mark[0].Sum()), up],
                [down, -down - marks.Sum(mark => mark[1].Sum())],
            ],
            marks
        );
        double[] means = [random.Between(1, 2), random.Between(1, 2), random.Between(1, 2)];
        var scale = load / With(c => Distribution.Exponential(means[c])).Load;
        return With(c => law(scale * means[c]));

        double[][] Mark() =>
            [
                [random.Between(0, 2), random.Between(0, 0.3)],
                [random.Between(0, 0.3), random.Between(0, 0.5)],
            ];

        QueueModel With(Func<int, Distribution> service) =>
            QueueModel.OfClasses(
                [.. Enumerable.Range(0, 3).Select(c => new CustomerClass($"{c}", Process.Independent(service(c))))],
                arrivals,
                discipline: discipline
            );
    }
}
