using OxyPlot.Series;
using QueueCluster.Client.Reports;
using static QueueCluster.Tests.Client.Reports.Samples;

namespace QueueCluster.Tests.Client.Reports;

public sealed class FigureTests
{
    private const string Scheduled = """
        sweep: {c: [14, 18]}
        queue:
          arrivals: {type: poisson, rate: 1}
          service: {type: exponential, mean: 4}
          schedule: [{from: 0, traffic: 1.5, servers: 8}, {from: 30, traffic: 4, servers: c}, {from: 90, servers: 6}]

        """;

    [Theory]
    [InlineData(1e-27)]
    [InlineData(1e-300)]
    public void A_logarithmic_axis_holds_the_least_loss_and_ends_near_it(double least)
    {
        var figure = Filled("{b: [16, 64, 256]}", index => new[] { 0.1, 0.01, least }[index], "loss").Figures.Single();
        var (axis, powers) = (figure.Plot.Axes[1], -1 - Math.Log10(least));
        Assert.Equal([-1, -2, Math.Log10(least)], Line(figure, null).Select(point => point.Y));
        Assert.InRange(Math.Log10(least) - axis.Minimum, 0, 0.06 * powers);
        Assert.InRange(axis.Maximum + 1, 0, 0.06 * powers);
    }

    [Fact]
    public void Likely_values_that_a_long_axis_flattens_get_a_closer_figure()
    {
        var figures = Filled("{b: {from: 1, to: 30}}", index => Math.Pow(10, -2.5 * index), "loss").Figures;
        Assert.Equal([30, 5], figures.Select(figure => Line(figure, null).Count(point => point.IsDefined())));
        Assert.Equal(25, Marked(figures[1], Mark.Below).Length);
    }

    [Fact]
    public void A_zero_on_a_logarithmic_axis_is_marked_under_the_least_value()
    {
        var figure = Filled("{b: [1, 2, 3]}", index => new[] { 0.1, 1e-5, 0 }[index], "loss").Figures.Single();
        var mark = Assert.Single(Marked(figure, Mark.Below));
        Assert.Equal(3, mark.X);
        Assert.InRange(mark.Y, figure.Plot.Axes[1].Minimum, -5.1);
    }

    [Fact]
    public void Losses_within_a_power_of_ten_fill_a_linear_axis()
    {
        var figure = Filled("{b: [1, 2]}", index => 0.05 + (0.01 * index), "loss").Figures.Single();
        Assert.Equal(["0.05", "0.052", "0.054", "0.056", "0.058", "0.06"], Labels(figure.Plot.Axes[1]));
    }

    [Fact]
    public void Capacities_are_in_rising_order_on_axes_in_legends_and_in_notations()
    {
        var report = Made(
            "sweep: {k: [16, 256, 64], b: [256, 16, 64]}\nmeasures: [loss]\n"
                + "queue: {arrivals: {type: poisson, rate: 1 / k}, service: {type: exponential, mean: 1}, capacity: b}",
            (_, row) => row
        );
        var figure = report.Figures.Single();
        Assert.Equal(["16", "64", "256"], Labels(figure.Plot.Axes[0]));
        Assert.Equal(["k = 16", "k = 64", "k = 256"], Legend(figure));
        Assert.Equal(Math.Log10(64), Line(figure, "k = 16")[1].X);
        Assert.Contains("M/M/1/16, M/M/1/64, M/M/1/256.", Words(report));
    }

    [Theory]
    [InlineData("{x: 1}", "{pmf: customers, at: [0, 6], time: [5, 20, 200]}", 0)]
    [InlineData("{x: 1}", "{pmf: customers, at: {from: 0, to: 50}, time: [5, 20, 200]}", 0)]
    [InlineData("{x: 1}", "{pmf: customers, at: {from: 0, to: 50}, time: {from: 1, to: 9}}", 1)]
    [InlineData("{x: [1, 2], y: [1, 2, 3]}", "loss", 0)]
    [InlineData("{x: {from: 1, to: 9}, y: {from: 1, to: 9}}", "loss", 1)]
    public void A_heat_map_is_drawn_only_where_curves_would_be_too_many(string sweep, string measure, int maps) =>
        Assert.Equal(maps, Filled(sweep, index => 1.0 / (index + 1), measure).Figures.Count(IsMap));

    [Theory]
    [InlineData(0.05, 0.07)]
    [InlineData(0.011, 0.6)]
    [InlineData(2e-9, 9e-7)]
    [InlineData(1e-200, 0.5)]
    [InlineData(0.999991, 1.00001)]
    public void A_colour_bar_has_three_or_more_different_labels(double least, double most)
    {
        var report = Filled("{x: {from: 1, to: 9}, y: {from: 1, to: 9}}", index => index < 60 ? least : most, "loss");
        var labels = Labels(report.Figures[0].Plot.Axes[2]);
        Assert.InRange(labels.Length, 3, 8);
        Assert.Distinct(labels);
        Assert.All(labels, label => Assert.Contains($">{label}<", Svg.Text(report.Figures[0].Svg)));
    }

    [Fact]
    public void The_maps_of_a_measure_share_their_colours()
    {
        var report = Filled("{k: [1, 2], x: {from: 1, to: 9}, y: {from: 1, to: 9}}", index => 100 + index);
        var bars = report.Figures.Where(IsMap).Select(map => Labels(map.Plot.Axes[2]));
        Assert.Equal(Enumerable.Repeat<string[]>(["100", "150", "200", "250"], 2), bars);
    }

    [Fact]
    public void Too_many_curves_for_a_figure_go_to_panels_and_a_choice_of_them_says_so_in_the_drawing()
    {
        var panels = Filled("{a: [1, 2, 3], b: [1, 2, 3, 4], x: {from: 1, to: 20}}", index => 100 + index).Figures;
        Assert.Equal(["a = 1", "a = 2", "a = 3"], panels.Select(figure => figure.Plot.Subtitle));
        Assert.All(panels, figure => Assert.Equal(4, Legend(figure).Length));

        var chosen = Filled("{a: {from: 1, to: 50}, x: {from: 1, to: 60}}", index => index).Figures[^1];
        Assert.Contains(">8 of 50 curves</text>", Svg.Text(chosen.Svg));
    }

    [Fact]
    public void A_choice_of_curves_keeps_an_inaccurate_value_and_a_failed_one()
    {
        var figure = Made(
            $"sweep: {{a: {{from: 1, to: 50}}, x: {{from: 1, to: 60}}}}\n{Queue}\nmeasures: [loss]",
            (index, row) =>
                index == 70 ? Without(row, Outcome.Failed)
                : index == 130 ? row with { Outcome = Outcome.Inaccurate }
                : row
        ).Figures[^1];
        Assert.Single(Marked(figure, Mark.Failed));
        Assert.Single(Marked(figure, Mark.Inaccurate));
        Assert.Contains("Of 3,000 values: 1 missed its accuracy, 1 failed or refused.", figure.Caption);
    }

    [Fact]
    public void A_long_curve_shows_a_lone_failure_among_values_and_a_lone_value_among_failures()
    {
        var figure = Filled(
            "{x: {from: 1, to: 9000}}",
            index => index is 10 or 1500 or (>= 3000 and not 6000) ? null : 5
        )
            .Figures.Single();
        Assert.Contains(Marked(figure, Mark.Failed), mark => mark.X == 1.501);
        Assert.Contains(
            figure.Plot.Series.OfType<LineSeries>().Where(line => line.MarkerType == OxyPlot.MarkerType.Circle),
            dots => dots.Points.Contains(new(6.001, 5))
        );
    }

    [Fact]
    public void A_curve_whose_name_varies_along_it_gives_the_range()
    {
        var figure = Filled("{c: [1, 2, 3], b: [10 * c, 20 * c]}", index => index).Figures.Single();
        Assert.Equal(["b = 10 to 30", "b = 20 to 60"], Legend(figure));
    }

    [Theory]
    [InlineData("[{a: 1, b: 5}, {a: 1, b: 6}, {a: 2, b: 7}]", "b")]
    [InlineData("[{a: 1, b: 5}, {a: 1, b: 6}, {a: 2, b: 6}]", "scenario no.")]
    public void Scenarios_are_drawn_along_something_that_tells_them_apart(string scenarios, string name)
    {
        var report = Made($"scenarios: {scenarios}\n{Queue}\nmeasures: [loss]", (_, row) => row);
        Assert.Equal(name, report.Figures.Single().Plot.Axes[0].Title);
        Assert.Equal(3, Line(report.Figures.Single(), null).DistinctBy(point => point.X).Count());
        Assert.Contains($"{name}|", Words(report));
    }

    [Fact]
    public void A_measure_in_time_stands_over_the_traffic_and_each_points_servers()
    {
        var report = Made(Scheduled + "measures: [{mean: queued, time: [15, 45, 80]}]", (_, row) => row);
        var figure = report.Figures.Single();
        Assert.Equal(["time", "mean(queued)", "traffic", "servers"], figure.Plot.Axes.Select(axis => axis.Title));
        Assert.Equal(["0:1.5 30:1.5 30:4 82.4:4"], Steps(figure, "traffic"));
        Assert.Equal(["0:8 30:8 30:14 82.4:14", "0:8 30:8 30:18 82.4:18"], Steps(figure, "servers"));
        Assert.Contains("The offered load runs from 4 to 16 erlangs.", Words(report));
    }

    [Fact]
    public void A_schedule_is_drawn_alone_if_no_figure_runs_along_time()
    {
        var figure = Made(Scheduled + "measures: [{mean: queued, time: 100}]", (_, row) => row).Figures[^1];
        Assert.Equal("c = 14", figure.Plot.Subtitle);
        Assert.Equal(["0:8 30:8 30:14 90:14 90:6 103:6"], Steps(figure, "servers"));
    }

    /// <summary>The corners of each line in a panel, as its axes would label them.</summary>
    private static IEnumerable<string> Steps(Figure figure, string panel)
    {
        var (x, y) = (figure.Plot.Axes[0], figure.Plot.Axes.Single(axis => axis.Key == panel));
        var lines = figure.Plot.Series.OfType<LineSeries>().Where(line => line.YAxisKey == panel);
        return lines.Select(line =>
            string.Join(' ', line.Points.Select(point => $"{x.FormatValue(point.X)}:{y.FormatValue(point.Y)}"))
        );
    }
}
