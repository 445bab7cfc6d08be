using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// What the chain of a slotted queue may be off by because its laws were cut, and because a capacity stands in for
/// none. Either changes the lot of a known share of customers, and each such change is felt until the queue has
/// forgotten it: by the customers that a random walk takes to cross all levels, several times over.
/// </summary>
/// <param name="queue">The queue.</param>
/// <param name="top">The capacity that was solved for.</param>
/// <param name="overflow">The loss there, if it stands in for none.</param>
/// <param name="countsCuts">Whether the cuts count too, and not that alone.</param>
internal sealed class CutErrors(EventQueue queue, int top, double overflow, bool countsCuts)
{
    private const double Margin = 4;

    private readonly bool isUnlimited = queue.Problem.Queue.Capacity is null;
    private readonly Pace pace = new(queue.Problem.Queue);

    private double Memory =>
        (top + 1.0) * (queue.Arrivals.States * queue.Service.States > 1 ? top + 1 : Math.Min(top + 1, 2 / pace.Slack));

    /// <summary>For a long-run probability. The length of a gap matters only to those that are taken over time.</summary>
    public double OfProbability(Quantity quantity)
    {
        var isOverTime =
            quantity is Quantity.Customers or Quantity.Queued or Quantity.Utilization or Quantity.Throughput;
        var lasting = (Service(1) / (isUnlimited ? pace.Slack : 1)) + (isOverTime ? Gap(1) : 0);
        return Margin * ((lasting / pace.Gap) + (Memory * (Gap(0) + Service(0) + overflow)));
    }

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
        return Math.Min(double.MaxValue, OfProbability(quantity) * Math.Pow(reach, order)) + (doubled * (held + own));
    }

    /// <summary>The same for a busy period or a time to full, which has the given moments.</summary>
    public double OfPassage(Quantity quantity, int order, double[] moments)
    {
        var isBusy = quantity == Quantity.BusyPeriod;
        var changed = isBusy ? OfProbability(quantity) : Margin * (Gap(0) + Service(0));
        var (stretch, reach) = isBusy && isUnlimited ? (1 / pace.Slack, top * queue.Services.Length) : (1, 0);
        var customers = top + (order * moments[order] / moments[order - 1] / pace.Gap);
        var felt = changed > 0 ? changed * customers * (moments[order] + Math.Pow(reach * stretch, order)) : 0;
        var own = Math.Pow(2 * stretch, order) * (isBusy ? Service(order) : Gap(order));
        return Math.Min(double.MaxValue, felt) + (own * (top + (moments[1] / pace.Gap)));
    }

    private double Gap(int order) => countsCuts ? queue.GapCut(order) : 0;

    private double Service(int order) => countsCuts ? queue.ServiceCut(order) : 0;
}

/// <summary>A variable with further errors.</summary>
/// <param name="units">The variable.</param>
/// <param name="unit">Its lattice's step.</param>
/// <param name="ofProbability">The error of its probabilities at a point.</param>
/// <param name="ofMoment">That of its moments, by order; infinite if the moment is.</param>
internal sealed class WidenedVariable(
    LatticeVariable units,
    double unit,
    Func<double, double> ofProbability,
    Func<int, double> ofMoment
) : LatticeVariable(unit)
{
    public override Estimate Mass(long k) => units.Mass(k).Widened(ofProbability(k));

    public override Estimate AtMost(long k) => units.AtMost(k).Widened(ofProbability(k));

    public override Estimate Above(long k) => units.Above(k).Widened(ofProbability(k));

    public override Estimate UnitMoment(int order) =>
        ofMoment(order) is var error && double.IsInfinity(error)
            ? Estimate.Infinite
            : units.UnitMoment(order).Widened(error);

    /// <summary>The variable's own way to its variance may keep more digits.</summary>
    public override Estimate Variance()
    {
        var (first, second, mean) = (ofMoment(1), ofMoment(2), units.UnitMoment(1).Value);
        return double.IsInfinity(second)
            ? Estimate.Infinite
            : units.Variance().Widened((second + (first * (first + (2 * mean)))) * Unit * Unit);
    }
}
