using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Client.Reports;

/// <summary>The traffic and the servers of schedules, as steps in two panels that share a figure's time axis.</summary>
internal sealed class SchedulePlot
{
    /// <summary>The share of a figure's height that each panel takes under a measure.</summary>
    private const double Panel = 0.2;

    private const double Gap = 0.03;

    private static readonly OxyColor Shared = OxyColor.FromRgb(80, 80, 80);

    private readonly (QueueModel Queue, OxyColor Colour)[] queues;

    private SchedulePlot((QueueModel, OxyColor)[] queues) => this.queues = queues;

    /// <summary>The schedules of some curves, each in its colour; null if there is none.</summary>
    public static SchedulePlot? Of(IEnumerable<(QueueModel? Queue, OxyColor Colour)> curves) =>
        curves.Where(curve => curve.Queue is not null).Select(curve => (curve.Queue!, curve.Colour)).ToArray()
            is [_, ..] some
            ? new(some)
            : null;

    /// <summary>A range for sorted times. It begins with the schedule, unless they would crowd at its end.</summary>
    public static Scale TimeScale(double[] times) =>
        Scale.Over(times is [var first, .., var last] && first > last / 2 ? times : [0, .. times], isLog: false, 0.03);

    /// <summary>A figure of one whole schedule, which also covers the last time that is measured.</summary>
    public static PlotModel Alone(QueueModel queue, double lastTime)
    {
        var plot = Svg.Canvas("traffic and servers");
        var x = TimeScale([0, Math.Max(lastTime, 1.1 * queue.Shifts[^1].From)]);
        plot.Axes.Add(x.Axis(AxisPosition.Bottom, "time"));
        new SchedulePlot([(queue, Shared)]).AddPanels(plot, x, (1 - Gap) / 2);
        return plot;
    }

    /// <summary>Moves a figure's curves up, and draws the panels under them.</summary>
    public void AddUnder(PlotModel plot, Scale x)
    {
        plot.Axes[1].StartPosition = 2 * (Panel + Gap);
        AddPanels(plot, x, Panel);
    }

    private void AddPanels(PlotModel plot, Scale x, double height)
    {
        AddPanel(plot, x, "traffic", shift => shift.Traffic, height + Gap, height);
        AddPanel(plot, x, "servers", shift => shift.Servers == int.MaxValue ? double.NaN : shift.Servers, 0, height);
    }

    private void AddPanel(
        PlotModel plot,
        Scale x,
        string name,
        Func<(double Traffic, int Servers), double> level,
        double start,
        double height
    )
    {
        var lines = Array.ConvertAll(queues, one => (Corners: Corners(one.Queue, x, level).ToArray(), one.Colour));
        lines = lines.All(line => line.Corners.SequenceEqual(lines[0].Corners)) ? [(lines[0].Corners, Shared)] : lines;
        var levels = lines.SelectMany(line => line.Corners).Select(corner => corner.Level).ToArray();
        var y = Scale.Over([0, .. levels], isLog: false, 0.08);
        var axis = y.Axis(AxisPosition.Left, name, room: 4);
        (axis.Key, axis.StartPosition, axis.EndPosition) = (name, start, start + height);
        axis.LabelFormatter = levels.All(double.IsNaN) ? place => place == 0 ? "any" : "" : axis.LabelFormatter;
        plot.Axes.Add(axis);
        plot.Annotations.Add(
            new OxyPlot.Annotations.LineAnnotation
            {
                Type = OxyPlot.Annotations.LineAnnotationType.Horizontal,
                Y = y.Most,
                YAxisKey = name,
                Color = OxyColors.Gray,
                LineStyle = LineStyle.Solid,
                ClipByYAxis = false,
            }
        );
        foreach (var (corners, colour) in lines)
        {
            var steps = new LineSeries
            {
                YAxisKey = name,
                Color = colour,
                StrokeThickness = 1.6,
                MinimumSegmentLength = 0,
            };
            steps.Points.AddRange(
                Curve.Thinned(Array.ConvertAll(corners, corner => new DataPoint(corner.X, y.Of(corner.Level))), x)
            );
            plot.Series.Add(steps);
        }
    }

    /// <summary>The two ends of each row that lies within the axis. The last row holds on.</summary>
    private static IEnumerable<(double X, double Level)> Corners(
        QueueModel queue,
        Scale x,
        Func<(double Traffic, int Servers), double> level
    )
    {
        var shifts = queue.Shifts.ToArray();
        foreach (var (i, shift) in shifts.Index())
        {
            var from = Math.Max(x.Least, x.Of(shift.From));
            var to = i + 1 < shifts.Length ? Math.Min(x.Most, x.Of(shifts[i + 1].From)) : x.Most;
            if (from < to)
            {
                yield return (from, level((shift.Traffic, shift.Servers)));
                yield return (to, level((shift.Traffic, shift.Servers)));
            }
        }
    }
}
