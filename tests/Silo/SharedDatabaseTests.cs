using Npgsql;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Tests.Silo;

/// <summary>A database that others use too.</summary>
[Collection(nameof(Cluster))]
public class SharedDatabaseTests
{
    private static readonly string Sweep = LongStudies.Sweep(2000);

    [SkippableFact]
    public async Task A_busy_silo_of_many_threads_holds_four_connections()
    {
        await using var cluster = new Cluster();
        await cluster.StartSiloAsync(
            ["--threads", "128", "--memory", "64000", "--cluster", $"{cluster.Connection};Application Name=counted"]
        );
        var (id, most) = (await cluster.SubmitAsync(Sweep), 0L);
        await Command.UntilAsync(async () =>
        {
            most = Math.Max(
                most,
                await cluster.QueryAsync<long>(
                    "select count(*) from pg_stat_activity where application_name = 'counted'"
                )
            );
            return await cluster.QueryAsync<long>("select count(*) from points") == 2000;
        });
        Assert.InRange(most, 2, 4);
        await cluster.FinishAsync(id, Sweep);
    }

    [SkippableFact]
    public async Task Silos_and_clients_work_through_PgBouncer_in_transaction_mode()
    {
        await using var cluster = new Cluster();
        await using var pooler = new Pooler(cluster);
        await pooler.StartAsync();
        string[] through = ["--cluster", pooler.Connection];
        await Task.WhenAll(cluster.StartSiloAsync(through), cluster.StartSiloAsync(through));
        var id = (
            await cluster.SucceedAsync(["submit", cluster.Scratch.Write("study.yaml", Sweep), .. through])
        ).Trim();
        await cluster.SucceedAsync(["watch", id, .. through]);
        await cluster.FinishAsync(id, Sweep);
        await cluster.SucceedAsync(["delete", id, .. through]);
        Assert.Equal(0, await cluster.QueryAsync<long>("select count(*) from results"));
        await cluster.FailAsync(3, "refused the login", "list", "--cluster", pooler.Connection + ";Password=hunter2");
    }

    [SkippableFact]
    public async Task A_store_goes_into_the_first_schema_of_the_path_unless_a_later_one_has_it()
    {
        await using var first = new Cluster();
        await using var second = new Cluster();
        const string Tables =
            "select count(*) from pg_tables where schemaname = current_schema() and tablename = 'points'";
        string[] list =
        [
            "list",
            "--cluster",
            $"{first.Server};Search Path='{first.Schema.ToUpperInvariant()}, \"{second.Schema}\"'",
        ];
        await second.QueryAsync<long>($"create schema {second.Schema}");
        await first.SucceedAsync(list);
        Assert.Equal((1, 0), (await first.QueryAsync<long>(Tables), await second.QueryAsync<long>(Tables)));

        // As release 0.1.0 left it.
        await first.QueryAsync<long>(
            $"drop schema {second.Schema}; alter schema {first.Schema} rename to {second.Schema}"
        );
        await first.FailAsync(0, $"the store is in the schema {second.Schema}", list);
        Assert.Equal((0, 1), (await first.QueryAsync<long>(Tables), await second.QueryAsync<long>(Tables)));
    }

    [SkippableFact]
    public async Task A_role_that_may_only_read_can_look_at_everything()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var id = await cluster.SubmitAsync(LongStudies.Sweep(3));
        await cluster.SucceedAsync("watch", id);
        var role = cluster.Schema;
        await cluster.QueryAsync<long>(
            $"create role {role} login password 'reader'; grant usage on schema {role} to {role}; grant select on all tables in schema {role} to {role}"
        );
        try
        {
            string[] reader =
            [
                "--cluster",
                $"{cluster.Connection};Username={role};Password=reader;Options=-c default_transaction_read_only=on",
            ];
            foreach (
                var command in (string[][])
                    [
                        ["list"],
                        ["status", id],
                        ["watch", id],
                        ["results", id],
                    ]
            )
            {
                Assert.Equal(await cluster.SucceedAsync(command), await cluster.SucceedAsync([.. command, .. reader]));
            }

            Assert.Contains("active", await cluster.SucceedAsync(["silos", .. reader]));
        }
        finally
        {
            await cluster.QueryAsync<long>($"drop owned by {role}; drop role {role}");
        }
    }

    [SkippableFact]
    public async Task A_deletion_that_is_stuck_holds_up_no_other_study_and_takes_none_of_its_rows()
    {
        const string Size = "select pg_relation_size('results')";
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var large = await cluster.SubmitAsync(LongStudies.Sweep(5000).Replace("capacity: 400", "capacity: 4"));
        await cluster.SucceedAsync("watch", large);
        var before = await cluster.QueryAsync<long>(Size);

        // Another session's lock stops the deletion in the middle of a transaction, for as long as the test likes.
        await using var holder = new NpgsqlConnection(
            cluster.Connection + ";GSS Encryption Mode=Disable;Pooling=false"
        );
        await holder.OpenAsync();
        var session = new Database(holder, cluster.Schema);
        await session.ExecuteAsync(
            "begin; select from results where key = (select key from points where point = 3000) for update"
        );
        var deleting = cluster.Start(["delete", large]);
        await cluster.UntilAsync("select count(*) from pg_stat_activity where wait_event_type = 'Lock'", 1);
        var small = LongStudies
            .Sweep(3)
            .Replace("capacity: 400", "capacity: 4")
            .Replace("from: 1, to: 3", "from: 4500, to: 4502");
        var id = await cluster.SubmitAsync(small);
        await cluster.SucceedAsync("watch", id);
        Assert.Equal((false, 3), (deleting.HasExited, (int)(await cluster.StatusAsync(id))["reused"]));

        await session.ExecuteAsync("commit");
        Assert.Equal(0, (await deleting.WaitAsync()).Code);
        Assert.Equal(3, await cluster.QueryAsync<long>("select count(*) from results"));
        await cluster.FinishAsync(id, small);
        await cluster.SucceedAsync("delete", id);
        Assert.InRange(await cluster.QueryAsync<long>(Size), 0, before / 10);
    }

    [SkippableFact]
    public async Task A_damaged_row_is_reported_and_computed_again_for_every_study_that_has_it()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var (three, five) = (LongStudies.Sweep(3), LongStudies.Sweep(5));
        var id = await cluster.SubmitAsync(three);
        await cluster.SucceedAsync("watch", id);
        await DamageAsync();
        await cluster.FailAsync(3, $"`queuecluster resume {id}`", "results", id);
        await cluster.FailAsync(0, "are computed again", "resume", id);
        await cluster.FinishAsync(id, three);

        await DamageAsync();
        await cluster.FailAsync(0, "2 reused, 1 damaged", "run", cluster.Scratch.Write("five.yaml", five));
        await cluster.FinishAsync(id, three);

        Task DamageAsync() =>
            cluster.QueryAsync<long>(
                "update results set rows = replace(rows, 'loss', 'load') where key = (select key from points where point = 1)"
            );
    }
}
