using QueueCluster.Studies;
using QueueCluster.Studies.Reading;

namespace QueueCluster.Tests.Queueing.Solving;

public class PlannerTests
{
    private const string Base = "arrivals: {type: poisson, rate: 0.4}, service: {type: deterministic, value: 1}";

    private static readonly Measure[] OfEachTopic =
    [
        .. Enum.GetValues<Quantity>()
            .Select(quantity => quantity.IsPlain() ? new Measure(quantity) : new(Statistic.Mean, quantity)),
    ];

    [Fact]
    public void A_feature_that_no_technique_names_is_refused_under_every_method() =>
        Assert.All(
            from method in Enum.GetValues<Method>()
            from measure in OfEachTopic
            select (method, measure),
            asked =>
                Assert.Throws<ModelException>(() =>
                    Solver.Solve(new Novel(), [asked.measure], new() { Method = asked.method })
                )
        );

    [Fact]
    public void A_shortlist_has_room_for_every_technique() => Assert.InRange(Catalogue.All.Length, 1, Shortlist.Room);

    [Fact]
    public void A_measure_of_a_class_is_refused_where_there_are_no_classes() =>
        Assert.All(
            OfEachTopic,
            measure =>
                Assert.Throws<ModelException>(() =>
                    Solver.Solve(
                        new QueueModel(Process.Poisson(1), Process.Poisson(2), 3),
                        [measure with { Class = "gold" }]
                    )
                )
        );

    /// <summary>A new key fails this test until it is listed here, and then until it has a feature.</summary>
    [Fact]
    public void Every_key_of_a_queue_is_a_feature()
    {
        var settings = new Dictionary<string, string>
        {
            ["capacity"] = "capacity: 3",
            ["max-wait"] = "max-wait: 3",
            ["discipline"] = "discipline: random",
            ["clock"] = "clock: slots, slot: 1",
            ["servers"] = "servers: 2",
            ["patience"] = "patience: {type: exponential, mean: 1}",
            ["speed"] = "speed: 2",
            ["population"] = "population: 2",
            ["schedule"] = "schedule: [{from: 0}]",
            ["batch"] = "batch: {type: deterministic, value: 1}",
        };

        // The two processes have features of their own, a slot goes with its clock, and a start with transient
        // measures.
        Assert.Equal(
            ModelReader.QueueKeys.Order(),
            settings.Keys.Concat(["arrivals", "service", "classes", "slot", "start"]).Order()
        );
        Assert.Distinct(settings.Values.Select(setting => FeaturesOf($"{Base}, {setting}")).Append(FeaturesOf(Base)));

        const string Classes = "classes: [{name: all, " + Base + "}]";
        Assert.Distinct(
            ModelReader
                .Disciplines.Keys.Select(order => FeaturesOf($"{Classes}, discipline: {order}"))
                .Append(FeaturesOf(Base))
        );

        static Feature FeaturesOf(string queue) =>
            new Study(new($"queue: {{{queue}}}\nmeasures: [load]"))[0].Model.Features;
    }

    [Theory]
    [InlineData(
        "rates: [1.6, 0.3], generator: [[-0.1, 0.1], [0.1, -0.1]]",
        "{type: gamma, shape: 2.5, mean: 1}",
        "",
        "elimination, inversion"
    )]
    [InlineData(
        "rates: [1.6, 0.3], generator: [[-1e-3, 1e-3], [1e-3, -1e-3]]",
        "{type: gamma, shape: 2.5, mean: 1}",
        "",
        "workload or elimination, workload or inversion"
    )]
    [InlineData(
        "rates: [1.6, 0.3], generator: [[-1, 1], [1, -1]]",
        "{type: exponential, mean: 0.5}",
        "discipline: ps",
        "factorisation, uniformization"
    )]
    public async Task Check_names_the_methods_that_run_reports(
        string arrivals,
        string service,
        string more,
        string expected
    )
    {
        using var scratch = new Scratch();
        var study = scratch.Write(
            "study.yaml",
            $$"""
            queue:
              arrivals: {type: mmpp, {{arrivals}}}
              service: {{service}}
              {{more}}
            measures: [{mean: sojourn}, {tail: sojourn, at: 4}]
            """
        );
        Assert.Contains($"method: {expected}\n", (await Command.SucceedAsync("check", study)).ReplaceLineEndings("\n"));
        await Command.SucceedAsync("run", study, "--store", scratch["store"], "--out", scratch["out.csv"]);
        Assert.Equal(
            expected.Split(", ").Select(methods => methods.Split(' ')[0]),
            File.ReadLines(scratch["out.csv"]).Skip(1).Select(line => line.Split(',')[6])
        );
    }

    [Fact]
    public void Fixed_service_is_stepped_early_and_inverted_late()
    {
        var queue = new QueueModel(Process.Poisson(0.5), Process.Independent(Distribution.Deterministic(1)), 10);
        Measure[] measures =
        [
            .. new[] { 0, 2.5, 1e7 }.Select(time => new Measure(Statistic.Mean, Quantity.Customers, time: time)),
        ];
        Assert.Equal(
            [
                [Method.Formula],
                [Method.Steps],
                [Method.Steps, Method.Inversion],
            ],
            new Plan(queue, measures, new(), default).Methods()
        );
        var results = Solver.Solve(queue, measures);
        Assert.Equal([Method.Formula, Method.Steps, Method.Inversion], results.Select(result => result.Method.Value));
        Assert.Equal(measures, results.Select(result => result.Measure));
    }

    [Fact]
    public void The_table_of_techniques_is_true()
    {
        var table = string.Concat(Catalogue.All.Select(technique => $"| {technique.Name} | {technique.Purpose} |\n"));
        Assert.True(
            File.ReadAllText(Repository.PathOf("docs", "coverage.md")).Contains(table),
            $"The table should be:\n{table}"
        );
    }

    /// <summary>M/M/1, with a feature from a later release.</summary>
    private sealed class Novel : Model
    {
        public override string Notation => "M/M/1 and more";

        internal override Feature Features => (Feature)(1L << 62);
    }

    [Theory]
    [InlineData("{mean: wait}, {quantile: sojourn, at: 0.99}, utilization", false)]
    [InlineData("{mean: wait}, {variance: busy-period}", true)]
    public async Task Only_measures_that_are_slow_are_warned_of(string measures, bool isSlow)
    {
        using var scratch = new Scratch();
        var study = $$"""
            queue:
              arrivals: {type: mmpp, rates: [2000, 0.4], generator: [[-0.4, 0.4], [1e-4, -1e-4]]}
              service: {type: semi-markov, transitions: [[0.9, 0.1], [0.5, 0.5]], times: [{type: gamma, shape: 0.3, mean: 0.5}, {type: gamma, shape: 0.3, mean: 3}]}
            measures: [{{measures}}]
            """;
        var (code, _, errors) = await Command.RunAsync("check", scratch.Write("study.yaml", study));
        Assert.Equal((0, isSlow), (code, errors.Contains("one point may take")));
    }
}
