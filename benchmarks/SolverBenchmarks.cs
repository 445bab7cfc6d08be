using QueueCluster.Studies;

namespace QueueCluster.Benchmarks;

/// <summary>Single solves on one thread.</summary>
internal static class SolverBenchmarks
{
    public static Task AgainstBaselineAsync(string study) => MeasureAsync(study, baseline: study);

    /// <summary>A sweep of all capacities up to some largest, beside that one alone.</summary>
    public static async Task EveryCapacityAsync()
    {
        var text = StudySource.Load(Timing.StudyPath("every-capacity")).Text;
        var largest = new StudySource(text.Replace("{from: 1, to: 1000}", "[1000]"));
        var all = await MeasureAsync("every-capacity");
        var alone = Timing.Warm(() => Timing.Solve(largest));
        var isSame = Timing.Solve(largest)[^1] == Timing.Solve(new(text))[^1];
        Console.WriteLine(
            $"  the largest alone {alone:G3} s, the same row: {isSame}; all take {all / alone:F1} times as long"
        );
    }

    /// <summary>How time and memory grow with the capacity. The bytes allocated bound the memory from above.</summary>
    public static async Task GrowingCapacityAsync()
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

        await MeasureAsync("bursty-loss");
    }

    /// <summary>
    /// Prints and returns the warm time of a study. Beside it stand the first solve of a new process, which should take
    /// at most 1.5 times as long plus 0.15 s, the peak memory of that whole command, and any baseline.
    /// </summary>
    public static async Task<double> MeasureAsync(string study, string? baseline = null)
    {
        var source = StudySource.Load(Timing.StudyPath(study));
        Timing.Warm(() => Timing.Solve(source), runs: 1);
        using var bench = new Bench();
        var (warm, commands, scripts) = (new Rounds(), new List<Measured>(), new List<Baseline>());
        for (var round = 0; round < Rounds.Usual; round++)
        {
            scripts.AddRange(baseline is null ? [] : [await Baseline.OfAsync(baseline)]);
            warm.Add(Timing.Median(() => Timing.Solve(source)));
            commands.Add(await bench.RunAsync(Timing.StudyPath(study)));
        }

        Rounds cold = [.. commands.Select(run => run.SolveSeconds)];
        Console.WriteLine($"  warm {warm} s, last value {Timing.Solve(source)[^1].Value:G8}");
        Console.WriteLine(
            $"  cold {cold} s, against a bound of {(1.5 * warm.Median) + 0.15:G3} s; "
                + $"the command peaks at {commands.Max(run => run.Megabytes)} MB"
                + (commands.TrueForAll(run => run.Code == 0) ? "" : "; some values FAILED or are inaccurate")
        );
        if (scripts.Count > 0)
        {
            Rounds theirs = [.. scripts.Select(script => script.Seconds)];
            Console.WriteLine($"  baseline {theirs} s, last value {scripts[0].Value:G8}; ratio {theirs.Over(warm)}");
        }

        return warm.Median;
    }
}
