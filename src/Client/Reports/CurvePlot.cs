using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using QueueCluster.Client.Output;

namespace QueueCluster.Client.Reports;

/// <summary>Curves of a measure along one dimension, with a bar for each error and a mark for each value that is missing.</summary>
internal sealed class CurvePlot
{
    /// <summary>A curve with more values is drawn by the least and greatest of so many stretches, so no peak is lost.</summary>
    private const int Stretches = 120;

    /// <summary>The most dots, bars or marks of a kind on one curve.</summary>
    private const int MostDots = 40;

    /// <summary>The height of one curve's marks, as a share of the axis.</summary>
    private const double MarkRow = 0.04;

    /// <summary>Okabe and Ito's colours, which the colour-blind can tell apart; yellow is darkened.</summary>
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8400"],
        OxyColor.Parse
    );

    private static readonly Dictionary<Mark, (MarkerType Shape, string Words)> Marks = new()
    {
        [Mark.Inaccurate] = (MarkerType.Circle, "missed its accuracy"),
        [Mark.Infinite] = (MarkerType.Square, "infinite"),
        [Mark.NotFound] = (MarkerType.Diamond, "not found"),
        [Mark.Unstable] = (MarkerType.Triangle, "unstable"),
        [Mark.Failed] = (MarkerType.Cross, "failed or refused"),
    };

    private readonly Series series;
    private readonly Dimension along;
    private readonly (string Name, Plotted[] Values)[] curves;
    private readonly Plotted[] all;
    private readonly Scale x;
    private readonly Scale y;

    public CurvePlot(Series series, Dimension? along, (string Name, List<Plotted> Values)[] curves)
    {
        (this.series, this.along) = (series, along ?? new("", 1, _ => 0, _ => 0));
        this.curves = Array.ConvertAll(
            curves,
            curve =>
                (
                    curve.Name,
                    curve.Values.Where(value => double.IsFinite(this.along.Of(value))).OrderBy(this.along.Of).ToArray()
                )
        );
        all = [.. this.curves.SelectMany(curve => curve.Values)];
        x = Scale.Over(all.Select(this.along.Of), Scale.IsWide(all.Select(this.along.Of).Distinct(), 100), 0.04);

        // A value below its error is noise, and would stretch a logarithmic axis far down.
        var known = Array.FindAll(all, value => value.Value > value.Error);
        var isLog =
            known.Length > 0
            && (series.IsRare || Scale.IsWide(known.Select(value => value.Value), 1000))
            && !all.Any(value => value.Value < 0);
        var ends = (isLog ? known : all).SelectMany(value =>
            new[] { value.Value - Reach(value, isLog), value.Value + Reach(value, isLog) }
        );
        y = Scale.Over(ends, isLog, 0.05);
        var marked = curves.Count(curve => curve.Values.Exists(value => value.Mark > Mark.Inaccurate));
        var band = marked == 0 ? 0 : y.Span * MarkRow * (marked + 1);
        y = y with { Most = y.Most + band, Band = band };
    }

    public string Remark
    {
        get
        {
            var below = all.Count(value => double.IsFinite(value.Value) && y.Of(value.Value) < y.Least);
            var isSeen = all.Any(value => y.Of(value.Value + value.Error) - y.Of(value.Value) > 0.005 * y.Span);
            return (
                    series.WorstError == 0
                        ? ""
                        : $"Bars show errors{(isSeen ? "" : ", here too small to see")}; the largest is {Cells.Digits(series.WorstError)}. "
                )
                + (
                    below == 0
                        ? ""
                        : $"{below:N0} value{(below == 1 ? " is 0 or lies" : "s are 0 or lie")} below the axis. "
                )
                + (
                    all.Any(value => value.Mark > Mark.Inaccurate)
                        ? "Marks along the top stand for points without a finite value."
                        : ""
                );
        }
    }

    public PlotModel Draw(string title)
    {
        var plot = Svg.Canvas(title);
        plot.Axes.Add(x.Axis(AxisPosition.Bottom, along.Name));
        plot.Axes[0].IsAxisVisible = along.Name != "";
        plot.Axes.Add(y.Axis(AxisPosition.Left, series.Label));
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 16,
                LegendLineSpacing = 3,
            }
        );
        var top = y.Most;
        foreach (var (i, (name, values)) in curves.Index())
        {
            top -= values.Any(value => value.Mark > Mark.Inaccurate) ? MarkRow * (y.Span - y.Band) : 0;
            plot.Series.Add(Line(values, name, Colours[i]));
            plot.Series.Add(Bars(values, Colours[i]));
            foreach (var same in values.Where(value => value.Mark != Mark.None).GroupBy(value => value.Mark))
            {
                var marks = Symbols(same.Key, Colours[i]);
                marks.Points.AddRange(
                    Figures
                        .Spread([.. same], MostDots)
                        .Select(value => new DataPoint(
                            At(value).X,
                            same.Key == Mark.Inaccurate ? Math.Max(y.Least, At(value).Y) : top
                        ))
                );
                plot.Series.Add(marks);
            }
        }

        foreach (var mark in all.Select(value => value.Mark).Distinct().Where(Marks.ContainsKey).Order())
        {
            var key = Symbols(mark, OxyColors.Black);
            key.Title = Marks[mark].Words;
            plot.Series.Add(key);
        }

        return plot;
    }

    /// <summary>How much of an error the axis makes room for.</summary>
    private static double Reach(Plotted value, bool isLog) =>
        Math.Min(value.Error, Math.Abs(value.Value) * (isLog ? 0.9 : 1));

    private static LineSeries Symbols(Mark mark, OxyColor colour) =>
        new()
        {
            LineStyle = LineStyle.None,
            Color = OxyColors.Transparent,
            MarkerType = Marks[mark].Shape,
            MarkerSize = mark == Mark.Inaccurate ? 6 : 4,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.3,
        };

    /// <summary>A value's place; undefined, which breaks a line, if it has none.</summary>
    private DataPoint At(Plotted value) =>
        new(x.Of(along.Of(value)), double.IsFinite(value.Value) ? y.Of(value.Value) : double.NaN);

    private LineSeries Line(Plotted[] values, string name, OxyColor colour)
    {
        var line = new LineSeries
        {
            Title = name == "" ? null : name,
            Color = colour,
            StrokeThickness = 1.6,

            // A line between masses far apart would show masses that were not computed.
            LineStyle =
                along.IsAt
                && series.Label.StartsWith("pmf", StringComparison.Ordinal)
                && values.Length <= MostDots
                && values.Zip(values.Skip(1), (a, b) => (float)(b.At - a.At)).Distinct().Count() > 1
                    ? LineStyle.None
                    : LineStyle.Solid,
            MarkerType =
                values.Count(value => double.IsFinite(value.Value)) <= MostDots ? MarkerType.Circle : MarkerType.None,
            MarkerSize = 2.6,
            MarkerFill = colour,
        };
        var points = Array.ConvertAll(values, At);
        foreach (var stretch in points.Index().GroupBy(point => (int)((point.Item.X - x.Least) / x.Span * Stretches)))
        {
            var drawn = stretch.Where(point => point.Item.Y >= y.Least).ToArray();
            var kept = stretch
                .Where(point => !(point.Item.Y >= y.Least))
                .Take(1)
                .Select(point => (point.Index, Item: DataPoint.Undefined));
            kept =
                drawn.Length == 0
                    ? kept
                    : kept.Union([drawn.MinBy(point => point.Item.Y), drawn.MaxBy(point => point.Item.Y)]);
            line.Points.AddRange(kept.OrderBy(point => point.Index).Select(point => point.Item));
        }

        return line;
    }

    /// <summary>The bars of all values or, of many, the longest in each stretch.</summary>
    private LineSeries Bars(Plotted[] values, OxyColor colour)
    {
        var bars = new LineSeries
        {
            Color = colour,
            StrokeThickness = 1,
            MinimumSegmentLength = 0,
        };
        var (uncertain, cap) = (
            Array.FindAll(values, value => value.Error > 0 && double.IsFinite(value.Value)),
            x.Span / 200
        );
        foreach (var stretch in uncertain.Chunk(Math.Max(1, (uncertain.Length + MostDots - 1) / MostDots)))
        {
            var (at, low, high) = stretch
                .Select(value =>
                    (At(value).X, Low: Within(value.Value - value.Error), High: Within(value.Value + value.Error))
                )
                .MaxBy(bar => bar.High - bar.Low);
            if (high - low > 0.002 * y.Span)
            {
                bars.Points.AddRange([
                    new(at - cap, low),
                    new(at + cap, low),
                    new(at, low),
                    new(at, high),
                    new(at - cap, high),
                    new(at + cap, high),
                    DataPoint.Undefined,
                ]);
            }
        }

        return bars;

        double Within(double value) => Math.Clamp(y.Of(value), y.Least, y.Most);
    }
}
