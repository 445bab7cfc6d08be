using System.Diagnostics;
using System.Text;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Results;
using Process = QueueCluster.Queueing.Processes.Process;

namespace QueueCluster.Benchmarks;

/// <summary>
/// What cheap points cost: beside baseline.py, and beside a plain parallel loop that writes the same CSV.
/// </summary>
internal static class ManyPointsBenchmark
{
    private static string Trivial => File.ReadAllText(Timing.StudyPath("slotted-wait"));

    private static string HundredThousand => File.ReadAllText(Timing.StudyPath("many-points"));

    public static string Million =>
        HundredThousand.Replace("from: 0.501, to: 1, step: 0.001", "from: 0.5001, to: 1, step: 0.0001");

    private static string TenMillion =>
        HundredThousand.Replace("from: 0.501, to: 1, step: 0.001", "from: 0.50001, to: 1, step: 0.00001");

    /// <summary>The processor time of the whole command on one thread, less start-up, beside the script's.</summary>
    public static async Task AgainstBaselineAsync()
    {
        await SolverBenchmarks.MeasureAsync("many-points");
        using var bench = new Bench();
        var (theirs, written, turned, value) = (new Rounds(), new Rounds(), new Rounds(), 0.0);
        for (var round = 0; round < Rounds.Usual; round++)
        {
            var startUp = await bench.StartUpAsync();
            written.Add((await bench.RunAsync(bench.Write(HundredThousand))).ProcessorSeconds - startUp);
            (var seconds, value) = await Baseline.OfAsync("many-points");
            theirs.Add(seconds);
            turned.Add((await bench.RunAsync(bench.Write(CapacitiesFirst()))).ProcessorSeconds - startUp);
        }

        Console.WriteLine($"  baseline {theirs} s, last value {value:G8}");
        Console.WriteLine($"  the command, as written: {written} s, {written.Over(theirs)} of the baseline");
        Console.WriteLine($"  the command, capacities slowest: {turned} s, {turned.Over(theirs)} of the baseline");
    }

    /// <summary>The same on a hundred times the points. The store and the CSV take about 5 GB.</summary>
    public static async Task TenMillionAsync()
    {
        using var bench = new Bench();
        var startUp = await bench.StartUpAsync();
        var small =
            (await bench.MedianAsync(bench.Write(HundredThousand), run => run.ProcessorSeconds)).ProcessorSeconds
            - startUp;
        var large = await bench.RunAsync(bench.Write(TenMillion));
        var seconds = large.ProcessorSeconds - startUp;
        Console.WriteLine(
            $"  {seconds:G3} s, {seconds / small:F0} times the {small:G3} s of 100,000; {large.Megabytes} MB"
        );
    }

    /// <summary>The time on all cores, embedded and on a cluster, beside the plain loop's.</summary>
    public static async Task AgainstPlainLoopAsync()
    {
        var folder = Directory.CreateTempSubdirectory("queuecluster-benchmark-").FullName;
        var plain = Timing.Warm(() => PlainLoop(Path.Combine(folder, "plain.csv")), runs: 3);
        var (startUp, _) = await EmbeddedAsync(folder, Trivial);
        var small = await EmbeddedAsync(folder, HundredThousand);
        var isSame = File.ReadAllBytes(Path.Combine(folder, "plain.csv"))
            .SequenceEqual(File.ReadAllBytes(Path.Combine(folder, "out.csv")));
        var large = await EmbeddedAsync(folder, Million);
        Console.WriteLine($"  plain loop {plain:G3} s; the same CSV: {isSame}; start-up {startUp:G3} s");
        Print(
            "embedded",
            plain,
            (small.Seconds - startUp, small.Megabytes),
            (large.Seconds - startUp, large.Megabytes)
        );
        if (LocalCluster.IsPossible)
        {
            Print(
                "PostgreSQL",
                plain,
                await OnClusterAsync(folder, HundredThousand),
                await OnClusterAsync(folder, Million)
            );
        }

        Directory.Delete(folder, recursive: true);
    }

    private static string CapacitiesFirst()
    {
        var line = HundredThousand.Split('\n').Single(line => line.StartsWith("  b:", StringComparison.Ordinal)) + "\n";
        return HundredThousand.Replace(line, "").Replace("sweep:\n", $"sweep:\n{line}");
    }

    private static void Print(
        string where,
        double plain,
        (double Seconds, long Megabytes) small,
        (double Seconds, long Megabytes) large
    ) =>
        Console.WriteLine(
            $"  {where}: {small.Seconds:G3} s, ratio {small.Seconds / plain:F2}, {small.Megabytes} MB; "
                + $"a million points {large.Seconds / small.Seconds:F1} times as long, {large.Megabytes} MB"
        );

    private static async Task<(double Seconds, long Megabytes)> EmbeddedAsync(string folder, string study)
    {
        File.WriteAllText(Path.Combine(folder, "study.yaml"), study);
        var clock = Stopwatch.StartNew();
        using var run = new Child(
            Child.Command,
            "run",
            Path.Combine(folder, "study.yaml"),
            "--store",
            Path.Combine(folder, $"{Guid.NewGuid()}"),
            "--out",
            Path.Combine(folder, "out.csv")
        );
        await run.FinishAsync();
        return (clock.Elapsed.TotalSeconds, run.PeakMegabytes);
    }

    /// <summary>
    /// New silos, one for each core, and <c>run --cluster</c> less what it takes on a study of one trivial point.
    /// </summary>
    private static async Task<(double Seconds, long Megabytes)> OnClusterAsync(string folder, string study)
    {
        await using var cluster = await LocalCluster.StartAsync(Environment.ProcessorCount);
        var (clock, startUp) = (new Stopwatch(), 0.0);
        foreach (var name in new[] { "first", "second" })
        {
            clock.Restart();
            await cluster.CommandAsync("run", cluster.Write("study.yaml", $"name: {name}\n{Trivial}"));
            startUp = clock.Elapsed.TotalSeconds;
        }

        clock.Restart();
        var (_, client) = await cluster.CommandAsync(
            "run",
            cluster.Write("study.yaml", study),
            "--out",
            Path.Combine(folder, "out.csv")
        );
        return (clock.Elapsed.TotalSeconds - startUp, Math.Max(client, cluster.Silos.Max(silo => silo.PeakMegabytes)));
    }

    private static void PlainLoop(string path)
    {
        Measure[] measures = [new(Quantity.Loss), new(Statistic.Mean, Quantity.Customers)];
        var lines = new string[100_000];
        Parallel.For(
            0,
            lines.Length,
            i =>
            {
                var (rate, stay, capacity) = (
                    (501 + (i / 200)) / 1000.0,
                    (50 + (5 * (i / 20 % 10))) / 100.0,
                    5 * (1 + (i % 20))
                );
                var service = Process.SemiMarkov(
                    [
                        [stay, 1 - stay],
                        [1 - stay, stay],
                    ],
                    [Distribution.Deterministic(0.4), Distribution.Deterministic(1.6)]
                );
                var results = Solver.Solve(new QueueModel(Process.Poisson(rate), service, capacity), measures);
                lines[i] = string.Concat(
                    results.Select(
                        (result, row) =>
                            $"{rate},{stay},{capacity},{measures[row].Label},,,,"
                            + $"{Numbers.Text(result.Estimate!.Value.Value)},"
                            + $"{Numbers.Text(result.Estimate.Value.Error)},elimination,\n"
                    )
                );
            }
        );
        File.WriteAllBytes(
            path,
            Encoding.UTF8.GetBytes(
                "rate,stay,b,measure,time,customer,at,value,error,method,note\n" + string.Concat(lines)
            )
        );
    }
}
