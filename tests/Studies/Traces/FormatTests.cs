using System.Globalization;
using System.Text;
using QueueCluster.Studies;
using QueueCluster.Studies.Traces;
using static QueueCluster.Tests.References.TraceWriters;

namespace QueueCluster.Tests.Studies.Traces;

/// <summary>Workbooks, Parquet, packet captures and archives.</summary>
public sealed class FormatTests : IDisposable
{
    /// <summary>In eighths of a second, which every format holds exactly.</summary>
    private static readonly double[] Gaps = [.. Enumerable.Range(0, 250).Select(i => i * 7919 % 97 / 8.0)];

    private static readonly DateTime[] Times =
    [
        .. Enumerable
            .Range(0, Gaps.Length + 1)
            .Select(i => new DateTime(2024, 2, 29, 23, 50, 0, DateTimeKind.Utc).AddSeconds(Gaps.Take(i).Sum())),
    ];

    private static readonly (long Nanoseconds, int Length)[] Packets =
    [
        .. Times.Select((time, i) => (100 * (time - DateTime.UnixEpoch).Ticks, 60 + i)),
    ];

    private static readonly byte[] Csv = Encoding.UTF8.GetBytes(
        $"at\n{string.Join('\n', Times.Select(time => $"{time:o}"))}"
    );

    private readonly Scratch scratch = new();

    private static TraceOptions At => new() { Column = "at" };

    private static IEnumerable<object[]> Calls =>
        [
            ["Calls of &quot;north&quot;"],
            [],
            ["day", "desk", "clock", "at", "talk", "short", "size", "text"],
            .. Times.Select(
                (time, i) =>
                    new object[]
                    {
                        time.Date,
                        "a\tb",
                        TimeOnly.FromDateTime(time),
                        time,
                        TimeSpan.FromHours(i),
                        TimeOnly.MinValue.Add(TimeSpan.FromSeconds(i)),
                        i == 7 ? null
                        : i % 2 == 0 ? 987
                        : 1.234,
                        $"{time:dd/MM/yyyy HH:mm:ss.fff}",
                    }
            ),
            ["Exported by the switchboard"],
        ];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_capture_of_any_byte_order_and_resolution_gives_its_times_and_lengths_on_the_wire(bool isBigEndian)
    {
        byte[][] files =
        [
            Pcap(Packets, isBigEndian, hasNanoseconds: false),
            Pcap(Packets, isBigEndian, hasNanoseconds: true),
            Pcapng(Packets, isBigEndian, resolution: 9),
            [
                .. Pcapng(Packets[..100], isBigEndian, resolution: 128 + 10),
                .. Pcapng(Packets[100..], !isBigEndian, resolution: 3),
            ],
        ];
        Assert.All(files, file => Assert.Equal(Gaps, Read(file, new()).Times));
        Assert.All(
            files,
            file =>
                Assert.Equal(
                    Packets.Select(packet => (double)packet.Length),
                    Read(file, new() { Holds = Holds.Durations }).Times
                )
        );
        Assert.Equal(
            Gaps.Chunk(2).Select(pair => pair.Sum()),
            Read(files[2], new() { Where = [("interface", "0")] }).Times
        );
        Assert.All(
            files,
            file => Assert.Contains("cut short after packet 250", Read(file[..^3], new()).Doubts.Single())
        );
    }

    [Fact]
    public void A_capture_keeps_its_nanoseconds() =>
        Assert.Equal(
            [1e-9],
            Read(Pcap([(Packets[0].Nanoseconds, 60), (Packets[0].Nanoseconds + 1, 60)], false, true), new()).Times
        );

    [Fact]
    public void A_workbook_gives_its_dates_spans_and_numbers_whatever_is_around_them()
    {
        var file = Workbook(
            (
                "Cover",
                [
                    ["Report", 2024],
                ]
            ),
            ("Calls", Calls)
        );
        Assert.All(
            (string[])["at", "clock", "text"],
            column => Assert.Equal(Gaps, Read(file, new() { Column = column }).Times)
        );
        Assert.Equal(Times.Select((_, i) => 3600.0 * i), Durations("talk").Times);
        Assert.Equal(Times.Select((_, i) => (double)i), Durations("short").Times);
        Assert.Matches("row 11: the cell is empty", Assert.Throws<TraceException>(() => Durations("size")).In(""));
        Assert.Equal([987, 1.234], Read(file, new() { Column = "size", Missing = Missing.Skip }).Times[..2]);

        Trace Durations(string column) => Read(file, new() { Column = column, Holds = Holds.Durations });
    }

    [Fact]
    public void Of_several_sheets_or_files_one_must_be_named()
    {
        var (book, archive) = (
            Workbook(("May", Calls.Take(30)), ("June 1", Calls)),
            Zip(("a.csv", Csv[..300]), ("logs/b.csv", Csv))
        );
        Assert.Contains("May, June 1 have tables; name one, as in `sheet: May`", Refusal(book, At));
        Assert.Contains("`member: a.csv`", Refusal(archive, At));
        Assert.All((string[])["june 1", "2"], sheet => Assert.Equal(Gaps, Read(book, At with { Sheet = sheet }).Times));
        Assert.All(
            (string[])["b.csv", "logs/b.csv"],
            member => Assert.Equal(Gaps, Read(archive, At with { Member = member }).Times)
        );
        Assert.Contains("no sheet", Refusal(book, At with { Sheet = "July" }));
        Assert.Contains("no workbook", Refusal(Csv, At with { Sheet = "May" }));
    }

    [Fact]
    public async Task Parquet_gives_its_chosen_rows_and_knows_its_nulls()
    {
        var file = await ParquetAsync(
            Times.SelectMany(
                (time, i) =>
                    new (DateTime, string, double?)[] { (time, "in", i % 3 == 1 ? null : i + 0.125), (time, null, 5) }
            )
        );
        var chosen = At with { Where = [("kind", "in")] };
        Assert.Equal(Gaps, Read(file, chosen).Times);
        Assert.Equal(
            [0.125, 0, 2.125],
            Read(file, chosen with { Column = "size", Holds = Holds.Durations, Missing = Missing.Zero }).Times[..3]
        );
        Assert.Contains("row 3: the cell is empty", Refusal(file, new() { Column = "size" }));
        Assert.Contains("at, kind, size; name one, as in `column: at`", Refusal(file, new()));
    }

    [Fact]
    public async Task Any_format_may_be_packed_and_is_refused_if_that_was_cut_short()
    {
        Func<byte[], byte[]>[] packings =
        [
            Gzip,
            Zstd,
            bytes => Zip(("README.md", [1]), ("__MACOSX/x", [1]), ("x", bytes)),
        ];
        foreach (
            var (file, pack) in (await EachFormatAsync()).SelectMany(file => packings.Select(pack => (file, pack)))
        )
        {
            Assert.Equal(Gaps, Read(pack(file.Bytes), file.Options).Times);
            Assert.Contains("cut short", Refusal(pack(file.Bytes)[..^30], file.Options));
        }
    }

    [Fact]
    public void What_is_unpacked_is_held_to_a_limit_and_to_its_checksum()
    {
        var zeros = new byte[3 << 20];
        Assert.All(
            [Gzip(zeros), Zstd(zeros), Zip(("x", zeros)), Zip(("xl/sharedStrings.xml", zeros))],
            file =>
            {
                File.WriteAllBytes(scratch["trace"], file);
                Assert.Contains(
                    "limit",
                    Assert
                        .Throws<InvalidDataException>(() =>
                        {
                            using var unpacked = new UnpackedFile(scratch["trace"], mostBytes: 1 << 20);
                            unpacked.Stream.CopyTo(Stream.Null);
                        })
                        .Message
                );
            }
        );
        Assert.Contains("too many times", Refusal(Gzip(Gzip(Gzip(Gzip(Csv)))), At));

        var archive = Zip(("x", Csv));
        archive[archive.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 16] ^= 1;
        Assert.Contains("damaged", Refusal(archive, At));
    }

    [Fact]
    public async Task A_damaged_file_is_read_or_refused_and_never_crashes()
    {
        var files = (await EachFormatAsync()).Concat([(Zstd(Csv), At), (Zip(("x", Csv)), At)]).ToArray();
        var runs = int.Parse(
            Environment.GetEnvironmentVariable("QUEUECLUSTER_FUZZ_RUNS") ?? "1500",
            CultureInfo.InvariantCulture
        );
        var (random, refused) = (new Random(1), 0);
        for (var run = 0; run < runs; run++)
        {
            var (bytes, options) = files[run % files.Length];
            bytes = random.Next(8) == 0 ? bytes[..random.Next(1, bytes.Length)] : [.. bytes];
            for (var edits = random.Next(1, 5); edits > 0; edits--)
            {
                bytes[random.Next(random.Next(2) == 0 ? bytes.Length : Math.Min(160, bytes.Length))] = (byte)(
                    random.Next(3) == 0 ? 255 : random.Next(256)
                );
            }

            var fault = Record.Exception(() =>
                Assert.All(Read(bytes, options).Times, time => Assert.InRange(time, 0, 1e100))
            );
            Assert.True(fault is null or TraceException, $"run {run}: {fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, runs / 4, runs * 0.98);
    }

    private static async Task<(byte[] Bytes, TraceOptions Options)[]> EachFormatAsync() =>
        [
            (Csv, At),
            (Pcap(Packets, true, true), new()),
            (Pcapng(Packets, false, 9), new()),
            (Workbook(("Calls", Calls)), At),
            (await ParquetAsync(Times.Select(time => (time, "in", (double?)1))), At),
        ];

    private string Refusal(byte[] file, TraceOptions options) =>
        Assert.Throws<TraceException>(() => Read(file, options)).In("");

    private Trace Read(byte[] file, TraceOptions options)
    {
        File.WriteAllBytes(scratch["trace"], file);
        return TraceReader.Read(scratch["trace"], options, default);
    }
}
