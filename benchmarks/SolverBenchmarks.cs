using System.Globalization;
using QueueCluster.Studies;

namespace QueueCluster.Benchmarks;

/// <summary>Single solves on one thread.</summary>
internal static class SolverBenchmarks
{
    /// <summary>Debian's, which is the one that python3-scipy serves, unless PYTHON names another.</summary>
    private static readonly string Python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";

    private static readonly Dictionary<string, double[]> Baselines = [];

    public static async Task AgainstBaselineAsync(string study, string baseline)
    {
        if (!Baselines.TryGetValue(baseline, out var theirs))
        {
            using var python = new Child(Python, Path.Combine(AppContext.BaseDirectory, "baseline.py"), baseline);
            Baselines[baseline] = theirs = [
                .. (await python.FinishAsync())
                    .Split(' ')
                    .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
            ];
        }

        var seconds = await AloneAsync(study);
        Console.WriteLine($"  baseline {theirs[0]:G3} s, last value {theirs[1]:G8}; ratio {theirs[0] / seconds:F1}");
    }

    /// <summary>How time and memory grow with the capacity. The bytes allocated bound the memory from above.</summary>
    public static Task GrowingCapacityAsync()
    {
        var text = StudySource.Load(Timing.StudyPath("bursty-loss")).Text;
        var (seconds, bytes) = (0.0, 0.0);
        foreach (var capacity in new[] { 100, 1000, 10_000 })
        {
            var source = new StudySource(text.Replace("capacity: 1000", $"capacity: {capacity}"));
            var time = Timing.Warm(() => Timing.Solve(source));
            var before = GC.GetAllocatedBytesForCurrentThread();
            var loss = Timing.Solve(source)[0].Value;
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            var growth =
                seconds > 0 ? $"; {time / seconds:F1} times the time and {allocated / bytes:F1} times the bytes" : "";
            Console.WriteLine($"  capacity {capacity}: loss {loss:G4}, {time:G3} s, {allocated >> 10} kB{growth}");
            (seconds, bytes) = (time, allocated);
        }

        return Task.CompletedTask;
    }

    /// <summary>Prints and returns the warm time of a study, with the peak memory of the whole command on it.</summary>
    public static async Task<double> AloneAsync(string study)
    {
        var source = StudySource.Load(Timing.StudyPath(study));
        var seconds = Timing.Warm(() => Timing.Solve(source));
        var store = Directory.CreateTempSubdirectory("queuecluster-benchmark-");
        using var command = new Child(
            Child.Command,
            "run",
            Timing.StudyPath(study),
            "--threads",
            "1",
            "--store",
            store.FullName
        );
        await command.FinishAsync();
        store.Delete(recursive: true);
        Console.WriteLine(
            $"  product {seconds:G3} s, last value {Timing.Solve(source)[^1].Value:G8}; the command peaks at {command.PeakMegabytes} MB"
        );
        return seconds;
    }
}
