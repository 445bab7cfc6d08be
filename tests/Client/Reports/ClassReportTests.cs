using OxyPlot;
using OxyPlot.Series;
using QueueCluster.Client.Reports;
using QueueCluster.Studies.Results;
using static QueueCluster.Tests.Client.Reports.Samples;

namespace QueueCluster.Tests.Client.Reports;

public sealed class ClassReportTests
{
    private static readonly string Two = ClassStudies.Queue();

    [Fact]
    public void One_point_has_a_row_for_each_class_and_its_long_lists_have_a_column_for_each()
    {
        var words = Words(
            Made(Two + "measures: [load, {mean: wait, class: web}, {tail: wait, at: [1, 2, 3, 4, 5]}]", ByClass)
        );
        Assert.Contains("class|load|mean(wait)|\nvoice|1||\nweb|2|2|\nall customers|3||\n", words);
        Assert.Contains("wait|tail(wait), voice|tail(wait), web|tail(wait), all customers|\n1|1|2|3|\n", words);
    }

    [Theory]
    [InlineData(2, "x|class|load|\n1|voice|1|\n1|web|2|\n1|all customers|3|\n2|voice|11|\n")]
    [InlineData(20, "x|load, voice|load, web|load, all customers|\n1|1|2|3|\n2|11|12|13|\n")]
    [InlineData(50, "load, voice50 values|1x = 1|491x = 50|\nload, web50 values|2x = 1|492x = 50|\n")]
    public void No_table_mixes_the_classes(int points, string table) =>
        Assert.Contains(table, Words(Made($"sweep: {{x: {{from: 1, to: {points}}}}}\n{Two}measures: [load]", ByClass)));

    [Fact]
    public void Each_panel_sets_the_classes_side_by_side_in_colours_that_they_keep()
    {
        var figures = Made(
            $"sweep: {{y: [1, 2], x: [1, 2, 3]}}\n{Two}measures: [load, {{mean: wait, class: web}}]",
            ByClass
        ).Figures;
        Assert.Equal(
            ["load: y = 1", "load: y = 2", "mean(wait), web: "],
            figures.Select(one => $"{one.Plot.Title}: {one.Plot.Subtitle}")
        );
        Assert.Equal(["voice", "web", "all customers"], Legend(figures[1]));

        // Heights are in the axis's unit, which is 10 here.
        Assert.Equal([3.2, 4.2, 5.2], Line(figures[1], "web").Select(point => point.Y));
        Assert.Equal(OxyColors.Black, Colour(figures[0], "all customers"));

        var later = Made($"sweep: {{x: [1, 2, 3]}}\n{Two}measures: [{{mean: wait, class: web}}]", ByClass).Figures;
        Assert.Equal(Colour(figures[0], "web"), Colour(later.Single(), null));
    }

    [Fact]
    public void Where_such_panels_would_be_too_many_each_class_has_its_own()
    {
        var report = Made($"sweep: {{y: {{from: 1, to: 7}}, x: {{from: 1, to: 8}}}}\n{Two}measures: [load]", ByClass);
        Assert.Equal(["voice", "web", "all customers"], report.Figures.Select(figure => figure.Plot.Subtitle));
        Assert.All(report.Figures, figure => Assert.Equal(7, Legend(figure).Length));
    }

    [Fact]
    public void Many_classes_are_never_an_axis()
    {
        var classes = Enumerable
            .Range(1, 12)
            .Select(i => $"{{name: c{i}, share: 1/12, service: {{type: exponential, mean: 1}}}}");
        var queue = $"queue: {{arrivals: {{type: poisson, rate: 0.5}}, classes: [{string.Join(", ", classes)}]}}\n";
        var figure = Made($"sweep: {{x: {{from: 1, to: 10}}}}\n{queue}measures: [load]", ByClass).Figures.Single();
        Assert.Equal(("x", "8 of 13 curves"), (figure.Plot.Axes[0].Title, figure.Plot.Subtitle));
    }

    [Fact]
    public void A_search_and_a_note_name_their_class()
    {
        var report = Made(
            $"sweep: {{x: [1, 2, 3]}}\n{Two}measures: [{{mean: wait}}]\n"
                + "find: {smallest: c, from: 1, to: 9, such-that: {mean: wait, class: voice}, at-most: 2}",
            (_, row) => (row.Class == "web" ? Without(row, Outcome.Unstable) : row) with { Found = 5 }
        );
        Assert.Contains("at which mean(wait) of voice is at most 2", Words(report));
        Assert.Contains("unstable|mean(wait), web|3|x = 1|", Words(report));
        Assert.Contains("target for voice, 2", Legend(report.Figures[1]));
    }

    [Fact]
    public void A_name_stays_text_in_tables_sentences_and_figures()
    {
        var report = Made(
            $"sweep: {{x: [1, 2, 3]}}\n{ClassStudies.Queue(second: ClassStudies.Awkward)}measures: [load]",
            ByClass
        );
        Assert.DoesNotContain("<script", new HtmlReport(report).ToString());
        Assert.Contains($"1|{ClassStudies.Awkward}|2|", Words(report));
        Assert.Contains($"Class 2, {ClassStudies.Awkward}, has 60% of the customers and a load of 0.3.", Words(report));
        Assert.Contains(ClassStudies.Awkward, report.Figures.Single().Svg.Value);
    }

    [Theory]
    [InlineData(
        "arrivals: {type: poisson, rate: 0.25}, batch: {type: binomial, trials: 2, p: 0.5}, capacity: 9, service: LAW",
        "as far as it fits.|gaps between batches are independent and exponential; their mean is 4.|"
            + "a batch is 1, and 25% of the batches are empty."
    )]
    [InlineData(
        "arrivals: {type: poisson, rate: 0.25}, batch: {type: deterministic, value: 3}, "
            + "schedule: [{from: 0}], service: LAW",
        "every batch is 3.|offered load runs from 0.75 to 0.75 erlangs"
    )]
    [InlineData(
        "arrivals: {type: bmap, matrices: [[[-2, 1], [1, -2]], [[1, 0], [0, 0]], [[0, 0], [0, 1]]]}, service: LAW",
        "between batches come from a batch Markovian arrival process of 2 phases|a batch is 1.5.|The load is 1.5."
    )]
    [InlineData(
        "discipline: priority, arrivals: {type: marked-map, d0: [[-2, 1], [1, -2]], "
            + "marks: [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]}, "
            + "classes: [{name: a, service: LAW}, {name: b, service: LAW}]",
        "a service under way is finished|marked Markovian arrival process of 2 phases|"
            + "Class 2, b, has 50% of the customers"
    )]
    [InlineData(
        "discipline: preemptive, classes: [{name: a, arrivals: {type: erlang, stages: 4, mean: 8}, service: LAW}, "
            + "{name: b, arrivals: LAW, service: LAW}]",
        "interrupts a service|its arrivals are independent; their mean is 8, their coefficient of variation 0.5."
    )]
    public void The_model_in_words_has_its_batches_and_classes(string keys, string phrases)
    {
        var queue = keys.Replace("LAW", "{type: exponential, mean: 1}");
        var words = Words(Made($"queue: {{{queue}}}\nmeasures: [load]", ByClass));
        Assert.All(phrases.Split('|'), phrase => Assert.Contains(phrase, words));
    }

    /// <summary>Ten for each point, and 1 for voice, 2 for another class, or 3 for all customers.</summary>
    private static Row ByClass(int point, Row row) =>
        row with
        {
            Value =
                (10 * point)
                + (
                    row.Class == "voice" ? 1
                    : row.Class is null ? 3
                    : 2
                ),
        };

    private static OxyColor Colour(Figure figure, string title) =>
        figure.Plot.Series.OfType<LineSeries>().First(line => line.Title == title).Color;
}
