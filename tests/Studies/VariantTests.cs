using System.Text;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Studies;

/// <summary>Study files as editors and accidents leave them.</summary>
public class VariantTests
{
    private static readonly string Clean =
        File.ReadAllText(Repository.PathOf("examples", "router-buffer.yaml")).ReplaceLineEndings("\n") + "# µs, café\n";

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Every_ordinary_encoding_and_line_ending_is_the_same_study(string name, bool isMarked, string ending)
    {
        using var scratch = new Scratch();
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            scratch["a.yaml"],
            [.. isMarked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean.ReplaceLineEndings(ending))]
        );
        Assert.Equal(Clean, StudySource.Load(scratch["a.yaml"]).Text);
    }

    [Fact]
    public void A_damaged_study_is_read_or_refused_and_never_crashes()
    {
        string[] pieces =
        [
            "[",
            "]",
            "{",
            "}",
            ":",
            ",",
            "\n",
            "\t",
            "- ",
            "&a ",
            "*a",
            "!!x ",
            "'",
            "\"",
            "|",
            "#",
            "0",
            "-1",
            "1e999",
            "1e-320",
            "/0",
            "(",
            "^",
            "---",
            "\0",
            "? ",
            "~",
            "\ud800",
        ];
        var studies = Directory
            .GetFiles(Repository.PathOf("tests", "cases"), "*.yaml", SearchOption.AllDirectories)
            .Order()
            .Select(File.ReadAllText)
            .ToArray();
        var (random, refused) = (new Random(1), 0);
        for (var run = 0; run < 3000; run++)
        {
            var text = studies[random.Next(studies.Length)];
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                var at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(4), text.Length - at))
                    .Insert(at, pieces[random.Next(pieces.Length)]);
            }

            var fault = Record.Exception(() => StudyCheck.Of(new(new(text)), 2));
            Assert.True(fault is null or StudyException, $"{fault}\n{text}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 2950);
    }
}
