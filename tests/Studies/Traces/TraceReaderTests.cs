using System.Globalization;
using System.Text;
using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Traces.Formats;
using TextRows = QueueCluster.Studies.Traces.Formats.Rows;

namespace QueueCluster.Tests.Studies.Traces;

/// <summary>One trace, in the ways that people have it.</summary>
public sealed class TraceReaderTests : IDisposable
{
    /// <summary>Longer than the reader looks ahead; with ties, and across midnight and a month's end.</summary>
    private static readonly int[] Milliseconds =
    [
        .. Enumerable.Range(0, 1500).Select(i => i % 9 == 4 ? 0 : i * 7919 % 2477),
    ];

    private static readonly DateTimeOffset[] Moments =
    [
        .. Enumerable
            .Range(0, Milliseconds.Length + 1)
            .Select(i =>
                new DateTimeOffset(2024, 1, 31, 23, 45, 0, default).AddMilliseconds(Milliseconds.Take(i).Sum())
            ),
    ];

    private static readonly Dictionary<string, (string Text, TraceOptions Options)> Forms = new()
    {
        ["csv"] = (Table("id,t,size", "{1},{0:yyyy-MM-dd HH:mm:ss.fffffff},77"), Named),
        ["tsv with a title"] = (Table("Export of 2024-02-01\n\nrows\t1501\nid\t T \tsize", "{1}\t{0:o}\t7"), Named),
        ["quoted, with line breaks"] = (Table("\"note\",\"t\"", "\"a, \"\"b\"\"\nc\",\"{0:o}\""), Named),
        ["stray quotes"] = (Table("note,t", "5\" disk,{0:o}"), Named),
        ["semicolons"] = (Table("sep=;\nt;x", "{0:dd.MM.yyyy HH:mm:ss,fff};1,5\n;"), Named),
        ["months first"] = (Table("t|x", "{0:M/d/yyyy h:mm:ss.fff tt}|1"), Named),
        ["days first"] = (Table("t", "{0:dd/MM/yy HH:mm:ss.fff}"), Named with { Dates = DateOrder.DayFirst }),
        ["month names"] = (Table("t,x", "\"{0:ddd, d MMM yyyy HH:mm:ss.fff} GMT\",1"), Named),
        ["server log"] = (
            Table("", "host - - [{0:dd/MMM/yyyy:HH:mm:ss.fff} +0000] \"GET / HTTP/1.1\" 200 {1}"),
            new() { Column = "4" }
        ),
        ["blanks"] = (Table("# t   size", "{0:yyyy-MM-dd HH:mm:ss.fff}   {1}"), Named),
        ["numbered by R"] = (Table("\"t\" \"x\"", "\"{1}\" {0:o} 5").TrimEnd(), Named),
        ["numbered by pandas"] = (Table(",0", "{1},{0:o}"), new() { Column = "0" }),
        ["date and time apart"] = (Table("day,t", "{0:yyyy-MM-dd,HH:mm:ss.fff}"), Named),
        ["digits alone"] = (Table("t", "{0:yyyyMMddHHmmss.fff}"), Named),
        ["hashes in cells"] = (Table("#comment\nRows,1501\nchannel,t", "#general,{0:o}"), Named),
        ["other delimiters in cells"] = (Table("t,agent,path", "{0:o},\"a; 64; b\",a|0|b"), new() { Column = "1" }),
        ["a rule under the header"] = (Table(" x | t\n---+---", " 1 | {0:o}[Etc/UTC]"), Named),
        ["a number above"] = (
            Rows("0", (moment, _) => $"{moment.ToUnixTimeMilliseconds() / 1000m}"),
            new() { Skip = 1 }
        ),
        ["basic ISO"] = (Table("", "{0:yyyyMMddTHHmmss.fff}Z"), new()),
        ["changing zones"] = (
            Rows("t", (moment, i) => $"{moment.ToOffset(TimeSpan.FromMinutes(i % 3 * -330)):o}"),
            Named
        ),
        ["no header"] = (Table("", "{1},{0:o}"), new() { Column = "2" }),
        ["header repeated"] = (Rows("t,x", (moment, i) => $"{(i == 700 ? "\uFEFFt,x\n" : "")}{moment:o},1"), Named),
        ["json lines"] = (
            Table("", "{{\"a\": [1, {{\"t\": 0}}], \"at\": {{\"t\": \"{0:o}\"}}}}"),
            new() { Column = "at.t" }
        ),
        ["unix seconds"] = (Rows("", (moment, _) => $"{moment.ToUnixTimeMilliseconds() / 1000m}"), new()),
        ["unix nanoseconds"] = (
            Rows("", (moment, _) => $"{{\"t\":{moment.ToUnixTimeMilliseconds()}000123}}"),
            Named with
            {
                Unit = 1e-9m,
            }
        ),
        ["decimal commas"] = (
            Rows("", (moment, _) => $"{moment.ToUnixTimeMilliseconds() / 1000m:F3}".Replace('.', ',')),
            new()
        ),
        ["thousands"] = (
            Rows("t;x", (moment, _) => $"{moment.ToUnixTimeMilliseconds():N0};1".Replace(',', '.')),
            Named with
            {
                Unit = 1e-3m,
            }
        ),
        ["newest first"] = (
            string.Join('\n', Moments.Reverse().Select(moment => $"{moment:o}")),
            new() { Sorts = true }
        ),
        ["an at sign"] = (Table("t,x", "\"{0:MMM d, yyyy @ HH:mm:ss.fff}\",1"), Named),
        ["brackets, year last"] = (Table("", "[{0:ddd MMM dd HH:mm:ss.fff yyyy}] [error] no such file"), new()),
        ["a colon before milliseconds"] = (Table("t", "{0:yyyy-MM-dd HH:mm:ss:fff}"), Named),
        ["digits to the millisecond"] = (Table("t", "{0:yyyyMMddHHmmssfff}"), Named),
        ["date elsewhere"] = (Table("t,desk,day", "{0:HH:mm:ss.fff},north,{0:d MMM yyyy}"), Named),
        ["date at midnight"] = (Table("day,desk,t", "{0:yyyy-MM-dd} 00:00:00,north,{0:HH:mm:ss.fff}"), Named),
        ["date in eight digits"] = (Table("day,desk,t", "{0:yyyyMMdd},north,{0:HH:mm:ss.fff}"), Named),
        ["date named"] = (
            Table("day,due,x,t", "{0:ddMMyy},2030-01-01,a,{0:HH:mm:ss.fff}"),
            Named with
            {
                Date = "day",
                Dates = DateOrder.DayFirst,
            }
        ),
        ["syslog"] = (
            Rows(
                "",
                (moment, i) => $"{moment:MMM} {moment.Day,2} {moment:HH:mm:ss.fff} box app[{i}]: took {Words(i)}"
            ),
            new()
        ),
        ["Android's log"] = (Table("", "{0:MM-dd HH:mm:ss.fff} 1702 D tag: a word"), new() { Column = "2" }),
        ["a packed date before the time"] = (Table("", "{0:yyyyMMdd-HH:mm:ss:fff}|step|{1}"), new() { Column = "1" }),
        ["syslog by its first column"] = (Table("", "{0:MMM dd HH:mm:ss.fff} box app: a word"), new() { Column = "1" }),
        ["AM and PM apart"] = (Table("day,t,half", "{0:yyyy-MM-dd,hh:mm:ss.fff,tt}"), Named),
        ["the date of the same name"] = (
            Table("end date,due date,end time", "{0:yyyy-MM-dd},2030-01-01,{0:HH:mm:ss.fff}"),
            new() { Column = "end time" }
        ),
        ["the date on each day's first row"] = (
            Rows(
                "day;t",
                (moment, i) =>
                    $"{(i == 0 || moment.Day != Moments[i - 1].Day ? $"{moment:dd.MM.yyyy}" : "")};{moment:HH:mm:ss.fff}"
            ),
            Named
        ),
        ["kinds of rows with fields of their own"] = (
            Table("", "USER\ta\t{1}\nREQUEST\t\thome\tOK\t{0:o}\nUSER\tb\t{1}"),
            new() { Column = "5", Where = [("1", "REQUEST")] }
        ),
        ["gaps among subtotals"] = (
            "who,x,t\nTotal,,9999\n"
                + string.Concat(
                    Milliseconds.Select((gap, i) => $"a,b,{gap}\n{(i % 400 == 7 ? "Subtotal,,5000\n" : "")}")
                ),
            Named with
            {
                Unit = 1e-3m,
            }
        ),
        ["syslog in one cell"] = (Table("t,x", "{0:MMM d HH:mm:ss.fff},1"), Named),
        ["free text and stack traces"] = (
            Rows(
                "",
                (moment, i) =>
                    $"{moment:yyyy-MM-dd HH:mm:ss,fff} INFO {Words(i)} {i % 3}{(i % 40 == 3 ? "\nValueError: 3 of 5\n  at Worker.Run(), line 12" : "")}"
            ),
            new() { Column = "1" }
        ),
        ["W3C fields"] = (
            Table("#Fields: s-ip date t sc-status\n#Date: 2024-01-31 23:45:00", "box {0:yyyy-MM-dd HH:mm:ss.fff} 200"),
            Named
        ),
        ["W3C fields over tabs"] = (
            Table("#Version: 1.0\n#Fields: date t edge", "{0:yyyy-MM-dd\tHH:mm:ss.fff}\tAMS1"),
            Named
        ),
        ["Zeek fields"] = (
            Rows(
                "#open\t2024-01-31-23-45-00\n#fields\tt\tuid\n#types\ttime\tstring",
                (moment, _) => $"{moment.ToUnixTimeMilliseconds() / 1000m}\tC1"
            ) + "#close\t2024-02-01-00-20-00",
            Named
        ),
        ["other comment marks"] = (
            Table(string.Concat(Enumerable.Repeat("; Note: 3 of 5\n", 300)) + "% t x", "{0:o} 5\n// a remark"),
            Named
        ),
        ["an empty first cell before semicolons"] = (Table("x;t", ";{0:o}"), Named),
        ["a row of units"] = (Table("t,x\nUTC,ms", "{0:o},5"), Named),
        ["a console's footer"] = (
            Table("+---+---+\n| t | x |\n+---+---+", "| {0:o} | 5 |") + "+---+---+\n1501 rows in set (0.01 sec)",
            Named
        ),
        ["a footer under one column"] = (Table("t\n-----", "{0:o}") + "(1501 rows)\n\nTime: 0.5 ms", Named),
        ["a spreadsheet's footer"] = (Table("x,t", "5,{0:o}") + "7505,Total\nExported on 2024-02-01,", Named),
        ["chosen rows"] = (
            Table("m,ok,t", "a,1,{0:o}\na,0,never\nb,1,2,3,4"),
            Named with
            {
                Where = [("m", "a"), ("OK", "1")],
            }
        ),
        ["chosen objects"] = (
            Table(
                "{\"kind\": \"start\"}",
                "{{\"kind\": \"in\", \"ok\": true, \"t\": \"{0:o}\"}}\n{{\"kind\": \"out\"}}"
            ),
            Named with
            {
                Where = [("kind", "in"), ("ok", "true")],
            }
        ),
        ["Python's NaN"] = (
            Table("", "{{\"x\": NaN, \"t\": \"{0:o}\"}}\n{{\"t\": NaN}}"),
            Named with
            {
                Missing = Missing.Skip,
            }
        ),
        ["missing timestamps"] = (Table("t,x", "{0:o},1\nNaT,2\n,3"), Named with { Missing = Missing.Skip }),
        ["elapsed minutes and seconds"] = (
            Rows("t", (moment, _) => $"{moment - Moments[0]:mm\\:ss\\.fff}"),
            Named with
            {
                Unit = 1,
            }
        ),
        ["gaps with units"] = (
            string.Join(
                '\n',
                Milliseconds.Select(gap =>
                    gap == 0 ? "0"
                    : gap < 1000 ? $"{gap} ms"
                    : $"{gap / 1000m}s"
                )
            ),
            new()
        ),
        ["gaps with units beside them"] = (
            string.Join('\n', Milliseconds.Select(gap => gap < 1000 ? $"took {gap} ms" : $"took {gap / 1000m} s")),
            new()
        ),
        ["gaps as end minus start"] = (
            "a,t\n"
                + string.Join(
                    '\n',
                    Moments.Zip(Moments.Skip(1), (start, end) => $"{start:HH:mm:ss.fff},{end:HH:mm:ss.fff}")
                ),
            Named with
            {
                Since = "a",
            }
        ),
        ["gaps in ISO 8601"] = (
            string.Join('\n', Milliseconds.Select(gap => $"{{\"t\": \"PT{gap / 1000m}S\"}}")),
            new()
        ),
        ["gaps"] = (string.Join("\n\n", Milliseconds.Select(gap => $"{gap / 1000.0:E6}")), new()),
        ["gaps in milliseconds"] = (
            "t\n" + string.Join('\n', Milliseconds.Select(gap => $"{gap:N0}")),
            new() { Unit = 1e-3m, DecimalMark = '.' }
        ),
        ["gaps with commas"] = (
            "t\n" + string.Join('\n', Milliseconds.Select(gap => $"{gap / 1000m}".Replace('.', ','))),
            Named
        ),
        ["gaps as clock times"] = (
            string.Join('\n', Milliseconds.Select(gap => $"{TimeSpan.FromMilliseconds(gap)}")),
            new()
        ),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    private static TraceOptions Named => new() { Column = "t" };

    private static double[] Gaps => [.. Milliseconds.Select(gap => gap / 1000.0)];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Every_form_gives_the_same_gaps_to_the_bit(string name) =>
        Assert.Equal(Gaps, Read(Forms[name].Text, Forms[name].Options).Times);

    [Theory]
    [InlineData("utf-8", true, "\r\n", false)]
    [InlineData("utf-8", false, "\r", true)]
    [InlineData("utf-16", true, "\r\n", true)]
    [InlineData("utf-16", false, "\n", false)]
    [InlineData("utf-16BE", false, "\n", false)]
    [InlineData("latin1", false, "\r\n", false)]
    public void So_does_every_encoding_and_line_ending_and_gzip(
        string name,
        bool isMarked,
        string ending,
        bool isZipped
    )
    {
        // Past the size of the reader's buffer, so that line endings fall across its edges.
        var (encoding, text) = (
            Encoding.GetEncoding(name),
            Rows("note,début", (moment, i) => $"{new string('x', 700 + (i % 7))},{moment:o}")
        );
        byte[] bytes =
        [
            .. isMarked ? encoding.GetPreamble() : [],
            .. encoding.GetBytes(text.ReplaceLineEndings(ending)),
        ];
        File.WriteAllBytes(scratch["trace"], isZipped ? TraceWriters.Gzip(bytes) : bytes);
        Assert.Equal(Gaps, TraceReader.Read(scratch["trace"], new() { Column = "début" }, default).Times);
    }

    [Theory]
    [InlineData("t\n1\n2\n3\n4\n5\n6\n7\n6.5\n9", "line 9: .*out of order.*line 8.*`sort: true`")]
    [InlineData(
        "t\n01/02/2024 10:00:00\n01/02/2024 10:00:01",
        "line 2: .*`dates: dmy` for 1 February 2024, or `dates: mdy` for 2 January"
    )]
    [InlineData("t\n13/02/2024 10:00:00\n02/14/2024 10:00:01", "line 3: .*order of the column's others")]
    [InlineData("t\n2024-02-30 10:00:00", "line 2: .*not a date")]
    [InlineData("t\n2024-02-01T10:00:00Z\n2024-02-01T10:00:01", "line 3: .*zone")]
    [InlineData("t\n17:03.9\n17:04.1", "line 2: .*two readings.*`unit: s`")]
    [InlineData("t\n1700000000000\n1700000000500", "line 2: .*`unit: ms`")]
    [InlineData("x;t\n1;1,234\n2;12,500", "line 2: .*two ways.*`decimal: comma`")]
    [InlineData("t\n987\n1.234\n2.500", "line 3: .*two ways")]
    [InlineData("t\tx\n0,5\t1\n0.25\t1", "line 3: .*decimal comma")]
    [InlineData("12,5\n13,75\n11,25", "line 1: .*or two columns")]
    [InlineData("x,t\n1,0,5\n2,1,5", "line 2: .*3 fields")]
    [InlineData("x,t\n1,5\n\n2,\n3,4", "line 4: the cell is empty")]
    [InlineData("x,t\n1,5\n2,NaN\n3,4", "line 3: `NaN` stands for a missing value.*`missing: skip`")]
    [InlineData("x,t\n1,5\n2,-1\n3,4", "line 3: `-1` is not a length")]
    [InlineData("x,t\n1,5\n2,6\n\"3,4\n4,1", "line 4: a quote opens")]
    [InlineData("x,t\na,5\nb,1\nc,5\nd,1\ne,5\nf,1\ng,5\nh,1\ni,5\nj,1\nTotal,30", "line 12: .*total")]
    [InlineData("size,tt\n1,5", "did you mean `tt`")]
    [InlineData("t\n0\n900\n901\n902\n903\n904\n905\n906\n907\n908\n909\n910", "line 2: .*far before.*`skip: 2`")]
    [InlineData("time (s) t status\n1.5 200 404\n2.5 300 404", "line 1: .*4 names.*3 fields")]
    [InlineData("x t y\n1 2 3\n1 5 3\n4 3\n1 2 3", "line 4: .*2 fields")]
    [InlineData("t,x\n5,1\n#N/A,1\n2,1", "line 3: `#N/A`")]
    [InlineData("t\n5\n\"\"\n2", "line 3: the cell is empty")]
    [InlineData("NaN\n5\n2\n4", "line 1: `NaN`")]
    [InlineData("t,t\n1,5", "several columns")]
    [InlineData("a,1,5\nb,2,6", "no header")]
    [InlineData("{\"t\": 1}\n{\"t\": 2}\n{\"u\": 3}", "line 3: the key `t` is missing")]
    [InlineData("{\"t\": 1}\n{\"t\": 2", "line 2: .*not a JSON object")]
    [InlineData("[\n{\"t\": 1}\n]", "one JSON document")]
    [InlineData("PK\u0003\u0004", "workbook that is damaged")]
    [InlineData("#Fields: t x\n1 2\n3 4\n#Fields: x t\n5 6", "line 4: the fields change")]
    [InlineData("x,t\n1,5\n2,6\nSubtotal\n3,4", "line 4: .*1 field")]
    [InlineData("t,zone\n2026-03-08 01:59:00,PST\n2026-03-08 03:00:00,PDT", "line 3: .*zone")]
    [InlineData("t\n", "no rows")]
    public void What_is_wrong_or_has_two_readings_is_refused_by_its_line(string text, string message)
    {
        var options = text.StartsWith("12,5", StringComparison.Ordinal) ? new() : Named;
        Assert.Matches(message, Assert.Throws<TraceException>(() => Read(text, options)).In("file"));
    }

    [Fact]
    public void A_date_far_down_settles_those_above_it()
    {
        var text = string.Concat(Enumerable.Repeat("12/11/2023 23:00:00\n", 2500)) + "13/11/2023 01:00:00";
        Assert.Equal(7200, Read(text, new()).Times[^1]);
    }

    [Fact]
    public void A_line_whose_fields_may_have_moved_is_warned_of() =>
        Assert.Contains(
            "line 2 has 5 fields",
            Read("a /x 200 5\na /x y 200 6\na /x 200 7", new() { Column = "4" }).Doubts.Single()
        );

    [Theory]
    [InlineData("a date,a time,b date,b time\n2026-03-17,12:00:00,2026-03-19,06:00:00")]
    [InlineData("a time,a date,b time,b date\n12:00:00,2026-03-17,06:00:00,2026-03-19")]
    public void A_start_and_an_end_keep_the_days_between_their_dates(string text) =>
        Assert.Equal([42 * 3600], Read(text, new() { Column = "b time", Since = "a time" }).Times);

    [Fact]
    public void A_gzip_file_that_was_cut_short_is_not_a_shorter_trace()
    {
        File.WriteAllBytes(scratch["trace"], TraceWriters.Gzip(Encoding.UTF8.GetBytes(Forms["gaps"].Text))[..^40]);
        Assert.Contains(
            "cut short",
            Assert.Throws<TraceException>(() => TraceReader.Read(scratch["trace"], new(), default)).Message
        );
    }

    [Fact]
    public void Too_many_lines_and_too_long_a_line_are_refused()
    {
        Assert.Contains("limit of 1,000 lines", Refusal(new(new StringReader(Forms["gaps"].Text), 1000)));
        Assert.Contains("characters", Refusal(new(new StringReader("1\n2\n" + new string('3', 1 << 21)))));

        static string Refusal(Lines lines) =>
            Assert.Throws<TraceException>(() => TraceReader.Read(TextRows.Open(lines, new()), new(), default)).Message;
    }

    [Fact]
    public void A_damaged_trace_is_read_or_refused_and_never_crashes()
    {
        string[] pieces =
        [
            .. ",;\t|\"'.:-+/ \n\r#{}[]\\0 9TZe\0\ud800é".Select(c => $"{c}"),
            "",
            "1e999",
            "99999999999999999999999999999999",
            "\\ud800",
            "null",
            "ms",
            "P",
            " days ",
            "%",
        ];
        var (random, refused, forms) = (new Random(1), 0, Forms.Values.ToArray());
        var runs = int.Parse(
            Environment.GetEnvironmentVariable("QUEUECLUSTER_FUZZ_RUNS") ?? "3000",
            CultureInfo.InvariantCulture
        );
        for (var run = 0; run < runs; run++)
        {
            var (text, options) = forms[random.Next(forms.Length)];
            text = string.Join('\n', text[..900].Split('\n').SkipLast(1).Take(random.Next(2, 9)));
            for (var edits = random.Next(1, 5); edits > 0; edits--)
            {
                var at = random.Next(text.Length);
                text = text.Remove(at, Math.Min(random.Next(3), text.Length - at))
                    .Insert(at, pieces[random.Next(pieces.Length)]);
            }

            options = random.Next(4) == 0 ? forms[random.Next(forms.Length)].Options : options;
            var fault = Record.Exception(() =>
                Assert.All(
                    TraceReader.Read(TextRows.Open(new Lines(new StringReader(text)), options), options, default).Times,
                    time => Assert.InRange(time, 0, 1e100)
                )
            );
            Assert.True(fault is null or TraceException, $"{fault}\n{text}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, runs / 4, runs * 0.95);
    }

    private static string Words(int row) => string.Join(' ', Enumerable.Repeat("a job,", 1 + (row * 7 % 5)));

    private static string Rows(string header, Func<DateTimeOffset, int, string> row) =>
        $"{header}\n{string.Join('\n', Moments.Select(row))}\n";

    private static string Table(string header, string format) =>
        Rows(header, (moment, i) => string.Format(CultureInfo.InvariantCulture, format, moment, i));

    private Trace Read(string text, TraceOptions options) =>
        TraceReader.Read(scratch.Write("trace", text), options, default);
}
