using System.Text.RegularExpressions;

namespace QueueCluster.Tests;

public partial class GuideTests
{
    [Fact]
    public void Every_study_in_the_sweep_guide_is_solved()
    {
        var studies = Blocks().Matches(File.ReadAllText(Repository.PathOf("docs", "guides", "sweeps.md")));
        Assert.NotEmpty(studies);
        Assert.All(
            studies.SelectMany(study => Expect.Rows(new(study.Groups[1].Value))),
            entry => Assert.Equal(Outcome.Accurate, entry.Row.Outcome)
        );
    }

    [GeneratedRegex("```yaml\r?\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Blocks();
}
