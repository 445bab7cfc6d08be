using OxyPlot;
using OxyPlot.Axes;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>The range of an axis. Figures are drawn in its units: powers of ten, if it is logarithmic.</summary>
internal sealed record Scale(double Least, double Most, bool IsLog)
{
    /// <summary>The most labels that fit along a side of a figure.</summary>
    private const int Room = 8;

    /// <summary>A linear axis is drawn in multiples of this, so that the ends of the doubles do no harm.</summary>
    private double Unit { get; init; } = 1;

    private bool IsWhole { get; init; }

    /// <summary>The places to label instead of round numbers, if there are any.</summary>
    private double[] Stops { get; init; } = [];

    public double Span => Most - Least;

    /// <summary>A range that holds every value that it can show, with a share of its length to spare.</summary>
    public static Scale Over(IEnumerable<double> all, bool isLog, double spare)
    {
        var values = all.Where(value => double.IsFinite(value) && (value > 0 || !isLog)).DefaultIfEmpty(1).ToArray();
        var size = values.Max(Math.Abs);
        var unit = size > 0 ? Math.Pow(10, Math.Max(-307, Math.Floor(Math.Log10(size)))) : 1;
        var scale = new Scale(0, 0, isLog) { Unit = unit };
        var (least, most) = (scale.Of(values.Min()), scale.Of(values.Max()));

        // Values that differ only in their last digits are level.
        var padding = most - least < 1e-5 ? 0.5 : spare * (most - least);
        var isFromZero = !isLog && least >= 0 && least < padding && (spare == 0 || least > 0);
        return scale with
        {
            Least = isFromZero ? 0 : least - padding,
            Most = most + padding,
            IsWhole = values.All(double.IsInteger),
        };
    }

    /// <summary>A range for the values that a study chose. If they are few and well apart, each is labelled.</summary>
    public static Scale Along(double[] places, bool isLog)
    {
        var scale = Over(places, isLog, 0.04);
        double[] stops = [.. places.Select(scale.Of).Distinct().Order()];
        return stops.Length <= Room && Gaps(stops).All(gap => gap > scale.Span / (Room + 1))
            ? scale with
            {
                Stops = stops,
            }
            : scale;
    }

    /// <summary>Whether values span so many times that most would lie flat on a linear axis.</summary>
    public static bool IsWide(IEnumerable<double> all, double factor) =>
        all.Where(double.IsFinite).Order().ToArray() is [> 0 and var least, .., var most] sorted
        && most >= factor * least
        && sorted[(sorted.Length - 1) / 2] < most / 8;

    /// <summary>Whether values grow by factors, as 16, 64, 256 do, and so suit a logarithmic axis.</summary>
    public static bool IsGeometric(IEnumerable<double> all) =>
        all.Distinct().Order().ToArray() is [> 0 and var least, _, .., var most] sorted
        && most >= 8 * least
        && Gaps(sorted).Max() / (most - least)
            > 1.5 * Gaps(Array.ConvertAll(sorted, Math.Log10)).Max() / (Math.Log10(most) - Math.Log10(least));

    /// <summary>Whether three or more sorted values lie at equal distances, to a hundredth of one.</summary>
    public static bool IsEven(double[] sorted) =>
        sorted.Length > 2
        && (sorted[^1] - sorted[0]) / (sorted.Length - 1) is var step
        && sorted.Index().All(entry => Math.Abs(entry.Item - sorted[0] - (entry.Index * step)) < step / 100);

    /// <summary>A value's place; below the range for one that a logarithmic axis cannot show.</summary>
    public double Of(double value) =>
        !IsLog ? value / Unit
        : value > 0 ? Math.Log10(value)
        : Least - Span;

    /// <summary>The places that are labelled: as many round numbers as there is room for.</summary>
    public double[] Ticks(int room = Room)
    {
        if (Stops.Length > 0)
        {
            return Stops;
        }

        if (IsLog && Span < 3)
        {
            double[][] factors =
            [
                [1, 2, 3, 4, 5, 6, 7, 8, 9],
                [1, 2, 5],
                [1, 3],
            ];
            return factors
                .Select(some =>
                    Enumerable
                        .Range((int)Math.Floor(Least), 5)
                        .SelectMany(whole => some.Select(factor => whole + Math.Log10(factor)))
                        .Where(place => place >= Least - 1e-9 && place <= Most + 1e-9)
                        .ToArray()
                )
                .First(ticks => ticks.Length <= Room);
        }

        var finest =
            IsLog ? 1
            : IsWhole ? 1 / Unit
            : 0;
        return (
            from power in Enumerable.Range((int)Math.Floor(Math.Log10(Math.Max(finest, Span / room))) - 1, 4)
            from factor in (double[])[1, 2, 5]
            let step = factor * Math.Pow(10, power)
            let first = Math.Ceiling((Least / step) - 1e-9)
            let count = (int)(Math.Floor((Most / step) + 1e-9) - first) + 1
            where step > 0.99 * finest && count <= room
            select Enumerable.Range(0, count).Select(i => (first + i) * step).ToArray()
        ).First();
    }

    public LinearAxis Axis(AxisPosition position, string title, int room = Room)
    {
        var axis = Fit(new TickedAxis(Ticks(room)), position, title);
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(232, 232, 232);
        return axis;
    }

    public LinearColorAxis ColourBar(OxyPalette palette, string title) =>
        Fit(new TickedColourAxis(Ticks()) { Palette = palette }, AxisPosition.Right, title);

    private static IEnumerable<double> Gaps(double[] sorted) => sorted.Zip(sorted.Skip(1), (low, high) => high - low);

    private static string Rounded(double value, int digits) =>
        double.IsFinite(value) ? Numbers.Text(Elementary.Rounded(value, digits) + 0.0) : "";

    private T Fit<T>(T axis, AxisPosition position, string title)
        where T : Axis
    {
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, title, 10);
        (axis.Minimum, axis.Maximum, axis.MinorTickSize) = (Least, Most, 0);
        axis.LabelFormatter = Label;
        return axis;
    }

    private string Label(double place)
    {
        if (!IsLog)
        {
            return Rounded(place * Unit, Stops.Length > 0 && Span > 0.01 ? 6 : 9);
        }

        if (Stops.Length > 0 || (Least > -4 && Most < 5))
        {
            return Rounded(Math.Pow(10, place), 6);
        }

        var whole = Math.Floor(place + 1e-9);
        var power = string.Concat($"{whole:0}".Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0']));
        return whole == 0
            ? Rounded(Math.Pow(10, place), 6)
            : (place - whole < 0.1 ? "" : $"{Math.Pow(10, place - whole):0}×") + $"10{power}";
    }

    private sealed class TickedAxis(double[] ticks) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        ) => (majorLabelValues, majorTickValues, minorTickValues) = (ticks, ticks, []);
    }

    private sealed class TickedColourAxis(double[] ticks) : LinearColorAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        ) => (majorLabelValues, majorTickValues, minorTickValues) = (ticks, ticks, []);
    }
}
