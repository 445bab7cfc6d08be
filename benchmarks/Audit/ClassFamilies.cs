using QueueCluster.Benchmarks.Audit.References;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Benchmarks.Audit;

/// <summary>Random models with classes, with measures that suit them.</summary>
internal static class ClassFamilies
{
    public static Sitting AnyLaws(Draw draw) => BesidePlain(draw, Classes(draw, Process.Poisson, draw.AnyLaw));

    public static Sitting Markovian(Draw draw) => BesidePlain(draw, Classes(draw, draw.Markovian, draw.PhaseLaw));

    /// <summary>
    /// Poisson classes, and the same as a marked MAP whose phase changes nothing. Each is the other's reference.
    /// </summary>
    public static Sitting Disguised(Draw draw)
    {
        var queue = Classes(draw, Process.Poisson, draw.PhaseLaw);
        var (rate, switching) = (1 / queue.MeanGap, draw.Spread(1e-3, 1e3) / draw.Unit);
        var marked = QueueModel.OfClasses(
            [.. queue.Classes.Select(one => new CustomerClass(one.Name, one.Service))],
            Process.MarkedMap(
                [
                    [-rate - switching, switching],
                    [switching, -rate - switching],
                ],
                [
                    .. queue.ClassShares.Select(share =>
                        (double[][])
                            [
                                [share * rate, 0],
                                [share * rate / 2, share * rate / 2],
                            ]
                    ),
                ]
            ),
            discipline: queue.Discipline
        );
        var (model, twin) = draw.Chance(0.5) ? (queue, marked) : (marked, queue);
        return new(model, Measures(draw, queue), (measure, _) => Twins.Solved(twin, measure));
    }

    /// <summary>
    /// One to three classes whose means lie up to 30 times apart. With priorities, the last may overload.
    /// </summary>
    private static QueueModel Classes(Draw draw, Func<double, Process> stream, Func<double, Distribution> law)
    {
        var discipline = draw.Pick(
            Discipline.Fifo,
            Discipline.Priority,
            Discipline.Priority,
            Discipline.Preemptive,
            Discipline.Preemptive
        );
        var (shares, load) = (draw.Probabilities(draw.Pick(1, 2, 2, 2, 3, 3)), draw.Load());
        var surplus = discipline != Discipline.Fifo && shares.Length > 1 && draw.Chance(0.15) ? 1 : 0;
        return QueueModel.OfClasses(
            [
                .. shares.Select(
                    (share, c) =>
                    {
                        var (service, own) = (
                            law(draw.Unit * draw.Spread(0.2, 6)),
                            (share * load) + (c == shares.Length - 1 ? surplus : 0)
                        );
                        return new CustomerClass($"{c}", Process.Independent(service))
                        {
                            Arrivals = stream(own / service.Mean),
                        };
                    }
                ),
            ],
            discipline: discipline
        );
    }

    private static Measure[] Measures(Draw draw, QueueModel queue)
    {
        var own = draw.Whole(0, queue.Classes.Count - (queue.IsStable ? 1 : 2));
        var typical = queue.Classes[own].Service.Mean / (1 - queue.LoadMetBy(own));
        return
        [
            .. Families
                .Counts(draw, 30)
                .Append(draw.OfCount(Quantity.Queued, 10))
                .Concat(Families.Delays(draw, typical))
                .Select(measure => measure with { Class = $"{own}" }),
            .. queue.IsStable
                ? [draw.OfTime(draw.Pick(Quantity.Wait, Quantity.Sojourn), typical)]
                : Array.Empty<Measure>(),
        ];
    }

    /// <summary>
    /// A class that preempts all others has a queue of its own. First come, Poisson classes wait as in the queue of
    /// all.
    /// </summary>
    private static Sitting BesidePlain(Draw draw, QueueModel queue)
    {
        var first = new QueueModel(queue.Streams[0], queue.Services[0]);
        var isMerged = queue is { Discipline: Discipline.Fifo, Arrivals.PoissonRate: not null };
        return new(
            queue,
            Measures(draw, queue),
            (measure, _) =>
                queue.Classes.Count == 1 || (queue.Discipline, measure.Class) is (Discipline.Preemptive, "0")
                    ? Twins.Solved(first, measure with { Class = null })
                : isMerged && (measure.Quantity == Quantity.Wait || measure.Class is null)
                    ? Twins.Solved(new(queue.Arrivals, queue.Service), measure with { Class = null })
                : null
        );
    }
}
