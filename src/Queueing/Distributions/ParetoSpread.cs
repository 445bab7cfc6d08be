using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The Pareto law.</summary>
internal sealed class ParetoSpread(double shape, double min) : QuadratureSpread
{
    public double Shape => shape;

    public double Min => min;

    public override double Variance =>
        shape > 2 ? min * min * shape / (Math.Pow(shape - 1, 2) * (shape - 2)) : double.PositiveInfinity;

    public override double Width => min / shape;

    public override IReadOnlyList<double> Breakpoints => [min];

    public override bool IsHeavy => true;

    protected override double Start => min;

    protected override double End => Math.Min(1e300, min * Math.Pow(1e305, 1 / shape));

    public override double Moment(int order) => UpperMoment(order, min);

    public override double UpperMoment(int order, double x) =>
        order < shape
            ? shape / (shape - order) * Math.Pow(min, order) * Math.Pow(min / Math.Max(min, x), shape - order)
            : double.PositiveInfinity;

    public override double Cdf(double x) =>
        x <= min ? 0 : -Elementary.ExpM1(-shape * Elementary.Log1P((x - min) / min));

    public override double Tail(double x) => x <= min ? 1 : Math.Pow(min / x, shape);

    public override double Density(double x) => x < min ? 0 : shape * Tail(x) / x;

    public override double RelativeErrorAt(double x) => Dense.Epsilon * (4 + shape + (x > min ? x / (x - min) : 0));

    protected override double LongestPanel(double x) => x * Math.Min(1, MostChange / (shape + 1));
}
