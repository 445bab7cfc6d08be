using System.Diagnostics;
using Microsoft.Extensions.Hosting;

namespace QueueCluster.Benchmarks;

/// <summary>Whole commands on a one-point study, beside a process that only starts and stops an empty silo.</summary>
internal static class StartUpBenchmark
{
    /// <summary>The argument that makes this program that process.</summary>
    public const string EmptySilo = "--empty-silo";

    private const int Runs = 9;

    public static async Task StartAndStopAsync()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.UseOrleans(silo => silo.UseLocalhostClustering(siloPort: 21911, gatewayPort: 21912));
        using var host = builder.Build();
        await host.StartAsync();
        await host.StopAsync();
    }

    public static async Task RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("queuecluster-start-");
        try
        {
            var study = Path.Combine(folder.FullName, "one.yaml");
            await File.WriteAllTextAsync(
                study,
                "queue: {arrivals: {type: poisson, rate: 0.5}, service: {type: exponential, mean: 1}, capacity: 9}\nmeasures: [loss]"
            );
            var times = new List<(string Name, double Seconds)>();
            for (var run = 0; run < Runs; run++)
            {
                await TimeAsync("empty silo", Environment.ProcessPath!, EmptySilo);
                await TimeAsync("run", Child.Command, "run", study, "--store", Path.Combine(folder.FullName, $"{run}"));
                await TimeAsync("check", Child.Command, "check", study);
                await TimeAsync("--help", Child.Command, "--help");
            }

            var medians = times
                .GroupBy(time => time.Name, time => time.Seconds)
                .Select(same => (same.Key, Seconds: same.Order().ElementAt(Runs / 2)))
                .ToArray();
            Array.ForEach(
                medians,
                median =>
                    Console.WriteLine(
                        $"  {median.Key} {median.Seconds:G3} s; ratio {median.Seconds / medians[0].Seconds:F2}"
                    )
            );

            async Task TimeAsync(string name, string program, params string[] arguments)
            {
                var clock = Stopwatch.StartNew();
                using var child = new Child(program, arguments);
                await child.FinishAsync();
                times.Add((name, clock.Elapsed.TotalSeconds));
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
