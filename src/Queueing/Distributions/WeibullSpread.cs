using MathNet.Numerics;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The Weibull law.</summary>
internal sealed class WeibullSpread(double shape, double scale) : QuadratureSpread
{
    /// <summary>e^−708 is below <see cref="Dense.Negligible"/>, so the counts of events end where the law does.</summary>
    private const double LargestHazard = 708;

    public double Shape => shape;

    public double Scale => scale;

    public override double Variance
    {
        get
        {
            // The squared coefficient of variation, by its series where the two logarithms cancel.
            var x = 1 / shape;
            var log =
                x < 1e-3
                    ? x
                        * x
                        * (
                            (Math.PI * Math.PI / 6)
                            - (x * (2.4041138063191885 - (x * (3.788131317988984 - (x * 6.2215665)))))
                        )
                    : SpecialFunctions.GammaLn(1 + (2 * x)) - (2 * SpecialFunctions.GammaLn(1 + x));
            return Math.Pow(Moment(1), 2) * Elementary.ExpM1(log);
        }
    }

    public override double Width => shape <= 1 ? scale : 1 / Density(scale * Math.Pow(1 - (1 / shape), 1 / shape));

    public override bool IsHeavy => shape < 1;

    protected override double Start => scale * Math.Exp(-LargestHazard / shape);

    protected override double End => scale * Math.Pow(LargestHazard, 1 / shape);

    public override double Moment(int order) =>
        order == 0 ? 1 : Math.Pow(scale, order) * SpecialFunctions.Gamma(1 + (order / shape));

    public override double UpperMoment(int order, double x) =>
        Moment(order) * Elementary.GammaAbove(1 + (order / shape), Hazard(x));

    public override double Cdf(double x) => -Elementary.ExpM1(-Hazard(x));

    public override double Tail(double x) => Math.Exp(-Hazard(x));

    public override double Density(double x) =>
        x < 0 || x > End ? 0 : shape / scale * Math.Pow(x / scale, shape - 1) * Tail(x);

    public override double RelativeErrorAt(double x) =>
        Dense.Epsilon * 4 * (1 + shape) * (1 + Math.Min(LargestHazard, Hazard(x)));

    protected override double LongestPanel(double x)
    {
        var hazard = Hazard(x);
        var logChange = hazard < 1e-6 ? MostChange : Math.Min(1, MostChange / 2 / hazard);
        return x * Math.Min(1, logChange / shape);
    }

    private double Hazard(double x) => Math.Pow(Math.Max(0, x) / scale, shape);
}
