using OxyPlot;
using OxyPlot.Axes;
using QueueCluster.Client.Output;

namespace QueueCluster.Client.Reports;

/// <summary>The range of an axis. Figures are drawn in its units, which are powers of ten if it is logarithmic.</summary>
internal sealed record Scale(double Least, double Most, bool IsLog)
{
    /// <summary>A linear axis is drawn in multiples of this, so that a range near the ends of the doubles does no harm.</summary>
    private double Unit { get; init; } = 1;

    private bool IsWhole { get; init; }

    public double Span => Most - Least;

    /// <summary>The length at the top that is kept for marks, and has no labels.</summary>
    public double Band { get; init; }

    /// <summary>A range that holds the values, with a share of its length to spare at each end.</summary>
    public static Scale Over(IEnumerable<double> all, bool isLog, double spare)
    {
        var values = all.Where(value => double.IsFinite(value) && (value > 0 || !isLog)).DefaultIfEmpty(1).ToArray();
        var size = values.Max(Math.Abs);
        var scale = new Scale(0, 0, isLog) { Unit = size > 1e-300 ? Math.Pow(10, Math.Floor(Math.Log10(size))) : 1 };
        var (least, most) = (scale.Of(values.Min()), scale.Of(values.Max()));

        // A few values near 1e-300 would flatten all the others.
        least = isLog ? Math.Max(least, scale.Of(values.Order().ElementAt(values.Length * 2 / 3)) - 24) : least;

        // Values that differ only in their last digits are level, and a logarithmic axis shows at least one power of ten.
        var padding = Math.Max(
            spare * (most - least),
            isLog ? (1.05 - (most - least)) / 2
                : most - least < 1e-5 ? 0.5
                : 0
        );
        return scale with
        {
            Least =
                !isLog && least >= 0 && least < padding && (spare == 0 || least > 0 || most == 0) ? 0 : least - padding,
            Most = most + padding,
            IsWhole = values.All(double.IsInteger),
        };
    }

    /// <summary>Whether values span so many times that most would lie flat on a linear axis.</summary>
    public static bool IsWide(IEnumerable<double> all, double factor) =>
        all.Where(double.IsFinite).Order().ToArray() is [> 0 and var least, .., var most] sorted
        && most >= factor * least
        && sorted[(sorted.Length - 1) / 2] < most / 8;

    /// <summary>A value's place; below the range for one that a logarithmic axis cannot show.</summary>
    public double Of(double value) =>
        !IsLog ? value / Unit
        : value > 0 ? Math.Log10(value)
        : Least - Span;

    public T Fit<T>(T axis)
        where T : Axis
    {
        (axis.Minimum, axis.Maximum, axis.MinorTickSize) = (Least, Most, 0);
        axis.LabelFormatter = place =>
            place > Most - Band ? ""
            : IsLog ? Power(place)
            : Cells.Digits(Math.Round(place, 12) * Unit + 0.0);
        axis.MinimumMajorStep =
            IsLog ? 1
            : IsWhole ? 1 / Unit
            : 0;
        axis.AxisTitleDistance = 10;
        return axis;
    }

    public LinearAxis Axis(AxisPosition position, string title) =>
        Fit(
            new TickedAxis(IsLog && Span - Band < 2.6)
            {
                Position = position,
                Title = title,
                MajorGridlineStyle = LineStyle.Solid,
                MajorGridlineColor = OxyColor.FromRgb(232, 232, 232),
                IntervalLength = position == AxisPosition.Left ? 40 : 75,
            }
        );

    private static string Power(double exponent)
    {
        var whole = Math.Floor(exponent + 1e-9);
        var power = string.Concat($"{whole:0}".Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0']));
        return Math.Abs(exponent) < 3.5
            ? Cells.Digits(Math.Pow(10, exponent))
            : (exponent - whole < 0.1 ? "" : $"{Math.Pow(10, exponent - whole):0}×") + $"10{power}";
    }

    /// <summary>A short logarithmic axis has ticks at 2 and 5 too.</summary>
    private sealed class TickedAxis(bool isShortLog) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            if (isShortLog)
            {
                majorLabelValues = majorTickValues = [
                    .. from whole in Enumerable.Range((int)Math.Floor(Minimum), 6)
                    from factor in (double[])[1, 2, 5]
                    let place = whole + Math.Log10(factor)
                    where place >= Minimum && place <= Maximum
                    select place,
                ];
            }
        }
    }
}
