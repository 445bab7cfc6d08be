using System.Text;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;
using static QueueCluster.Tests.References.ClassStudies;

namespace QueueCluster.Tests.Studies;

/// <summary>The rows that a study with classes gives, and how they are keyed and stored.</summary>
public class ClassStudyTests
{
    private const string Plain =
        "queue: {arrivals: {type: poisson, rate: 0.5}, service: {type: exponential, mean: 1}}\n";

    [Fact]
    public void The_class_varies_slowest_within_an_entry_and_all_customers_come_last()
    {
        var rows = Rows(
            Queue()
                + "measures: [load, {tail: sojourn, at: [1, 2]}, {mean: customers, class: [web, voice]}, "
                + "{measure: throughput, class: web}, {measure: loss}]"
        );
        Assert.Equal(
            "voice load|web load| load|"
                + "voice tail(sojourn)1|voice tail(sojourn)2|web tail(sojourn)1|web tail(sojourn)2|"
                + " tail(sojourn)1| tail(sojourn)2|web mean(customers)|voice mean(customers)|web throughput|"
                + "voice loss|web loss| loss",
            string.Join('|', rows.Select(row => $"{row.Class} {row.Measure}{row.At}"))
        );
        (int Row, double Value)[] known = [(0, 0.2), (2, 0.5), (4, Math.Exp(-1.6)), (9, 0.75), (10, 0.25), (11, 0.3)];
        Assert.All(known, one => Assert.Equal(one.Value, rows[one.Row].Value.Value, 1e-7));
    }

    [Fact]
    public void The_default_measures_are_given_for_each_class()
    {
        var rows = Rows(Queue());
        Assert.Equal(Enumerable.Repeat<string[]>(["voice", "web", null], 7), rows.Select(row => row.Class).Chunk(3));
        Assert.All(rows, row => Assert.Equal(Outcome.Accurate, row.Outcome));
    }

    [Fact]
    public void Rows_without_a_value_keep_their_classes()
    {
        var rows = Rows(
            "sweep: {r: [0.9, -1], p: [0.5, 2]}\n" + Queue("r") + "measures: [{quantile: sojourn, at: p * 0.9}]"
        );
        Assert.Equal(Enumerable.Repeat<string[]>(["voice", "web", null], 4), rows.Select(row => row.Class).Chunk(3));
        Assert.Equal(
            [Outcome.Accurate, Outcome.Unstable, Outcome.Unstable, .. Enumerable.Repeat(Outcome.Refused, 9)],
            rows.Select(row => row.Outcome)
        );
    }

    /// <summary>The mean sojourn is 1 / (0.8 − r) for all customers, and 1.25 times that for web.</summary>
    [Theory]
    [InlineData("{mean: sojourn}, at-most: 4.1", 0.55)]
    [InlineData("{mean: sojourn, class: web}, at-most: 4.1", 0.49)]
    [InlineData("{mean: sojourn, class: [voice]}, at-most: 4.1", 2)]
    [InlineData("{measure: load, class: web}, at-most: 0.305", 0.3)]
    [InlineData("load, at-most: 0.305", 0.1)]
    public void A_search_holds_one_class_or_else_all_customers_to_its_bound(string target, double found)
    {
        var rows = Rows(
            Queue("r") + $"measures: [load]\nfind: {{largest: r, from: 0.01, to: 2, step: 0.01, such-that: {target}}}"
        );
        Assert.Equal([("voice", found), ("web", found), (null, found)], rows.Select(row => (row.Class, row.Found)));
    }

    [Fact]
    public void Points_that_differ_in_a_class_or_its_name_have_different_keys()
    {
        const string Find = "measures: [load]\nfind: {largest: r, from: 1, to: 2, at-most: 1, such-that: ";
        string[] studies =
        [
            Queue() + "measures: [{mean: wait}]",
            Queue(second: "bulk") + "measures: [{mean: wait}]",
            Queue() + "measures: [{mean: wait, class: web}]",
            Queue() + "measures: [{mean: wait, class: voice}]",
            Queue() + "measures: [{mean: wait, class: [voice, web]}]",
            Queue() + "measures: [{mean: wait, class: [web, voice]}]",
            Queue() + "measures: [{measure: loss, class: web}]",
            Queue() + "measures: [{measure: load, class: web}]",
            Queue("r") + Find + "{mean: wait}}",
            Queue("r") + Find + "{mean: wait, class: web}}",
            Queue("r") + Find + "{mean: wait, class: voice}}",
        ];

        // Searches that share the first half of their keys take each other's probes.
        Assert.Distinct(studies.Select(text => Convert.ToHexString(new Study(new(text))[0].Key[..PointKeys.Bytes])));
    }

    [Fact]
    public void A_class_is_stored_after_what_a_search_stores_and_a_row_of_all_customers_has_no_more_cells()
    {
        var all = new Row("loss", null, null, null, 0.5, 0, "formula", "", Outcome.Accurate);
        Assert.Equal(
            """[["loss",null,null,null,0.5,0,"formula","","accurate"]]""",
            Encoding.UTF8.GetString(RowFormat.Encode([all]))
        );
        foreach (var (found, probes) in new (double?, Probe[])[] { (null, null), (3, []), (null, [new(1, 2, 0)]) })
        {
            var one = all with { Found = found };
            Row[] rows = [one with { Class = Awkward }, one with { Class = "7" }, one];
            var text = Encoding.UTF8.GetString(RowFormat.Encode(rows, probes));
            Assert.Equal(rows, RowFormat.Read(text));
            Assert.Equal(probes ?? [], RowFormat.ReadProbes(text));
        }
    }

    [Fact]
    public void Verification_pairs_each_class_with_its_own_estimate()
    {
        var all = new Row("mean(wait)", null, null, null, 1, 0.01, "", "", Outcome.Accurate);
        Row[] solved = [all with { Class = "voice", Value = 2 }, all with { Class = "web", Value = 3 }, all];
        Assert.Equal(
            [Verdict.Agrees, Verdict.Disagrees, Verdict.Agrees],
            new Verification(3, 32)
                .Compare(solved, [solved[0], solved[1] with { Value = 2 }, all])
                .Select(pair => pair.Verdict)
        );
    }

    [Theory]
    [InlineData("sweep: {class: [0.25]}\n")]
    [InlineData("let: {class: 0.25}\n")]
    [InlineData("scenarios: [{class: 0.25}]\n")]
    public void The_name_class_is_free_only_in_a_study_without_classes(string names)
    {
        Assert.Equal(0.25, Rows(names + Plain.Replace("0.5", "class") + "measures: [load]").Single().Value);
        Assert.Matches(
            "^line 1: .*class: `class` is a column of the results",
            Assert.Throws<StudyException>(() => Rows(names + Queue("class"))).Message
        );
    }

    [Fact]
    public async Task A_set_value_reaches_a_share_and_a_capacity_changes_beside_it()
    {
        const string Text = """
            sweep: {b: [5, 9]}
            let: {p: 0.5}
            queue:
              arrivals: {type: poisson, rate: 400/s}
              capacity: b
              classes:
                - {name: a, share: p, service: {type: deterministic, value: 1ms}}
                - {name: b, share: 1 - p, service: {type: deterministic, value: 2ms}}
            measures: [load]
            """;
        var study = new Study(new(Text) { Settings = new() { ["p"] = "0.25" } });
        var shelf = study.NewShelf();
        foreach (var point in (int[])[0, 1])
        {
            var rows = await study[point].SolveAsync(_ => new LocalSite(), 1 << 30, default, shelf);
            Assert.Equal([0.1, 0.6, 0.7], rows.Select(row => Math.Round(row.Value.Value, 12)));
        }

        Assert.Equal(1, shelf.Made);
    }

    [Fact]
    public void Each_class_is_fitted_to_its_own_rows_of_a_log_and_a_stored_study_needs_the_log_no_more()
    {
        const string Text = """
            queue:
              classes:
                - name: read
                  arrivals: {type: trace, file: log.csv, column: time, holds: timestamps, where: {kind: r}, states: 1}
                  service: {type: trace, file: log.csv, column: took, where: {kind: r}, states: 1}
                - name: write
                  arrivals: {type: trace, file: log.csv, column: time, holds: timestamps, where: {kind: w}, states: 1}
                  service: {type: empirical, file: log.csv, column: took, where: {kind: w}}
            measures: [{mean: service, class: [read, write]}, {measure: throughput, class: [read, write]}]
            """;
        using var scratch = new Scratch();
        var (random, time) = (new Random(1), 0.0);
        var log = Enumerable
            .Range(0, 900)
            .Select(i => (Time: time -= Math.Log(random.NextDouble()), IsRead: i % 3 > 0, Took: random.NextDouble()))
            .Select(one => one with { Took = one.Took * (one.IsRead ? 0.2 : 0.8) })
            .ToArray();
        scratch.Write(
            "log.csv",
            "time,kind,took\n" + string.Concat(log.Select(one => $"{one.Time},{(one.IsRead ? 'r' : 'w')},{one.Took}\n"))
        );
        var files = new QueueCluster.Studies.Traces.TraceFiles(scratch.Folder, default);
        _ = new Study(new(Text), files);
        var rows = Expect.Rows(new(Text) { Extracts = files.Extracts });
        var kinds = log.GroupBy(one => one.IsRead).OrderBy(kind => !kind.Key).ToArray();
        double[] measured =
        [
            .. kinds.Select(kind => kind.Average(one => one.Took)),
            .. kinds.Select(kind => (kind.Count() - 1) / (kind.Last().Time - kind.First().Time)),
        ];
        Assert.Equal(4, rows.Count);
        Assert.All(rows.Zip(measured), pair => Assert.Equal(pair.Second, pair.First.Row.Value.Value, 1e-4));
    }

    [Theory]
    [InlineData("service: {type: deterministic, value: 1}", true)]
    [InlineData("service: {type: deterministic, value: 1}, batch: {type: deterministic, value: 2}", false)]
    [InlineData("classes: [{name: a, share: 1, service: {type: deterministic, value: 1}}]", false)]
    public void A_doubtful_fit_advises_a_replay_only_where_one_is_taken(string keys, bool isAdvised)
    {
        using var scratch = new Scratch();
        var random = new Random(1);
        var gaps = Enumerable.Range(0, 2000).Select(_ => -Math.Log(random.NextDouble())).Order();
        scratch.Write("gaps.txt", string.Join('\n', gaps));
        var text = $"queue: {{arrivals: {{type: trace, file: gaps.txt, holds: gaps, states: 1}}, {keys}}}";
        var warnings = new Study(new(text), new(scratch.Folder, default)).Extracts.Single().Extract.Warnings;
        var doubt = Assert.Single(warnings, warning => warning.Contains("disagree"));
        Assert.Equal(isAdvised, doubt.Contains("`method: replay`"));
    }

    private static Row[] Rows(string study) => [.. Expect.Rows(new(study)).Select(entry => entry.Row)];
}
