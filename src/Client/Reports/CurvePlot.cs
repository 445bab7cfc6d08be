using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using QueueCluster.Client.Output;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Client.Reports;

/// <summary>Curves of a measure along one dimension. Values without a height are marked in a band.</summary>
internal sealed class CurvePlot
{
    /// <summary>The height of one curve's marks in a band, as a share of the axis.</summary>
    private const double MarkRow = 0.05;

    /// <summary>Okabe and Ito's colours, which the colour-blind can tell apart; yellow is darkened.</summary>
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8400"],
        OxyColor.Parse
    );

    private readonly Series series;
    private readonly Dimension along;
    private readonly (string Name, Curve Curve)[] curves;
    private readonly Plotted[] all;
    private readonly double[] places;
    private readonly Scale x;
    private readonly Scale y;
    private readonly SchedulePlot? schedule;

    /// <param name="series">The measure.</param>
    /// <param name="along">The dimension; null for a single value.</param>
    /// <param name="curves">The curves.</param>
    /// <param name="scheduled">The queue of a value, if it has a schedule; that is drawn under curves in time.</param>
    /// <param name="lowest">The least value that a logarithmic axis must hold.</param>
    public CurvePlot(
        Series series,
        Dimension? along,
        (string Name, List<Plotted> Values)[] curves,
        Func<Plotted, QueueModel?> scheduled,
        double lowest = 0
    )
    {
        (this.series, this.along) = (series, along ?? new("", 1, _ => 0, _ => 0));
        var placed = Array.ConvertAll(
            curves,
            curve => curve.Values.Where(value => double.IsFinite(this.along.Of(value))).OrderBy(this.along.Of).ToArray()
        );
        all = [.. placed.SelectMany(values => values)];
        places = [.. all.Select(this.along.Of).Distinct().Order()];
        var colours = ColoursOf([.. curves.Select(curve => curve.Values[0].Class)]);
        schedule = this.along.IsTime
            ? SchedulePlot.Of(curves.Select((curve, i) => (scheduled(curve.Values[0]), colours[i])))
            : null;
        x =
            schedule is not null ? SchedulePlot.TimeScale(places)
            : this.along.IsAt ? Scale.Along(places, Scale.IsWide(places, 100))
            : Scale.Along(places, Scale.IsWide(places, 100) || Scale.IsGeometric(places));

        // A queue that grows from empty spans many powers of ten, of which only the last matter.
        var isLog = series.IsLogarithmic(all) && (!this.along.IsTime || series.IsRare || series.IsMass);

        // A value below its error is noise, and would stretch a logarithmic axis far down.
        var ends = all.Where(value => !isLog || (value.IsKnown && value.Value >= lowest))
            .SelectMany(value =>
                new[] { value.Value, value.Value - Reach(value, isLog), value.Value + Reach(value, isLog) }
            );
        y = Scale.Over(ends.Append(series.Bound?.Value ?? double.NaN), isLog, 0.05);
        this.curves =
        [
            .. curves.Select((curve, i) => (curve.Name, new Curve(placed[i], this.along, x, y, colours[i]))),
        ];
    }

    /// <summary>The powers of ten that its values span; 0 if its axis is linear.</summary>
    public double Powers => y.IsLog ? y.Span : 0;

    public bool HasSchedule => schedule is not null;

    public string Remark
    {
        get
        {
            var isSeen = all.Any(value => y.Of(value.Value + value.Error) - y.Of(value.Value) > 0.005 * y.Span);
            var worst = Cells.Digits(all.Select(value => value.Error).Where(error => error > 0).DefaultIfEmpty().Max());
            var errors =
                worst == "0" ? ""
                : isSeen ? $"Bars show errors; the largest is {worst}. "
                : $"Errors are too small to see; the largest is {worst}. ";
            return errors
                + (
                    curves.Any(one => one.Curve.HasMissing)
                        ? "The band above marks points without a finite value. "
                        : ""
                )
                + (curves.Any(one => one.Curve.HasBelow) ? "The band below marks values under the axis. " : "");
        }
    }

    public PlotModel Draw(string title)
    {
        var plot = Svg.Canvas(title);
        var row = MarkRow * y.Span;
        var (top, bottom) = (y.Most, y.Least);

        // A line between masses far apart would show masses that were not computed.
        var isJoined = !along.IsAt || series.Statistic != "pmf" || Scale.IsEven(places);
        foreach (var (name, curve) in curves)
        {
            var symbols = curve.Symbols(top + (row / 2), bottom - (row / 2));
            foreach (var part in curve.Line(name, isJoined).Append(curve.Bars()).Concat(symbols))
            {
                plot.Series.Add(part);
            }

            top += curve.HasMissing ? row : 0;
            bottom -= curve.HasBelow ? row : 0;
        }

        plot.Axes.Add(x.Axis(AxisPosition.Bottom, along.Name));
        plot.Axes[0].IsAxisVisible = along.Name != "";
        plot.Axes.Add(y.Axis(AxisPosition.Left, series.Label));
        (plot.Axes[1].Minimum, plot.Axes[1].Maximum) = (bottom, top);
        plot.Axes[1].IsAxisVisible = all.Any(value => double.IsFinite(value.Value));
        Shade(plot, y.Most, top);
        Shade(plot, bottom, y.Least);
        AddBound(plot);
        AddKeys(plot);
        schedule?.AddUnder(plot, x);
        return plot;
    }

    /// <summary>Curves of classes have the same colours in all figures; that of all customers is black.</summary>
    private OxyColor[] ColoursOf(int[] classes)
    {
        var black = Array.IndexOf(Colours, OxyColors.Black);
        return series.HasClasses && series.Classes.Length <= black && classes.Distinct().Count() == classes.Length
            ? Array.ConvertAll(classes, whose => Colours[Math.Min(whose, black)])
            : Colours;
    }

    /// <summary>How much of an error the axis makes room for.</summary>
    private static double Reach(Plotted value, bool isLog) =>
        Math.Min(value.Error, Math.Abs(value.Value) * (isLog ? 0.9 : 1));

    private static void Shade(PlotModel plot, double from, double to)
    {
        if (to > from)
        {
            plot.Annotations.Add(
                new RectangleAnnotation
                {
                    MinimumY = from,
                    MaximumY = to,
                    Fill = OxyColor.FromRgb(238, 238, 238),
                    Layer = AnnotationLayer.BelowSeries,
                }
            );
        }
    }

    /// <summary>Gives the legend an entry for each kind of mark that is drawn.</summary>
    private static void AddKeys(PlotModel plot)
    {
        foreach (var mark in plot.Series.Select(part => part.Tag).OfType<Mark>().Distinct().Order().ToArray())
        {
            var key = Marks.Symbols(mark, OxyColors.Black);
            key.Title = Marks.Words(mark);
            plot.Series.Add(key);
        }
    }

    private void AddBound(PlotModel plot)
    {
        if (series.Bound is var (bound, name) && y.Of(bound) >= y.Least)
        {
            plot.Series.Add(
                new OxyPlot.Series.LineSeries
                {
                    Title = $"{name}, {Cells.Digits(bound)}",
                    Color = OxyColors.Gray,
                    LineStyle = LineStyle.Dash,
                    StrokeThickness = 1.2,
                    Points = { new(x.Least, y.Of(bound)), new(x.Most, y.Of(bound)) },
                }
            );
        }
    }
}
