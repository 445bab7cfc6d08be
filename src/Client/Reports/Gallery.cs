using QueueCluster.Queueing.Models;
using QueueCluster.Studies;

namespace QueueCluster.Client.Reports;

/// <summary>All figures of a report: those of each measure, and the schedule if none of them shows it.</summary>
internal sealed class Gallery(Report report)
{
    public List<Figure> Draw()
    {
        var figures = new List<Figure>();
        foreach (var one in report.Series)
        {
            one.Bound = report.Goal?.BoundOf(one);
            figures.AddRange(new Figures(one, report.Dimensions.Of(one), Scheduled).All());
        }

        var timed = report.Series.Where(one => one.Clock == "time").SelectMany(one => one.Values);
        var first = timed.Where(value => double.IsFinite(value.Value)).Take(1).ToArray();
        if (!figures.Exists(figure => figure.HasSchedule) && first is [var value] && Scheduled(value) is { } queue)
        {
            var plot = SchedulePlot.Alone(queue, timed.Max(other => other.Time));
            plot.Subtitle = $"{report.Study[value.Point]}";
            figures.Add(new(new("schedule", ""), plot, ""));
        }

        return figures;
    }

    /// <summary>The queue that a value belongs to, if that is valid and has a schedule.</summary>
    private QueueModel? Scheduled(Plotted value)
    {
        if (value.Swept.Any(double.IsNaN))
        {
            return null;
        }

        try
        {
            var point = report.Study.At(
                value.Point,
                report.Goal is null ? null : new Trial(value.Swept[^1], IsProbe: false)
            );
            return point.Model is QueueModel { Schedule: not null } queue ? queue : null;
        }
        catch (StudyException)
        {
            return null;
        }
    }
}
