using QueueCluster.Studies;
using QueueCluster.Studies.Expressions;

namespace QueueCluster.Tests.Studies;

/// <summary>Units of time in a study's numbers.</summary>
public class TimeUnitsTests
{
    private const string Queue = """
        queue:
          arrivals: {type: poisson, rate: 100/s}
          service: {type: exponential, mean: 5ms}
        measures: [{mean: sojourn}]

        """;

    [Theory]
    [InlineData("5ms", 0.005)]
    [InlineData("5 ms", 0.005)]
    [InlineData("5\u00A0ms", 0.005)]
    [InlineData("0.7ms", 0.0007)]
    [InlineData("250\u00B5s", 0.00025)]
    [InlineData("250\u03BCs + 0us", 0.00025)]
    [InlineData("1.5e3ns", 1.5e-6)]
    [InlineData("1.1h", 3960)]
    [InlineData("1e30s", 1e30)]
    [InlineData("1d - 3min", 86_220)]
    [InlineData("100/s", 100)]
    [InlineData("1800 / h", 0.5)]
    [InlineData("120/min", 2)]
    [InlineData("120/min(2, 3)", 60)]
    [InlineData("1/5ms", 200)]
    [InlineData("2 * x/min * 10", 1)]
    [InlineData("max(x * 1s, 2min) / 1min", 2)]
    public void A_unit_gives_the_double_of_the_same_seconds(string text, double value) =>
        Assert.Equal(
            value,
            ExpressionParser
                .Parse(text, new Dictionary<string, Expression> { ["x"] = Expression.Constant(3) })
                .Evaluate([])
        );

    [Fact]
    public void Units_serve_wherever_a_number_does_and_give_the_points_of_plain_seconds()
    {
        const string Template = """
            scenarios: [{{gap: {0}}}]
            sweep: {{t: {{from: {1}, to: {2}, step: {1}}}, r: [{3}]}}
            queue:
              arrivals: {{type: poisson, rate: r}}
              service: {{type: exponential, mean: t}}
              schedule: [{{from: 0}}, {{from: {0}, traffic: 2}}]
            measures: [{{within: wait, at: [{1}, {2}], time: {{from: gap, to: {4}, count: 2}}}}]
            """;
        var (plain, written) = (
            Filled("90", "0.0007", "0.0021", "2", "180"),
            Filled("1.5min", "0.7ms", "2100 µs", "120/min", "3min")
        );
        Assert.Equal(3, written.Points);
        Assert.All([0, 1, 2], point => Assert.Equal(plain[point].Key, written[point].Key));

        static Study Filled(params object[] numbers) => new(new(string.Format(null, Template, numbers)));
    }

    [Theory]
    [InlineData("", 1 / (200.0 - 100))]
    [InlineData("let: {s: 2}", 1 / (200.0 - 50))]
    [InlineData("sweep: {s: 4}", 1 / (200.0 - 25))]
    [InlineData("scenarios: [{s: 5}]", 1 / (200.0 - 20))]
    public void A_name_of_the_study_comes_before_a_unit(string names, double sojourn) =>
        Assert.Equal(sojourn, Expect.Rows(new(Queue + names))[0].Row.Value.Value, 1e-14);

    [Theory]
    [InlineData("5ms}", "5m}", "`m` is no unit of time; allowed: ns, us")]
    [InlineData("5ms}", "5 * ms}", "as a unit it needs a number, as in `1ms`")]
    [InlineData("5ms}", "5ms}\n  servers: s", "no `sweep` or earlier `let` defines")]
    [InlineData("5ms}", "5s}\nsweep: {s: [1, 2]}", "write `5 * s`, or rename it")]
    [InlineData("5ms}", "5ms}\nlet: {r: 9/h, h: 2}", "`h` before the study has defined it")]
    [InlineData("5ms}", "5ms}\nscenarios: [{r: 9/h, h: 2}]", "`h` before the study has defined it")]
    [InlineData("5ms}", "5ms}\nscenarios: [{r: 9/h}]\nsweep: {h: 2}", "`h` before the study has defined it")]
    [InlineData("100/s", "10ms", "queue.arrivals.rate: `10ms` is a time; it must be a rate")]
    [InlineData("5ms", "200/s", "queue.service.mean: `200/s` is a rate; it must be a time")]
    [InlineData("5ms", "1/2h", "is a rate; it must be a time")]
    [InlineData("5ms}", "5ms}\n  capacity: 2min", "it must be a number without a unit")]
    [InlineData("mean: sojourn", "quantile: sojourn, at: 200ms", "write `{cdf: sojourn, at: 200ms}`")]
    public void A_unit_that_could_mislead_is_refused(string good, string bad, string message) =>
        Assert.Contains(message, Assert.Throws<StudyException>(() => new Study(new(Queue.Replace(good, bad)))).Message);
}
