using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Client;

/// <summary>An embedded store on a disk that is full or may not be written.</summary>
public sealed class StoreTests : IDisposable
{
    private static readonly string Large = LongStudies.Sweep(5000).Replace("capacity: 400", "capacity: 4");
    private static readonly string Small = LongStudies.Sweep(3).Replace("capacity: 400", "capacity: 4");

    private readonly Scratch scratch = new();

    private string[] Store => ["--store", scratch["store"]];

    private string Database => Path.Combine(scratch["store"], SqliteFolder.FileName);

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Deleting_a_study_shortens_the_file_and_keeps_the_rows_that_another_has(bool isReleased)
    {
        if (isReleased)
        {
            CopyReleased();
        }

        var (large, small) = (await RunAsync(Large), await RunAsync(Small));
        var before = new FileInfo(Database).Length;
        await Command.SucceedAsync(["delete", large, .. Store]);
        Assert.InRange(new FileInfo(Database).Length, 1, before / 5);
        await AssertWholeAsync(small);
    }

    /// <summary>In a mount namespace of its own, a user may mount a small disk and fill it.</summary>
    [SkippableFact]
    public async Task A_study_can_be_deleted_from_a_disk_with_no_byte_free()
    {
        const string Script = """
            set -e
            mount -t tmpfs -o size=5m disk disk
            cp -r store disk/
            cat /dev/zero >disk/filler || true
            "$0" list --store disk/store
            "$0" delete "$1" --store disk/store
            df --output=avail disk
            cp disk/store/store.db store/
            """;
        Directory.CreateDirectory(scratch["disk"]);
        using var probe = new Command("sh", ["-c", "unshare -rm mount -t tmpfs disk disk"], folder: scratch.Folder);
        Skip.If((await probe.WaitAsync()).Code != 0, "Needs mount namespaces.");
        var (large, small) = (await RunAsync(Large), await RunAsync(Small));
        using var full = new Command(
            "unshare",
            ["-rm", "sh", "-c", Script, Command.Program, large],
            folder: scratch.Folder
        );
        var (code, output, errors) = await full.WaitAsync();
        Assert.True(code == 0, errors);
        Assert.InRange(int.Parse(output.Split("Avail")[1], null), 1000, 5120);
        await AssertWholeAsync(small);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_store_that_may_not_be_written_is_listed_and_read(bool isReleased)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        var id = isReleased ? CopyReleased() : await RunAsync(Small);
        await ChangeModeAsync("a-w");
        try
        {
            // Root must give up its right to write anywhere.
            string[] prefix = Environment.IsPrivilegedProcess
                ? ["setpriv", "--bounding-set=-dac_override", Command.Program]
                : [Command.Program];
            foreach (
                var (arguments, expected) in new (string[], string)[]
                {
                    (["list"], "done"),
                    (["status", id], isReleased ? "done: " : "3 points"),
                    (["results", id], "elimination"),
                    (["delete", id], ""),
                }
            )
            {
                using var command = new Command(prefix[0], [.. prefix[1..], .. arguments, .. Store]);
                var (code, output, errors) = await command.WaitAsync();
                Assert.True(code == (expected == "" ? 3 : 0) && output.Contains(expected), errors);
            }
        }
        finally
        {
            await ChangeModeAsync("u+w");
        }
    }

    [Fact]
    public async Task A_study_whose_command_was_killed_is_listed_as_interrupted()
    {
        using var run = Command.Start(["run", scratch.Write("study.yaml", LongStudies.Elimination(600_000)), .. Store]);
        await Command.UntilAsync(async () =>
            run.Errors.Contains("elapsed") && (await Command.SucceedAsync(["list", .. Store])).Contains("running")
        );
        run.Kill();
        Assert.Contains("interrupted", await Command.SucceedAsync(["list", .. Store]));
    }

    /// <summary>Puts a store of format 1 in place, and returns the id of one of its studies.</summary>
    private string CopyReleased()
    {
        Directory.CreateDirectory(scratch["store"]);
        File.Copy(Repository.PathOf("tests", "releases", "0.1.0", "store.db"), Database);
        return "b4c0e26e133d1eca";
    }

    private async Task ChangeModeAsync(string mode)
    {
        using var change = new Command("chmod", ["-R", mode, scratch["store"]]);
        Assert.Equal(0, (await change.WaitAsync()).Code);
    }

    private async Task AssertWholeAsync(string small) =>
        Assert.Equal(
            System.Text.Encoding.UTF8.GetString(await LongStudies.UndisturbedAsync(Small)),
            await Command.SucceedAsync(["results", small, .. Store])
        );

    private async Task<string> RunAsync(string study)
    {
        await Command.SucceedAsync(["run", scratch.Write("study.yaml", study), .. Store]);
        return new StudySource(study).Id();
    }
}
