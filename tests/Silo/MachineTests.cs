using System.Net;
using System.Net.Sockets;
using QueueCluster.Silo.CommandLine;
using QueueCluster.Silo.Hosting;

namespace QueueCluster.Tests.Silo;

/// <summary>Clocks, names and networks as real machines have them.</summary>
[Collection(nameof(Cluster))]
public class MachineTests
{
    [SkippableFact]
    public async Task Silos_whose_clocks_are_minutes_apart_are_seen_and_work_together()
    {
        await using var cluster = new Cluster();
        var library = Installed.Find(
            "libfaketime",
            "/usr/lib/x86_64-linux-gnu/faketime/libfaketimeMT.so.1",
            "/usr/lib/aarch64-linux-gnu/faketime/libfaketimeMT.so.1"
        );
        var study = LongStudies.Sweep(2000);
        var behind = await StartAsync("-300");
        Assert.InRange(
            (
                DateTime.UtcNow
                - (DateTime)System.Text.Json.Nodes.JsonNode.Parse(behind.Errors.Split('\n')[0])["Timestamp"]
            ).TotalSeconds,
            290,
            400
        );
        var id = await cluster.SubmitHeldAsync(study);
        await StartAsync("+300");
        Assert.Equal(
            2,
            await cluster.QueryAsync<long>(
                "select count(*) from silos where status = 3 and alive between now() - interval '20 s' and now()"
            )
        );
        behind.Kill();
        await cluster.FinishAsync(id, study);

        Task<Command> StartAsync(string offset) =>
            cluster.StartSiloAsync(
                [],
                new()
                {
                    ["LD_PRELOAD"] = library,
                    ["FAKETIME"] = offset,
                    ["FAKETIME_DONT_FAKE_MONOTONIC"] = "1",
                    ["FAKETIME_FORCE_MONOTONIC_FIX"] = "0",
                }
            );
    }

    [SkippableFact]
    public async Task A_silo_waits_for_a_database_that_is_not_up_yet()
    {
        await using var cluster = new Cluster();
        await using var pooler = new Pooler(cluster);
        var silo = cluster.Launch(["--cluster", pooler.Connection]);
        await Command.UntilAsync(() =>
            Task.FromResult(silo.Errors.Contains("Waiting for the store") || silo.HasExited)
        );
        await pooler.StartAsync();
        await Command.UntilAsync(() => Task.FromResult(silo.Errors.Contains("is ready") || silo.HasExited));
        Assert.False(silo.HasExited, silo.Errors);
    }

    [SkippableFact]
    public async Task A_client_that_is_starved_for_longer_than_its_patience_still_submits()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var client = cluster.Start(["submit", cluster.Scratch.Write("study.yaml", LongStudies.Sweep(3))]);

        // Once it has read the silos from the database, it is connecting to one.
        await cluster.UntilAsync(
            "select count(*) from pg_stat_activity where query like '%to_jsonb(s)%' and pid <> pg_backend_pid()"
                + " and backend_start > (select started from silos)",
            1
        );
        await client.SignalAsync("STOP");
        await Task.Delay(TimeSpan.FromSeconds(12));
        await client.SignalAsync("CONT");
        var (code, _, errors) = await client.WaitAsync();
        Assert.True(code == 0, errors);
    }

    [SkippableFact]
    public async Task A_loopback_silo_does_not_join_those_of_another_machine()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        await cluster.QueryAsync<long>("update silos set host = 'elsewhere'");
        var (code, _, errors) = await cluster.Launch([]).WaitAsync();
        Assert.Equal(3, code);
        Assert.Contains("no silo may --advertise a loopback address", errors);
    }

    [Fact]
    public void A_name_is_advertised_by_an_address_that_others_can_reach()
    {
        IPAddress[] found = [IPAddress.Parse("127.0.1.1"), IPAddress.Parse("192.0.2.7")];
        Assert.Equal(found[1], Addresses.Resolve("box", _ => found));
        Assert.Equal(found[0], Addresses.Resolve("localhost", _ => found[..1]));
        var refusal = Assert.Throws<CommandException>(() => Addresses.Resolve("box", _ => found[..1]));
        Assert.Equal((ExitCode.Refused, true), (refusal.Code, refusal.Message.Contains("resolves to 127.0.1.1")));

        // systemd starts a silo again after 3, and not after 2.
        Assert.Equal(
            ExitCode.Unreachable,
            Assert
                .Throws<CommandException>(() =>
                    Addresses.Resolve("box", _ => throw new SocketException((int)SocketError.TryAgain))
                )
                .Code
        );
    }

    [Fact]
    public async Task An_address_that_this_machine_lacks_is_named_without_a_stack_trace()
    {
        // An address reserved for documentation. It is only bound to, which fails, and the database is never reached.
        var (code, _, errors) = await Command.RunAsync(
            "silo",
            "--cluster",
            "Host=127.0.0.1;Port=1",
            "--advertise",
            "192.0.2.77",
            "--insecure",
            "--health-port",
            $"{Cluster.FreePort()}"
        );
        Assert.Equal(3, code);
        Assert.Contains("not an address of this machine", errors);
    }
}
