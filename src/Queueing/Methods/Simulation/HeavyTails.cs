using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// When an interval is too narrow for the laws' tails. The variance of an estimate rests on some moment of the service
/// and of the gaps. That may be infinite, or lie mostly in times so rare that no run is likely to draw one. With
/// classes, each law that the measure meets is judged by the number of its own draws.
/// </summary>
internal static class HeavyTails
{
    /// <summary>
    /// With this share of the moment beyond the longest time drawn, a 99% interval misses about twice too often.
    /// </summary>
    private const double MostUnseen = 0.6;

    /// <summary>Why the interval of a measure cannot be trusted after so many customers; null if it can.</summary>
    public static string? Doubt(Model model, Measure measure, double customers)
    {
        var isBounded =
            measure.Order == 0
            && (
                measure.IsTransient
                || (measure.IsInput && measure.Statistic is not (Statistic.Plain or Statistic.Autocorrelation))
            );
        if (model is not QueueModel queue || isBounded)
        {
            return null;
        }

        var order = OrderFor(queue, measure);
        var traffic = Traffic.Of(queue);
        var laws = (
            traffic is null
                ? Laws(measure, order, (queue.Service, customers), (queue.Arrivals, customers))
                : traffic
                    .Met(measure)
                    .SelectMany(k => LawsOfClass(queue, traffic, k, measure, order, customers))
                    .Distinct()
        ).ToArray();
        return laws.Any(entry => !entry.Law.HasMoment(entry.Order))
                ? "a heavy tail gives this estimate an infinite variance, so its interval is too narrow"
            : laws.Any(entry => IsUnseen(entry.Law, entry.Order, entry.Draws))
                ? "a law is so wide that times too rare to be drawn make this interval too narrow; raise "
                    + "`simulation.customers`"
            : null;
    }

    private static IEnumerable<Drawn> Laws(
        Measure measure,
        int order,
        (Process, double) service,
        (Process, double) gaps
    ) =>
        measure.Quantity switch
        {
            Quantity.Interarrival => LawsOf(gaps, order),
            Quantity.Service => LawsOf(service, order),
            _ => LawsOf(service, order).Concat(LawsOf(gaps, 2)),
        };

    private static IEnumerable<Drawn> LawsOf((Process Process, double Draws) times, int order) =>
        times.Process.Mechanism is SemiMarkovTimes
            ? times
                .Process.Branches.Where(branch => branch.Law.IsHeavy)
                .Select(branch => new Drawn(branch.Law, order, times.Draws))
            : [];

    /// <summary>
    /// A large batch is like a long service that all servers share, unless most of it is turned away. The arrivals of a
    /// class with an endless backlog do not matter.
    /// </summary>
    private static IEnumerable<Drawn> LawsOfClass(
        QueueModel queue,
        Traffic traffic,
        int ofClass,
        Measure measure,
        int order,
        double arrivals
    )
    {
        var service = (queue.Services[ofClass], arrivals * traffic.Drawn(ofClass, measure));
        if (measure.IsSteady && ofClass == traffic.Backlog)
        {
            return LawsOf(service, order);
        }

        var (gaps, sizes, batches) = traffic.StreamOf(ofClass);
        var laws = Laws(measure, order, service, (gaps, arrivals * batches));
        var sizeOrder =
            queue is { Room: null, MaxWait: null } && !measure.IsInput
                ? 2 * (measure.IsSteady ? measure.Order + 1 : measure.Order)
                : 2;
        return measure.Quantity is Quantity.Interarrival or Quantity.Service || sizes.Parts.Count == 1
            ? laws
            : laws.Append(new(sizes, sizeOrder, arrivals * batches));
    }

    /// <summary>
    /// In a line without a bound, one long service also holds up a number of customers in proportion to its length.
    /// With k servers to spare it takes k such services at once, so lower moments decide.
    /// </summary>
    private static int OrderFor(QueueModel queue, Measure measure)
    {
        var isCounted = measure.IsCount && (queue.Room is not null || queue.Servers != 1);
        var own =
            2
            * Math.Max(
                1,
                measure.Statistic == Statistic.Autocorrelation ? 2
                    : isCounted || (measure.Quantity == Quantity.Wait && queue.Servers != 1) ? 1
                    : measure.Order
            );
        if (
            queue is not { Room: null, MaxWait: null, Patience: null, Servers: { } servers }
            || measure.Order == 0
            || !measure.IsSteady
        )
        {
            return own;
        }

        var spare = Math.Max(1, servers - Math.Floor(queue.LoadMetBy(queue.ClassIndex(measure.Class)) * servers));
        return Math.Max(own, 1 + (int)Math.Ceiling(((2 * measure.Order) + 1) / spare));
    }

    private static bool IsUnseen(Distribution law, int order, double customers)
    {
        var longest = law.Mean;
        for (; law.Tail(longest) * customers > 1; longest *= 1.1) { }

        return !(law.UpperMoment(order, longest) <= MostUnseen * law.Moment(order));
    }

    /// <summary>A law, the moment of it that an interval rests on, and how often all runs draw from it.</summary>
    private readonly record struct Drawn(Distribution Law, int Order, double Draws);
}
