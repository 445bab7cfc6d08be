using System.Diagnostics;
using System.Globalization;
using Parquet;
using Parquet.Schema;

namespace QueueCluster.Benchmarks;

/// <summary>The whole <c>fit</c> command on one long trace in several formats, beside a bare loop that reads its CSV.</summary>
internal static class FitBenchmark
{
    private static readonly (string Name, Func<string, IEnumerable<Arrival>, Task> Write, string[] Flags)[] Formats =
    [
        (
            "plain CSV",
            (path, rows) => WriteAsync(path, "time,bytes", rows.Select(row => $"{row.Time:o},{row.Bytes}")),
            []
        ),
        (
            "filtered CSV",
            (path, rows) => WriteAsync(path, "metric,time,value", rows.SelectMany(Metrics)),
            ["--where", "metric=reqs"]
        ),
        ("Parquet", WriteParquetAsync, []),
        ("capture", WriteCaptureAsync, []),
    ];

    public static async Task RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("queuecluster-fit-");
        try
        {
            var (path, million) = (Path.Combine(folder.FullName, "trace"), new Dictionary<string, double>());
            foreach (
                var (rows, (name, write, flags)) in ((int[])[1_000_000, 10_000_000]).SelectMany(rows =>
                    Formats.Select(format => (rows, format))
                )
            )
            {
                await write(path, Arrivals(rows));
                var clock = Stopwatch.StartNew();
                using var fit = new Child(Child.Command, ["fit", path, "--column", "time", .. flags]);
                await fit.FinishAsync();
                var seconds = clock.Elapsed.TotalSeconds;
                var beside =
                    !million.TryAdd(name, seconds) ? $"{seconds / million[name]:F1} times its million"
                    : million.Count > 1 ? $"{seconds / million[Formats[0].Name]:F2} times the plain CSV"
                    : $"a bare loop reads it in {Enumerable.Range(0, 3).Min(_ => Timing.Once(() => Read(path))):G3} s";
                Console.WriteLine($"  {rows:N0} arrivals, {name}: {seconds:G3} s and {fit.PeakMegabytes} MB; {beside}");
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Bursts of heavy-tailed length on a slow swing, which no small chain matches, so every step of the fit runs.</summary>
    private static IEnumerable<Arrival> Arrivals(int rows)
    {
        var (random, time, left) = (new Random(1), new DateTime(2024, 3, 1), 0.0);
        for (var row = 0; row < rows; row++)
        {
            var mean = (--left > 0 ? 0.01 : 0.5) / (1 + (0.4 * Math.Sin(row / 30_000.0)));
            left = left > 0 ? left : 4 / Math.Pow(1 - random.NextDouble(), 1 / 1.7);
            time = time.AddSeconds(-mean * Math.Log(1 - random.NextDouble()));
            yield return new(time, random.Next(9000));
        }
    }

    /// <summary>Three rows for each arrival, of which one is chosen.</summary>
    private static string[] Metrics(Arrival row) =>
        [$"reqs,{row.Time:o},1", $"duration,{row.Time:o},45.5", $"sent,{row.Time:o},{row.Bytes}"];

    private static async Task WriteAsync(string path, string header, IEnumerable<string> lines) =>
        await Task.Run(() => File.WriteAllLines(path, lines.Prepend(header)));

    /// <summary>In row groups of the size that Apache Arrow writes.</summary>
    private static async Task WriteParquetAsync(string path, IEnumerable<Arrival> rows)
    {
        var (at, bytes) = (
            new DateTimeDataField("time", DateTimeFormat.Timestamp, unit: DateTimeTimeUnit.Nanos),
            new DataField<int>("bytes")
        );
        await using var file = File.Create(path);
        await using var writer = await ParquetWriter.CreateAsync(new(at, bytes), file);
        foreach (var chunk in rows.Chunk(1 << 20))
        {
            using var group = writer.CreateRowGroup();
            await group.WriteAsync<DateTime>(at, Array.ConvertAll(chunk, row => row.Time));
            await group.WriteAsync<int>(bytes, Array.ConvertAll(chunk, row => row.Bytes));
        }
    }

    /// <summary>Pcap with nanoseconds, and the first 64 bytes of each packet.</summary>
    private static async Task WriteCaptureAsync(string path, IEnumerable<Arrival> rows)
    {
        await using var file = new BinaryWriter(File.Create(path));
        var payload = new byte[64];
        Array.ForEach<uint>([0xA1B23C4D, 0x00040002, 0, 0, 64, 1], file.Write);
        foreach (var (time, bytes) in rows)
        {
            var (seconds, ticks) = Math.DivRem((time - DateTime.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
            Array.ForEach([(uint)seconds, (uint)(100 * ticks), 64u, (uint)(64 + bytes)], file.Write);
            file.Write(payload);
        }
    }

    private static void Read(string path) =>
        _ = File.ReadLines(path)
            .Skip(1)
            .Max(line => DateTime.ParseExact(line.AsSpan(0, line.IndexOf(',')), "o", CultureInfo.InvariantCulture));

    private readonly record struct Arrival(DateTime Time, int Bytes);
}
