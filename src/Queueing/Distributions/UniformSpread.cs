using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The uniform law from 0 to a width.</summary>
internal sealed class UniformSpread(double width) : QuadratureSpread
{
    public override double Variance => width * width / 12;

    public override double Width => width;

    public override IReadOnlyList<double> Breakpoints => [width];

    protected override double Start => 0;

    protected override double End => width;

    public override double Moment(int order) => Math.Pow(width, order) / (order + 1);

    public override double UpperMoment(int order, double x) => Moment(order) * (1 - Math.Pow(Cdf(x), order + 1));

    public override double Cdf(double x) => Math.Clamp(x / width, 0, 1);

    public override double Tail(double x) => Math.Clamp((width - x) / width, 0, 1);

    public override double Density(double x) => x >= 0 && x < width ? 1 / width : 0;

    public override double RelativeErrorAt(double x) => Dense.Epsilon * (2 + (x < width ? 2 * width / (width - x) : 0));

    protected override double LongestPanel(double x) => Math.Max(x, width / 1024);
}
