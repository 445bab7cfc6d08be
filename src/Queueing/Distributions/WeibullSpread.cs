using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The Weibull law.</summary>
internal sealed class WeibullSpread(double shape, double scale) : QuadratureSpread
{
    /// <summary>e^−708 is below <see cref="Dense.Negligible"/>, so the counts of events end where the law does.</summary>
    private const double LargestHazard = 708;

    public double Shape => shape;

    public double Scale => scale;

    public override double Variance => Math.Pow(Moment(1), 2) * Elementary.ExpM1(LogGammaRatio(1 / shape));

    public override double Width => shape <= 1 ? scale : 1 / Density(scale * Math.Pow(1 - (1 / shape), 1 / shape));

    public override bool IsHeavy => shape < 1;

    protected override double Start => scale * Math.Exp(-LargestHazard / shape);

    protected override double End => scale * Math.Pow(LargestHazard, 1 / shape);

    /// <summary>
    /// log(Γ(1 + 2x) / Γ(1 + x)²) for x up to 50, without the cancellation of two log-gammas. By Euler's product it is
    /// the sum over n ≥ 1 of −log(1 − x² / (n + x)²). From a = n + x on, that is the sum over j of x^2j ζ(2j, a) / j,
    /// and Hurwitz's ζ comes from the Euler–Maclaurin formula.
    /// </summary>
    public static double LogGammaRatio(double x)
    {
        const int Summed = 64;
        var (a, sum) = (Summed + 1 + x, 0.0);
        for (var s = 48.0; s > 0; s -= 2)
        {
            var corrections = 1 - ((s + 1) * (s + 2) / (60 * a * a) * (1 - ((s + 3) * (s + 4) / (42 * a * a))));
            sum += Math.Pow(x / a, s) * ((a / (s - 1)) + 0.5 + (s / (12 * a) * corrections)) / (s / 2);
        }

        for (var n = Summed; n > 0; n--)
        {
            sum += Elementary.Log1P(x * x / (n * (n + (2 * x))));
        }

        return sum;
    }

    public override double Moment(int order) =>
        order == 0 ? 1 : Math.Pow(scale, order) * Elementary.Factorial(order / shape);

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
