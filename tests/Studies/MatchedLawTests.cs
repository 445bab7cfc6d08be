using System.Numerics;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Studies;

/// <summary>Laws that are given by a cv or by percentiles.</summary>
public class MatchedLawTests
{
    public static TheoryData<string, double> Laws
    {
        get
        {
            var laws = new TheoryData<string, double>();
            foreach (var type in (string[])["gamma", "weibull", "two-moment", "lognormal"])
            {
                Array.ForEach([0.001, 0.03, 0.5, 1, 1.7, 30], cv => laws.Add(type, cv));
            }

            return laws;
        }
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void A_law_has_its_mean_and_cv_and_the_wait_of_Pollaczek_and_Khinchin(string type, double cv)
    {
        const double Mean = 0.6;
        Covers(
            $"{type}, mean: {Mean}, cv: {cv}",
            "{mean: service}, {variance: service}, {mean: wait}",
            [Mean, Math.Pow(cv * Mean, 2), Mean * Mean * (1 + (cv * cv)) / (2 * (1 - Mean))]
        );
    }

    /// <summary>At a shape of 1 / n, 1 + cv² is (2n)! / n!²; at 2 it is 4 / π.</summary>
    [Theory]
    [InlineData(1, 1)]
    [InlineData(0.5, 5)]
    [InlineData(0.1, 184_755)]
    [InlineData(2, (4 / Math.PI) - 1)]
    public void A_Weibull_cv_gives_the_shapes_that_have_closed_forms(double shape, double square) =>
        Assert.Equal(shape, Distribution.WeibullShape(Math.Sqrt(square)), 2e-15 * shape);

    /// <summary>At a shape of 1 / n and a scale of 1, the k-th moment is (kn)!.</summary>
    [Fact]
    public void A_heavy_Weibull_law_has_its_moments_within_their_errors()
    {
        foreach (var n in Enumerable.Range(1, 32))
        {
            var (mean, square) = (Factorial(n), Factorial(2 * n));
            Covers(
                $"weibull, shape: 1 / {n}, scale: 1",
                "{mean: service}, {variance: service}",
                [mean, square - (mean * mean)]
            );
        }

        static double Factorial(int n) => (double)Enumerable.Range(1, n).Aggregate(BigInteger.One, (all, k) => all * k);
    }

    /// <summary>log(1 + cv²) is the sum over k ≥ 2 of (2^k − 2) ζ(k) (−1 / shape)^k / k.</summary>
    [Fact]
    public void A_small_Weibull_cv_loses_no_digits()
    {
        double[] zeta =
        [
            Math.PI * Math.PI / 6,
            1.2020569031595942,
            Math.Pow(Math.PI, 4) / 90,
            1.03692775514337,
            Math.Pow(Math.PI, 6) / 945,
        ];
        var log = zeta.Select((value, i) => (Math.Pow(2, i + 2) - 2) * value * Math.Pow(-1e-3, i + 2) / (i + 2)).Sum();
        Assert.Equal(1000, Distribution.WeibullShape(Math.Sqrt(log * (1 + (log / 2) + (log * log / 6)))), 1e-10);
    }

    [Fact]
    public void A_gamma_cv_that_means_whole_stages_gives_a_law_of_phase_type() =>
        Assert.All(
            Enumerable.Range(1, 200),
            stages => Assert.Equal(stages, Distribution.GammaShape(1 / Math.Sqrt(stages)))
        );

    [Theory]
    [InlineData("p90", 0.9, 0.0201)]
    [InlineData("p95", 0.95, 0.15)]
    [InlineData("p99", 0.99, 0.3)]
    public void A_lognormal_law_has_its_median_and_percentile(string key, double p, double value)
    {
        var sigma = Math.Log(value / 0.02) / MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, p);
        var (mean, square) = (0.02 * Math.Exp(sigma * sigma / 2), 0.0004 * Math.Exp(2 * sigma * sigma));
        Covers(
            $"lognormal, median: 20ms, {key}: {value}",
            $"{{quantile: service, at: [0.5, {p}]}}, {{mean: wait}}",
            [0.02, value, square / (2 * (1 - mean))]
        );
    }

    [Fact]
    public void A_lognormal_law_has_its_median_and_cv() =>
        Covers("lognormal, median: 0.4, cv: 0.75", "{quantile: service, at: 0.5}, {mean: service}", [0.4, 0.5]);

    [Theory]
    [InlineData("gamma, mean: 1, cv: 1, shape: 1", "both `shape` and `cv`")]
    [InlineData("gamma, mean: 1, cv: 0", "service.cv: 0 is not allowed; it must be a number from 0.001 to 1000")]
    [InlineData("weibull, mean: 1", "needs `shape` or `cv`")]
    [InlineData("weibull, mean: -1, cv: 2", "service.mean: -1 is not allowed")]
    [InlineData("lognormal, mean: 1, p99: 5", "or `median` and one of")]
    [InlineData("lognormal, median: 1, p90: 2, p99: 5", "or `median` and one of")]
    [InlineData("lognormal, median: 2, p99: 1", "service.p99: 1 is not allowed; it must be above the median, 2")]
    [InlineData("lognormal, median: 1, p90: 1e9", "service.p90: 1000000000 is too far from the median")]
    public void Figures_that_give_no_one_law_are_refused(string law, string message) =>
        Assert.Contains(message, Assert.Throws<StudyException>(() => new Study(Source(law, "load"))).Message);

    private static StudySource Source(string law, string measures) =>
        new($"queue: {{arrivals: {{type: poisson, rate: 1}}, service: {{type: {law}}}}}\nmeasures: [{measures}]");

    private static void Covers(string law, string measures, double[] truths)
    {
        var rows = Expect.Rows(Source(law, measures));
        Assert.Equal(truths.Length, rows.Count);
        foreach (var (truth, (_, row)) in truths.Zip(rows))
        {
            Assert.True(row.Outcome == Outcome.Accurate, row.ToString());
            Assert.Equal(truth, row.Value.Value, row.Error.Value + (4e-16 * truth));
        }
    }
}
