using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Client;

/// <summary>
/// Whatever happens to a run, the same command ends in the CSV of an undisturbed one, or says why not.
/// </summary>
public sealed class ResumeTests : IDisposable
{
    private const string Points = "select count(*) from points";

    private static readonly Lazy<Task<byte[]>> Undamaged = new(async () =>
    {
        using var first = new ResumeTests();
        await Command.SucceedAsync(first.Run(LongStudies.Sweep(3)));
        await first.QueryAsync("pragma wal_checkpoint(truncate)");
        return File.ReadAllBytes(first.Database);
    });

    private readonly Scratch scratch = new();

    private string Database => Path.Combine(scratch["store"], "store.db");

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task A_sweep_continues_after_Ctrl_C()
    {
        Skip.If(OperatingSystem.IsWindows());
        for (var run = 0; run < 2; run++)
        {
            var stored = run == 0 ? 0 : await QueryAsync(Points);
            using var endless = Command.Start(Run(LongStudies.Sweep(1_000_000)));
            await UntilStoredAsync(endless, Points, stored + 50);

            // A shell's background job ignores SIGINT, and so would this child of one. SIGTERM takes the same path.
            await endless.SignalAsync(File.Exists("/proc/self/status") && IgnoresInterrupts() ? "TERM" : "INT");
            Assert.Equal(130, (await endless.WaitAsync()).Code);
        }

        var kept = await QueryAsync($"{Points} where point < 400");
        Assert.InRange(kept, 50, 400);
        Assert.Equal(kept, (long)(await FinishAsync(LongStudies.Sweep(400)))["reused"]);
    }

    [SkippableFact]
    public async Task A_command_that_is_busy_reading_stops_on_the_first_signal()
    {
        // Just under the limit on text, this takes many seconds to read. A named pipe shows when the command has begun.
        Skip.IfNot(OperatingSystem.IsLinux());
        var sum = string.Join('+', Enumerable.Repeat("1", 990));
        var study =
            $"sweep: {{x: [&a {sum}{string.Concat(Enumerable.Repeat(",*a", 32_000))}]}}\n{LongStudies.Elimination(5)}";
        Assert.Contains(
            "limit of 64,000,000 characters",
            Assert
                .Throws<QueueCluster.Studies.StudyException>(() => Expect.Rows(new(study.Replace("*a", "*a,*a"))))
                .Message
        );
        using var pipe = new Command("mkfifo", [scratch["pipe"]]);
        await pipe.WaitAsync();
        using var check = Command.Start("check", scratch["pipe"]);
        await Task.Run(() => File.WriteAllText(scratch["pipe"], study));
        await Task.Delay(500);
        await check.SignalAsync("TERM");
        Assert.Equal(130, (await check.WaitAsync()).Code);
    }

    [Fact]
    public async Task A_sweep_continues_after_a_kill()
    {
        var study = LongStudies.Sweep(600);
        var stored = await KillAsync(study, Points, 100);
        Assert.InRange((long)(await FinishAsync(study))["reused"], stored, 599);
    }

    [Fact]
    public async Task A_Lindley_iteration_continues_from_its_checkpoints()
    {
        var study = LongStudies.Lindley(0.9);
        await KillAsync(
            study,
            "select sum(json_extract(cast(data as text), '$.Round')) from checkpoints where name like 'side%'",
            LongStudies.CheapRounds + 10
        );
        var tasks = (await FinishAsync(study))["tasksBySilo"].AsObject().Sum(silo => (long)silo.Value);
        Directory.Delete(scratch["store"], recursive: true);
        await Command.SucceedAsync(Run(study));
        Assert.True(tasks < Stats()["tasksBySilo"].AsObject().Sum(silo => (long)silo.Value));
    }

    [Fact]
    public async Task An_inversion_continues_from_its_checkpoints()
    {
        var study = LongStudies.Inversion(6000);
        await KillAsync(study, "select count(*) from checkpoints where name like 'piece%'", 2);
        await FinishAsync(study);
        Assert.Equal(0, await QueryAsync("select count(*) from checkpoints where point >= 0"));
    }

    [Fact]
    public async Task A_stationary_solve_that_is_killed_late_does_only_the_rest()
    {
        var (study, whole) = (LongStudies.Elimination(45_000), new CountingSite());
        var undisturbed = await LongStudies.UndisturbedAsync(study, whole);
        Assert.InRange(whole.Kept, 2, 100);
        await KillAsync(study, "select sum(version) from checkpoints where name like 'journal%'", whole.Kept);

        // Each state that is kept raises its entry's version, so work that is done again would count twice.
        await QueryAsync(
            """
            create table gone (version);
            create trigger count before delete on checkpoints begin insert into gone values (old.version); end
            """
        );
        await Command.SucceedAsync([.. Run(study), "--checkpoint-every", "0"]);
        Assert.Equal(whole.Kept, await QueryAsync("select sum(version) from gone"));
        Assert.Equal(undisturbed, File.ReadAllBytes(scratch["out.csv"]));
        Assert.Equal(0, await QueryAsync("select count(*) from checkpoints where point >= 0"));
    }

    [Fact]
    public async Task A_search_continues_after_a_kill()
    {
        var study =
            LongStudies.Sweep(40).Replace("capacity: 400", "capacity: b")
            + "\nfind: {smallest: b, from: 1, to: 1e4, such-that: loss, at-most: 1e-6}";
        var stored = await KillAsync(study, Points, 5);
        Assert.InRange((long)(await FinishAsync(study))["reused"], stored, 39);
    }

    [Fact]
    public async Task Runs_at_once_on_one_store_do_no_harm()
    {
        string[] studies = [LongStudies.Sweep(300), LongStudies.Sweep(300), LongStudies.Sweep(400)];
        await Task.WhenAll(
            studies.Select(
                (study, i) =>
                    Command.SucceedAsync(
                        "run",
                        scratch.Write($"{i}.yaml", study),
                        "--store",
                        scratch["store"],
                        "--out",
                        scratch[$"{i}.csv"]
                    )
            )
        );
        foreach (var (i, study) in studies.Index())
        {
            Assert.Equal(await LongStudies.UndisturbedAsync(study), File.ReadAllBytes(scratch[$"{i}.csv"]));
        }
    }

    [Theory]
    [InlineData("update results set rows = replace(rows, 'loss', 'load')")]
    [InlineData("delete from points where point = 1")]
    [InlineData("update points set key = (select key from points where point = 0)")]
    [InlineData("update checkpoints set data = x'7b7d'")]
    public async Task Damaged_rows_are_reported_and_computed_again(string damage)
    {
        Directory.CreateDirectory(scratch["store"]);
        File.WriteAllBytes(Database, await Undamaged.Value);
        await QueryAsync(damage);
        var (code, _, errors) = await Command.RunAsync(Run(LongStudies.Sweep(3)));
        Assert.True(code == 0 && errors.Contains("damaged"), errors);
        Assert.Equal(await LongStudies.UndisturbedAsync(LongStudies.Sweep(3)), File.ReadAllBytes(scratch["out.csv"]));
    }

    [Theory]
    [InlineData("drop table results", "damaged")]
    [InlineData("insert into format_versions values (999)", "later release")]
    [InlineData("", "damaged")]
    public async Task A_damaged_store_gives_a_message_and_no_rows(string damage, string message)
    {
        Directory.CreateDirectory(scratch["store"]);
        File.WriteAllBytes(Database, await Undamaged.Value);
        if (damage == "")
        {
            File.WriteAllText(Database, new string('x', 9000));
        }
        else
        {
            await QueryAsync(damage);
        }

        var (code, _, errors) = await Command.RunAsync(Run(LongStudies.Sweep(3)));
        Assert.Equal(3, code);
        Assert.Contains(message, errors);
        Assert.Empty(Directory.GetFiles(scratch.Folder, "out.csv*"));
    }

    [SkippableFact]
    public async Task A_disk_that_fills_gives_a_message_and_loses_nothing()
    {
        // A limit on the size of files stands in for the disk. The runtime's own mapped code would count against it.
        Skip.IfNot(OperatingSystem.IsLinux());
        var study = LongStudies.Sweep(1500).Replace("capacity: 400", "capacity: 20");
        using var limited = new Command(
            "sh",
            ["-c", "trap '' XFSZ; ulimit -f 800; exec \"$@\"", "sh", Command.Program, .. Run(study)],
            new() { ["DOTNET_EnableWriteXorExecute"] = "0" }
        );
        var (code, _, errors) = await limited.WaitAsync();
        Assert.Equal(3, code);
        Assert.Contains("disk", errors);
        Assert.InRange((int)(await FinishAsync(study))["reused"], 1, 1499);
    }

    private static bool IgnoresInterrupts() =>
        (
            Convert.ToInt64(
                File.ReadLines("/proc/self/status").First(line => line.StartsWith("SigIgn", StringComparison.Ordinal))[
                    8..
                ],
                16
            ) & 2
        ) != 0;

    private string[] Run(string study) =>
        [
            "run",
            scratch.Write("study.yaml", study),
            "--store",
            scratch["store"],
            "--out",
            scratch["out.csv"],
            "--stats",
            scratch["stats.json"],
        ];

    private JsonNode Stats() => JsonNode.Parse(File.ReadAllText(scratch["stats.json"]));

    /// <summary>
    /// Kills a run once a count has reached some least value. The run cannot end before that on any machine, since a
    /// trigger keeps the store from ever taking its last point.
    /// </summary>
    private async Task<long> KillAsync(string study, string count, long least)
    {
        await (await SqliteStore.OpenAsync(scratch["store"])).DisposeAsync();
        await QueryAsync(
            $"""
            create view endless as with recursive n(i) as (select 1 union all select i from n) select count(*) from n;
            create trigger hold before insert on points when new.point = {new Study(new(study)).Points - 1}
            begin select * from endless; end
            """
        );
        using var run = Command.Start([.. Run(study), "--threads", "1", "--checkpoint-every", "0"]);
        await UntilStoredAsync(run, count, least);
        run.Kill();
        Assert.False(File.Exists(scratch["out.csv"]));
        await QueryAsync("drop trigger hold; drop view endless");
        return await QueryAsync(count);
    }

    private async Task<JsonNode> FinishAsync(string study)
    {
        await Command.SucceedAsync(Run(study));
        Assert.Equal(await LongStudies.UndisturbedAsync(study), File.ReadAllBytes(scratch["out.csv"]));
        return Stats();
    }

    private Task UntilStoredAsync(Command run, string count, long least) =>
        Command.UntilAsync(async () =>
        {
            Assert.False(run.HasExited, run.Errors);
            return File.Exists(Database + "-wal")
                && await QueryAsync("select count(*) from sqlite_schema") > 0
                && await QueryAsync(count) >= least;
        });

    private async Task<long> QueryAsync(string sql)
    {
        await using var db = new SqliteConnection($"Data Source={Database};Pooling=false");
        await db.OpenAsync();
        await using var command = new SqliteCommand(sql, db);
        return await command.ExecuteScalarAsync() as long? ?? 0;
    }
}
