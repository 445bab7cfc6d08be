using MathNet.Numerics;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The lognormal law.</summary>
internal sealed class LognormalSpread(double mean, double cv) : QuadratureSpread
{
    /// <summary>A normal density is below 1e-305 this many deviations out.</summary>
    private const double Reach = 37.5;

    public double Sigma { get; } = Math.Sqrt(Elementary.Log1P(cv * cv));

    public double Median { get; } = mean / Math.Sqrt(1 + (cv * cv));

    public override double Variance => mean * mean * cv * cv;

    public override double Width => 1 / Density(Median / (1 + (cv * cv)));

    public override bool IsHeavy => true;

    protected override double Start => Median * Math.Exp(-Reach * Sigma);

    protected override double End => Median * Math.Exp(Reach * Sigma);

    public override double Moment(int order) =>
        Math.Pow(mean, order) * Math.Pow(1 + (cv * cv), order * (order - 1) / 2.0);

    public override double UpperMoment(int order, double x) =>
        Moment(order) * Elementary.NormalAbove(Score(x) - (order * Sigma));

    public override double Cdf(double x) => Elementary.NormalAbove(-Score(x));

    public override double Tail(double x) => Elementary.NormalAbove(Score(x));

    public override double Density(double x) =>
        x <= 0 ? 0 : Math.Exp(-Math.Pow(Score(x), 2) / 2) / (x * Sigma * Constants.Sqrt2Pi);

    public override double RelativeErrorAt(double x)
    {
        var score = Math.Min(Reach, Math.Abs(Score(x))) + 1;
        return Dense.Epsilon * 8 * score * (score + (1 / Sigma));
    }

    protected override double LongestPanel(double x) =>
        x * Math.Min(1, Sigma * Math.Min(2, MostChange / Math.Abs(Score(x))));

    private double Score(double x) => Math.Log(Math.Max(0, x) / Median) / Sigma;
}
