using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Client;

/// <summary>The command as a script calls it: with <c>--set</c>, through pipes, and over existing files.</summary>
public sealed class ScriptingTests : IDisposable
{
    /// <summary>Its loss is x t / (1 + x t).</summary>
    private const string Small = """
        sweep: {x: [1, 2]}
        let: {t: 1}
        queue: {arrivals: {type: poisson, rate: x}, service: {type: exponential, mean: t}, capacity: 1}
        measures: [loss]
        """;

    private readonly Scratch scratch = new();

    public ScriptingTests() => scratch.Write("study.yaml", Small);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Set_values_are_solved_stored_resumed_and_shown_in_the_report()
    {
        string[] store = ["--store", scratch["store"]];
        string[] run = ["run", scratch["study.yaml"], .. store, "--out", "-", "--stats", scratch["stats.json"]];
        var csv = await Command.SucceedAsync([.. run, "--set", "t=500ms", "--set", "x={from: 2, to: 6, step: 4}"]);
        Assert.Equal([(2, 0.5), (6, 0.75)], Losses(csv));
        var id = Id();
        await Command.SucceedAsync(["resume", id, .. store]);
        Assert.Equal(
            csv,
            await Command.SucceedAsync(["results", id, .. store, "--out", "-", "--out", scratch["a.html"]])
        );
        Assert.Contains("# --set t=500ms\n", File.ReadAllText(scratch["a.html"]));

        Assert.Equal([(1, 0.5), (2, 0.666667)], Losses(await Command.SucceedAsync(run)));
        Assert.NotEqual(id, Id());

        string Id() => (string)JsonNode.Parse(File.ReadAllText(scratch["stats.json"]))["id"];
    }

    [Fact]
    public void A_study_without_set_values_is_stored_as_it_always_was() =>
        Assert.Equal("""{"Text":"a","IsSimulated":false}"""u8.ToArray(), new StudySource("a").ToJson());

    [Fact]
    public void A_set_value_that_a_search_depends_on_is_a_part_of_its_key()
    {
        var search = new StudySource(
            Small.Replace("t: 1", "t: 1 / y") + "\nfind: {smallest: y, from: 1, to: 9, such-that: loss, at-most: 0.3}"
        );
        var set = search with { Settings = new() { ["t"] = "2 / y" } };
        Assert.NotEqual(new Study(search)[0].Key, new Study(set)[0].Key);
        Assert.Equal([3.0, 5.0], [Expect.Rows(search)[0].Swept[1], Expect.Rows(set)[0].Swept[1]]);
    }

    [Theory]
    [InlineData("y", "1", "--set y: `find` searches this name")]
    [InlineData("hour", "1", "--set hour: this name varies with the `scenarios`")]
    [InlineData("t", "[1, 2]", "--set t: is a `let` name, which takes one value")]
    [InlineData("t", "1 +", "--set t: `1 +` is not a number")]
    [InlineData("x", "1,2", "--set x: a list needs brackets, as in `[1,2]`")]
    [InlineData("x", "[1, 2", "--set x: is `[1, 2`; it must be a list such as")]
    [InlineData("x", "{from: 1, to: 2, step: -1}", "--set x.step: -1 never leads")]
    public void A_value_that_cannot_be_set_is_refused_by_its_flag(string name, string value, string message)
    {
        const string More =
            "\nscenarios: [{hour: 8}]\nfind: {smallest: y, from: 1, to: 9, such-that: loss, at-most: 1}";
        var source = new StudySource(Small + More) { Settings = new() { [name] = value } };
        Assert.StartsWith(message, Assert.Throws<StudyException>(() => new Study(source)).Message);
    }

    [Theory]
    [InlineData("run", "--set tt=1", "--set tt: the study has no such name under `let` or `sweep`; did you mean `t`?")]
    [InlineData("check", "--set t", "it must be NAME=VALUE")]
    [InlineData("verify", "--set t=1 --set t=2", "`t` twice")]
    [InlineData("submit", "--set t=-1", "queue.service.mean: -1 is not allowed")]
    public async Task Every_command_that_reads_a_study_takes_set(string command, string flags, string message)
    {
        var (code, _, errors) = await Command.RunAsync([command, scratch["study.yaml"], .. flags.Split(' ')]);
        Assert.Equal(2, code);
        Assert.Contains(message, errors);
    }

    [SkippableFact]
    public async Task A_study_comes_from_standard_input_with_its_files_in_the_current_folder()
    {
        scratch.Write("x.csv", "x\n3\n");
        scratch.Write("piped.yaml", Small.Replace("sweep: {x: [1, 2]}", "scenarios: {file: x.csv}"));
        Assert.Equal([(3, 0.75)], Losses(await ShellAsync("cat piped.yaml | \"$0\" run - --store store --out -")));
        Assert.StartsWith(
            "error: standard input, line 1: ",
            await ShellAsync("echo 'queu: 1' | \"$0\" check - 2>&1; true")
        );
    }

    [SkippableTheory]
    [InlineData("pipe.csv")]
    [InlineData("pipe")]
    public async Task A_named_pipe_gets_the_results_and_stays_a_pipe(string name)
    {
        await ShellAsync($"mkfifo {name}");
        using var reader = new Command("cat", [scratch[name]]);
        await Command.SucceedAsync("run", scratch["study.yaml"], "--store", scratch["store"], "--out", scratch[name]);
        Assert.Equal([(1, 0.5), (2, 0.666667)], Losses((await reader.WaitAsync()).Output));
        await ShellAsync($"test -p {name}");
    }

    [SkippableFact]
    [UnsupportedOSPlatform("windows")]
    public async Task A_file_that_is_replaced_keeps_its_mode()
    {
        await ShellAsync("echo old >a.csv; : >a.json; chmod 600 a.csv; chmod 666 a.json");
        var modes = Modes();
        await ShellAsync("umask 022; \"$0\" run study.yaml --store store --out a.csv --out a.json");
        Assert.Equal(modes, Modes());
        Assert.Equal(2, Losses(File.ReadAllText(scratch["a.csv"])).Length);

        (UnixFileMode, UnixFileMode) Modes() =>
            (File.GetUnixFileMode(scratch["a.csv"]), File.GetUnixFileMode(scratch["a.json"]));
    }

    /// <summary>Each x with its loss. Any line that is not of the CSV fails.</summary>
    private static (double X, double Loss)[] Losses(string csv)
    {
        var lines = csv.Split('\n');
        Assert.Equal(["x,measure,time,customer,at,value,error,method,note", ""], [lines[0], lines[^1]]);
        return
        [
            .. lines[1..^1]
                .Select(line => line.Split(','))
                .Select(cells => (double.Parse(cells[0], null), Math.Round(double.Parse(cells[5], null), 6))),
        ];
    }

    /// <summary>Runs a script that must succeed, in which $0 is the command, and returns its standard output.</summary>
    private async Task<string> ShellAsync(string script)
    {
        Skip.If(OperatingSystem.IsWindows());
        using var shell = new Command("sh", ["-c", script, Command.Program], folder: scratch.Folder);
        var (code, output, errors) = await shell.WaitAsync();
        Assert.True(code == 0, errors);
        return output;
    }
}
