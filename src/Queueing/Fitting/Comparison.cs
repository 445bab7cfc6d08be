using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.Inputs;
using QueueCluster.Queueing.Methods.Simulation;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Fitting;

/// <summary>A figure of a trace beside the same figure of its model; NaN where there is none.</summary>
internal readonly record struct Pair(double Trace, double Model);

/// <summary>The waits at one load, in units of the mean service time.</summary>
internal sealed record Waits(double Load, Pair Mean, Pair Percentile);

/// <summary>A figure of the trace's first half, and of its second.</summary>
internal readonly record struct Halves(double First, double Second);

/// <summary>The waits of each half's own replay, at the times that give the whole trace this load.</summary>
internal sealed record HalfWaits(double Load, Halves Mean, Halves Percentile);

/// <summary>
/// Sets a fitted chain beside its trace, in another queue than the one that it was tuned on: arrivals meet fixed
/// service times, and service times meet Poisson arrivals. The chain is simulated, which takes a known time whatever
/// its phases.
/// </summary>
internal sealed class Comparison(Recording trace, HiddenChain chain, Side side)
{
    /// <summary>
    /// The chain runs for so many lengths of the trace, so that chance moves its waits far less than the replay's.
    /// </summary>
    private const int Lengths = 20;

    private const int LeastCustomers = 3_000_000;

    private const int MostCustomers = 100_000_000;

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
            Variation.Model > 1e-9
                ? Autocorrelation.Of(model, new(model.Marginal().Variance, 0), lag).Value
                : double.NaN
        );

    public Waits[] At(double[] loads, CancellationToken cancellation)
    {
        var (length, random) = (trace.Times.Length, new Xoshiro(1, 0));
        var replayed = Replay(0, length, loads, random, cancellation);
        var source = Source.Of(model, model.RequireStationary(), 0, random);
        var customers = Math.Clamp((long)Lengths * length, LeastCustomers, MostCustomers);
        var modelled = Play(_ => source.Next(), 1, customers, loads, random, cancellation);
        return
        [
            .. loads.Select(
                (load, i) =>
                    new Waits(
                        load,
                        new(MeanOf(replayed[i]), MeanOf(modelled[i])),
                        new(Percentile(replayed[i]), Percentile(modelled[i]))
                    )
            ),
        ];
    }

    /// <summary>How well the first half of the trace would have foretold the second.</summary>
    public HalfWaits[] HalvesAt(double[] loads, CancellationToken cancellation)
    {
        var (half, random) = (trace.Times.Length / 2, new Xoshiro(1, 1));
        var (first, second) = (
            Replay(0, half, loads, random, cancellation),
            Replay(half, half, loads, random, cancellation)
        );
        return
        [
            .. loads.Select(
                (load, i) =>
                    new HalfWaits(
                        load,
                        new(MeanOf(first[i]), MeanOf(second[i])),
                        new(Percentile(first[i]), Percentile(second[i]))
                    )
            ),
        ];
    }

    /// <summary>Service times are played again, with other arrivals, from an empty queue.</summary>
    private Sample[] Replay(int from, int length, double[] loads, Xoshiro random, CancellationToken cancellation)
    {
        var (times, passes) = (trace.Times, side == Side.Arrivals ? 1 : 1 + (LeastCustomers / 3 / length));
        return Play(customer => times[from + customer], passes, length, loads, random, cancellation);
    }

    /// <summary>Lindley's recursion at each load, on the times that a function gives by the customer's number.</summary>
    private Sample[] Play(
        Func<long, double> next,
        long runs,
        long customers,
        double[] loads,
        Xoshiro random,
        CancellationToken cancellation
    )
    {
        var (samples, gaps, unit) = (
            Array.ConvertAll(loads, _ => new Sample(Measures, 1, 1)),
            Array.ConvertAll(loads, load => 1 / load),
            1 / trace.Mean
        );
        for (var run = 0; run < runs; run++)
        {
            var waits = new double[loads.Length];
            for (var customer = 0L; customer < customers; customer++)
            {
                cancellation.ThrowIfCancellationRequested();
                var time = next(customer) * unit;
                var (work, gap) = side == Side.Arrivals ? (1, time) : (time, random.Exponential());
                for (var i = 0; i < waits.Length; i++)
                {
                    samples[i].Add(waits[i]);
                    waits[i] = Math.Max(0, waits[i] + work - (gap * gaps[i]));
                }
            }
        }

        return samples;
    }

    private static double MeanOf(Sample waits) => waits.Sums[1] / waits.Sums[0];

    private static double Percentile(Sample waits) =>
        waits.Edge(Array.FindIndex(waits.Cumulative(waits.Sums), weight => weight >= 0.99 * waits.Sums[0]));
}
