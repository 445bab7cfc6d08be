using System.Numerics;
using MathNet.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Tests.Queueing.Distributions;

public class DistributionTests
{
    private static readonly Dictionary<string, Distribution> Laws = new()
    {
        ["gamma"] = Distribution.Gamma(2.5, 1.2),
        ["shifted exponential"] = Distribution.Exponential(0.7).Shift(0.5),
        ["phase-type"] = Distribution.PhaseType(
            [0.7, 0.3],
            [
                [-2, 1],
                [0.5, -1.5],
            ]
        ),
        ["uniform"] = Distribution.Uniform(0.5, 2),
        ["lognormal"] = Distribution.Lognormal(1, 0.8),
        ["narrow lognormal"] = Distribution.Lognormal(1, 0.05),
        ["weibull"] = Distribution.Weibull(3, 1),
        ["pareto"] = Distribution.Pareto(2.5, 0.5),
    };

    public static TheoryData<string> Names => [.. Laws.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Poisson_counts_match_direct_integration_and_keep_the_mean(string name)
    {
        var counts = EventCounts.During(Laws[name], 3, 40);
        foreach (var k in new[] { 0, 1, 5, 39 })
        {
            var integral = Integrate(Laws[name], x => Poisson(k, 3 * x)).Real;
            Assert.Equal(1, counts.At(k) / integral, 1e-11);
        }

        Assert.Equal(1, counts.AtLeast(0), 1e-14);
        Assert.Equal(3 * Laws[name].Mean, counts.Excess(0), 1e-13);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Transforms_match_direct_integration_at_low_and_high_frequencies(string name)
    {
        Complex[] nodes = [new(0.8, 0), new(0.8, 7), new(0.8, 400)];
        var counts = new ComplexLanes[6];
        var survivals = EventTransforms.OnLanes(Laws[name], 3, 6, 0.8)(nodes, counts);
        foreach (var (lane, s) in nodes.Index())
        {
            var whole = Integrate(Laws[name], x => Complex.Exp(-s * x));
            var alone = EventTransforms.Of(Laws[name], 0.8)(s.Imaginary, new Complex[1]);
            Assert.InRange((1 - (s * survivals.Get(lane)) - whole).Magnitude, 0, 1e-12);
            Assert.InRange((1 - (s * alone) - whole).Magnitude, 0, 1e-12);
            Assert.InRange(
                (counts[4].Get(lane) - Integrate(Laws[name], x => Complex.Exp(-s * x) * Poisson(4, 3 * x))).Magnitude,
                0,
                1e-12
            );
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_quantile_inverts_the_tail(string name)
    {
        var queue = new QueueModel(Process.Poisson(1), Process.Independent(Laws[name]));
        foreach (var p in new[] { 1e-6, 0.5, 0.999999 })
        {
            var found = Expect.One(queue, new(Statistic.Quantile, Quantity.Service, p));
            Assert.Equal(Outcome.Accurate, found.Outcome);
            Assert.Equal(1, Laws[name].Tail(found.Value()) / (1 - p), 1e-9);
        }
    }

    [Fact]
    public void A_quantile_on_a_tie_is_the_lower_value()
    {
        var queue = new QueueModel(
            Process.Poisson(1),
            Process.Independent(Distribution.Discrete([0.1, 0.7], [0.5, 0.5]))
        );
        Assert.Equal(0.1, Expect.One(queue, new(Statistic.Quantile, Quantity.Service, 0.5)).Value());
        Expect.Covers(0.7, Expect.One(queue, new(Statistic.Quantile, Quantity.Service, 0.51)));
    }

    [Fact]
    public void Moments_follow_their_closed_forms_and_may_be_infinite()
    {
        Assert.Equal(6 * 7, Distribution.Geometric(6).Variance, 1e-11);
        Assert.Equal(32 * 0.25 * 0.75, Distribution.Binomial(32, 0.25).Variance, 1e-13);
        Assert.Equal(5, Distribution.Binomial(5, 1).Mean);
        Assert.Equal(0, Distribution.Geometric(0).Mean);
        Assert.Equal(1 + 4 + 8, Distribution.Exponential(2).Shift(1).Moment(2), 1e-13);
        Assert.Equal(1 - (Math.PI / 4), Distribution.Weibull(2, 1).Variance, 1e-14);
        Assert.Equal(double.PositiveInfinity, Distribution.Pareto(2, 1).Shift(1).Moment(3));
    }

    [Fact]
    public void A_gamma_count_survives_a_first_term_that_underflows()
    {
        var counts = EventCounts.During(Distribution.Gamma(5000, 1), 2000, 4000);
        Assert.Equal(1, counts.AtLeast(0), 1e-11);
        Assert.Equal(2000, counts.Excess(0), 1e-8);
    }

    [Fact]
    public void Two_states_have_the_autocorrelation_of_Ding_and_Deckers_equation_6()
    {
        var gaps = Process.SemiMarkov(
            [
                [0.9, 0.1],
                [0.3, 0.7],
            ],
            [Distribution.Exponential(1), Distribution.Deterministic(5)]
        );
        var variance = (0.75 * 2) + (0.25 * 25) - 4;
        foreach (var lag in new[] { 1, 2, 7, 30 })
        {
            var found = Expect.One(
                new QueueModel(gaps, gaps),
                new(Statistic.Autocorrelation, Quantity.Interarrival, lag)
            );
            Expect.Covers(Math.Pow(0.6, lag) * 0.75 * 0.25 * 16 / variance, found);
        }
    }

    private static double Poisson(int k, double mean) =>
        Math.Exp(-mean) * Math.Pow(mean, k) / SpecialFunctions.Factorial(k);

    /// <summary>Short equal panels whose ends include every law's breakpoints; x = u² smooths the first.</summary>
    private static Complex Integrate(Distribution law, Func<double, Complex> function)
    {
        var rule = new MathNet.Numerics.Integration.GaussLegendreRule(0, 1, 16);
        var sum = Complex.Zero;
        for (var i = 0; i < 64 * 50 * 16; i++)
        {
            var (u, weight) = (rule.GetAbscissa(i % 16), rule.GetWeight(i % 16) / 64);
            var x = (i < 16 ? u * u : (i / 16) + u) / 64;
            sum += weight * (i < 16 ? 2 * u : 1) * law.Density(x) * function(x);
        }

        return sum;
    }
}
