using QueueCluster.Studies;
using static QueueCluster.Tests.References.ClassStudies;

namespace QueueCluster.Tests.Studies;

/// <summary>Classes, batches and their measures that are written wrongly.</summary>
public class ClassRefusalTests
{
    private const string Shared = """
        queue:
          arrivals: {type: poisson, rate: 0.5}
          classes:
            - {name: voice, share: 0.4, service: {type: exponential, mean: 1}}
            - {name: web, share: 0.6, service: {type: exponential, mean: 1}}
        measures: [load]
        """;

    private const string Marked = """
        queue:
          arrivals:
            type: marked-map
            d0: [[-0.5]]
            marks: [[[0.2]], [[0.3]]]
          classes:
            - {name: voice, service: {type: exponential, mean: 1}}
            - {name: web, service: {type: exponential, mean: 1}}
        measures: [load]
        """;

    private const string Batched = """
        queue:
          arrivals: {type: poisson, rate: 0.1}
          service: {type: exponential, mean: 1}
          batch: {type: deterministic, value: 2}
        measures: [load]
        """;

    [Theory]
    [InlineData(Shared, "name: web", "name: voice", 5, "the name `voice` is given twice")]
    [InlineData(Shared, "0.6", "0.5", 3, "the shares sum to 0.9")]
    [InlineData(Shared, "share: 0.6, ", "", 5, "`web` needs a `share`")]
    [InlineData(Shared, "0.6", "0.6/s", 5, "it must be a number without a unit")]
    [InlineData(Shared, "name: web, ", "", 5, "the key `name` is missing")]
    [InlineData(Shared, "name: web", "name: '=1+1'", 5, "a spreadsheet would run it")]
    [InlineData(Shared, "name: web", "name: \"a\\e[31m\"", 5, "cannot be printed")]
    [InlineData(Shared, "name: web", "name: \"a\\uFFFF\"", 5, "cannot be printed")]
    [InlineData(Shared, "name: web", "name: web, priority: 1", 5, "list the most urgent class first")]
    [InlineData(Shared, "name: web", "name: web, capacity: 4", 5, "it belongs to the `queue`")]
    [InlineData(Shared, "  classes:", "  population: 5\n  classes:", 3, "neither classes nor batches")]
    [InlineData(Shared, "  classes:", "  start: {customers: 5}\n  classes:", 3, "does not go with `classes`")]
    [InlineData(Shared, "  classes:", "  discipline: nonpreemptive\n  classes:", 3, "is called `priority` here")]
    [InlineData(Marked, "[[0.2]], [[0.3]]", "[[0.5]]", 5, "for 2 classes")]
    [InlineData(Marked, "[[0.2]], [[0.3]]", "[[0.2]], [[0.2]], [[0.1]]", 5, "3 matrices for 2 classes")]
    [InlineData(Marked, "0.3", "0.4", 5, "it must sum to 0")]
    [InlineData(Marked, "0.3", "300ms", 5, "it must be a rate")]
    [InlineData(Marked, "name: web", "name: web, share: 0.6", 8, "the marks of a `marked-map` decide")]
    [InlineData(Batched, "value: 2", "value: 2.5", 4, "it must be a whole number")]
    [InlineData(Batched, "{type: deterministic, value: 2}", "2", 4, "such as {type: deterministic")]
    [InlineData(Batched, "value: 2", "value: 2s", 4, "it must be a number without a unit")]
    [InlineData(Batched, "measures", "  discipline: priority\nmeasures", 5, "needs `classes`")]
    [InlineData(Batched, "[load]", "[{mean: wait, class: voice}]", 5, "only in a queue with `classes`")]
    [InlineData(Batched, "[load]", "[{measure: load, class: voice}]", 5, "only in a queue with `classes`")]
    [InlineData(Shared, "[load]", "\n- mean: wait\n  class:\n  - web\n  - vioce", 10, "did you mean `voice`?")]
    [InlineData(Shared, "[load]", "[{mean: wait, class: all}]", 6, "Without `class`, a row is given for all")]
    [InlineData(Shared, "[load]", "[{mean: wait, class: []}]", 6, "needs at least one name")]
    [InlineData(Shared, "[load]", "[{loss: vioce}]", 6, "`{measure: loss, class: NAME}`; the classes are voice, web")]
    [InlineData(Shared, "[load]", "[{measure: loss, at: 1}]", 6, "unknown key")]
    [InlineData(Shared, "[load]", "[{tail: wait, at: {from: 1, to: 2e6}}]", 6, "6,000,000 rows")]
    public void A_fault_is_refused_by_its_line(string study, string right, string wrong, int line, string words)
    {
        Assert.Equal(1, StudyCheck.Of(new(new(study)), 1).Checked);
        var refusal = Refusal(study.Replace(right, wrong));
        Assert.Contains(words, refusal.Message);
        Assert.Equal(line, refusal.Line);
    }

    [Theory]
    [InlineData("{loss: voice}", "{measure: loss, class: voice}")]
    [InlineData("{loss: [web, voice]}", "{measure: loss, class: [web, voice]}")]
    [InlineData("{load, class: voice}", "{measure: load, class: voice}")]
    [InlineData("{throughput: {class: web}}", "{measure: throughput, class: web}")]
    [InlineData("{mean: utilization, class: web}", "{measure: utilization, class: web}")]
    [InlineData("{voice: loss}", "{measure: loss, class: voice}")]
    [InlineData("loss(voice)", "{measure: loss, class: voice}")]
    [InlineData("loss of web", "{measure: loss, class: web}")]
    [InlineData("{measure: mean(wait), class: web}", "{mean: wait, class: web}")]
    [InlineData("{mean: wait, classes: [voice, web]}", "{mean: wait, class: [voice, web]}")]
    [InlineData("{p99: latency, class: web}", "{quantile: sojourn, at: 0.99, class: web}")]
    public void A_guess_is_refused_with_the_line_that_was_meant(string written, string meant) =>
        AssertAdvised(Queue(), written, meant);

    [Fact]
    public void Advice_quotes_a_name_as_YAML_needs_it() =>
        AssertAdvised(
            Queue(second: Awkward),
            $"{{loss: '{Awkward.Replace("'", "''")}'}}",
            """{measure: loss, class: "a, \"b\" </td><script>'é\\"}"""
        );

    [Fact]
    public void A_measure_that_only_the_classes_have_exactly_is_refused_with_both_ways_out()
    {
        Assert.Matches(
            @"^line 6: measures\[2\]: no exact .* together.*`class: \[voice, web\]`.*`method: best`",
            Refusal(Queue() + "measures: [load, {tail: customers, at: 3}]").Message
        );
        var rows = Expect.Rows(new(Queue() + "measures: [{tail: customers, at: 3, class: [voice, web]}]"));
        Assert.Equal(Math.Pow(0.2, 4), rows[0].Row.Value.Value, 1e-9);

        // No class has a method here either, so naming them would not help.
        Assert.DoesNotContain("`class:", Refusal(Queue() + "measures: [{mean: wait, customer: 3}]").Message);
    }

    [Theory]
    [InlineData("{mean: wait, class: [voice, web]}", "must name one class")]
    [InlineData("{tail: customers, at: 3}", "add a class, as in `class: voice`")]
    [InlineData("{loss: voice}", "`{measure: loss, class: voice}`")]
    public void The_target_of_a_search_is_one_row(string target, string words)
    {
        var refusal = Refusal(Queue("r") + $"find: {{largest: r, from: 1, to: 2, at-most: 1, such-that: {target}}}");
        Assert.Contains(words, refusal.Message);
        Assert.Equal(6, refusal.Line);
    }

    private static void AssertAdvised(string queue, string written, string meant)
    {
        var refusal = Refusal($"{queue}measures:\n  - {written}");
        Assert.Contains($"`{meant}`", refusal.Message);
        Assert.Equal(7, refusal.Line);
        Assert.All(Expect.Rows(new($"{queue}measures:\n  - {meant}")), entry => Assert.NotNull(entry.Row.Class));
    }

    private static StudyException Refusal(string study) =>
        Assert.Throws<StudyException>(() => StudyCheck.Of(new(new(study)), 1));
}
