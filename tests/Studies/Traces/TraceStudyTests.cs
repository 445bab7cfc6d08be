using QueueCluster.Studies;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Tests.Studies.Traces;

/// <summary>Studies that name files.</summary>
public sealed class TraceStudyTests : IDisposable
{
    private const string Fitted = "{type: trace, file: gaps.txt, holds: gaps, states: 2}";

    private static readonly double[] Gaps = References.Traces.Drawn(
        Process.Mmpp(
            [4, 0.5],
            [
                [-0.3, 0.3],
                [0.1, -0.1],
            ]
        ),
        2000
    );

    private readonly Scratch scratch = new();

    public TraceStudyTests() => scratch.Write("gaps.txt", References.Traces.Lines(Gaps));

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_trace_is_the_process_that_fit_prints_under_any_locale()
    {
        using var fit = new Command(
            Command.Program,
            ["fit", scratch["gaps.txt"], "--states", "2"],
            new() { ["LC_ALL"] = "de_DE.UTF-8", ["LANG"] = "tr_TR.UTF-8" }
        );
        var (code, yaml, errors) = await fit.WaitAsync();
        Assert.Equal(0, code);
        Assert.Contains("read as gaps", errors);
        Assert.Matches(
            @"# rate +1\.\d+ +1\.\d+\n(.*\n)+# autocorrelation at lag 1 +0\.\d+ +0\.\d+\n(.*\n)+# load 0\.7, mean",
            yaml
        );
        Assert.Equal(
            Solve(Queue(Fitted)),
            Solve(Queue("\n" + string.Concat(yaml.Split('\n').Select(line => $"    {line}\n"))))
        );
    }

    [Fact]
    public async Task A_stored_study_needs_its_trace_no_more_and_a_changed_trace_is_another_study()
    {
        string[] store = ["--store", scratch["store"]];
        string[] run = ["run", scratch.Write("study.yaml", "method: replay\n" + Queue(Fitted)), .. store];
        await Command.SucceedAsync([.. run, "--out", scratch["first.csv"], "--stats", scratch["stats.json"]]);
        var id = (string)System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(scratch["stats.json"]))["id"];
        scratch.Write("gaps.txt", References.Traces.Lines(Gaps.Reverse()));
        await Command.SucceedAsync([.. run, "--out", scratch["second.csv"]]);
        File.Delete(scratch["gaps.txt"]);
        Assert.Equal(File.ReadAllText(scratch["first.csv"]), await Command.SucceedAsync(["results", id, .. store]));
        Assert.NotEqual(File.ReadAllText(scratch["first.csv"]), File.ReadAllText(scratch["second.csv"]));
    }

    [Fact]
    public void A_silo_reads_no_file_that_a_study_names() =>
        Assert.Contains(
            "not sent",
            Assert
                .Throws<StudyException>(() =>
                    new Study(new(Queue(Fitted.Replace("gaps.txt", $"'{scratch["gaps.txt"]}'"))))
                )
                .Message
        );

    [Fact]
    public void Scale_and_states_may_be_swept_and_the_fit_travels_unchanged()
    {
        var source = new StudySource(
            "sweep: {k: [1, 2], x: [1, 2]}\n"
                + Queue(
                    "{type: trace, file: gaps.txt, holds: gaps, states: k, scale: x}",
                    "load, {autocorrelation: interarrival, at: 1}"
                )
        );
        var files = new TraceFiles(scratch.Folder, default);
        var here = new Study(source, files);
        var sent = StudySource.FromJson((source with { Extracts = files.Extracts }).ToJson());
        Assert.Equal(here[3].Key, new Study(sent)[3].Key);
        var values = Expect.Rows(sent).Select(entry => entry.Row.Value.Value).ToArray();
        Assert.Equal(0.4 / Gaps.Average() / 2, values[6], 1e-10);
        Assert.Equal((0, true), (values[1], values[5] > 0.1));
    }

    [Fact]
    public void Sizes_stay_with_their_rows_when_the_timestamps_are_sorted()
    {
        scratch.Write("log.csv", "t,size\n10,20\n0,30\n1,10\n");
        const string Study = """
            method: replay
            queue:
              arrivals: {type: trace, file: log.csv, column: t, holds: timestamps, sort: true}
              service: {type: trace, file: log.csv, column: size, holds: durations, scale: 0.1}
            measures: [{mean: wait}]
            """;
        Assert.Equal(2.0 / 3, Solve(Study)[0], 1e-12);
    }

    /// <summary>Customers come at 0, 1 and 10 with 3, 1 and 2 of work, among rows that are none.</summary>
    [Theory]
    [InlineData("t,s\n0,3\n0.5,\n1,1\n2,-1\n10,2", "holds: timestamps", "missing: skip")]
    [InlineData("t,s\n10,2\n0.5,NA\n0,3\n1,1", "holds: timestamps, sort: true", "missing: skip")]
    [InlineData("t,s\n0,3\n-,oops\n1,1\n10,2", "holds: timestamps, missing: skip", "")]
    [InlineData("t,s\n0,3\n-,9\n1,1\n2,-\n10,2", "holds: timestamps, missing: skip", "missing: skip")]
    [InlineData("t,s,k\n0,3,a\n0.5,x,b\n1,1,a\n10,2,a", "holds: timestamps, where: {k: a}", "")]
    [InlineData("t,s,k\n0,3,a\nx,9,b\n1,1,a\n10,2,a", "holds: timestamps", "where: {k: a}")]
    [InlineData("t,s,k\n,3,a\n0.75,9,b\n0.25,1,a\n9,2,a", "holds: gaps", "where: {k: a}")]
    [InlineData(
        "t,s,k\n0,1,n\n0,3,d\n1,1,n\n1,1,d\n10,1,n\n10,2,d",
        "holds: timestamps, where: {k: n}",
        "where: {k: d}"
    )]
    public void A_row_that_one_side_of_a_replay_drops_is_dropped_for_both(string log, string arrivals, string service)
    {
        scratch.Write("log.csv", log);
        var study = $$"""
            method: replay
            queue:
              arrivals: {type: trace, file: log.csv, column: t, {{arrivals}}}
              service: {type: trace, file: log.csv, column: s, {{service}}}
            measures: [{mean: wait}, {mean: sojourn}]
            """;
        Assert.Equal([2.0 / 3, 8.0 / 3], Solve(study), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void An_empirical_law_gives_the_Pollaczek_Khinchin_wait_of_its_values()
    {
        var times = Gaps.Select(gap => (0.5 * gap) + 0.1).ToArray();
        var wait = Solve(
            "{queue: {arrivals: {type: poisson, rate: 1}, service: {type: empirical, file: gaps.txt, scale: 0.5, shift: 0.1}}, measures: [{mean: wait}]}"
        );
        Assert.Equal(times.Average(time => time * time) / 2 / (1 - times.Average()), wait[0], 1e-11);
    }

    [Fact]
    public void Disagreement_drift_ties_and_shortness_are_warned_of()
    {
        Assert.Empty(Warnings(Gaps, 2));
        Assert.Contains("the model and the replay disagree", Warnings([.. Gaps.Order()], 1));
        Assert.Contains("drifts", Warnings([.. Gaps.Order()], 1));
        var clumped = Gaps.Select(
                (gap, i) =>
                    i < Gaps.Length / 2 ? gap
                    : i % 20 == 0 ? 20 * Gaps.Average()
                    : 0
            )
            .ToArray();
        Assert.Contains("halves differ", Warnings(clumped, 1));
        Assert.DoesNotContain("drifts", Warnings(clumped, 1));
        Assert.Matches("say little.*equal the one before", Warnings([.. Gaps[..500].Select(Math.Floor)], 1));

        static string Warnings(double[] gaps, int states) =>
            string.Concat(new FitReview(new(gaps, Holds.Timestamps), default, states, default).Warnings);
    }

    [Theory]
    [InlineData(
        "{type: trace, file: none.csv, holds: gaps}",
        "",
        "line 2: queue.arrivals.file: none.csv: .*no such file"
    )]
    [InlineData("{type: trace, file: gaps.txt, holds: timestamps}", "", "gaps.txt, line \\d+: .*`sort: true`")]
    [InlineData("{type: trace, file: gaps.txt}", "", "`holds` is missing")]
    [InlineData("{type: trace, file: gaps.txt, holds: durations}", "", "is for service")]
    [InlineData("{type: trace, file: gaps.txt, holds: gaps, states: 99}", "", "states: 99 .*1 to 32")]
    [InlineData("{type: trace, file: gaps.txt, holds: gaps, scale: 0}", "method: replay", "scale")]
    [InlineData("{type: poisson, rate: 1}", "method: replay", "needs arrivals or service of `type: trace`")]
    public void A_faulty_use_of_a_trace_is_refused(string arrivals, string more, string message) =>
        Assert.Matches(message, Assert.Throws<StudyException>(() => Solve($"{Queue(arrivals)}\n{more}")).Message);

    private static string Queue(string arrivals, string measures = "loss, {mean: wait}") =>
        $"queue:\n  arrivals: {arrivals}\n  service: {{type: deterministic, value: 0.4}}\n  capacity: 10\nmeasures: [{measures}]";

    private double[] Solve(string study) =>
        [.. Expect.Rows(new(study), scratch.Folder).Select(entry => entry.Row.Value.Value)];
}
