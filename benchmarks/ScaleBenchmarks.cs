using System.Diagnostics;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Hosting;
using QueueCluster.Studies;

namespace QueueCluster.Benchmarks;

/// <summary>Large clusters: one that is simulated, and as many real silos as a default PostgreSQL takes.</summary>
internal static class ScaleBenchmarks
{
    private const int Threads = 10_000;

    /// <summary>The real coordinator and store, for a hundred seconds' work. Its start and its end count too.</summary>
    public static async Task TenThousandThreadsAsync()
    {
        const int Points = 100 * Threads;
        foreach (var silos in LocalCluster.IsPossible ? [200, 1250] : Array.Empty<int>())
        {
            await using var cluster = await LocalCluster.StartAsync(0);
            var workers = new WaitingWorkers(silos, Threads / silos, TimeSpan.FromSeconds(1), cluster.Store);
            await using var silo = await EmbeddedSilo.StartAsync(cluster.Store, new(), workers);
            var source = new StudySource(
                $"sweep: {{i: {{from: 1, to: {Points}}}}}\nqueue: {{arrivals: {{type: poisson, rate: i}}, service: {{type: exponential, mean: 1}}}}\nmeasures: [load]"
            );
            var seconds = await CoordinatorBenchmark.RunAsync(silo, cluster.Store, source);
            var stored = await cluster.Store.Server.UseAsync(db => db.NumberAsync("select count(*) from store.points"));
            Console.WriteLine(
                $"  {silos:N0} silos of {Threads / silos} threads: {stored:N0} points stored in {seconds:F1} s; {workers.Busy.TotalSeconds / Threads / seconds:P1} busy"
            );
        }

        Console.Write(LocalCluster.IsPossible ? "" : ClusterBenchmarks.NeedsCluster + "\n");
    }

    public static async Task TwentySilosAsync()
    {
        if (!LocalCluster.IsPossible)
        {
            Console.WriteLine(ClusterBenchmarks.NeedsCluster);
            return;
        }

        // Two at a time, since twenty that start at once would starve each other's probes.
        await using var cluster = await LocalCluster.StartAsync(0);
        while (cluster.Silos.Count < 20)
        {
            await cluster.GrowAsync(2, threads: 8);
        }

        var study = cluster.Write("study.yaml", ManyPointsBenchmark.Million);
        var (clock, most, times) = (Stopwatch.StartNew(), 0L, new List<(string Command, double Seconds)>());
        var id = (await cluster.CommandAsync("submit", study)).Output;
        for (var look = 0; (await cluster.ProgressAsync(id)).State == StudyState.Running; look++)
        {
            most = Math.Max(
                most,
                await cluster.Store.Server.UseAsync(db =>
                    db.NumberAsync("select count(*) from pg_stat_activity where backend_type = 'client backend'")
                )
            );
            foreach (var command in look == 2 ? ["cancel", "resume"] : (string[])["status"])
            {
                var began = clock.Elapsed;
                await cluster.CommandAsync(command, id);
                times.Add((command, (clock.Elapsed - began).TotalSeconds));
            }
        }

        var tally = (await cluster.ProgressAsync(id)).Tally;
        Console.WriteLine(
            $"  {tally.Finished:N0} points, {tally.Failed} failed, in {clock.Elapsed.TotalSeconds:F0} s on {tally.TasksBySilo.Count} silos of 8 threads, of which "
                + $"{cluster.Silos.Count(silo => silo.HasExited)} ended; at most {most} connections"
        );
        Console.WriteLine(
            $"  slowest answers: {string.Join(", ", times.GroupBy(time => time.Command).Select(same => $"{same.Key} {same.Max(time => time.Seconds):F1} s"))}"
        );
    }
}
