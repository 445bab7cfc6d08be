using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Simulation;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Fitting;

/// <summary>A figure of a trace beside the same figure of its model; NaN where there is none.</summary>
internal readonly record struct Pair(double Trace, double Model);

/// <summary>The waits at one load, in units of the mean service time.</summary>
internal sealed record Waits(double Load, Pair Mean, Pair Percentile);

/// <summary>
/// Sets a fitted chain beside its trace. The queue is another than the one that the fit was tuned on, and is solved by the
/// solvers that a study would use: arrivals meet fixed service times, and service times meet Poisson arrivals.
/// </summary>
internal sealed class Comparison(Recording trace, HiddenChain chain, Side side)
{
    /// <summary>Service times are played again, with other arrivals, until so many customers have passed.</summary>
    private const int LeastCustomers = 1_000_000;

    private static readonly Measure[] Measures =
    [
        new(Statistic.Mean, Quantity.Wait),
        new(Statistic.Quantile, Quantity.Wait, 0.99),
    ];

    private readonly Process model = chain.ToProcess(1);
    private readonly double variance = trace.Covariance(0);

    public Pair Mean => new(trace.Mean, model.Mean);

    /// <summary>The standard deviation over the mean.</summary>
    public Pair Variation => new(Math.Sqrt(variance) / trace.Mean, Math.Sqrt(model.Marginal().Variance) / model.Mean);

    public Pair Correlation(int lag) =>
        new(
            Variation.Trace > 1e-9 ? trace.Covariance(lag) / variance : double.NaN,
            Variation.Model > 1e-9 ? Autocorrelation.Of(model, new(model.Marginal().Variance, 0), lag).Value : double.NaN
        );

    public Waits At(double load, CancellationToken cancellation)
    {
        var replayed = Replay(load);
        var queue =
            side == Side.Arrivals
                ? new QueueModel(chain.ToProcess(1 / (load * trace.Mean)), Process.Independent(Distribution.Deterministic(1)))
                : new QueueModel(Process.Poisson(load), chain.ToProcess(1 / trace.Mean));
        var solved = Solver
            .Solve(queue, Measures, new() { Accuracy = 0.01 }, cancellation)
            .Select(result => result.Estimate is { } wait && wait.Error <= 0.1 * wait.Value ? wait.Value : double.NaN)
            .ToArray();
        return new(load, new(replayed.Mean, solved[0]), new(replayed.Percentile, solved[1]));
    }

    private (double Mean, double Percentile) Replay(double load)
    {
        var (random, waits) = (new Xoshiro(1, 0), new Sample(Measures, 1, 1));
        do
        {
            var wait = 0.0;
            foreach (var time in trace.Times)
            {
                waits.Add(wait);
                var step = side == Side.Arrivals ? 1 - (time / trace.Mean / load) : (time / trace.Mean) - (random.Exponential() / load);
                wait = Math.Max(0, wait + step);
            }
        } while (side == Side.Service && waits.Sums[0] < LeastCustomers);

        var bin = Array.FindIndex(waits.Cumulative(waits.Sums), weight => weight >= 0.99 * waits.Sums[0]);
        return (waits.Sums[1] / waits.Sums[0], waits.Edge(bin));
    }
}
