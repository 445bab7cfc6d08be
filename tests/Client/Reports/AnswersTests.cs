using QueueCluster.Client.Reports;
using static QueueCluster.Tests.Client.Reports.Samples;

namespace QueueCluster.Tests.Client.Reports;

public sealed class AnswersTests
{
    [Fact]
    public void A_small_sweep_leads_with_every_value_its_error_and_its_outcome()
    {
        var report = Made(
            $"sweep: {{b: [16, 64, 256]}}\n{Queue}\nmeasures: [loss, {{quantile: wait, at: [0.5, 0.99]}}]",
            (index, row) =>
                (index, row.At) switch
                {
                    (0, null) => row with { Value = 1e-27, Error = 2e-39 },
                    (1, 0.5) => row with { Value = 3, Error = 2, Outcome = Outcome.Inaccurate },
                    (2, 0.99) => Without(row, Outcome.Failed),
                    _ => row,
                }
        );
        Assert.Contains(
            """
            b|loss|quantile(wait) at 0.5|quantile(wait) at 0.99|
            16|1e-27± 2e-39|1|1|
            64|1|3± 2short of the accuracy|1|
            256|1|1|failed|
            """.ReplaceLineEndings("\n"),
            Words(report)
        );
        Assert.Matches(
            "(?s)class=\"warning\">3 points.*numbers answers.*<figure>.*<h2>Notes.*<h2>Model.*<h2>Study",
            new HtmlReport(report).ToString()
        );
    }

    [Fact]
    public void One_point_lists_its_single_values_and_runs_its_times_down_a_table()
    {
        var words = Words(
            Made(
                $"{Queue}\nmeasures: [loss, {{mean: queued, time: &t [1, 2, 3, 4, 5]}}, {{mean: wait, time: *t}}]",
                (_, row) => row with { Value = (row.Time ?? 0.5) * row.Measure.Length }
            )
        );
        Assert.Contains("loss|2\n", words);
        Assert.Contains("time|mean(queued)|mean(wait)|\n1|12|10|\n2|24|20|\n", words);
    }

    [Theory]
    [InlineData("{k: [3, 4], b: {from: 1, to: 20}}", "b|loss, k 3|loss, k 4|\n1|0|20|\n2|1|21|\n")]
    [InlineData("{b: {from: 1, to: 20}, k: [3, 4]}", "b|loss, k 3|loss, k 4|\n1|0|1|\n2|2|3|\n")]
    [InlineData("{k: [3, 4], b: {from: 1, to: 20}, c: [k]}", "measure|least|greatest|")]
    public void A_short_list_runs_across_a_table_unless_the_rows_depend_on_it(string sweep, string table) =>
        Assert.Contains(table, Words(Filled(sweep, index => index, "loss")));

    [Fact]
    public void A_large_sweep_leads_with_its_extremes_and_lists_a_rare_failure()
    {
        var words = Words(Filled("{x: {from: 1, to: 5000}}", index => index == 1234 ? null : Math.Abs(index - 99)));
        Assert.Contains("mean(wait)5,000 values1 failed or refused|0x = 100|4900x = 5000|", words);
        Assert.Contains("\n1235|failed|", words);
    }

    [Fact]
    public void A_search_leads_with_its_question_and_answer_and_marks_every_doubt()
    {
        var report = Made(
            $"sweep: {{x: [1, 2, 3, 4]}}\n{Queue}\nmeasures: [load, {{tail: wait, at: 2}}]\n"
                + "find: {smallest: c, from: 1, to: 9, such-that: {tail: wait, at: 2}, at-most: 0.01}",
            (index, row) =>
                (index, row.At) switch
                {
                    (0, _) => row with { Found = 5 },
                    (1, null) => row with { Found = 6, Outcome = Outcome.Inaccurate },
                    (1, _) => row with { Found = 6, Outcome = Outcome.Inaccurate, Note = "undecided: at c = 6" },
                    (2, _) => Without(row, Outcome.Inaccurate) with { Note = "undecided: at c = 9" },
                    _ => Without(row, Outcome.NotFound),
                }
        );
        var words = Words(report);
        Assert.Contains("The smallest value of c at which tail(wait) at 2 is at most 0.01", words);
        Assert.Matches(@"x\|smallest c\|.*\n1\|5\|.*\n2\|6undecided\|.*\n3\|undecided\|.*\n4\|not found\|", words);
        Assert.Equal([2, 3], Marked(report.Figures[0], Mark.Inaccurate).Where(at => at.IsDefined()).Select(at => at.X));
        Assert.Equal([false, false, true], report.Figures.Select(figure => Legend(figure).Contains("target, 0.01")));
    }

    [Fact]
    public void A_bound_that_varies_is_not_stated_as_the_first_points()
    {
        var report = Made(
            $"sweep: {{x: [0.1, 0.2]}}\n{Queue}\nmeasures: [loss]\n"
                + "find: {largest: c, from: 1, to: 9, such-that: loss, at-most: x}",
            (_, row) => row with { Found = 5 }
        );
        Assert.Contains("The largest value of c at which loss is at most its bound", Words(report));
        Assert.Empty(report.Figures.SelectMany(Legend));
    }

    [SkippableFact]
    public async Task The_answers_are_on_the_first_screen_and_the_figures_fill_a_wide_or_a_narrow_page()
    {
        using var scratch = new Scratch();
        var report = Filled("{x: [1, 2, 3]}", index => index, "loss, {mean: wait}, {quantile: sojourn, at: 0.99}");
        scratch.Write("a.html", new HtmlReport(report).ToString());
        var found = await Browser.InspectAsync(
            scratch,
            "a.html",
            """
            [1600, 420].map(width => {
                page.defaultView.frameElement.width = width;
                document.body.offsetWidth;
                const boxes = selector => [...page.querySelectorAll(selector)].map(one => one.getBoundingClientRect());
                return {
                    answers: boxes('.answers')[0].bottom,
                    right: Math.max(...boxes('figure > svg').map(box => box.right)) / width,
                    narrowest: Math.min(...boxes('figure > svg').map(box => box.width)),
                    isTooWide: page.documentElement.scrollWidth > page.documentElement.clientWidth,
                };
            })
            """
        );
        Assert.Equal(2, found.AsArray().Count);
        Assert.All(
            found.AsArray(),
            page =>
            {
                Assert.InRange((double)page["answers"], 0, 500);
                Assert.InRange((double)page["right"], 0.92, 1);
                Assert.InRange((double)page["narrowest"], 380, 700);
                Assert.False((bool)page["isTooWide"]);
            }
        );
    }
}
