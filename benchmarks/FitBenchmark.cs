using System.Diagnostics;
using System.Globalization;

namespace QueueCluster.Benchmarks;

/// <summary>The whole <c>fit</c> command on long traces, beside a bare loop that reads their timestamps.</summary>
internal static class FitBenchmark
{
    public static async Task RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("queuecluster-fit-");
        try
        {
            var (path, seconds) = (Path.Combine(folder.FullName, "trace.csv"), new List<double>());
            foreach (var lines in (int[])[1_000_000, 10_000_000])
            {
                Write(path, lines);
                var reading = Enumerable.Range(0, 3).Min(_ => Timing.Once(() => Read(path)));
                var clock = Stopwatch.StartNew();
                using var fit = new Child(Child.Command, "fit", path, "--column", "timestamp");
                await fit.FinishAsync();
                seconds.Add(clock.Elapsed.TotalSeconds);
                Console.WriteLine(
                    $"  {lines:N0} lines: read in {reading:G3} s, fitted in {seconds[^1]:G3} s and {fit.PeakMegabytes} MB; "
                        + $"{seconds[^1] / ((5 * reading) + 5):F2} of 5 readings and 5 s"
                );
            }

            Console.WriteLine($"  ten times the lines: {seconds[1] / seconds[0]:F1} times as long");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Bursts of heavy-tailed length on a slow swing, which no small chain matches, so every step of the fit runs.</summary>
    private static void Write(string path, int lines)
    {
        using var file = new StreamWriter(path);
        var (random, time, left) = (new Random(1), new DateTime(2024, 3, 1), 0.0);
        file.WriteLine("timestamp,bytes");
        for (var line = 0; line < lines; line++)
        {
            var mean = (--left > 0 ? 0.01 : 0.5) / (1 + (0.4 * Math.Sin(line / 30_000.0)));
            left = left > 0 ? left : 4 / Math.Pow(1 - random.NextDouble(), 1 / 1.7);
            time = time.AddSeconds(-mean * Math.Log(1 - random.NextDouble()));
            file.WriteLine($"{time:o},{random.Next(9000)}");
        }
    }

    private static void Read(string path) =>
        _ = File.ReadLines(path)
            .Skip(1)
            .Max(line => DateTime.ParseExact(line.AsSpan(0, line.IndexOf(',')), "o", CultureInfo.InvariantCulture));
}
