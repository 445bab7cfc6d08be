using System.Text.Json;
using System.Text.RegularExpressions;
using QueueCluster.Studies;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Tests.Studies.Traces;

/// <summary>Files that could be misread: the message says so, and what it advises works when it is followed.</summary>
public sealed partial class AdviceTests : IDisposable
{
    private static readonly DateTime Start = new(2026, 3, 17, 9, 0, 0);

    /// <summary>A file, the options, and what is said of it. Times are 90 s apart on average.</summary>
    private static readonly Dictionary<string, (string Text, string Options, string Said)> Files = new()
    {
        ["counts"] = (
            Log("at,hits", (_, i) => $"{Start.AddMinutes(i):s},{i * 37 % 11}"),
            "column: at, holds: timestamps",
            "look like counts"
        ),
        ["counts as gaps"] = (
            Log("at,n 1", (_, i) => $"{Start.AddDays(i):yyyy-MM-dd},{i * 37 % 11}"),
            "column: n 1, holds: gaps",
            "look like counts"
        ),
        ["counts with holes"] = (
            Log("at,n", (_, i) => $"{Start.AddMinutes(i + (i / 30)):s},{i * 37 % 11}"),
            "column: n, holds: counts",
            "no row for 1 interval of 60"
        ),
        ["a spreadsheet's days"] = (
            Log("t", (time, _) => $"{time.ToOADate()}"),
            "holds: timestamps",
            "spreadsheet's days"
        ),
        ["rounded days"] = (Log("t", (time, _) => $"{time.ToOADate():F4}"), "holds: timestamps", "spreadsheet's days"),
        ["gaps in days"] = (Log("t", (_, i) => $"{i * 37 % 101 / 86_400.0}"), "holds: gaps", "spreadsheet's days"),
        ["packed times of day"] = (Log("t", (time, _) => $"{time:HHmmss}"), "holds: timestamps", "without colons"),
        ["metrics"] = (
            Log("m,t,v", (time, i) => $"reqs,{time:s},1\nsent,{time:s},{i}\nwait,{time:s},2"),
            "column: t, holds: timestamps",
            "several metrics"
        ),
        ["metrics in JSON"] = (
            Log(
                "",
                (time, i) =>
                    string.Join(
                        '\n',
                        ((string[])["a b", "c"]).Select(metric =>
                            JsonSerializer.Serialize(new { metric, at = new { t = time, v = i % 7 } })
                        )
                    )
            ),
            "column: at.v, holds: gaps",
            "several metrics"
        ),
        ["two dates"] = (
            Log(
                "opened,due,x,t",
                (time, i) =>
                    $"{time.AddDays(i / 20):yyyy-MM-dd},{time.AddDays(9 + (i / 20)):yyyy-MM-dd},a,{time:HH:mm:ss}"
            ),
            "column: t, holds: timestamps",
            "several columns do"
        ),
        ["days or months first"] = (
            Log("t", (time, _) => $"01/02/2026 {time:HH:mm:ss}"),
            "holds: timestamps",
            "ambiguous"
        ),
        ["disorder"] = (
            Log("t", (time, i) => $"{time.AddSeconds(i == 9 ? -400 : 0):s}"),
            "holds: timestamps",
            "out of order"
        ),
        ["desks in turn"] = (
            Log("t", (time, i) => $"{time.AddHours(i < 50 ? 2 : 0):HH:mm:ss}"),
            "holds: timestamps",
            "If all rows are of one day"
        ),
        ["empty cells"] = (
            Log("x,t", (_, i) => $"a,{(i == 9 ? "" : 1 + (i % 7))}"),
            "holds: gaps",
            "line 11: the cell is empty"
        ),
        ["negative gaps"] = (
            Log("t", (_, i) => $"{(i == 9 ? -1 : 1 + (i % 7))}"),
            "holds: gaps",
            "not a length of time"
        ),
        ["a missing timestamp"] = (
            Log("x,t", (time, i) => i == 9 ? "a,null" : $"a,{time:s}"),
            "holds: timestamps, missing: zero",
            "missing value"
        ),
        ["a missing key"] = (
            Log("", (_, i) => $"{{\"{(i == 9 ? "u" : "t")}\": {1 + (i % 7)}}}"),
            "holds: gaps",
            "is missing"
        ),
        ["two fields"] = (Log("t", (_, i) => $"{i % 7}:{i % 50:00}"), "holds: gaps", "two readings"),
        ["bare among written"] = (Log("t", (_, i) => i == 9 ? "3" : $"{i % 7}ms"), "holds: gaps", "mix bare numbers"),
        ["a row of units"] = (Log("x,t\n,[ms]", (_, i) => $"a,{i % 7}"), "column: t, holds: gaps", "unit as ms"),
        ["milliseconds since 1970"] = (
            Log("t", (time, _) => $"{(time - DateTime.UnixEpoch).TotalMilliseconds}"),
            "holds: timestamps",
            "too large"
        ),
        ["thousands"] = (Log("t;x", (_, i) => $"{1 + (i % 7)},250;a"), "holds: gaps", "two ways"),
        ["one column or two"] = (Log("", (_, i) => $"{1 + (i % 7)},5"), "holds: gaps", "or two columns"),
        ["no column named"] = (Log("who,the gap,size", (_, i) => $"a,{i % 7},5"), "holds: gaps", "name one"),
        ["no header"] = (Log("", (_, i) => $"a b {i % 7} 5"), "holds: gaps", "no header"),
        ["no key named"] = (Log("", (_, i) => $"{{\"who\": \"a\", \"t\": {i % 7}}}"), "holds: gaps", "name one"),
        ["a header askew"] = (
            Log("host name (full) gap", (_, i) => $"box {i % 7}"),
            "column: gap, holds: gaps",
            "names between blanks"
        ),
        ["a number in a header askew"] = (
            Log("gaps of run 2", (_, i) => $"box {i % 7}"),
            "column: gaps, holds: gaps",
            "names between blanks"
        ),
        ["dates as gaps"] = (Log("t", (time, _) => $"{time:s}"), "holds: gaps", "is a date"),
        ["a title like a row"] = (
            Log("1", (time, _) => $"{(time - DateTime.UnixEpoch).TotalSeconds}"),
            "holds: timestamps",
            "far before"
        ),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string> FileNames => [.. Files.Keys];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(FileNames))]
    public void Each_option_that_a_message_advises_ends_the_doubt(string name)
    {
        var (text, options, said) = Files[name];
        var message = Said(text, options).Message;
        Assert.Contains(said, message);
        var advice = Advice().Matches(message).Select(found => found.Groups[1].Value).ToArray();
        Assert.NotEmpty(advice);
        foreach (var given in advice)
        {
            var kept = options.Split(", ").Where(option => !given.Contains(option[..(option.IndexOf(':') + 1)]));
            var (isRead, after) = Said(text, string.Join(", ", kept.Append(given)));
            Assert.True(isRead && !after.Contains(said), $"{given}: {after}");
        }
    }

    [Theory]
    [InlineData(13, true, false)]
    [InlineData(13, false, false)]
    [InlineData(-13, true, false)]
    [InlineData(8, true, true)]
    public void Times_of_several_days_are_never_folded_into_one_in_silence(int hours, bool sorts, bool isOnlyWarned)
    {
        var text = Log(
            "t",
            (_, i) => $"{Start.AddHours(hours < 0 ? 14 : 0).AddHours(hours * (i % 25 / 24.0)):HH:mm:ss}"
        );
        var (isRead, message) = Said(text, $"holds: timestamps, sort: {(sorts ? "true" : "false")}");
        Assert.Equal(isOnlyWarned, isRead);
        Assert.Contains("option date", message);
        Assert.DoesNotContain("`sort", message);
    }

    [Fact]
    public void Packed_dates_are_known_even_under_a_unit()
    {
        var text = Log("t", (time, _) => $"{time:yyyyMMddHHmmss}");
        Assert.All(
            (string[])["ms", "s"],
            unit => Assert.Contains("look like dates", Said(text, $"holds: timestamps, unit: {unit}").Message)
        );
        Assert.Equal((true, ""), Said(text, "holds: timestamps"));
    }

    [Fact]
    public void Logs_that_only_resemble_those_kinds_are_read_without_a_word()
    {
        var random = new Random(1);
        string[] texts =
        [
            Log("id,t", (_, i) => $"{i},{Start.AddSeconds(i):s}"),
            Log("method,t", (_, i) => $"{(random.Next(3) == 0 ? "POST" : "GET")},{Start.AddSeconds(i / 4):s}"),
            Log("born,x,t", (time, _) => $"{Start.AddDays(-random.Next(9000)):yyyy-MM-dd},a,{time:HH:mm:ss}"),
            Log("t", (time, _) => $"{(time - Start).TotalSeconds + 100_000}"),
        ];
        Assert.All(texts, text => Assert.Equal((true, ""), Said(text, "column: t, holds: timestamps")));
    }

    [Fact]
    public async Task Fit_refuses_to_guess_at_counts_and_its_flags_then_show_what_was_read()
    {
        var file = scratch.Write(
            "counts.csv",
            Log(
                "Time,all hits,site",
                (_, i) => $"{Start.AddMinutes(i):s},{(i == 5 ? "-" : i * 37 % 11)},a\n{Start:s},1,b"
            )
        );
        string[] fit = ["fit", file, "--where", "site=a", "--missing", "zero"];
        using var first = new Command(Command.Program, [.. fit, "--column", "Time"], []);
        var (code, _, errors) = await first.WaitAsync();
        Assert.Equal(2, code);
        Assert.Contains("`--holds counts --column 'all hits' --time Time`", errors);
        var total = Enumerable.Range(0, 100).Sum(i => i == 5 ? 0 : i * 37 % 11);
        Assert.Matches(
            $@"first time +2026-03-17T09:00:00\n# last time +2026-03-17T10:39:00\n# rows used +100\n# rows passed over +100 .*\n.*{total} .*random(.*\n)+# rate +{total / 6000.0:G6} (.*\n)+.*1st half +2nd half",
            await Command.SucceedAsync([.. fit, "--holds", "counts", "--column", "all hits", "--time", "Time"])
        );
    }

    [GeneratedRegex(@"`([a-z]+: [^`]*)`")]
    private static partial Regex Advice();

    private static string Log(string header, Func<DateTime, int, string> row) =>
        $"{header}\n{string.Join('\n', Enumerable.Range(0, 100).Select(i => row(Start.AddSeconds((90 * i) + (i * i * 31 % 83)), i)))}\n";

    /// <summary>The refusal, or the warnings.</summary>
    private (bool IsRead, string Message) Said(string text, string options)
    {
        scratch.Write("log", text);
        var study =
            $"method: replay\nqueue:\n  arrivals: {{type: trace, file: log, {options}}}\n  service: {{type: deterministic, value: 1e-9}}";
        try
        {
            var extracts = new Study(new(study), new TraceFiles(scratch.Folder, default)).Extracts;
            return (true, string.Join('\n', extracts.SelectMany(used => used.Extract.Warnings)));
        }
        catch (StudyException error)
        {
            return (false, error.Message);
        }
    }
}
