using System.Text;
using QueueCluster.Studies;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Tests.Studies;

/// <summary>Study files as editors and accidents leave them.</summary>
public class VariantTests
{
    private static readonly string Clean =
        File.ReadAllText(Repository.PathOf("examples", "router-buffer.yaml")).ReplaceLineEndings("\n") + "# µs, café\n";

    private const string Short = """
        let: {t: 5ms, r: 100/s}
        sweep: {x: {from: 250µs, to: 1 ms, count: 2}}
        queue:
          arrivals: {type: weibull, mean: 1 / r, cv: 0.8}
          service: {type: lognormal, median: t, p99: 4 * t + x}

        """;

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

    [Theory]
    [InlineData("\u2028")]
    [InlineData("\u2029")]
    [InlineData("\u0085")]
    public void An_odd_line_break_does_not_end_a_comment(string odd)
    {
        var study = new Study(Load($"{Short}  # was:{odd}{odd}  capacity: 3\nname: a # b{odd}c: d\n"));
        Assert.Null(((QueueModel)study[0].Model).Capacity);
        Assert.Equal("a", study.Name);
    }

    [Fact]
    public void An_odd_line_break_that_hides_nothing_is_a_line_ending_and_leaves_the_id()
    {
        const string Plain = "# a\n# b\n\n" + Short;
        Assert.Equal(Load(Plain).Id(), Load("# a\u2028# b\u2028\n" + Short).Id());
        Assert.Equal(Load(Plain).Id(), Load(Plain.Replace('\n', '\u2028')).Id());
    }

    [Fact]
    public void A_no_break_space_in_place_of_any_space_is_harmless_or_named_with_its_line_and_column()
    {
        const string Text = Short + "method: best # a\u00A0b\nmeasures:\n  - loss\n  - {mean: wait}\n";
        var named = 0;
        foreach (var at in Enumerable.Range(0, Text.Length).Where(at => Text[at] == ' '))
        {
            var source = new StudySource(Text.Remove(at, 1).Insert(at, "\u00A0"));
            if (Record.Exception(() => Study.Read(source)) is not { } fault)
            {
                Assert.Equal(new Study(new(Text))[0].Key, Study.Read(source)[0].Key);
                continue;
            }

            var (line, column) = (Text.AsSpan(0, at).Count('\n') + 1, at - Text.LastIndexOf('\n', at));
            Assert.StartsWith($"line {line}: there is a no-break space (U+00A0) in column {column},", fault.Message);
            named++;
        }

        Assert.InRange(named, 30, Text.Length);
    }

    [Theory]
    [InlineData("name: a\u00A0b\nmethod: bst", "^line 7: method: `bst` is unknown(?!.*space)")]
    [InlineData("accuracy: 1\u202F000", @"^line 6: accuracy: .* is not a number.*a no-break space \(U\+202F\)")]
    [InlineData("method: \u200Bbest", "^line 6: there is a space of no width")]
    public void An_odd_space_is_blamed_only_for_its_own_faults(string lines, string message) =>
        Assert.Matches(message, Assert.Throws<StudyException>(() => Study.Read(new(Short + lines))).Message);

    [Fact]
    public void Damaged_units_laws_measures_and_set_values_are_read_or_refused_and_never_crash()
    {
        string[] pieces =
        [
            .. "ms|µs| h|/s|/min|s|d|e|1e300h|1e-320ns|0|-|.|%|p|p99|999|latency|cv|median|shape".Split('|'),
            .. "[|]|{|}|,|: |#|'|(|^|\n|\u00A0|\u2028|\u200B".Split('|'),
        ];
        string[] measures =
        [
            "",
            "measures: [p99 latency]",
            "measures: [{percentile: response, at: [50, 99.9%]}]",
            "measures: [{quantile: wait, at: {from: 90, to: 99, step: 3}}]",
            "measures: [{cdf: sojourn, at: [20ms, 1 s]}]",
        ];
        var (random, refused) = (new Random(2), 0);
        for (var run = 0; run < 3000; run++)
        {
            string[] texts = [Short, measures[random.Next(measures.Length)], "2 * 3ms", "[1ms, 2/h]"];
            for (var edits = random.Next(1, 3); edits > 0; edits--)
            {
                ref var text = ref texts[random.Next(texts.Length)];
                var at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(3), text.Length - at))
                    .Insert(at, pieces[random.Next(pieces.Length)]);
            }

            var source = new StudySource(Blanks.WithPlainLineEndings(texts[0] + texts[1]))
            {
                Settings = run % 2 == 0 ? null : new() { ["t"] = texts[2], ["x"] = texts[3] },
            };
            var fault = Record.Exception(() => StudyCheck.Of(Study.Read(source), 2));
            Assert.True(fault is null or StudyException, $"{fault}\n{source.AnnotatedText()}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 2900);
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

    private static StudySource Load(string text)
    {
        using var scratch = new Scratch();
        return StudySource.Load(scratch.Write("a.yaml", text));
    }
}
