using System.Xml.Linq;
using QueueCluster.Client.Reports;
using static QueueCluster.Tests.Client.Reports.Samples;

namespace QueueCluster.Tests.Client.Reports;

public sealed class ReportTests : IDisposable
{
    private const string Hostile = "=1+1 </title><script>document.title='ran'</script><img src=x>";

    private const string Mixed = $$"""
        name: "{{Hostile}}\e[31m"
        # </pre><script>document.title='ran'</script>
        sweep: {ρ: [0.2, 0.5, 0.9, 1.2], k: [1, -1]}
        queue: {arrivals: {type: poisson, rate: ρ}, service: {type: gamma, shape: k, mean: 1} }
        measures: [{mean: wait}, {tail: wait, at: 20}, {pmf: customers, at: {from: 0, to: 9}, time: {from: 1, to: 9} }]
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task The_report_renders_in_a_browser_and_users_text_stays_text_everywhere()
    {
        var (code, table, errors) = await Command.RunAsync(
            [
                "run",
                scratch.Write("study.yaml", Mixed),
                "--store",
                scratch["store"],
                "--figures",
                scratch["figures"],
                .. ((string[])["a.html", "a.svg", "a.csv"]).SelectMany(name => new[] { "--out", scratch[name] }),
            ]
        );
        Assert.Equal(1, code);
        Assert.DoesNotContain('\e', table + errors);
        Assert.DoesNotMatch("(?m)(^|,)\"?[=+@]", File.ReadAllText(scratch["a.csv"]));
        var figures = Directory.GetFiles(scratch["figures"]);
        Assert.Contains(Path.Combine(scratch["figures"], "mean-wait.svg"), figures);
        Assert.Equal(figures.Length, XElement.Load(scratch["a.svg"]).Elements().Count());
        Assert.All(figures, figure => Assert.Equal("svg", XElement.Load(figure).Name.LocalName));

        var page = await Browser.InspectAsync(
            scratch,
            "a.html",
            """
            {
                title: page.title,
                text: page.body.innerText,
                active: page.querySelectorAll('script, img, iframe, [src]').length,
                requests: page.defaultView.performance.getEntriesByType('resource').length,
                ids: [...page.querySelectorAll('[id]')].map(element => element.id),
                isTooWide: page.documentElement.scrollWidth > page.documentElement.clientWidth,
                figures: [...page.querySelectorAll('figure > svg')].map(svg => ({
                    width: svg.getBoundingClientRect().width,
                    maps: svg.querySelectorAll('image').length,
                    words: [...svg.querySelectorAll('text')].map(text => text.textContent).join('|'),
                    cutOff: [...svg.querySelectorAll('text')].map(text => text.getBoundingClientRect()).filter(box =>
                        box.width > 0 && (box.left < svg.getBoundingClientRect().left || box.right > svg.getBoundingClientRect().right)).length,
                })),
            }
            """
        );
        Assert.StartsWith(Hostile, (string)page["title"]);
        Assert.Equal((0, 0, false), ((int)page["active"], (int)page["requests"], (bool)page["isTooWide"]));
        Assert.All(
            ["M/M/1", "3 computed, 1 unstable, 4 refused", "# </pre><script>", "the largest is"],
            part => Assert.Contains(part, (string)page["text"])
        );
        Assert.Distinct(page["ids"].AsArray().Select(id => (string)id));
        var drawn = page["figures"].AsArray();
        Assert.Equal(figures.Length, drawn.Count);
        Assert.All(drawn, figure => Assert.True((double)figure["width"] > 400 && (int)figure["cutOff"] == 0));
        Assert.Matches(@"ρ.*unstable\|failed", (string)drawn[0]["words"]);
        Assert.Contains("10⁻⁶", (string)drawn[1]["words"]);
        Assert.Equal(1, (int)drawn[2]["maps"]);
    }

    [Theory]
    [InlineData("{x: {from: 1, to: 100000}}")]
    [InlineData("{x: {from: 1, to: 400}, y: {from: 1, to: 250}}")]
    public void A_report_of_100000_points_is_small_and_loses_neither_a_peak_nor_a_failure(string sweep)
    {
        var report = Filled(
            sweep,
            index =>
                index == 54_321 ? null
                : index == 54_250 + (sweep.Contains('y') ? 71 + 250 : 0) ? 900
                : 1 + (index % 13)
        );
        var page = new HtmlReport(report).ToString();
        Assert.InRange(page.Length, 10_000, 200_000);
        Assert.Contains("99,999 computed, 1 failed", page);
        Assert.Contains(">failed or refused<", Svg.Text(report.Figures[^1].Svg));
        Assert.Contains(">800<", Svg.Text(report.Figures[^1].Svg));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1 + 1e-15)]
    [InlineData(1e-320, 1e-300)]
    [InlineData(1e-300, 1e308)]
    [InlineData(-1, 0.5)]
    [InlineData(2, double.PositiveInfinity)]
    [InlineData(double.PositiveInfinity, double.PositiveInfinity)]
    public void Any_range_of_values_is_drawn_with_finite_coordinates(double first, double second)
    {
        foreach (
            var sweep in (string[])
                ["{x: 1}", "{x: [5, 5]}", "{x: [1e-300, 1e300]}", "{x: {from: 1, to: 9}, y: {from: 1, to: 9}}"]
        )
        {
            var figures = Filled(sweep, index => index % 2 == 0 ? first : second).Figures;
            Assert.NotEmpty(figures);
            Assert.All(
                figures,
                figure => Assert.DoesNotMatch("NaN[, \"]|Infinity|OxyPlot exception|∞", Svg.Text(figure.Svg))
            );
        }
    }
}
