using System.Text.Json;
using Json.Schema;
using QueueCluster.Studies;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Tests.Client;

public class NewTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(StudySchema.Text());

    [Fact]
    public async Task The_starter_is_solved_with_and_without_its_search_and_is_never_overwritten()
    {
        using var scratch = new Scratch();
        await Command.SucceedAsync("new", scratch["a.yaml"]);
        var text = File.ReadAllText(scratch["a.yaml"]);
        Assert.Equal(StudySchema.Text() + "\n", File.ReadAllText(scratch["queuecluster.schema.json"]));
        foreach (var study in new[] { text, text.Replace("capacity: 50", "capacity: b").Replace("# find:", "find:") })
        {
            Assert.True(Fits(study));
            Assert.Equal(15, Expect.Rows(new(study)).Count(entry => entry.Row.Outcome == Outcome.Accurate));
        }

        Assert.Equal(2, (await Command.RunAsync("new", scratch.Write("b.yaml", "mine"))).Code);
        Assert.Equal("mine", File.ReadAllText(scratch["b.yaml"]));
    }

    [Fact]
    public void The_schema_takes_every_example() =>
        Assert.All(
            Directory.GetFiles(Repository.PathOf("examples"), "*.yaml", SearchOption.AllDirectories),
            file => Assert.True(Fits(File.ReadAllText(file)))
        );

    [Theory]
    [InlineData("queue: {arrivals: {type: poisson, rate: 100/s}, service: {type: gamma, mean: 5ms, cv: 2}}")]
    [InlineData("queue: {service: {type: weibull, mean: 1, cv: 2}, patience: {type: lognormal, median: 1, p95: 3}}")]
    public void The_schema_takes_units_and_matched_laws_and_needs_no_measures(string text) => Assert.True(Fits(text));

    [Theory]
    [InlineData("measures: [{measure: loss, class: voice}, {mean: wait, class: [voice, web]}]")]
    [InlineData("queue: {classes: [{name: a, share: 1}], batch: {type: binomial, p: 0.5}, discipline: preemptive}")]
    [InlineData("queue: {arrivals: {type: marked-map, d0: [[-1]], marks: [[[1]]]}}")]
    public void The_schema_takes_classes_and_batches(string text) => Assert.True(Fits(text));

    [Theory]
    [InlineData("queue: {capacty: 3}")]
    [InlineData("queue: {service: {type: gamma, rate: 1}}")]
    [InlineData("queue: {service: {type: semi-markov, times: [{type: gama}]}}")]
    [InlineData("measures: [{mean: loss}]")]
    [InlineData("measures: [{measure: wait, class: voice}]")]
    [InlineData("queue: {classes: [{name: voice, priority: 1}]}")]
    public void The_schema_marks_a_wrong_key_or_word(string text) => Assert.False(Fits(text));

    private static bool Fits(string text) =>
        Schema.Evaluate(JsonSerializer.SerializeToElement(Plain(YamlTree.Parse(text)))).IsValid;

    private static object Plain(Node node) =>
        node switch
        {
            Mapping map => map.Entries.ToDictionary(entry => entry.Key.Text, entry => Plain(entry.Value)),
            Sequence list => list.Items.Select(Plain).ToArray(),
            _ => ((Scalar)node).Text,
        };
}
