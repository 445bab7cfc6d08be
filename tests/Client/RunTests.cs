using System.Text.Json.Nodes;

namespace QueueCluster.Tests.Client;

/// <summary>The command itself, as a user runs it.</summary>
public sealed class RunTests : IDisposable
{
    private const string Small = """
        name: "[red]small"
        sweep: {x: [1, 2]}
        queue: {arrivals: {type: poisson, rate: x}, service: {type: exponential, mean: 1}, capacity: 1}
        measures: [loss]
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Run_prints_a_table_and_writes_CSV_JSON_and_stats()
    {
        var table = await Command.SucceedAsync([
            .. Run(Small),
            "--out",
            scratch["a.csv"],
            "--out",
            scratch["a.json"],
            "--stats",
            scratch["stats.json"],
        ]);
        Assert.StartsWith("[red]small", table);
        Assert.Contains("0.666667", table);
        var lines = File.ReadAllLines(scratch["a.csv"]);
        Assert.Equal("x,measure,time,customer,at,value,error,method,note", lines[0]);
        Assert.Matches(@"^1,loss,,,,0\.5,[\d.]+e-1\d,elimination,$", lines[1]);
        Assert.Equal(0.5, (double)JsonNode.Parse(File.ReadAllText(scratch["a.json"]))["rows"][0]["value"]);
        var stats = JsonNode.Parse(File.ReadAllText(scratch["stats.json"]));
        Assert.Equal(
            ("done", 2, 0, 0.5),
            (
                (string)stats["state"],
                (int)stats["finished"],
                (int)stats["reused"],
                (double)stats["measures"]["loss"]["min"]
            )
        );
    }

    [Fact]
    public async Task A_wider_sweep_computes_only_its_new_points()
    {
        await Command.SucceedAsync(Run(Small));
        await Command.SucceedAsync([.. Run(Small.Replace("[1, 2]", "[3, 2, 1]")), "--stats", scratch["stats.json"]]);
        Assert.Equal(2, (int)JsonNode.Parse(File.ReadAllText(scratch["stats.json"]))["reused"]);
    }

    [Fact]
    public async Task An_invalid_point_gives_exit_code_1_and_the_other_rows()
    {
        var (code, _, errors) = await Command.RunAsync([
            .. Run(Small.Replace("[1, 2]", "[-1, 1]")),
            "--out",
            scratch["a.csv"],
        ]);
        Assert.Equal(1, code);
        Assert.Contains("x = -1, loss: invalid: line 3", errors);
        Assert.StartsWith("1,loss,,,,0.5,", File.ReadAllLines(scratch["a.csv"])[2]);
    }

    [Theory]
    [InlineData("--out", "a.xlsx", "allowed: .csv")]
    [InlineData("--out", "missing/a.csv", "folder does not exist")]
    [InlineData("--threads", "0", "from 1")]
    [InlineData("--thread", "1", "--help")]
    public async Task A_bad_option_is_refused_before_any_work(string option, string value, string message)
    {
        var (code, _, errors) = await Command.RunAsync([
            .. Run(Small),
            option,
            option == "--out" ? scratch[value] : value,
        ]);
        Assert.Equal(2, code);
        Assert.Contains(message, errors);
        Assert.False(Directory.Exists(scratch["store"]));
    }

    [Fact]
    public async Task Check_describes_a_study_or_names_the_file_and_line_of_its_fault()
    {
        var output = await Command.SucceedAsync("check", scratch.Write("good.yaml", Small));
        Assert.All(["M/M/1/1", "1 to 2", "points: 2", "elimination"], part => Assert.Contains(part, output));
        var (code, _, errors) = await Command.RunAsync(
            "check",
            scratch.Write("bad.yaml", Small.Replace("loss", "los"))
        );
        Assert.Equal(2, code);
        Assert.Contains("bad.yaml, line 4: measures[1]: `los` is unknown; did you mean `loss`?", errors);
    }

    [Fact]
    public async Task An_embedded_store_lists_shows_and_deletes_its_studies()
    {
        string[] store = ["--store", scratch["store"]];
        await Command.SucceedAsync([.. Run(Small), "--out", scratch["a.csv"], "--stats", scratch["a.json"]]);
        await Command.SucceedAsync([.. Run(Small.Replace("[1, 2]", "[2, 3]")), "--stats", scratch["b.json"]]);
        var (first, second) = (IdIn("a.json"), IdIn("b.json"));
        Assert.Matches($"{first} +done", await Command.SucceedAsync(["list", .. store]));
        Assert.Contains("done: 2 points", await Command.SucceedAsync(["watch", first, .. store]));

        // The two share a point, which must outlive the one that is deleted.
        await Command.SucceedAsync(["delete", second, .. store]);
        await Command.SucceedAsync(["resume", first, .. store]);
        Assert.Equal(File.ReadAllText(scratch["a.csv"]), await Command.SucceedAsync(["results", first, .. store]));
        Assert.Equal(2, (await Command.RunAsync(["status", second, .. store])).Code);

        string IdIn(string stats) => (string)JsonNode.Parse(File.ReadAllText(scratch[stats]))["id"];
    }

    [SkippableFact]
    public async Task The_embedded_silo_listens_on_no_port()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var run = Command.Start(Run(LongStudies.Sweep(1_000_000)));
        await Command.UntilAsync(() => Task.FromResult(run.Errors.Contains("points")));
        var sockets = Directory.GetFiles($"/proc/{run.Id}/fd").Select(file => new FileInfo(file).LinkTarget).ToArray();
        var network = Directory
            .GetFiles($"/proc/{run.Id}/net", "tcp*")
            .SelectMany(File.ReadLines)
            .Select(line => $"socket:[{line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[9]}]");
        Assert.NotEmpty(sockets);
        Assert.Empty(sockets.Intersect(network));
    }

    private string[] Run(string study) => ["run", scratch.Write("study.yaml", study), "--store", scratch["store"]];
}
