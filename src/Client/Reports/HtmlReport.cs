using QueueCluster.Queueing.Solving;
using QueueCluster.Silo.Hosting;

namespace QueueCluster.Client.Reports;

/// <summary>A report as one page. It has no scripts, and its policy forbids them and any request.</summary>
internal sealed class HtmlReport(Report report)
{
    public static readonly Dictionary<Outcome, string> Outcomes = new()
    {
        [Outcome.Accurate] = "computed",
        [Outcome.Unstable] = "unstable",
        [Outcome.NotFound] = "not found",
        [Outcome.Inaccurate] = "short of the accuracy",
        [Outcome.Failed] = "failed",
        [Outcome.Refused] = "refused",
    };

    public override string ToString()
    {
        var page = new Page();
        var title = report.Study.Name == "" ? "QueueCluster report" : report.Study.Name;
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report")!);
        page.Markup(
            """
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            """
        );
        page.Add("title", title);
        page.Markup($"<style>\n{style.ReadToEnd()}</style></head><body>");
        page.Add("h1", title);
        Overview(page);
        new ResultsSection(report, page).Write();
        Notes(page);
        page.Markup("<div class=\"about\"><section>");
        page.Add("h2", "Model");
        ModelWords.Of(report.Study).ToList().ForEach(sentence => page.Add("p", sentence));
        page.Add(
            "p",
            $"Computed by QueueCluster {Release.Version}. An error estimates the absolute error, and is meant never to "
                + "be below it; a simulation's is the half-width of its 99% interval."
        );
        page.Markup("</section><section>");
        page.Add("h2", "Study");
        var lines = report.Text.Split('\n').Select(line => string.Join('\t', line.Split('\t').Select(Page.Safe)));
        page.Markup($"<pre>\n{string.Join('\n', lines)}</pre></section></div></body></html>");
        return page.ToString().TrimEnd();
    }

    private void Overview(Page page)
    {
        var (finished, points) = (report.Points.Values.Sum(), report.Study.Points);
        var counts = string.Join(", ", report.Points.Select(entry => $"{entry.Value:N0} {Outcomes[entry.Key]}"));
        var methods = string.Join(", ", report.Methods.Where(method => method != ""));
        var isTroubled = report.Points.Keys.Any(outcome => outcome >= Outcome.Inaccurate);
        page.Add(
            "p",
            $"{points:N0} point{(points == 1 ? "" : "s")}: {(counts == "" ? "none finished" : counts)}."
                + (isTroubled ? " The notes below the results say why." : "")
                + (methods == "" ? "" : $" Methods: {methods}."),
            isTroubled ? "warning" : ""
        );
        string[] warnings =
        [
            .. finished < points
                ? [$"The study is not finished: {points - finished:N0} points are missing."]
                : Array.Empty<string>(),
            .. report.IsThinned
                ? ["The figures are drawn from an even sample of the sweep; the ranges and notes count all of it."]
                : Array.Empty<string>(),
            .. report.Study.Extracts.SelectMany(used =>
                used.Extract.Warnings.Select(warning => $"{used.Path}: {warning}.")
            ),
        ];
        Array.ForEach(warnings, warning => page.Add("p", warning, "warning"));
    }

    private void Notes(Page page)
    {
        if (report.Notes.Count > 0)
        {
            page.Add("h2", "Notes");
            page.Table(
                "notes",
                ["outcome", "measure", "values", "the first is at", "its note"],
                report
                    .Notes.OrderByDescending(entry => entry.Key.Outcome)
                    .Select(entry =>
                        new[]
                        {
                            Outcomes[entry.Key.Outcome],
                            entry.Key.Measure + (entry.Key.Class is { } name ? $", {name}" : ""),
                            $"{entry.Value.Count:N0}",
                            entry.Value.Where,
                            entry.Value.Note,
                        }.Select(cell => Page.Element("td", cell))
                    )
            );
        }
    }
}
