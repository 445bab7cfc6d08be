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
