using QueueCluster.Benchmarks;
using QueueCluster.Benchmarks.Audit;

// Each benchmark sets the product beside a baseline in the same run, and prints the ratio.
var benchmarks = new Dictionary<string, Func<Task>>
{
    ["transient-gamma"] = () => SolverBenchmarks.AgainstBaselineAsync("transient-gamma"),
    ["transient-exponential"] = () => SolverBenchmarks.AgainstBaselineAsync("transient-exponential"),
    ["lindley"] = () => SolverBenchmarks.AgainstBaselineAsync("lindley"),
    ["slotted-wait"] = () => SolverBenchmarks.MeasureAsync("slotted-wait", "lindley"),
    ["sharing"] = () => SolverBenchmarks.MeasureAsync("sharing"),
    ["sixteen-phases"] = () => SolverBenchmarks.MeasureAsync("sixteen-phases"),
    ["three-priorities"] = () => SolverBenchmarks.MeasureAsync("three-priorities"),
    ["three-preemptive"] = () => SolverBenchmarks.MeasureAsync("three-preemptive"),
    ["bursty-loss"] = SolverBenchmarks.GrowingCapacityAsync,
    ["dense-buffer"] = () => SolverBenchmarks.AgainstBaselineAsync("dense-buffer"),
    ["count-quantile"] = () => SolverBenchmarks.AgainstBaselineAsync("count-quantile"),
    ["busy-quantile"] = () => SolverBenchmarks.AgainstBaselineAsync("busy-quantile"),
    ["every-capacity"] = SolverBenchmarks.EveryCapacityAsync,
    ["slow"] = AwkwardBenchmarks.SlowAsync,
    ["fitted-buffer"] = AwkwardBenchmarks.FittedBufferAsync,
    ["resume"] = ResumeBenchmark.RunAsync,
    ["simulator"] = SimulatorBenchmark.RunAsync,
    ["simulator-servers"] = SimulatorBenchmark.OnManyServersAsync,
    ["server-pool"] = () => SolverBenchmarks.AgainstBaselineAsync("server-pool"),
    ["week-of-staffing"] = () => SolverBenchmarks.MeasureAsync("week-of-staffing", "lindley"),
    ["day-plan"] = () => SolverBenchmarks.MeasureAsync("day-plan", "lindley"),
    ["many-points"] = ManyPointsBenchmark.AgainstBaselineAsync,
    ["ten-million"] = ManyPointsBenchmark.TenMillionAsync,
    ["plain-loop"] = ManyPointsBenchmark.AgainstPlainLoopAsync,
    ["two-silos"] = ClusterBenchmarks.TwoSilosAsync,
    ["failover"] = ClusterBenchmarks.FailoverAsync,
    ["coordinator"] = CoordinatorBenchmark.RunAsync,
    ["ten-thousand-threads"] = ScaleBenchmarks.TenThousandThreadsAsync,
    ["twenty-silos"] = ScaleBenchmarks.TwentySilosAsync,
    ["soak"] = Soak.BenchmarkAsync,
    ["fit"] = FitBenchmark.RunAsync,
    ["start-up"] = StartUpBenchmark.RunAsync,
};

if (args is [StartUpBenchmark.EmptySilo])
{
    await StartUpBenchmark.StartAndStopAsync();
    return 0;
}

if (args is ["audit", .. var options])
{
    return AuditCommand.Run(options);
}

if (args.Except(benchmarks.Keys).Any())
{
    Console.Error.WriteLine(
        $"Name `audit`, or any of these, or none for all of them: {string.Join(", ", benchmarks.Keys)}"
    );
    return 2;
}

foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    Console.WriteLine($"{name}:");
    await benchmarks[name]();
}

return 0;
