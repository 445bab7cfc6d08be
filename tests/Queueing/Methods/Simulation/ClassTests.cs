using static QueueCluster.Tests.Queueing.Methods.Simulation.Trials;

namespace QueueCluster.Tests.Queueing.Methods.Simulation;

public class ClassTests
{
    private static readonly CustomerClass[] Three =
    [
        Poisson("a", 1, Distribution.Deterministic(0.1)),
        Poisson("b", 0.5, Distribution.Gamma(0.7, 0.4)),
        Poisson("c", 0.2, Distribution.Uniform(0.5, 2.5)),
    ];

    public static TheoryData<Discipline, string> Kinds =>
        new()
        {
            { Discipline.Fifo, "marked" },
            { Discipline.RandomOrder, "own" },
            { Discipline.ProcessorSharing, "bmap" },
            { Discipline.Priority, "own" },
            { Discipline.Priority, "bmap" },
            { Discipline.Preemptive, "marked" },
            { Discipline.Preemptive, "shares" },
        };

    [Theory]
    [InlineData(Discipline.Fifo)]
    [InlineData(Discipline.Priority)]
    [InlineData(Discipline.Preemptive)]
    public void Poisson_classes_have_Cobhams_means(Discipline discipline) =>
        Agree(QueueModel.OfClasses(Three, discipline: discipline), Cobham(Three, discipline));

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Servers_speeds_patience_and_a_capacity_agree_with_the_whole_chain(Discipline discipline, string kind)
    {
        var (queue, batches) = Described(discipline, kind);
        queue = queue.WithServers(2).WithSpeed([1.3, 0.9]);
        var isShared = discipline == Discipline.ProcessorSharing;
        queue = isShared ? queue : queue.WithPatience(Distribution.Exponential(1.5));
        Measure[] measures =
        [
            new(Quantity.Loss),
            new(Quantity.Utilization),
            new(Quantity.Throughput),
            Mean(Quantity.Customers),
            Mean(Quantity.Queued),
            Mean(Quantity.Seen),
            Mean(Quantity.BusyPeriod),
            Mean(Quantity.Queued, time: 2),
            new(Statistic.Within, Quantity.Sojourn, 1.5),
            new(Statistic.Within, Quantity.Sojourn, 1, time: 1),
            .. isShared
                ? (Measure[])[]
                :
                [
                    new(Quantity.Abandonment),
                    new(Statistic.Within, Quantity.Wait, 0.2),
                    new(Statistic.Within, Quantity.Wait, 0.2, time: 1),
                ],
        ];
        var chain = new ListedClasses(queue, batches);
        Agree(
            queue,
            from name in new[] { "a", "b", null }
            from measure in measures
            let asked = measure with
            {
                Class = name,
            }
            select (asked, chain.Of(asked))
        );
    }

    [Theory]
    [InlineData(Discipline.Fifo)]
    [InlineData(Discipline.Preemptive)]
    public void One_class_is_the_plain_queue(Discipline discipline)
    {
        var gaps = Process.Independent(Distribution.Erlang(3, 1));
        var service = Process.SemiMarkov(
            [
                [0.8, 0.2],
                [0.3, 0.7],
            ],
            [Distribution.Exponential(0.4), Distribution.Erlang(2, 1.5)]
        );
        Match(
            QueueModel.OfClasses([new("a", service) { Arrivals = gaps }], capacity: 4, discipline: discipline),
            "a",
            new(gaps, service, 4),
            new(Quantity.Load),
            new(Quantity.Loss),
            new(Statistic.Variance, Quantity.Customers),
            new(Statistic.Quantile, Quantity.Wait, 0.9),
            new(Statistic.Tail, Quantity.Interarrival, 1),
            new(Statistic.Autocorrelation, Quantity.Service, 1),
            Mean(Quantity.BusyPeriod),
            Mean(Quantity.TimeToFull),
            Mean(Quantity.Sojourn, time: 1.5)
        );
    }

    [Fact]
    public void Classes_that_are_alike_add_up_to_the_plain_queue_under_a_schedule()
    {
        Shift[] rows = [new(0, 1, 3), new(1, 2, 1), new(2, 0.5, 0), new(2.5, 1, 4)];
        CustomerClass[] classes =
        [
            Poisson("a", 1, Distribution.Exponential(1)),
            Poisson("b", 2, Distribution.Exponential(1)),
        ];
        Match(
            QueueModel.OfClasses(classes, discipline: Discipline.Preemptive).WithSchedule(rows),
            null,
            new QueueModel(Process.Poisson(3), Process.Poisson(1)).WithSchedule(rows),
            Mean(Quantity.Queued, time: 1.3),
            Mean(Quantity.Queued, time: 2.4),
            Mean(Quantity.Customers, time: 3)
        );
    }

    [Fact]
    public void An_interruption_waits_until_no_more_are_busy_than_the_schedule_allows()
    {
        // Class b starts at 2 and 4, to end at 7 and 9. The first a comes at 4.5, and interrupts from 7 to 7.25.
        CustomerClass[] classes =
        [
            new("a", Fixed(0.25)) { Arrivals = Fixed(4.5) },
            new("b", Fixed(5)) { Arrivals = Fixed(2) },
        ];
        var queue = QueueModel
            .OfClasses(classes, discipline: Discipline.Preemptive)
            .WithSchedule([new(0, 1, 2), new(4.25, 1, 1), new(5, 0, 1)]);
        Exactly(
            queue,
            [
                (Mean(Quantity.Queued, "a", 6.9), 1),
                (Mean(Quantity.Queued, "a", 7.1), 0),
                (Mean(Quantity.Queued, "b", 7.1), 1),
                (Mean(Quantity.Customers, "b", 9.2), 1),
                (Mean(Quantity.Customers, "b", 9.3), 0),
            ]
        );
    }

    [Fact]
    public void The_last_to_come_is_interrupted_and_resumes_before_later_ones()
    {
        // Class b comes at 0, 1, 2, … for two servers. The first a takes the second b's from 1.5 to 1.75, and the next
        // takes it again at 3, when it has 0.25 left and the third b has been in service since 2.
        CustomerClass[] classes =
        [
            new("a", Fixed(0.25)) { Arrivals = Fixed(1.5) },
            new("b", Fixed(2)) { Arrivals = Fixed(1) },
        ];
        Exactly(
            QueueModel.OfClasses(classes, discipline: Discipline.Preemptive).WithServers(2),
            [
                (Mean(Quantity.Sojourn, "b", customer: 0), 2),
                (Mean(Quantity.Wait, "b", customer: 1), 0),
                (Mean(Quantity.Sojourn, "b", customer: 1), 2.25),
                (Mean(Quantity.Sojourn, "b", customer: 2), 2.25),
                (Mean(Quantity.Wait, "b", customer: 3), 0.25),
                (Mean(Quantity.Wait, "a", customer: 3), 0),
            ]
        );
    }

    /// <summary>
    /// No service of one slot is under way when a slot ends, so the urgent class has a queue of its own.
    /// </summary>
    [Theory]
    [InlineData(Discipline.Priority)]
    [InlineData(Discipline.Preemptive)]
    public void In_slots_a_free_server_takes_the_most_urgent_of_that_instant(Discipline discipline)
    {
        var urgent = Process.Independent(Distribution.Discrete([0, 2, 5], [0.3, 0.3, 0.4]));
        CustomerClass[] classes =
        [
            new("a", Fixed(1)) { Arrivals = urgent },
            new("b", Fixed(1))
            {
                Arrivals = Process.Batches(
                    [
                        [
                            [0.8],
                        ],
                        [
                            [0.1],
                        ],
                        [
                            [0.1],
                        ],
                    ]
                ),
            },
        ];
        var queue = QueueModel.OfClasses(classes, discipline: discipline, clock: Clock.Slots);
        Match(
            queue,
            "a",
            new(urgent, Fixed(1), clock: Clock.Slots),
            Mean(Quantity.Wait),
            new(Statistic.Pmf, Quantity.Sojourn, 2)
        );
        var times = Simulate(queue, [Mean(Quantity.Wait, "b"), Mean(Quantity.Sojourn, "b")]);
        Assert.Equal(1, times[1].Value() - times[0].Value(), 3);
    }

    /// <summary>Each stream waits for the other if it comes within a service time after it.</summary>
    [Fact]
    public void Periodic_streams_lie_at_a_random_distance()
    {
        CustomerClass[] classes =
        [
            new("a", Fixed(0.3)) { Arrivals = Fixed(1) },
            new("b", Fixed(0.3)) { Arrivals = Fixed(1) },
        ];
        var results = Solver.Solve(
            QueueModel.OfClasses(classes),
            [Mean(Quantity.Wait), new(Quantity.Throughput) { Class = "b" }],
            new()
            {
                Method = Method.Simulation,
                Simulation = new() { Customers = 1001, Replications = 256 },
            }
        );
        Expect.Encloses(0.3 * 0.3 / 2, results[0]);
        Assert.InRange(results[0].Estimate.Value.Error, 0, 0.01);
        Expect.Covers(1, results[1]);
    }

    [Fact]
    public void The_input_laws_are_those_of_the_formulas()
    {
        Measure[] measures =
        [
            new(Quantity.Load),
            new(Statistic.Variance, Quantity.Interarrival),
            new(Statistic.Tail, Quantity.Service, 1),
        ];
        foreach (var queue in new[] { QueueModel.OfClasses(Three), QueueModel.OfClasses(Unlisted, Marked) })
        {
            Assert.All(
                new[] { "b", null },
                name => Match(queue, name, queue, [.. measures.Select(measure => measure with { Class = name })])
            );
        }
    }

    /// <summary>Under preemption the urgent class has the servers to itself.</summary>
    [Fact]
    public void Best_simulates_a_class_on_several_servers()
    {
        var queue = QueueModel
            .OfClasses([Poisson("a", 1, Distribution.Exponential(1)), Three[2]], discipline: Discipline.Preemptive)
            .WithServers(2);
        var results = Solver.Solve(
            queue,
            [Mean(Quantity.Wait, "a"), new(Quantity.Load) { Class = "a" }],
            new()
            {
                Method = Method.Best,
                Simulation = new() { Customers = 4000 },
            }
        );
        Assert.Equal([Method.Simulation, Method.Formula], results.Select(result => result.Method));
        Expect.Covers(1.0 / 3, results[0]);
    }

    internal static IEnumerable<(Measure, double)> Cobham(CustomerClass[] classes, Discipline discipline)
    {
        var loads = Array.ConvertAll(classes, one => one.Service.Mean / one.Arrivals.Mean);
        var rests = Array.ConvertAll(classes, one => one.Service.Marginal().Moment(2) / one.Arrivals.Mean / 2);
        foreach (var (k, one) in classes.Index())
        {
            var (above, through) =
                discipline == Discipline.Fifo ? (0, loads.Sum()) : (loads[..k].Sum(), loads[..(k + 1)].Sum());
            var isPreemptive = discipline == Discipline.Preemptive;
            var wait = (isPreemptive ? rests[..(k + 1)] : rests).Sum() / (1 - above) / (1 - through);
            var sojourn = wait + (one.Service.Mean / (isPreemptive ? 1 - above : 1));
            yield return (Mean(Quantity.Wait, one.Name), wait);
            yield return (Mean(Quantity.Sojourn, one.Name), sojourn);
            yield return (Mean(Quantity.Customers, one.Name), sojourn / one.Arrivals.Mean);
        }
    }

    private static CustomerClass[] Unlisted => [new("a", Process.Poisson(1.5)), new("b", Process.Poisson(0.8))];

    private static Process Marked =>
        Process.MarkedMap(
            [
                [-2.6, 0.5],
                [0.3, -1.1],
            ],
            [
                [
                    [1.5, 0],
                    [0.2, 0],
                ],
                [
                    [0, 0.6],
                    [0, 0.6],
                ],
            ]
        );

    /// <summary>A queue of two classes, and its arrivals as a list of moves.</summary>
    private static (QueueModel, (int, int, double, int[])[]) Described(Discipline discipline, string kind)
    {
        var (first, second, start) = (Unlisted[0].Service, Unlisted[1].Service, new Start { ArrivalState = 1 });
        CustomerClass[] shared = [new("a", first) { Share = 0.4 }, new("b", second) { Share = 0.6 }];
        var sizes = Distribution.Discrete([0, 1, 2], [0.2, 0.5, 0.3]);
        var stages = Process.Map(
            [
                [-3, 3],
                [0, -3],
            ],
            [
                [0, 0],
                [3, 0],
            ]
        );
        return kind switch
        {
            "marked" => (
                QueueModel.OfClasses(Unlisted, Marked, 4, discipline, start: start).WithBatch(sizes),
                [
                    (0, 1, 0.5, []),
                    (1, 0, 0.3, []),
                    .. Sized(0, 0, 1.5, 0),
                    .. Sized(1, 0, 0.2, 0),
                    .. Sized(0, 1, 0.6, 1),
                    .. Sized(1, 1, 0.6, 1),
                ]
            ),
            "own" => (
                QueueModel.OfClasses(
                    [
                        new("a", first) { Arrivals = Process.Independent(Distribution.Erlang(2, 2.0 / 3)) },
                        new("b", second)
                        {
                            Arrivals = Process.Bmap(
                                [
                                    [
                                        [-0.7],
                                    ],
                                    [
                                        [0.4],
                                    ],
                                    [
                                        [0.3],
                                    ],
                                ]
                            ),
                        },
                    ],
                    capacity: 4,
                    discipline: discipline
                ),
                [
                    (0, 1, 3, []),
                    (1, 0, 3, [0]),
                    (0, 0, 0.4, [1]),
                    (1, 1, 0.4, [1]),
                    (0, 0, 0.3, [1, 1]),
                    (1, 1, 0.3, [1, 1]),
                ]
            ),
            "shares" => (
                QueueModel.OfClasses(shared, stages, 4, discipline, start: start).WithBatch(sizes),
                [(0, 1, 3, []), (1, 0, 0.6, []), .. Split(1, 0, 1.5, 1), .. Split(1, 0, 0.9, 2)]
            ),
            _ => (
                QueueModel.OfClasses(
                    shared,
                    Process.Bmap(
                        [
                            [
                                [-2, 0.5],
                                [0.3, -0.9],
                            ],
                            [
                                [0.5, 0],
                                [0, 0.6],
                            ],
                            [
                                [0, 0],
                                [0, 0],
                            ],
                            [
                                [0.4, 0.6],
                                [0, 0],
                            ],
                        ]
                    ),
                    4,
                    discipline,
                    start: start
                ),
                [
                    (0, 1, 0.5, []),
                    (1, 0, 0.3, []),
                    .. Split(0, 0, 0.5, 1),
                    .. Split(1, 1, 0.6, 1),
                    .. Split(0, 0, 0.4, 3),
                    .. Split(0, 1, 0.6, 3),
                ]
            ),
        };

        static (int, int, double, int[])[] Sized(int from, int to, double rate, int k) =>
            [(from, to, 0.2 * rate, []), (from, to, 0.5 * rate, [k]), (from, to, 0.3 * rate, [k, k])];

        static IEnumerable<(int, int, double, int[])> Split(int from, int to, double rate, int size) =>
            Enumerable
                .Range(0, 1 << size)
                .Select(bits => Enumerable.Range(0, size).Select(i => (bits >> i) & 1).ToArray())
                .Select(classes =>
                    (from, to, classes.Aggregate(rate, (all, k) => all * (k == 0 ? 0.4 : 0.6)), classes)
                );
    }
}
