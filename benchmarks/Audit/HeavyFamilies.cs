using MathNet.Numerics;
using QueueCluster.Benchmarks.Audit.References;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Benchmarks.Audit;

/// <summary>Random queues of one server with heavy-tailed service, followed from their start.</summary>
internal static class HeavyFamilies
{
    /// <summary>
    /// Means at times by which some hundred customers may have come, which is too many levels to be quick.
    /// </summary>
    public static Sitting LateMeans(Draw draw)
    {
        var queue = new QueueModel(
            draw.Markovian(draw.Load() / draw.Unit),
            draw.Times(draw.Unit, mean => Law(draw, mean), 2),
            start: new() { Customers = draw.Chance(0.5) ? 0 : (int)draw.Spread(1, 200) }
        );
        var time = draw.Spread(40, 200) * queue.MeanGap;
        return new(
            queue,
            [new(Statistic.Mean, Quantity.Customers, time: time), new(Statistic.Mean, Quantity.Queued, time: time / 2)]
        );
    }

    /// <summary>
    /// Small chances of having been full. The reference has the same arrivals as an MMPP, whose clock is faster, so
    /// that every transform is another.
    /// </summary>
    public static Sitting RareOverflow(Draw draw)
    {
        var (rate, switching) = (draw.Between(0.05, 0.9) / draw.Unit, draw.Spread(0.1, 1) / draw.Unit);
        var service = draw.Times(draw.Unit, mean => draw.Chance(0.7) ? Law(draw, mean) : draw.AnyLaw(mean), 2);
        var capacity = (int)draw.Spread(5, 60);
        var disguised = Process.Mmpp(
            [rate, rate],
            [
                [-switching, switching],
                [switching, -switching],
            ]
        );
        return new(
            new QueueModel(Process.Poisson(rate), service, capacity),
            [new(Statistic.Cdf, Quantity.TimeToFull, capacity * draw.Spread(0.3, 100) / rate)],
            (measure, _) => Twins.Solved(new(disguised, service, capacity), measure)
        );
    }

    private static Distribution Law(Draw draw, double mean) =>
        draw.Whole(0, 4) switch
        {
            0 when draw.Spread(2.2, 12) is var shape => Distribution.Pareto(shape, mean * (shape - 1) / shape),
            1 when draw.Between(0.4, 0.95) is var shape => Distribution.Weibull(
                shape,
                mean / SpecialFunctions.Gamma(1 + (1 / shape))
            ),
            _ => Distribution.Lognormal(mean, draw.Spread(0.3, 3)),
        };
}
