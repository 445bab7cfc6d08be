using System.Net;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using QueueCluster.Client.Reports;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Tests.Client.Reports;

/// <summary>Reports of chosen values, and what their figures and tables hold.</summary>
internal static class Samples
{
    public const string Queue = "queue: {arrivals: {type: poisson, rate: 0.5}, service: {type: exponential, mean: 1}}";

    /// <summary>A report of one measure over a sweep; null stands for a failure.</summary>
    public static Report Filled(string sweep, Func<int, double?> value, string measure = "{mean: wait}") =>
        Made(
            $"sweep: {sweep}\n{Queue}\nmeasures: [{measure}]",
            (index, row) => value(index) is { } some ? row with { Value = some } : Without(row, Outcome.Failed)
        );

    /// <summary>A report of a study's rows, each an exact 1 unless it is changed, given its point's index.</summary>
    public static Report Made(string text, Func<int, Row, Row> change)
    {
        var study = new Study(new(text));
        var report = new Report(study, text);
        for (var index = 0; index < study.Points; index++)
        {
            var rows = study[index].Without(Outcome.Accurate, "");
            report.Add(index, study[index], [.. rows.Select(row => change(index, row with { Value = 1, Error = 0 }))]);
        }

        return report;
    }

    public static Row Without(Row row, Outcome outcome) => row with { Value = null, Error = null, Outcome = outcome };

    public static bool IsMap(Figure figure) => figure.Plot.Axes.OfType<LinearColorAxis>().Any();

    public static string[] Labels(Axis axis)
    {
        axis.GetTickValues(out var places, out _, out _);
        return [.. places.Select(axis.FormatValue)];
    }

    public static string[] Legend(Figure figure) => [.. figure.Plot.Series.Select(one => one.Title).OfType<string>()];

    public static List<DataPoint> Line(Figure figure, string title) =>
        figure.Plot.Series.OfType<LineSeries>().First(line => line.Title == title).Points;

    public static DataPoint[] Marked(Figure figure, Mark mark) =>
        [
            .. figure
                .Plot.Series.OfType<LineSeries>()
                .Where(line => mark.Equals(line.Tag))
                .SelectMany(line => line.Points),
        ];

    /// <summary>The page's text without its figures and tags. A bar ends each cell, and a line each row.</summary>
    public static string Words(Report report)
    {
        var page = Regex.Replace(new HtmlReport(report).ToString(), "(?s)<(svg|head).*?</\\1>", "");
        return WebUtility.HtmlDecode(Regex.Replace(Regex.Replace(page, "</(td|th|dt)>", "|"), "<[^>]*>", ""));
    }
}
