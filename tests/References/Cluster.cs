using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Npgsql;
using QueueCluster.Studies;

namespace QueueCluster.Tests.References;

/// <summary>Real silo processes on a schema of their own in a real PostgreSQL, which .ci/run provides.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    private static readonly ConcurrentDictionary<string, Task<byte[]>> Undisturbed = [];

    private readonly string schema = $"test_{Guid.NewGuid():N}";
    private readonly List<Command> started = [];

    public Cluster()
    {
        var server = Environment.GetEnvironmentVariable("QUEUECLUSTER_TEST_POSTGRES");
        Skip.If(
            server is null && Environment.GetEnvironmentVariable("CI") is null,
            "Needs PostgreSQL: set QUEUECLUSTER_TEST_POSTGRES, or use .ci/run."
        );
        Assert.NotNull(server);
        (Server, Connection) = (server, $"{server};Search Path={schema}");
        Scratch = new();
    }

    /// <summary>The connection string without a schema.</summary>
    public string Server { get; }

    public string Connection { get; }

    public static string Restart
    {
        get
        {
            var restart = Environment.GetEnvironmentVariable("QUEUECLUSTER_TEST_RESTART");
            Skip.If(
                restart is null && Environment.GetEnvironmentVariable("CI") is null,
                "Needs the command that restarts it in QUEUECLUSTER_TEST_RESTART."
            );
            return restart;
        }
    }

    public string Schema => schema;

    public Scratch Scratch { get; }

    public static int FreePort()
    {
        // Below the range that outgoing connections take their ports from.
        for (; ; )
        {
            using var probe = new TcpListener(IPAddress.Loopback, Random.Shared.Next(20_000, 30_000));
            try
            {
                probe.Start();
                return ((IPEndPoint)probe.LocalEndpoint).Port;
            }
            catch (SocketException) { }
        }
    }

    public Task<Command[]> StartSilosAsync(int count) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(_ => StartSiloAsync([])));

    /// <summary>Starts a silo without waiting for it.</summary>
    public Command Launch(string[] options, Dictionary<string, string> environment = null) =>
        Start(
            [
                "silo",
                "--port",
                $"{FreePort()}",
                "--gateway-port",
                $"{FreePort()}",
                .. options.Contains("--threads") ? options : ["--threads", "1", .. options],
            ],
            environment
        );

    public async Task<Command> StartSiloAsync(string[] options, Dictionary<string, string> environment = null)
    {
        var silo = Launch(options, environment);
        await Command.UntilAsync(() => Task.FromResult(silo.Errors.Contains("is ready") || silo.HasExited));
        Assert.False(silo.HasExited, silo.Errors);
        return silo;
    }

    public Command Start(string[] arguments, Dictionary<string, string> environment = null)
    {
        environment = new(environment ?? []);
        environment.TryAdd("QUEUECLUSTER_CLUSTER", Connection);
        started.Add(new(Command.Program, arguments, environment));
        return started[^1];
    }

    public Task<(int Code, string Output, string Errors)> RunAsync(params string[] arguments) =>
        Start(arguments).WaitAsync();

    public async Task<string> SucceedAsync(params string[] arguments)
    {
        var (code, output, errors) = await RunAsync(arguments);
        Assert.True(code == 0, $"exit {code}: {errors}{string.Concat(started.Select(command => command.Errors))}");
        return output;
    }

    public async Task<string> SubmitAsync(string study) =>
        (await SucceedAsync("submit", Scratch.Write("study.yaml", study))).TrimEnd();

    /// <summary>
    /// Submits a study that cannot end on any machine until <see cref="ReleaseAsync"/>: the database answers its last
    /// point with a passing fault, which silos wait out.
    /// </summary>
    public async Task<string> SubmitHeldAsync(string study)
    {
        await QueryAsync<long>(
            $"""
            create function hold() returns trigger language plpgsql as 'begin raise serialization_failure; end';
            create trigger hold before insert on points for each row
            when (new.point = {new Study(new(study)).Points - 1}) execute function hold()
            """
        );
        return await SubmitAsync(study);
    }

    public Task ReleaseAsync() =>
        QueryAsync<long>(
            "create or replace function hold() returns trigger language plpgsql as 'begin return new; end'"
        );

    public async Task<JsonNode> StatusAsync(string id) => JsonNode.Parse(await SucceedAsync("status", id, "--json"));

    /// <summary>Waits for the study's end, and holds its CSV to that of an undisturbed embedded run.</summary>
    public async Task FinishAsync(string id, string study)
    {
        await ReleaseAsync();
        await SucceedAsync("watch", id);
        await SucceedAsync("results", id, "--out", Scratch["out.csv"]);
        Assert.Equal(await Undisturbed.GetOrAdd(study, RunEmbeddedAsync), File.ReadAllBytes(Scratch["out.csv"]));
    }

    /// <summary>Runs a command that must fail with a code, and name a cause.</summary>
    public async Task FailAsync(int expected, string cause, params string[] arguments)
    {
        var (code, _, errors) = await RunAsync(arguments);
        Assert.True(
            code == expected && errors.Contains(cause) && !errors.Contains("hunter2"),
            $"exit {code}: {errors}"
        );
    }

    public Task UntilAsync(string count, long least) =>
        Command.UntilAsync(async () => await QueryAsync<long>(count) >= least);

    public async Task<T> QueryAsync<T>(string sql)
    {
        await using var db = new NpgsqlConnection(Connection + ";GSS Encryption Mode=Disable;Pooling=false");
        await db.OpenAsync();
        await using var command = new NpgsqlCommand(sql, db);
        return await command.ExecuteScalarAsync() is T value ? value : default;
    }

    public async ValueTask DisposeAsync()
    {
        var logs = string.Concat(started.Select(command => command.Errors));
        started.ForEach(command => command.Dispose());
        Scratch.Dispose();
        await QueryAsync<long>($"drop schema if exists {schema} cascade");
        if (new NpgsqlConnectionStringBuilder(Connection).Password is { Length: > 11 } password)
        {
            Assert.DoesNotContain(password, logs);
        }
    }

    private static async Task<byte[]> RunEmbeddedAsync(string study)
    {
        using var scratch = new Scratch();
        await Command.SucceedAsync(
            "run",
            scratch.Write("study.yaml", study),
            "--store",
            scratch["store"],
            "--out",
            scratch["out.csv"]
        );
        return File.ReadAllBytes(scratch["out.csv"]);
    }
}

/// <summary>
/// Silos declare each other dead after three silent seconds, so these tests have the machine to themselves.
/// </summary>
[CollectionDefinition(nameof(Cluster), DisableParallelization = true)]
public sealed class ClusterTestsRunAlone;
