using System.Globalization;
using System.Numerics;
using MathNet.Numerics;

namespace QueueCluster.Queueing.Distributions;

/// <summary>Functions that .NET and Math.NET lack, or in which they lose digits near some arguments.</summary>
internal static class Elementary
{
    /// <summary>log(1 + x). <see cref="double.LogP1"/> only adds the 1.</summary>
    public static double Log1P(double x)
    {
        var sum = 1 + x;
        return sum == 1 || double.IsInfinity(x) ? x : Math.Log(sum) * (x / (sum - 1));
    }

    /// <summary>e^x − 1.</summary>
    public static double ExpM1(double x) => Math.Abs(x) < 1 ? 2 * Math.Sinh(x / 2) * Math.Exp(x / 2) : Math.Exp(x) - 1;

    /// <summary>log(1 + z), for z in the right half-plane.</summary>
    public static Complex Log1P(Complex z) =>
        new(Log1P((z.Real * (2 + z.Real)) + (z.Imaginary * z.Imaginary)) / 2, Math.Atan2(z.Imaginary, 1 + z.Real));

    /// <summary>e^z − 1.</summary>
    public static Complex ExpM1(Complex z)
    {
        var grown = ExpM1(z.Real);
        var (sin, cos) = Math.SinCos(z.Imaginary / 2);
        var versine = 2 * sin * sin;
        return new((grown * (1 - versine)) - versine, (grown + 1) * 2 * sin * cos);
    }

    /// <summary>
    /// Γ(1 + x) for x ≥ 0, by recurrence from below 2. Math.NET's loses up to three digits further out.
    /// </summary>
    public static double Factorial(double x)
    {
        var product = 1.0;
        for (; x >= 1 && double.IsFinite(product); x--)
        {
            product *= x;
        }

        return x > 0 && x < 1 ? product * SpecialFunctions.Gamma(1 + x) : product;
    }

    /// <summary>The regularized lower incomplete gamma function. Math.NET's returns 0 for any x below 1e-15.</summary>
    public static double GammaBelow(double shape, double x) =>
        x switch
        {
            <= 0 => 0,
            < 1e-9 => Math.Exp((shape * Math.Log(x)) - SpecialFunctions.GammaLn(shape + 1))
                * (1 - (x * shape / (shape + 1))),
            double.PositiveInfinity => 1,
            _ => SpecialFunctions.GammaLowerRegularized(shape, x),
        };

    /// <summary>The regularized upper incomplete gamma function.</summary>
    public static double GammaAbove(double shape, double x) =>
        x <= Math.Max(1, shape) || double.IsInfinity(x)
            ? 1 - GammaBelow(shape, x)
            : SpecialFunctions.GammaUpperRegularized(shape, x);

    /// <summary>P(Z &gt; z) for a standard normal Z.</summary>
    public static double NormalAbove(double z) => SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2;

    /// <summary>The double that a value reads back as when written with so many significant digits.</summary>
    public static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
