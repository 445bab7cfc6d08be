using System.Globalization;
using System.Text.RegularExpressions;

namespace QueueCluster.Tests;

/// <summary>The docs' examples work, and show what they would show today.</summary>
public partial class GuideTests
{
    private static readonly string TutorialFolder = Repository.PathOf("examples", "tutorial");

    public static TheoryData<string> Pages =>
        [.. Repository.Files("docs", "*.md").Cast<object[]>().Select(row => (string)row[0]), "README.md"];

    [Theory]
    [MemberData(nameof(Pages))]
    public void A_pages_links_lead_somewhere_and_its_studies_are_solved(string page)
    {
        var (path, text) = (Repository.PathOf(page), File.ReadAllText(Repository.PathOf(page)));
        foreach (Match link in Link().Matches(text))
        {
            var target =
                link.Groups[1].Value == "" ? path : Path.Combine(Path.GetDirectoryName(path), link.Groups[1].Value);
            Assert.True(Path.Exists(target), link.Value);
            if (link.Groups[2].Success)
            {
                // An anchor is its heading without punctuation.
                var headings = File.ReadAllText(target).Replace(",", "").Replace("'", "");
                Assert.Matches($"(?im)^#+ {link.Groups[2].Value.Replace('-', '.')}\\r?$", headings);
            }
        }

        // The tutorial's studies are run by its own commands.
        Assert.All(
            Blocks(page.EndsWith("tutorial.md", StringComparison.Ordinal) ? "" : text, "yaml")
                .SelectMany(study => Expect.Rows(new(study), TutorialFolder)),
            entry => Assert.Equal(Outcome.Accurate, entry.Row.Outcome)
        );
    }

    [Fact]
    public async Task The_readmes_study_prints_what_it_shows()
    {
        using var scratch = new Scratch();
        var text = File.ReadAllText(Repository.PathOf("README.md"));
        var output = await Command.SucceedAsync(
            "run",
            scratch.Write("pool.yaml", Blocks(text, "yaml")[0]),
            "--store",
            scratch["store"]
        );
        Alike(Blocks(text, "console")[0].Split('\n', 2)[1], output);
    }

    [Fact]
    public async Task The_tutorials_commands_print_what_it_shows_and_draw_its_figure()
    {
        using var scratch = new Scratch();
        var text = File.ReadAllText(Repository.PathOf("docs", "tutorial.md"));
        File.Copy(Path.Combine(TutorialFolder, "requests.csv"), scratch["requests.csv"]);
        Array.ForEach(Blocks(text, "yaml"), study => scratch.Write(study.Split('\n')[0].Trim('#', ' '), study));
        Assert.Equal(6, Blocks(text, "console").Length);
        foreach (var lines in Blocks(text, "console").Select(block => block.Split('\n', 2)))
        {
            var words = lines[0].Split(' ')[2..];
            using var command = new Command(
                Command.Program,
                words[0] == "run" ? [.. words, "--store", "store"] : words,
                folder: scratch.Folder
            );
            var (code, output, errors) = await command.WaitAsync();
            Assert.True(code == 0 && !errors.Contains("warning"), errors);
            Alike(lines[1], lines[1] == "" ? "" : output);
        }

        Alike(
            File.ReadAllText(Repository.PathOf("docs", "loss.svg")),
            File.ReadAllText(Path.Combine(scratch["figures"], "loss.svg"))
        );
    }

    /// <summary>Debian's Python is the one that has Debian's pandas. Without them, only CI fails.</summary>
    [SkippableFact]
    public async Task The_Python_guides_code_prints_what_it_shows()
    {
        const string Python = "/usr/bin/python3";
        using var scratch = new Scratch();
        var hasPandas = File.Exists(Python) && (await RunAsync("import pandas")).Code == 0;
        Skip.If(!hasPandas && Environment.GetEnvironmentVariable("CI") is null, "Python with pandas is not installed.");
        var text = File.ReadAllText(Repository.PathOf("docs", "guides", "python.md"));
        var (code, output, errors) = await RunAsync(string.Concat(Blocks(text, "python")));
        Assert.True(code == 0, errors);
        Assert.Equal(Cells(string.Concat(Blocks(text, "text"))), Cells(output));

        static string[] Cells(string table) => table.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);

        async Task<(int Code, string Output, string Errors)> RunAsync(string script)
        {
            var environment = new Dictionary<string, string>
            {
                ["PATH"] = $"{Path.GetDirectoryName(Command.Program)}:{Environment.GetEnvironmentVariable("PATH")}",
                ["XDG_DATA_HOME"] = scratch.Folder,
            };
            using var python = new Command(Python, ["-c", script], environment, scratch.Folder);
            return await python.WaitAsync();
        }
    }

    /// <summary>
    /// The same words, and numbers that differ no more than another processor would make them. Errors may differ more.
    /// </summary>
    private static void Alike(string shown, string actual)
    {
        Assert.Equal(Words(shown), Words(actual));
        Assert.All(
            Numbers(shown).Zip(Numbers(actual)),
            pair => Assert.Equal(pair.First, pair.Second, 1e-6 + (0.02 * Math.Abs(pair.First)))
        );

        static string Words(string text) =>
            string.Concat(Number().Replace(text, "N").Where(c => !char.IsWhiteSpace(c) && c != '─'));

        static IEnumerable<double> Numbers(string text) =>
            Number().Matches(text).Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture));
    }

    private static string[] Blocks(string text, string language) =>
        [
            .. Block()
                .Matches(text.ReplaceLineEndings("\n"))
                .Where(block => block.Groups[1].Value == language)
                .Select(block => block.Groups[2].Value),
        ];

    [GeneratedRegex("```(\\w+)\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"-?\d+(\.\d+)?(e-?\d+)?")]
    private static partial Regex Number();
}
