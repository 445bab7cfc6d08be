using System.Diagnostics;

namespace QueueCluster.Benchmarks;

/// <summary>Real silo processes on PostgreSQL.</summary>
internal static class ClusterBenchmarks
{
    public const string NeedsCluster = "  skipped: set QUEUECLUSTER_CLUSTER, as `deploy/local-cluster.sh start 0` does";

    public static async Task TwoSilosAsync()
    {
        if (!LocalCluster.IsPossible)
        {
            Console.WriteLine(NeedsCluster);
            return;
        }

        string[] studies = ["heavy-points", "heavy-inversion"];
        var seconds = new Dictionary<(string, int), double>();
        foreach (var silos in new[] { 1, 2 })
        {
            await using var cluster = await LocalCluster.StartAsync(silos);
            foreach (var study in studies)
            {
                // The first run lets the JIT finish. The second has another rate, so that nothing is reused.
                var text = File.ReadAllText(Timing.StudyPath(study));
                await cluster.RunAsync(
                    text.Replace("poisson, rate: ", "poisson, rate: 0.999 * ").Replace("count: 48", "count: 8")
                );
                seconds[(study, silos)] = (await cluster.RunAsync(text)).Seconds;
            }
        }

        foreach (var study in studies)
        {
            var (one, two) = (seconds[(study, 1)], seconds[(study, 2)]);
            Console.WriteLine($"  {study}: one silo {one:G3} s, two {two:G3} s; ratio {one / two:F2}");
        }

        Console.WriteLine($"  two plain threads that share nothing, on heavy points: ratio {MachineScaling():F2}");
    }

    /// <summary>Kills each of two silos in turn, so that one of them is the coordinator's.</summary>
    public static async Task FailoverAsync()
    {
        if (!LocalCluster.IsPossible)
        {
            Console.WriteLine(NeedsCluster);
            return;
        }

        foreach (var isCoordinator in new[] { true, false })
        {
            await using var cluster = await LocalCluster.StartAsync(2);
            var id = (
                await cluster.CommandAsync("submit", cluster.Write("study.yaml", ManyPointsBenchmark.Million))
            ).Output;
            await Task.Delay(4000);
            var victim = cluster.Silos.Single(silo => silo.Errors.Contains("runs here") == isCoordinator);
            var before = await cluster.ProgressAsync(id);
            var clock = Stopwatch.StartNew();
            cluster.Silos.Remove(victim);
            victim.Dispose();

            // Work flows again once all that was out at the death, on either silo, has been finished.
            for (
                var now = before;
                now.Tally.Finished < before.Next + 20_000
                    || now.Returned.Count > 0
                    || now.Out.DistinctBy(batch => batch.Silo).Count() > 1;
                now = await cluster.ProgressAsync(id)
            )
            {
                await Task.Delay(50);
            }

            Console.WriteLine(
                $"  {(isCoordinator ? "the coordinator's" : "the other")} silo killed: its work redone, and more, after {clock.Elapsed.TotalSeconds:F1} s"
            );
        }
    }

    /// <summary>What the second core itself gives, since virtual cores may share one physical core.</summary>
    private static double MachineScaling()
    {
        var source = new Studies.StudySource(File.ReadAllText(Timing.StudyPath("heavy-points")));
        void Solve() => Timing.Solve(source);
        return 2 * Timing.Warm(Solve, runs: 5) / Timing.Warm(() => Parallel.Invoke(Solve, Solve), runs: 5);
    }
}
