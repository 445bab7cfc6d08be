using System.Diagnostics;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Benchmarks;

/// <summary>The most that one coordinator, and the store, can take when the work itself costs next to nothing.</summary>
internal static class CoordinatorBenchmark
{
    private const int Tasks = 30_000;

    public static async Task RunAsync()
    {
        if (!LocalCluster.IsPossible)
        {
            Console.WriteLine(ClusterBenchmarks.NeedsCluster);
            return;
        }

        // Many threads keep as many tasks out as a large cluster would, and each task is one trivial point.
        await using var cluster = await LocalCluster.StartAsync(0);
        await using var silo = await EmbeddedSilo.StartAsync(cluster.Store, new() { Threads = 64, MostBatch = 1 });
        var rate = 0.0;
        foreach (var mean in new[] { 1, 2 })
        {
            var source = new StudySource(
                $$"""
                sweep: {i: {from: 1, to: {{Tasks}}} }
                queue: {arrivals: {type: poisson, rate: i}, service: {type: exponential, mean: {{mean}}}, capacity: 1}
                measures: [load]
                """
            );
            rate = Tasks / await RunAsync(silo, cluster.Store, source);
        }

        Console.WriteLine($"  {rate:N0} tasks a second, each handed out, solved and stored");

        await cluster.Store.AddStudyAsync(new("bulk", "", 0, default), []);
        var batches = Enumerable
            .Range(0, 200_000)
            .Select(i => new StoredPoint(
                i,
                """{"rate":0.501}"""u8.ToArray(),
                Guid.NewGuid().ToByteArray(),
                Enumerable.Repeat((byte)'0', 200).ToArray()
            ))
            .Chunk(2000)
            .ToArray();
        var writing = Stopwatch.StartNew();
        await Parallel.ForEachAsync(
            batches,
            async (batch, _) =>
            {
                await cluster.Store.FindRowsAsync([.. batch.Select(point => point.Key.ToArray())]);
                await cluster.Store.SavePointsAsync("bulk", batch);
            }
        );
        Console.WriteLine(
            $"  {200_000 / writing.Elapsed.TotalSeconds:N0} points a second looked up and stored, in batches of 2,000"
        );
    }

    /// <summary>The seconds that a study takes on a silo in this process.</summary>
    public static async Task<double> RunAsync(EmbeddedSilo silo, SqlStore store, StudySource source)
    {
        await store.AddStudyAsync(new(source.Id(), "", new Study(source).Points, default), source.ToJson());
        var (coordinator, clock) = (silo.Grains.GetGrain<IStudyGrain>(source.Id()), Stopwatch.StartNew());
        var status = await coordinator.Submit(isDamaged: false);
        while (status.State == StudyState.Running)
        {
            status = await coordinator.Watch();
        }

        return status.State == StudyState.Done
            ? clock.Elapsed.TotalSeconds
            : throw new InvalidOperationException(status.Fault);
    }
}
