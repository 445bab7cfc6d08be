using OxyPlot;
using OxyPlot.Series;

namespace QueueCluster.Client.Reports;

/// <summary>One curve of a figure: its line, its error bars and its marks.</summary>
/// <param name="values">Its values, in order along the dimension.</param>
/// <param name="along">The dimension.</param>
/// <param name="x">The scale of that.</param>
/// <param name="y">The scale of the values.</param>
/// <param name="colour">Its colour.</param>
internal sealed class Curve(Plotted[] values, Dimension along, Scale x, Scale y, OxyColor colour)
{
    /// <summary>A long curve is drawn by the least and greatest of so many stretches, so no peak is lost.</summary>
    private const int Stretches = 120;

    /// <summary>The most dots or bars on one curve, and the number of stretches that get a mark of a kind.</summary>
    private const int MostDots = 40;

    public bool HasMissing => values.Any(value => !double.IsFinite(value.Value));

    public bool HasBelow => values.Any(IsBelow);

    /// <summary>The points that a long line is drawn by. An undefined height breaks the line, and is kept.</summary>
    public static IEnumerable<DataPoint> Thinned(DataPoint[] points, Scale x) =>
        points.Length <= 2 * Stretches
            ? points
            : points
                .Index()
                .GroupBy(point => Stretch(point.Item.X, x, Stretches))
                .SelectMany(stretch =>
                {
                    var drawn = stretch.Where(point => point.Item.IsDefined()).OrderBy(point => point.Item.Y).ToArray();
                    return stretch
                        .Where(point => !point.Item.IsDefined())
                        .Take(1)
                        .Union(drawn.Take(1).Concat(drawn.TakeLast(1)))
                        .OrderBy(point => point.Index)
                        .Select(point => point.Item);
                });

    /// <summary>The line, and dots: on every value of a short curve, and else on those that no line reaches.</summary>
    public LineSeries[] Line(string name, bool isJoined)
    {
        var line = Dotted();
        (line.Title, line.Color, line.StrokeThickness) = (name == "" ? null : name, colour, 1.6);
        line.LineStyle = isJoined || values.Length > MostDots ? LineStyle.Solid : LineStyle.None;
        line.Points.AddRange(Thinned(Array.ConvertAll(values, At), x));
        if (values.Length <= MostDots)
        {
            return [line];
        }

        line.MarkerType = MarkerType.None;
        var (dots, points) = (Dotted(), line.Points);
        dots.Points.AddRange(
            points.Where((point, i) => point.IsDefined() && !IsBeside(i, i - 1) && !IsBeside(i, i + 1))
        );
        return [line, dots];

        bool IsBeside(int one, int other) =>
            other >= 0
            && other < points.Count
            && points[other].IsDefined()
            && Math.Abs(points[other].X - points[one].X) > x.Span / (4 * Stretches);
    }

    /// <summary>The bars of all values or, of many, the longest in each stretch.</summary>
    public LineSeries Bars()
    {
        var bars = new LineSeries
        {
            Color = colour,
            StrokeThickness = 1,
            MinimumSegmentLength = 0,
        };
        var uncertain = Array.FindAll(values, value => value.Error > 0 && double.IsFinite(value.Value));
        var cap = x.Span / 200;
        foreach (var stretch in uncertain.Chunk(Math.Max(1, (uncertain.Length + MostDots - 1) / MostDots)))
        {
            var (at, low, high) = stretch
                .Select(value =>
                    (At(value).X, Low: Within(value.Value - value.Error), High: Within(value.Value + value.Error))
                )
                .MaxBy(bar => bar.High - bar.Low);
            if (high - low > 0.002 * y.Span)
            {
                bars.Points.AddRange(
                    [
                        new(at - cap, low),
                        new(at + cap, low),
                        new(at, low),
                        new(at, high),
                        new(at - cap, high),
                        new(at + cap, high),
                        DataPoint.Undefined,
                    ]
                );
            }
        }

        return bars;

        double Within(double value) => Math.Clamp(y.Of(value), y.Least, y.Most);
    }

    /// <summary>The marks. Of many, every stretch that has one of a kind shows one.</summary>
    /// <param name="top">The height of those whose value is missing.</param>
    /// <param name="bottom">The height of those whose value lies below the axis.</param>
    public IEnumerable<LineSeries> Symbols(double top, double bottom) =>
        values
            .Where(value => value.Mark != Mark.None)
            .Select(value => (value.Mark, Value: value))
            .Concat(values.Where(IsBelow).Select(value => (Mark: Mark.Below, Value: value)))
            .GroupBy(entry => entry.Mark, entry => entry.Value)
            .Select(same =>
            {
                var symbols = Marks.Symbols(same.Key, colour);
                var places = same.Select(value => new DataPoint(
                    At(value).X,
                    !double.IsFinite(value.Value) ? top
                        : IsBelow(value) ? bottom
                        : At(value).Y
                ));
                symbols.Points.AddRange(
                    same.Count() <= MostDots ? places : places.DistinctBy(place => Stretch(place.X, x, MostDots))
                );
                return symbols;
            });

    private static int Stretch(double place, Scale x, int stretches) => (int)((place - x.Least) / x.Span * stretches);

    private bool IsBelow(Plotted value) => double.IsFinite(value.Value) && y.Of(value.Value) < y.Least;

    /// <summary>A value's place; undefined, which breaks a line, if it has none.</summary>
    private DataPoint At(Plotted value) =>
        new(x.Of(along.Of(value)), double.IsFinite(value.Value) && !IsBelow(value) ? y.Of(value.Value) : double.NaN);

    private LineSeries Dotted() =>
        new()
        {
            LineStyle = LineStyle.None,
            MarkerType = MarkerType.Circle,
            MarkerSize = 2.8,
            MarkerFill = colour,
        };
}
