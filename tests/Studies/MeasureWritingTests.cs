using QueueCluster.Studies;

namespace QueueCluster.Tests.Studies;

/// <summary>Measures that are left out, or written in other tools' words.</summary>
public class MeasureWritingTests
{
    private const string Queue = """
        queue:
          arrivals: {type: poisson, rate: 1}
          service: {type: exponential, mean: 0.5}

        """;

    [Fact]
    public void The_default_measures_of_MM1_have_their_closed_forms_and_the_key_of_the_written_ones()
    {
        var rows = Expect.Rows(new(Queue));
        Assert.Equal(
            ["load", "loss", "utilization", "mean(wait)", "quantile(wait)", "mean(sojourn)", "quantile(sojourn)"],
            rows.Select(entry => entry.Row.Measure)
        );
        Assert.All(
            rows.Zip([0.5, 0, 0.5, 0.5, Math.Log(50), 1, Math.Log(100)]),
            pair => Assert.Equal(pair.Second, pair.First.Row.Value.Value, 1e-9)
        );
        const string Written = """
            measures: [load, loss, utilization, {mean: wait}, {quantile: wait, at: 0.99},
              {mean: sojourn}, {quantile: sojourn, at: 0.99}]
            """;
        Assert.Equal(new Study(new(Queue + Written))[0].Key, new Study(new(Queue))[0].Key);
    }

    [Theory]
    [InlineData(Queue + "  discipline: ps", "load loss utilization mean(sojourn) quantile(sojourn)")]
    [InlineData(Queue + "  schedule: [{from: 0}, {from: 5, traffic: 2}]", "load")]
    [InlineData("chain: {rows: [[[[0.5]], [[0.5]]], [[[0.5]], [[0.5]]]]}", "utilization")]
    public void The_defaults_are_those_that_the_model_has(string study, string measures)
    {
        var rows = Expect.Rows(new(study));
        Assert.Equal(measures.Split(' '), rows.Select(entry => entry.Row.Measure));
        Assert.All(rows, entry => Assert.Equal(Outcome.Accurate, entry.Row.Outcome));
    }

    [Fact]
    public void A_default_without_an_exact_method_is_not_dropped_in_silence()
    {
        var study = Queue.Replace("exponential", "lognormal, cv: 2") + "  servers: 3\n";
        Assert.Matches("^the default `measures`: no exact method .* write `method: best`", Refusal(study));
        Assert.Equal(7, StudyCheck.Of(new(new(study + "method: best")), 1).Rows);
    }

    [Theory]
    [InlineData("p99", "{quantile: sojourn, at: 0.99}")]
    [InlineData("P99.9", "{quantile: sojourn, at: 0.999}")]
    [InlineData("p999", "{quantile: sojourn, at: 0.999}")]
    [InlineData("latency", "{mean: sojourn}")]
    [InlineData("response", "{mean: sojourn}")]
    [InlineData("response-time", "{mean: sojourn}")]
    [InlineData("p95_latency", "{quantile: sojourn, at: 0.95}")]
    [InlineData("99th percentile wait", "{quantile: wait, at: 0.99}")]
    [InlineData("mean(busy-period)", "{mean: busy-period}")]
    [InlineData("{p99: wait}", "{quantile: wait, at: 0.99}")]
    [InlineData("{p90: customers, time: [1, 'min(2, 3)']}", "{quantile: customers, at: 0.9, time: [1, \"min(2, 3)\"]}")]
    [InlineData("{median: latency}", "{quantile: sojourn, at: 0.5}")]
    [InlineData("{mean: response}", "{mean: sojourn}")]
    [InlineData("{tail: latency, at: 99}", "{tail: sojourn, at: 99}")]
    [InlineData("{quantile: sojourn, at: 99}", "{quantile: sojourn, at: 0.99}")]
    [InlineData("{quantile: sojourn, at: 99.9%}", "{quantile: sojourn, at: 0.999}")]
    [InlineData("{quantile: 99}", "{quantile: sojourn, at: 0.99}")]
    [InlineData("{percentile: latency, at: [0.5, 95, p99]}", "{quantile: sojourn, at: [0.5, 0.95, 0.99]}")]
    [InlineData("{quantile: wait, at: {from: 97, to: 99}}", "{quantile: wait, at: {from: 0.97, to: 0.99, step: 0.01}}")]
    [InlineData("{quantile: customers, at: 99, time: t}", "{quantile: customers, at: 0.99, time: t}")]
    public void The_refusal_gives_the_line_that_was_meant_and_that_line_is_solved(string written, string meant)
    {
        const string Head = Queue + "  capacity: 20\nsweep: {t: 1}\nmeasures:\n  - ";
        var message = Refusal(Head + written);
        Assert.StartsWith("line 7: measures[1]: ", message);
        Assert.Contains($"; write `{meant}`", message);
        Assert.All(Expect.Rows(new(Head + meant)), entry => Assert.Equal(Outcome.Accurate, entry.Row.Outcome));
    }

    [Theory]
    [InlineData("measures: p99", "write `measures: [{quantile: sojourn, at: 0.99}]`")]
    [InlineData("find: {smallest: c, from: 1, to: 9, such-that: p99, at-most: 3}", "such-that: `p99` is a `quantile`")]
    public void The_line_is_given_outside_the_list_too(string line, string message) =>
        Assert.Contains(message, Refusal(Queue + line));

    [Theory]
    [InlineData("p100")]
    [InlineData("{quantile: wait, at: 1}")]
    [InlineData("{quantile: wait, at: 250}")]
    [InlineData("{p99: wait, at: 0.5}")]
    [InlineData("{p99: loss}")]
    public void No_line_is_given_where_none_would_serve(string written) =>
        Assert.DoesNotContain("write `", Refusal($"{Queue}measures: [{written}]"));

    private static string Refusal(string study) =>
        Assert.Throws<StudyException>(() => StudyCheck.Of(new(new(study)), 1)).Message;
}
