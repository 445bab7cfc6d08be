using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Variables;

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
