namespace QueueCluster.Queueing.Distributions;

// The parameters of named laws, from the figures that people have at hand: a mean, a cv, a median or a percentile.
public sealed partial class Distribution
{
    /// <summary>
    /// The percentiles by which a lognormal law may be given, each with that of the standard normal law.
    /// </summary>
    internal static IReadOnlyDictionary<string, double> NormalPercentiles { get; } =
        new Dictionary<string, double>
        {
            ["p90"] = 1.2815515655446004669,
            ["p95"] = 1.6448536269514727149,
            ["p99"] = 2.3263478740408411009,
        };

    /// <summary>
    /// The shape 1 / cv². One that is whole but for rounding is made so, since its law is of phase type.
    /// </summary>
    internal static double GammaShape(double cv)
    {
        var shape = 1 / Math.Pow(CheckedCv(cv), 2);
        return Math.Abs(shape - Math.Round(shape)) <= 1e-15 * shape ? Math.Round(shape) : shape;
    }

    /// <summary>The shape 1 / x at which Γ(1 + 2x) / Γ(1 + x)² = 1 + cv².</summary>
    internal static double WeibullShape(double cv)
    {
        // On logarithmic axes the slope of the left side's logarithm lies between 1 and 2. So a step that takes it for
        // 1.5 leaves a third of the error at most, and 40 steps leave none.
        var wanted = Elementary.Log1P(Math.Pow(CheckedCv(cv), 2));
        var x = cv == 1 ? 1 : Math.Sqrt(wanted);
        for (var step = 0; step < 40 && cv != 1; step++)
        {
            x *= Math.Pow(wanted / WeibullSpread.LogGammaRatio(x), 1 / 1.5);
        }

        return 1 / x;
    }

    internal static Distribution WeibullOfMean(double shape, double mean) =>
        Weibull(shape, Require.Positive(mean, nameof(mean)) / Weibull(shape, 1).Mean);

    internal static Distribution LognormalOfMedian(double median, double cv) =>
        Lognormal(
            Require.Positive(median, nameof(median))
                * Math.Sqrt(1 + Math.Pow(Require.Between(cv, 1e-6, 1e6, nameof(cv)), 2)),
            cv
        );

    /// <summary>The lognormal law with a median, and a value at one of the <see cref="NormalPercentiles"/>.</summary>
    internal static Distribution LognormalOfPercentile(double median, string percentile, double value)
    {
        if (!(value > Require.Positive(median, nameof(median))))
        {
            throw new ModelException(
                percentile,
                $"{Require.Show(value)} is not allowed; it must be above the median, {Require.Show(median)}"
            );
        }

        var sigma = Elementary.Log1P((value - median) / median) / NormalPercentiles[percentile];
        var cv = Math.Sqrt(Elementary.ExpM1(sigma * sigma));
        return cv is >= 1e-6 and <= 1e6
            ? LognormalOfMedian(median, cv)
            : throw new ModelException(
                percentile,
                $"{Require.Show(value)} is too {(cv < 1 ? "near" : "far from")} the median, {Require.Show(median)}; "
                    + "the law's cv must be from 1e-6 to 1e6"
            );
    }

    private static double CheckedCv(double cv) => Require.Between(cv, 1e-3, 1e3, nameof(cv));
}
