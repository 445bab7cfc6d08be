using QueueCluster.Benchmarks.Audit.References;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Benchmarks.Audit;

/// <summary>Random models of one server with batches, any gaps or slots, with measures that suit them.</summary>
internal static class OneServerFamilies
{
    /// <summary>
    /// A patience that nobody loses hands the same queue to the chain of several servers. Each is the other's
    /// reference.
    /// </summary>
    public static Sitting PhaseBatches(Draw draw)
    {
        var queue = Batched(draw, draw.PhaseLaw, draw.Whole(2, 12));
        var patient = queue.WithPatience(Distribution.Exponential(1e100 * draw.Unit));
        var (model, twin) = draw.Chance(0.5) ? (queue, patient) : (patient, queue);
        Measure[] measures = draw.Whole(0, 3) switch
        {
            0 => Families.Passages(draw, queue),
            1 => Families.OverTime(draw, queue, 30),
            _ => Steady(draw, queue.Capacity!.Value, 3 * draw.Unit),
        };
        return new(model, measures, (measure, _) => Twins.Solved(twin, measure));
    }

    public static Sitting AnyBatches(Draw draw)
    {
        var queue = Batched(draw, draw.AnyLaw, draw.Chance(0.5) ? draw.Whole(2, 40) : null);
        return new(queue, Steady(draw, queue.Capacity ?? 30, 5 * draw.Unit));
    }

    /// <summary>
    /// Gaps of phase type, shifted by too little to change a number, beside the same without the shift.
    /// </summary>
    public static Sitting PhaseService(Draw draw)
    {
        int? capacity = draw.Chance(0.5) ? draw.Whole(1, 30) : null;
        var gaps = draw.PhaseLaw(draw.Unit / (capacity is null ? draw.Load() : draw.AnyLoad()));
        var service = draw.Times(draw.Unit, draw.PhaseLaw, 2);
        var twin = new QueueModel(Process.Independent(gaps), service, capacity);
        return new(
            new QueueModel(Process.Independent(gaps.Shift(1e-200)), service, capacity),
            Steady(draw, capacity ?? 30, 3 * draw.Unit),
            (measure, _) => Twins.Solved(twin, measure)
        );
    }

    /// <summary>Without a capacity, beside one that is too large to be felt.</summary>
    public static Sitting Slotted(Draw draw)
    {
        var (gaps, service) = (draw.Times(1, _ => draw.WholeLaw(0, 12), 2), draw.Times(1, _ => draw.WholeLaw(1, 5), 2));
        gaps = gaps.Range.Least > 0 || gaps.Mean > 0.5 ? gaps : Process.Independent(Distribution.Deterministic(6));
        var twin = new QueueModel(gaps, service, 300, clock: Clock.Slots);
        var isLimited = twin.Load > 0.9 || draw.Chance(0.5);
        var queue = new QueueModel(gaps, service, isLimited ? draw.Whole(1, 30) : null, clock: Clock.Slots);
        var isFelt = new Lazy<bool>(() => isLimited || !(Twins.Solved(twin, new(Quantity.Loss))?.Value < 1e-70));
        Measure[] measures =
        [
            .. Families.Counts(draw, 10),
            draw.OfCount(Quantity.Customers, 5, draw.Whole(0, 60)),
            .. new[] { Quantity.Wait, Quantity.Sojourn, Quantity.BusyPeriod }.SelectMany(time =>
                new[] { draw.Moment(time), draw.OfCount(time, 30) }
            ),
        ];
        return new(queue, measures, (measure, _) => isFelt.Value ? null : Twins.Solved(twin, measure)?.Widened(1e-50));
    }

    private static QueueModel Batched(Draw draw, Func<double, Distribution> law, int? capacity)
    {
        var batch = draw.Whole(0, 2) switch
        {
            0 => Distribution.Geometric(draw.Spread(0.2, 4)).Shift(draw.Whole(0, 1)),
            1 => Distribution.Binomial(draw.Whole(2, 8), draw.Between(0.1, 0.9)),
            _ => draw.WholeLaw(1, 6),
        };
        var rate = (capacity is null ? draw.Load() : draw.AnyLoad()) / batch.Mean / draw.Unit;
        return new QueueModel(draw.Markovian(rate), draw.Times(draw.Unit, law, 2), capacity).WithBatch(batch);
    }

    private static Measure[] Steady(Draw draw, int reach, double typical) =>
        [new(Quantity.Loss), .. Families.Counts(draw, reach), .. Families.Delays(draw, typical)];
}
