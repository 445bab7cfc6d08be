using System.Globalization;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Studies.Expressions;

/// <summary>The units of time that a number may carry. They are those of a trace, and come to seconds.</summary>
internal static class TimeUnits
{
    public static string Listed => string.Join(", ", TraceOptions.Units.Keys);

    public static bool Has(string word) => TraceOptions.Units.ContainsKey(InAscii(word));

    /// <summary>
    /// So many of a unit. It is multiplied in decimals, so that 0.7ms is the very double that 0.0007 is.
    /// </summary>
    public static Expression Time(double count, string unit)
    {
        var each = TraceOptions.Units[InAscii(unit)];
        var seconds = count * (double)each;

        // Within these bounds a decimal holds both factors, and more digits of the product than a double does.
        if (seconds is >= 1e-11 and <= 1e18 && count >= 1e-11)
        {
            var invariant = CultureInfo.InvariantCulture;
            var product = decimal.Parse(count.ToString("R", invariant), NumberStyles.Float, invariant) * each;
            seconds = double.Parse(product.ToString(invariant), invariant);
        }

        return Expression.Constant(seconds) with
        {
            Dimension = Dimension.Time,
        };
    }

    /// <summary>Keyboards give the micro sign, and word processors the Greek letter.</summary>
    private static string InAscii(string word) => word is "\u00B5s" or "\u03BCs" ? "us" : word;
}
