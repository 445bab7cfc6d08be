using System.Diagnostics;
using Npgsql;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Benchmarks;

/// <summary>Silo processes of one thread each, on a schema of their own in the database of QUEUECLUSTER_CLUSTER.</summary>
internal sealed class LocalCluster(string connection, string schema, PostgresStore store) : IAsyncDisposable
{
    private static int port = 21_000;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("queuecluster-benchmark-");

    public static bool IsPossible => Environment.GetEnvironmentVariable("QUEUECLUSTER_CLUSTER") is not null;

    public List<Child> Silos { get; } = [];

    public string Connection => connection;

    public PostgresStore Store => store;

    public static async Task<LocalCluster> StartAsync(int silos)
    {
        var schema = $"benchmark_{Guid.NewGuid():N}";
        var connection = $"{Environment.GetEnvironmentVariable("QUEUECLUSTER_CLUSTER")};Search Path={schema}";
        var cluster = new LocalCluster(connection, schema, await PostgresStore.OpenAsync(connection));
        cluster.Silos.AddRange(
            Enumerable
                .Range(0, silos)
                .Select(_ => new Child(
                    Child.Command,
                    "silo",
                    "--cluster",
                    connection,
                    "--port",
                    $"{port++}",
                    "--gateway-port",
                    $"{port++}",
                    "--threads",
                    "1"
                ))
        );
        while ((await cluster.Store.LiveSilosAsync()).Count(silo => silo.IsActive) < silos)
        {
            await Task.Delay(100);
        }

        return cluster;
    }

    /// <summary>Runs a command on the cluster; returns its output and its peak memory.</summary>
    public async Task<(string Output, long Megabytes)> CommandAsync(params string[] arguments)
    {
        using var client = new Child(Child.Command, [.. arguments, "--cluster", connection]);
        return ((await client.FinishAsync()).Trim(), client.PeakMegabytes);
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(folder.FullName, name), text);
        return Path.Combine(folder.FullName, name);
    }

    public async Task<StudyProgress> ProgressAsync(string id) =>
        CheckpointStorage.Decode<StudyProgress>(
            (await store.ReadCheckpointAsync(CheckpointStorage.IdOf(id)))!.Value.Data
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
        await store.DisposeAsync();
        await using var db = new NpgsqlConnection(store.ConnectionString);
        await db.OpenAsync();
        await db.ExecuteAsync($"drop schema {schema} cascade");
    }
}
