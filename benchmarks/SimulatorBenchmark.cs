using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Benchmarks;

/// <summary>The simulator on M/M/1 at load 0.8, beside a bare Lindley loop over as many customers as it counts.</summary>
internal static class SimulatorBenchmark
{
    public static Task RunAsync()
    {
        var options = new SolveOptions { Method = Method.Simulation };
        var customers = options.Simulation.Customers * options.Simulation.Replications;
        var mean = 0.0;
        var bare = Timing.Warm(() =>
        {
            var (random, wait, total) = (new Random(), 0.0, 0.0);
            for (var i = 0; i < customers; i++)
            {
                total += wait = Math.Max(
                    0,
                    wait - Math.Log(1 - random.NextDouble()) + (Math.Log(1 - random.NextDouble()) / 0.8)
                );
            }

            mean = total / customers;
        });
        Console.WriteLine($"  bare loop {bare:G3} s, mean wait {mean:G3}");
        foreach (var quantity in new[] { Quantity.Wait, Quantity.Customers })
        {
            var measure = new Measure(Statistic.Mean, quantity);
            var seconds = Timing.Warm(() =>
                mean = Solver
                    .Solve(new QueueModel(Process.Poisson(0.8), Process.Poisson(1)), [measure], options)[0]
                    .Estimate!.Value.Value
            );
            Console.WriteLine(
                $"  {measure.Label} {seconds:G3} s with warm-up, value {mean:G3}; ratio {seconds / bare:F2}"
            );
        }

        return Task.CompletedTask;
    }
}
