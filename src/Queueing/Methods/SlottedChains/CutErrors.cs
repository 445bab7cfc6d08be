using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// What the chain of a slotted queue may be off by because its laws were cut, and because a capacity stands in for
/// none. Either changes the lot of a known share of customers, and each such change is felt until the queue has
/// forgotten it: by the customers that a random walk takes to cross all levels, several times over.
/// </summary>
/// <param name="queue">The queue.</param>
/// <param name="top">The capacity that was solved for.</param>
/// <param name="overflow">The loss there, if it stands in for none.</param>
/// <param name="outlasted">
/// The share of cut gaps that end with customers present. Cutting the others takes away only idle time.
/// </param>
/// <param name="countsCuts">Whether the cuts count, and not the capacity alone.</param>
internal sealed class CutErrors(EventQueue queue, int top, double overflow, double outlasted, bool countsCuts)
{
    private const double Margin = 4;

    private readonly bool isUnlimited = queue.Problem.Queue.Capacity is null;
    private readonly Pace pace = new(queue.Problem.Queue);

    /// <summary>For a long-run probability.</summary>
    public double OfProbability =>
        Margin
        * ((((Service(1) / (isUnlimited ? pace.Slack : 1)) + (outlasted * Gap(1))) / pace.Gap) + (Memory * Changed));

    private double Changed => (outlasted * Gap(0)) + Service(0) + overflow;

    private double Memory =>
        (top + 1.0) * (queue.Arrivals.States * queue.Service.States > 1 ? top + 1 : Math.Min(top + 1, 2 / pace.Slack));

    /// <summary>For a moment of a count or a delay, in slots; infinite only if the moment is.</summary>
    public double OfMoment(Quantity quantity, int order)
    {
        var (isTime, doubled) = (quantity.IsTime(), Math.Pow(2, order));
        var reach = isTime ? top * queue.Services.Length * (1 + order) : top;

        // A service of y slots holds up the next y / (gap × slack) customers, or a queue's worth, by y at most.
        var held =
            isUnlimited ? Service(order + 1) / pace.Gap / pace.Slack / (isTime ? 1 : Math.Pow(pace.Gap, order))
            : isTime && top > 1 ? (top - 1) * Service(order)
            : 0;
        var own = quantity == Quantity.Sojourn ? Service(order) : 0;
        return Finite(OfProbability, Math.Pow(reach, order)) + (doubled * (held + own));
    }

    /// <summary>
    /// The same for a busy period, which has the given moments. One that is changed may then last as long as a long one
    /// does, and as long again as the queue's memory.
    /// </summary>
    public double OfBusyPeriod(int order, double[] moments)
    {
        var (customers, stretch) = (1 + (moments[1] / pace.Gap), isUnlimited ? 1 / pace.Slack : 1);
        var longest =
            (order * moments[order] / moments[order - 1])
            + (top * queue.Services.Length * Math.Min(top, 2 / pace.Slack));
        return Finite(Margin * Changed * customers, Math.Pow(longest, order))
            + Finite(OfProbability, moments[order])
            + (Math.Pow(2 * stretch, order) * Service(order) * customers);
    }

    /// <summary>
    /// The same for a time to full. Any service that was cut might have filled the queue. A long gap hinders that, and
    /// so is no likelier on the way up than at other times.
    /// </summary>
    public double OfTimeToFull(int order, double[] moments)
    {
        var customers = top + (order * moments[order] / moments[order - 1] / pace.Gap);
        var share = (Service(0) * customers) + (order * Gap(0) * Math.Min(customers, Memory));
        return Finite(Margin * (share + (order * Gap(1) / pace.Gap)), moments[order])
            + (Math.Pow(2, order) * Gap(order) * (top + (moments[1] / pace.Gap)));
    }

    private static double Finite(double share, double size) => share > 0 ? Math.Min(1e300, share * size) : 0;

    private double Gap(int order) => countsCuts ? queue.GapCut(order) : 0;

    private double Service(int order) => countsCuts ? queue.ServiceCut(order) : 0;
}
