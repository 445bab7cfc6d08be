namespace QueueCluster.Tests.Silo;

/// <summary>Whatever dies in mid-study, the CSV is byte for byte that of an undisturbed embedded run.</summary>
[Collection(nameof(Cluster))]
public class FailureTests
{
    private const int Size = 2000;
    private const string Points = "select count(*) from points";

    private static readonly string Sweep = LongStudies.Sweep(Size);
    private static readonly string[] Forgetful = ["--checkpoint-every", "86400"];

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task One_silo_is_killed(bool isCoordinator)
    {
        await using var cluster = new Cluster();
        var silos = await cluster.StartSilosAsync(2);
        var id = await SubmitAndWaitAsync(cluster);
        silos.Single(silo => Coordinates(silo) == isCoordinator).Kill();
        await cluster.FinishAsync(id, Sweep);
    }

    [SkippableFact]
    public async Task All_silos_are_killed_and_others_start_on_other_ports()
    {
        await using var cluster = new Cluster();
        var silos = await cluster.StartSilosAsync(2);
        var id = await SubmitAndWaitAsync(cluster);
        Array.ForEach(silos, silo => silo.Kill());
        Assert.InRange(await cluster.QueryAsync<long>(Points), 1, Size - 1);
        await cluster.StartSilosAsync(2);
        await cluster.ReleaseAsync();
        await cluster.UntilAsync(Points, Size);
        await cluster.FinishAsync(id, Sweep);
    }

    [SkippableFact]
    public async Task The_database_is_restarted()
    {
        await using var cluster = new Cluster();
        var restart = Cluster.Restart;
        await cluster.StartSilosAsync(2);
        var id = await SubmitAndWaitAsync(cluster);
        var watching = cluster.Start(["watch", id]);
        await Command.UntilAsync(() => Task.FromResult(watching.Errors.Contains("points")));
        using var restarting = new Command("sh", ["-c", restart]);
        Assert.Equal(0, (await restarting.WaitAsync()).Code);
        await cluster.ReleaseAsync();
        Assert.Equal(0, (await watching.WaitAsync()).Code);
        await cluster.FinishAsync(id, Sweep);
    }

    [SkippableFact]
    public async Task A_frozen_coordinator_that_is_let_go_overwrites_nothing()
    {
        const string State = "select version || md5(data) from checkpoints where point = -1";
        await using var cluster = new Cluster();
        var silos = await cluster.StartSilosAsync(2);
        var id = await SubmitAndWaitAsync(cluster);
        var frozen = silos.Single(Coordinates);
        await frozen.SignalAsync("STOP");
        await cluster.ReleaseAsync();
        await cluster.SucceedAsync("watch", id);
        Assert.Equal(1, await cluster.QueryAsync<long>("select count(*) from silos where status = 6"));
        var newer = await cluster.QueryAsync<string>(State);

        await frozen.SignalAsync("CONT");
        var (code, _, errors) = await frozen.WaitAsync();
        Assert.True(errors.Contains("should be started again"), $"exit {code}: {errors}");
        Assert.Equal(newer, await cluster.QueryAsync<string>(State));
        await cluster.FinishAsync(id, Sweep);
    }

    [SkippableFact]
    public async Task A_study_is_cancelled_and_resumed()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var id = await SubmitAndWaitAsync(cluster);
        Assert.InRange((await cluster.SucceedAsync("results", id)).Split('\n').Length, 3, 2 * Size);
        await cluster.SucceedAsync("cancel", id[..6]);
        var status = await cluster.StatusAsync(id);
        Assert.Equal("cancelled", (string)status["state"]);
        Assert.InRange((int)status["finished"], 1, Size - 1);
        await cluster.SucceedAsync("resume", id);
        await cluster.FinishAsync(id, Sweep);
        Assert.InRange((int)(await cluster.StatusAsync(id))["reused"], (int)status["finished"], Size - 1);
    }

    [SkippableTheory]
    [InlineData("side")]
    [InlineData("piece")]
    public async Task A_long_solve_continues_from_its_checkpoints(string kind)
    {
        await using var cluster = new Cluster();
        var (study, steps, least) =
            kind == "side"
                ? (
                    LongStudies.Lindley(0.9),
                    "sum((convert_from(data, 'UTF8')::json ->> 'Round')::int)",
                    LongStudies.CheapRounds + 10
                )
                : (LongStudies.Inversion(6000), "count(*)", 4);
        var count = $"select {steps} from checkpoints where name like '{kind}%'";
        var silo = await cluster.StartSiloAsync(["--checkpoint-every", "0"]);
        var id = await cluster.SubmitHeldAsync(study);
        await cluster.UntilAsync(count, least);
        silo.Kill();

        // A write that the silo had sent may still be going in.
        await cluster.UntilAsync("select (count(*) = 1)::int::bigint from pg_stat_activity where state = 'active'", 1);
        var done = await cluster.QueryAsync<long>(count);
        await cluster.StartSilosAsync(1);
        await cluster.FinishAsync(id, study);
        var resumed = await TasksAsync(cluster, id);

        // Against the tasks of the same solve from nothing. Asking the sides where they stand takes tasks too.
        await cluster.SucceedAsync("delete", id);
        await cluster.SucceedAsync("watch", await cluster.SubmitAsync(study));
        var (spared, asking) = kind == "side" ? (done - LongStudies.CheapRounds, 3) : (done, 0);
        Assert.InRange(await TasksAsync(cluster, id) - resumed, spared - asking, spared);
    }

    [SkippableFact]
    public async Task A_point_that_kills_its_silos_is_put_off_then_given_up_and_resume_tries_it_again()
    {
        // The first point would take minutes, and no checkpoint falls due. The test kills each silo that begins it.
        const string Study = """
            sweep: {b: [400000, 5]}
            queue: {arrivals: {type: poisson, rate: 0.1}, service: {type: semi-markov, transitions: [[0.5, 0.5], [0.4, 0.6]], times: [&heavy {type: pareto, shape: 1.5, min: 1}, *heavy]}, capacity: b}
            measures: [loss]
            """;
        const string Handed = """
            select count(*) from checkpoints
            where point = -1 and convert_from(data, 'UTF8')::jsonb @> '{"Out": [{"Batch": {"First": 0}}]}'
            """;
        const string Begun = "select count(*) from checkpoints where point = 0 and name like 'try-%'";
        await using var cluster = new Cluster();
        var silo = await cluster.StartSiloAsync(Forgetful);
        var id = await cluster.SubmitAsync(Study);

        // One silo dies with it unwatched, one watched, and three alone. The healthy point does not wait for those.
        for (var deaths = 0; deaths < 5; deaths++)
        {
            await (deaths == 0 ? cluster.UntilAsync(Handed, 1) : cluster.UntilAsync(Begun, deaths));
            if (deaths >= 2)
            {
                Assert.Equal(1, await cluster.QueryAsync<long>(Points));
            }

            silo.Kill();
            silo = await cluster.StartSiloAsync(Forgetful);
        }

        await cluster.UntilAsync(Points, 2);
        var lines = (await cluster.RunAsync("results", id)).Output.Split('\n');
        Assert.Contains("given up, since 4 silos in a row died", lines[1]);
        Assert.EndsWith("elimination,", lines[2]);

        await Command.UntilAsync(async () => (int)(await cluster.StatusAsync(id))["failed"] == 1);
        await cluster.SucceedAsync("resume", id);
        var status = await cluster.StatusAsync(id);
        Assert.Equal(("running", 0), ((string)status["state"], (int)status["failed"]));
    }

    [SkippableFact]
    public async Task Ten_random_faults_change_no_result_and_give_no_point_up()
    {
        await using var database = new Cluster();
        await using var cluster = await QueueCluster.Benchmarks.LocalCluster.StartAsync(
            3,
            database.Server,
            Command.Program
        );
        var soak = new QueueCluster.Benchmarks.Soak(cluster, Cluster.Restart);
        await soak.RunAsync(10, seed: 2).WaitAsync(TimeSpan.FromMinutes(5));
        Assert.Empty(soak.Wrong);
        Assert.Equal(4, soak.Faults.Count);
    }

    private static bool Coordinates(Command silo) => silo.Errors.Contains("runs here");

    private static async Task<long> TasksAsync(Cluster cluster, string id) =>
        (await cluster.StatusAsync(id))["tasksBySilo"].AsObject().Sum(silo => (long)silo.Value);

    private static async Task<string> SubmitAndWaitAsync(Cluster cluster)
    {
        var id = await cluster.SubmitHeldAsync(Sweep);
        await cluster.UntilAsync(Points, 100);
        return id;
    }
}
