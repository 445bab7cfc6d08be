using System.Net;
using System.Text;
using QueueCluster.Client.Output;
using QueueCluster.Queueing.Solving;
using QueueCluster.Silo.Hosting;
using QueueCluster.Studies;

namespace QueueCluster.Client.Reports;

/// <summary>A report as one page. It has no scripts, and its policy forbids them and any request.</summary>
internal sealed class HtmlReport(Report report)
{
    /// <summary>The most values of a measure that are listed under its figures.</summary>
    private const int MostListed = 100;

    private static readonly Dictionary<Outcome, string> Outcomes = new()
    {
        [Outcome.Accurate] = "computed",
        [Outcome.Unstable] = "unstable",
        [Outcome.NotFound] = "not found",
        [Outcome.Inaccurate] = "short of the accuracy",
        [Outcome.Failed] = "failed",
        [Outcome.Refused] = "refused",
    };

    private readonly StringBuilder page = new();

    public override string ToString()
    {
        var title = report.Study.Name == "" ? "QueueCluster report" : report.Study.Name;
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report")!);
        page.Clear()
            .Append(
                """
                <!DOCTYPE html>
                <html lang="en"><head><meta charset="utf-8">
                <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <link rel="icon" href="data:,">

                """
            );
        Add("title", title);
        page.Append("<style>\n").Append(style.ReadToEnd()).Append("</style></head><body>\n");
        Add("h1", title);
        Overview();
        Add("h2", "Model");
        ModelWords.Of(report.Study).ToList().ForEach(sentence => Add("p", sentence));
        Add("h2", "Results");
        page.Append("<div class=\"measures\">\n");
        report.Series.ToList().ForEach(Measure);
        page.Append("</div>\n");
        Notes();
        Add("h2", "Study");
        page.Append("<pre>\n")
            .AppendJoin('\n', report.Text.Split('\n').Select(line => string.Join('\t', line.Split('\t').Select(Safe))))
            .Append("</pre>\n");
        Add(
            "p",
            $"Computed by QueueCluster {Release.Version}. An error estimates the absolute error, and is meant never to be below it; a simulation's is the half-width of its 99% interval."
        );
        return page.Append("</body></html>").ToString();
    }

    private static string Safe(string text) => WebUtility.HtmlEncode(Wording.Printable(text));

    private void Add(string tag, string text, string attributes = "") =>
        page.Append('<')
            .Append(tag)
            .Append(attributes)
            .Append('>')
            .Append(Safe(text))
            .Append("</")
            .Append(tag)
            .Append(">\n");

    private void Overview()
    {
        var (finished, points) = (report.Points.Values.Sum(), report.Study.Points);
        var counts = string.Join(", ", report.Points.Select(entry => $"{entry.Value:N0} {Outcomes[entry.Key]}"));
        var methods = string.Join(", ", report.Methods.Where(method => method != ""));
        Add(
            "p",
            $"{points:N0} point{(points == 1 ? "" : "s")}: {(counts == "" ? "none finished" : counts)}.{(methods == "" ? "" : $" Methods: {methods}.")}"
        );
        string[] warnings =
        [
            .. finished < points
                ? [$"The study is not finished: {points - finished:N0} points are missing."]
                : Array.Empty<string>(),
            .. report.IsThinned
                ? ["The figures are drawn from an even sample of the sweep; the notes count all of it."]
                : Array.Empty<string>(),
            .. report.Study.Extracts.SelectMany(used =>
                used.Extract.Warnings.Select(warning => $"{used.Path}: {warning}.")
            ),
        ];
        Array.ForEach(warnings, warning => Add("p", warning, " class=\"warning\""));
    }

    private void Measure(Series series)
    {
        var figures = report
            .Figures.Index()
            .Where(figure => ReferenceEquals(figure.Item.Series, series) && !figure.Item.IsLone)
            .ToArray();
        page.Append(figures.Length > 1 ? "<section class=\"wide\">\n" : "<section>\n");
        foreach (var (number, figure) in figures)
        {
            page.Append("<figure>").Append(Svg.Text(Svg.Numbered(figure, number)));
            Add("figcaption", figure.Caption.Trim());
            page.Append("</figure>\n");
        }

        var (dimensions, listed) = (report.Dimensions(series), Figures.Spread(series.Values, MostListed));
        page.Append(figures.Length == 0 ? "<details open>" : "<details>");
        Add(
            "summary",
            $"{series.Label}: {(listed.Length < series.Values.Count ? $"{listed.Length} of its values; a .csv file holds them all" : "values")}"
        );
        Table(
            "numbers",
            [.. dimensions.Select(dimension => dimension.Name), "value", "error", ""],
            listed.Select(value =>
                (string[])
                    [
                        .. dimensions.Select(dimension => Cells.Digits(dimension.Of(value))),
                        Cells.Digits(value.Value),
                        Cells.Digits(value.Error),
                        value.Outcome == Outcome.Accurate ? "" : Outcomes[value.Outcome],
                    ]
            )
        );
        page.Append("</details></section>\n");
    }

    private void Notes()
    {
        if (report.Notes.Count > 0)
        {
            Add("h2", "Notes");
            Table(
                "notes",
                ["outcome", "measure", "values", "the first is at", "its note"],
                report
                    .Notes.OrderByDescending(entry => entry.Key.Outcome)
                    .Select(entry =>
                        new[]
                        {
                            Outcomes[entry.Key.Outcome],
                            entry.Key.Measure,
                            $"{entry.Value.Count:N0}",
                            entry.Value.Where,
                            entry.Value.Note,
                        }
                    )
            );
        }
    }

    private void Table(string kind, string[] headers, IEnumerable<string[]> rows)
    {
        page.Append("<div class=\"table\"><table class=\"").Append(kind).Append("\">\n");
        foreach (var (i, cells) in rows.Prepend(headers).Index())
        {
            var tag = i == 0 ? "th" : "td";
            page.Append("<tr>").AppendJoin("", cells.Select(cell => $"<{tag}>{Safe(cell)}</{tag}>")).Append("</tr>\n");
        }

        page.Append("</table></div>\n");
    }
}
