using System.Diagnostics;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Benchmarks;

/// <summary>Silo processes on a schema of their own in a database, by default that of QUEUECLUSTER_CLUSTER.</summary>
internal sealed class LocalCluster(string connection, string schema, PostgresStore store) : IAsyncDisposable
{
    private static int port = 18_000;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("queuecluster-benchmark-");

    public static bool IsPossible => Environment.GetEnvironmentVariable("QUEUECLUSTER_CLUSTER") is not null;

    public List<Child> Silos { get; } = [];

    public string Connection => connection;

    public PostgresStore Store => store;

    /// <summary>The program that silos and clients run.</summary>
    public string Command { get; init; } = Child.Command;

    public static async Task<LocalCluster> StartAsync(int silos, string? server = null, string? command = null)
    {
        var schema = $"benchmark_{Guid.NewGuid():N}";
        var connection = $"{server ?? Environment.GetEnvironmentVariable("QUEUECLUSTER_CLUSTER")};Search Path={schema}";
        var cluster = new LocalCluster(connection, schema, await PostgresStore.OpenAsync(connection))
        {
            Command = command ?? Child.Command,
        };
        await cluster.GrowAsync(silos);
        return cluster;
    }

    /// <summary>
    /// Silos that would swamp this machine's cores run at the lowest priority, so that the database and the commands
    /// get on as they would on machines of their own.
    /// </summary>
    public Child NewSilo(int threads = 1)
    {
        string[] arguments =
        [
            "silo",
            "--cluster",
            connection,
            "--port",
            $"{port++}",
            "--gateway-port",
            $"{port++}",
            "--threads",
            $"{threads}",
        ];
        return threads > Environment.ProcessorCount
            ? new("nice", ["-n", "19", Command, .. arguments])
            : new(Command, arguments);
    }

    /// <summary>Starts more silos, and waits until all are active.</summary>
    public async Task GrowAsync(int more, int threads = 1)
    {
        Silos.AddRange(Enumerable.Range(0, more).Select(_ => NewSilo(threads)));
        while ((await store.Roster.LiveAsync()).Count(silo => silo.IsActive) < Silos.Count)
        {
            await Task.Delay(
                Silos.Find(silo => silo.HasExited) is { } ended
                    ? throw new InvalidOperationException(ended.Errors)
                    : 100
            );
        }
    }

    /// <summary>Runs a command on the cluster; returns its output and its peak memory.</summary>
    public async Task<(string Output, long Megabytes)> CommandAsync(params string[] arguments)
    {
        using var client = new Child(Command, [.. arguments, "--cluster", connection]);
        return ((await client.FinishAsync()).Trim(), client.PeakMegabytes);
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(folder.FullName, name), text);
        return Path.Combine(folder.FullName, name);
    }

    public async Task<StudyProgress> ProgressAsync(string id) =>
        CheckpointStorage.Decode<StudyProgress>(
            (await store.ReadCheckpointAsync(CheckpointStorage.IdOf(id)))!.Value.Data!
        );

    /// <summary>The seconds from when a study is stored until it is done.</summary>
    public async Task<(string Id, double Seconds)> RunAsync(string text)
    {
        var id = new Studies.StudySource(text).Id();
        var submitted = CommandAsync("submit", Write("study.yaml", text));
        while (await store.ReadCheckpointAsync(CheckpointStorage.IdOf(id)) is null && !submitted.IsFaulted)
        {
            await Task.Delay(10);
        }

        var clock = Stopwatch.StartNew();
        await submitted;
        while ((await ProgressAsync(id)).State == StudyState.Running)
        {
            await Task.Delay(Math.Clamp((int)clock.ElapsedMilliseconds / 100, 50, 250));
        }

        return (id, clock.Elapsed.TotalSeconds);
    }

    public async ValueTask DisposeAsync()
    {
        Silos.ForEach(silo => silo.Dispose());
        folder.Delete(recursive: true);
        await Patiently.RunAsync(
            () => store.Server.UseAsync(db => db.ExecuteAsync($"drop schema {schema} cascade")),
            default
        );
        await store.DisposeAsync();
    }
}
