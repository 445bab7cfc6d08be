using System.Globalization;
using QueueCluster.Studies;

namespace QueueCluster.Tests;

/// <summary>
/// Holds the studies in cases/ to their independently computed answers, by the rule in that folder's README.
/// </summary>
public class CaseTests
{
    private const string Refused = "# refused, naming:";

    public static TheoryData<string> Cases => Repository.Files("tests/cases", "*.yaml");

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_case_gives_its_expected_rows_or_refusal(string file)
    {
        var (source, folder) = (
            StudySource.Load(Repository.PathOf(file)),
            Path.GetDirectoryName(Repository.PathOf(file))
        );
        if (source.Text.StartsWith(Refused, StringComparison.Ordinal))
        {
            var message = Assert.Throws<StudyException>(() => Expect.Rows(source, folder)).Message;
            Assert.All(
                source.Text.Split('\n')[0][Refused.Length..].Split('|'),
                word => Assert.Contains(word.Trim(), message)
            );
            return;
        }

        var lines = File.ReadAllLines(Repository.PathOf(Path.ChangeExtension(file, ".expected.csv")))
            .Select(line => line.Split(','))
            .ToArray();
        var rows = Expect.Rows(source, folder);
        Assert.Equal(lines.Length - 1, rows.Count);
        Assert.All(
            rows.Zip(lines.Skip(1)),
            pair =>
            {
                var ((swept, row), wanted) = (pair.First, lines[0].Zip(pair.Second).ToDictionary());
                Assert.Equal(wanted["measure"], row.Measure);
                Assert.Equal(wanted.GetValueOrDefault("class", ""), row.Class ?? "");
                Assert.Equal(swept, pair.Second.Take(swept.Length).Select(Parse));
                Assert.Equal(wanted.GetValueOrDefault("at", "") == "" ? null : Parse(wanted["at"]), row.At);
                Assert.Equal(wanted["value"] == "unstable" ? Outcome.Unstable : Outcome.Accurate, row.Outcome);
                if (row.Outcome == Outcome.Accurate)
                {
                    var expected = Parse(wanted["value"]);
                    var allowed = Parse(wanted["absolute"]) + (Parse(wanted["relative"]) * Math.Abs(expected));
                    var off = row.Value == expected ? 0 : Math.Abs(row.Value.Value - expected);
                    var doubt = wanted.GetValueOrDefault("uncertainty", "") is not "" and var given
                        ? Parse(given)
                        : allowed / 100;
                    Assert.True(
                        double.IsFinite(off) && off <= allowed && off <= row.Error + doubt,
                        $"{row} is {off:e1} from {expected}"
                    );
                    Assert.InRange(row.Error.Value, 0, 100 * Math.Max(allowed, expected == 0 ? 1e-16 : 0));
                }
            }
        );
    }

    private static double Parse(string text) =>
        text == "inf" ? double.PositiveInfinity : double.Parse(text, CultureInfo.InvariantCulture);
}
