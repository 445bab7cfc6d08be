using QueueCluster.Client.Output;
using QueueCluster.Queueing.Solving;
using static QueueCluster.Client.Reports.Page;

namespace QueueCluster.Client.Reports;

/// <summary>The results on a report's page: the answers, and then the figures, side by side where they fit.</summary>
internal sealed class ResultsSection(Report report, Page page)
{
    /// <summary>The most values of a measure that are listed under its figures.</summary>
    private const int MostListed = 100;

    /// <summary>A table with more columns takes the width of two figures.</summary>
    private const int MostNarrow = 4;

    private readonly Answers answers = new(report);

    public void Write()
    {
        page.Add("h2", "Results");
        if (report.Goal is { } goal)
        {
            page.Add("p", goal.Question, "question");
        }

        answers.Tables.FindAll(table => table.Rows.Length == 1).ForEach(Tiles);
        page.Markup("<div class=\"results\">");
        answers.Tables.FindAll(table => table.Rows.Length > 1).ForEach(Table);
        Ranges();
        var figures = report.Figures.Index().Where(figure => !figure.Item.IsLone);
        foreach (var measure in figures.GroupBy(figure => figure.Item.Series))
        {
            foreach (var (number, figure) in measure)
            {
                page.Markup($"<section><figure>{Svg.Text(Svg.Numbered(figure, number))}");
                page.Add("figcaption", figure.Caption.Trim());
                page.Markup("</figure>");
                if (number == measure.Last().Index && answers.Ranged.Contains(measure.Key))
                {
                    Listing(measure.Key);
                }

                page.Markup("</section>");
            }
        }

        page.Markup("</div>");
    }

    /// <summary>The markup of a value with its error, and with its outcome if that is not the usual one.</summary>
    private static string Value(Plotted value) =>
        (double.IsNaN(value.Value) ? "" : Element("b", Cells.Digits(value.Value)))
        + (value.Error > 0 ? Element("small", $"± {Cells.Digits(value.Error)}") : "")
        + (
            value.Outcome == Outcome.Accurate
                ? ""
                : Element(
                    value.Outcome >= Outcome.Inaccurate ? "mark" : "i",
                    value.IsUndecided ? "undecided" : HtmlReport.Outcomes[value.Outcome]
                )
        );

    private static string Cell(Plotted? value) => $"<td>{(value is { } some ? Value(some) : "")}</td>";

    private static IEnumerable<string> Place(Dimension[] dimensions, Plotted value) =>
        dimensions.Select(dimension => Element("td", dimension.Text(value)));

    private static string Where(IEnumerable<Dimension> dimensions, Plotted value) =>
        string.Join(", ", dimensions.Select(dimension => $"{dimension.Name} = {dimension.Text(value)}"));

    private void Tiles(AnswerTable table)
    {
        var (place, values) = table.Rows[0];
        if (table.Places.Length > 0)
        {
            page.Add("p", $"At {Where(table.Places, place)}:");
        }

        page.Markup("<dl class=\"tiles\">");
        foreach (var (title, value) in table.Measures.Zip(values))
        {
            page.Markup($"<div>{Element("dt", title)}<dd>{Value(value!.Value)}</dd></div>");
        }

        page.Markup("</dl>");
    }

    private void Table(AnswerTable table)
    {
        page.Markup(
            table.Places.Length + table.Measures.Length > MostNarrow ? "<section class=\"wide\">" : "<section>"
        );
        page.Table(
            "numbers answers",
            [.. table.Places.Select(dimension => dimension.Name), .. table.Measures],
            table.Rows.Select(row => Place(table.Places, row.Place).Concat(row.Values.Select(Cell)))
        );
        page.Markup("</section>");
    }

    private void Ranges()
    {
        if (answers.Ranged.Count > 0)
        {
            page.Markup("<section>");
            page.Table(
                "ranges",
                ["measure", "least", "greatest"],
                from series in answers.Ranged
                let inner = Array.FindAll(Dimensions.Inner(series), dimension => !dimension.IsClass)
                from whose in series.Extents.Keys
                select Range(series, inner, whose)
            );
            page.Markup("</section>");
        }
    }

    private IEnumerable<string> Range(Series series, Dimension[] inner, int whose)
    {
        var extent = series.Extents[whose];
        var marks = Marks.Counted(extent.Counts);
        var isTroubled = extent.Counts.Keys.Any(mark => mark is Mark.Inaccurate or Mark.Failed);
        yield return $"<td>{Safe(series.LabelOf(whose))}{Element("small", $"{extent.Count:N0} values")}"
            + $"{(marks == "" ? "" : Element(isTroubled ? "mark" : "i", marks))}</td>";
        foreach (var end in new[] { extent.Least, extent.Greatest })
        {
            yield return end is { } value
                ? $"<td>{Value(value)}{Element("small", Where([.. report.Dimensions.Columns, .. inner], value))}</td>"
                : "<td></td>";
        }
    }

    /// <summary>An even sample of a measure's values, in which those with a mark come first to be chosen.</summary>
    private void Listing(Series series)
    {
        var chosen = Enumerable
            .Range(0, series.Values.Count)
            .GroupBy(i => series.Values[i].Mark)
            .Where(same => same.Key != Mark.None)
            .SelectMany(same => Figures.Spread([.. same], MostListed / 10))
            .ToArray();
        int[] all = [.. Enumerable.Range(0, series.Values.Count)];
        var listed =
            all.Length <= MostListed ? all : [.. chosen.Union(Figures.Spread(all, MostListed - chosen.Length)).Order()];
        var isWhole = listed.Length == series.Extents.Values.Sum(extent => extent.Count);
        Dimension[] places = [.. report.Dimensions.Columns, .. Dimensions.Inner(series)];
        page.Markup("<details>");
        page.Add("summary", isWhole ? "The values" : $"{listed.Length} of the values; a .csv file holds them all");
        page.Table(
            "numbers",
            [.. places.Select(dimension => dimension.Name), series.Label],
            listed.Select(i => Place(places, series.Values[i]).Append(Cell(series.Values[i])))
        );
        page.Markup("</details>");
    }
}
