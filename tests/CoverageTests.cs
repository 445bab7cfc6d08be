namespace QueueCluster.Tests;

/// <summary>
/// Keeps the tables in docs/coverage.md true, by solving a model of each row for a measure of each column.
/// </summary>
public class CoverageTests
{
    private static readonly Process General = Process.SemiMarkov(
        [
            [0.7, 0.3],
            [0.4, 0.6],
        ],
        [Distribution.Gamma(2.5, 0.5), Distribution.Gamma(3.5, 1)]
    );
    private static readonly Process Slow = Process.SemiMarkov(
        [
            [0.7, 0.3],
            [0.4, 0.6],
        ],
        [Distribution.Gamma(2.5, 1), Distribution.Gamma(3.5, 3)]
    );
    private static readonly Process Renewal = Process.Independent(Distribution.Gamma(2.5, 0.7));
    private static readonly Process Phased = Process.Independent(Distribution.Erlang(2, 1.5));
    private static readonly Process Poisson = Process.Poisson(0.6);
    private static readonly Process Exponential = Process.Poisson(1.5);
    private static readonly Process Bursty = Process.Mmpp(
        [1, 0.3],
        [
            [-0.5, 0.5],
            [0.3, -0.3],
        ]
    );
    private static readonly Process Batches = Process.Batches(
        [
            [
                [0.6],
            ],
            [
                [0.3],
            ],
            [
                [0.1],
            ],
        ]
    );
    private static readonly Process OneSlot = Process.Independent(Distribution.Deterministic(1));

    private static readonly Distribution Sizes = Distribution.Discrete([1, 2], [0.8, 0.2]);
    private static readonly Distribution Patience = Distribution.Exponential(1);

    private static readonly (string Name, Model Model)[] OneServer =
    [
        ("M/G/1", new QueueModel(Poisson, Renewal)),
        ("MAP/SM/1", new QueueModel(Bursty, General)),
        ("MAP/SM/1/b", new QueueModel(Bursty, General, 4)),
        ("BMAP/SM/1", new QueueModel(Bursty, General).WithBatch(Sizes)),
        ("BMAP/SM/1/b", new QueueModel(Bursty, General, 4).WithBatch(Sizes)),
        ("SM/PH/1", new QueueModel(Slow, Phased)),
        ("SM/PH/1/b", new QueueModel(Slow, Phased, 4)),
        ("SM/SM/1", new QueueModel(Slow, General)),
        ("SM/SM/1/b", new QueueModel(Slow, General, 4)),
    ];

    private static readonly (string Name, Model Model)[] OtherOrders =
    [
        ("SM/M/1, `ps`", new QueueModel(Slow, Exponential, discipline: Discipline.ProcessorSharing)),
        ("SM/M/1, `random`", new QueueModel(Slow, Exponential, discipline: Discipline.RandomOrder)),
        ("M/G/1, `ps`", new QueueModel(Poisson, Renewal, discipline: Discipline.ProcessorSharing)),
        ("M/G/1, `random`", new QueueModel(Poisson, Renewal, discipline: Discipline.RandomOrder)),
        ("M/G/1, `classes`", Classes(Poisson, Renewal)),
        ("MAP/PH/1, `classes`", Classes(Bursty, Process.Independent(Distribution.Erlang(2, 0.7)))),
        ("Other `classes`", Classes(Bursty, Phased, 4).WithServers(2)),
    ];

    private static readonly (string Name, Model Model)[] SeveralServers =
    [
        ("M/M/c, M/M/c+M", new QueueModel(Poisson, Exponential).WithServers(2).WithPatience(Patience)),
        ("M/M/c+G", new QueueModel(Poisson, Exponential).WithServers(2).WithPatience(Distribution.Uniform(0, 2))),
        ("M/G/c/c", new QueueModel(Poisson, Renewal, 2).WithServers(2)),
        ("M/G/inf", new QueueModel(Poisson, Renewal).WithServers(null)),
        (
            "MAP/PH/c/b+M, `speed`",
            new QueueModel(Bursty, Phased, 4).WithServers(2).WithSpeed([1, 0.8]).WithPatience(Patience)
        ),
        ("BMAP/PH/c/b+M", new QueueModel(Bursty, Phased, 4).WithServers(2).WithBatch(Sizes).WithPatience(Patience)),
        ("M/PH/c, `population`", new QueueModel(Poisson, Phased).WithServers(2).WithPopulation(4)),
        (
            "BMAP/PH/c+M, `schedule`",
            new QueueModel(Bursty, Phased).WithBatch(Sizes).WithPatience(Patience).WithSchedule([new(0), new(2, 2, 2)])
        ),
        ("MAP/D/c", new QueueModel(Bursty, OneSlot).WithServers(2)),
        ("SM/M/c/b", new QueueModel(Slow, Exponential, 4).WithServers(2)),
        ("SM/SM/c", new QueueModel(Slow, General).WithServers(2)),
    ];

    private static readonly (string Name, Model Model)[] InSlots =
    [
        ("SM/SM/1", new QueueModel(Slow, General, clock: Clock.Rounding(0.5))),
        ("SM/SM/1/b", new QueueModel(Slow, General, 4, clock: Clock.Rounding(0.5))),
        ("`max-wait`", new QueueModel(Slow, General, clock: Clock.Rounding(0.5), maxWait: 2)),
        ("`batches`", new QueueModel(Batches, OneSlot, clock: Clock.Slots)),
        ("`batches`, capacity", new QueueModel(Batches, OneSlot, 4, clock: Clock.Slots)),
        (
            "`chain`",
            new ChainModel(
                [
                    [
                        [
                            [0.6],
                        ],
                        [
                            [0.4],
                        ],
                    ],
                    [
                        [
                            [0.5],
                        ],
                        [
                            [0.5],
                        ],
                    ],
                ]
            )
        ),
    ];

    private static readonly Dictionary<string, (string Name, Model Model)[]> Tables = new()
    {
        ["One server"] = OneServer,
        ["Sharing, random order and classes"] = OtherOrders,
        ["Several servers"] = SeveralServers,
        ["Time in slots"] = InSlots,
    };

    private static readonly (string Name, Measure Measure)[] Measures =
    [
        ("loss", new(Quantity.Loss)),
        ("mean customers", new(Statistic.Mean, Quantity.Customers)),
        ("customers, queued", new(Statistic.Tail, Quantity.Queued, 1)),
        ("seen", new(Statistic.Pmf, Quantity.Seen, 1)),
        ("at a time", new(Statistic.Mean, Quantity.Customers, time: 3)),
        ("wait", new(Statistic.Tail, Quantity.Wait, 1)),
        ("sojourn", new(Statistic.Tail, Quantity.Sojourn, 2)),
        ("n-th customer", new(Statistic.Mean, Quantity.Sojourn, customer: 3)),
        ("busy period, moments", new(Statistic.Variance, Quantity.BusyPeriod)),
        ("busy period, law", new(Statistic.Tail, Quantity.BusyPeriod, 2)),
        ("time to full", new(Statistic.Cdf, Quantity.TimeToFull, 20)),
    ];

    public static TheoryData<string> Headings => [.. Tables.Keys];

    [Theory]
    [MemberData(nameof(Headings))]
    public void A_coverage_table_is_true(string heading)
    {
        string[][] lines =
        [
            ["Model", .. Measures.Select(column => column.Name)],
            [.. Enumerable.Repeat("---", Measures.Length + 1)],
            .. Tables[heading]
                .Select(row => (string[])[row.Name, .. Measures.Select(column => Cell(row.Model, column.Measure))]),
        ];
        var table = $"## {heading}\n\n" + string.Concat(lines.Select(line => $"| {string.Join(" | ", line)} |\n"));
        Assert.True(
            File.ReadAllText(Repository.PathOf("docs", "coverage.md")).Contains(table),
            $"The table should be:\n{table}"
        );
    }

    private static QueueModel Classes(Process arrivals, Process service, int? capacity = null) =>
        QueueModel.OfClasses(
            [new("first", service) { Share = 0.5 }, new("last", service) { Share = 0.5 }],
            arrivals,
            capacity,
            Discipline.Priority
        );

    /// <summary>
    /// The method that gives the measure. Where there is an exact one, the simulation must agree with it.
    /// </summary>
    private static string Cell(Model model, Measure measure)
    {
        measure = measure with { Class = model is QueueModel { Classes: [.., var last] } ? last.Name : null };
        var (exact, simulated) = (Try(Method.Auto), Try(Method.Simulation));
        Assert.True(exact is null or { Outcome: Outcome.Accurate }, $"{model.Notation}, {measure.Label}: {exact}");
        if (exact is not null)
        {
            Assert.Contains(
                exact.Method.Value,
                new Plan(model, [measure], new() { Accuracy = 1e-4 }, default).Methods()[0]
            );
            Expect.Encloses(exact.Value(), simulated, simulated.Estimate.Value.Error);
        }

        return exact is not null ? Names.Of(exact.Method.Value)
            : simulated is not null ? "sim."
            : "";

        Result Try(Method method)
        {
            try
            {
                return Solver.Solve(
                    model,
                    [measure],
                    new()
                    {
                        Method = method,
                        Accuracy = method == Method.Auto ? 1e-4 : 0.1,
                        Simulation = new() { Customers = 2000 },
                    }
                )[0];
            }
            catch (ModelException)
            {
                return null;
            }
        }
    }
}
