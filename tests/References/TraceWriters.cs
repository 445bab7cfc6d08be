using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Parquet;
using Parquet.Schema;

namespace QueueCluster.Tests.References;

/// <summary>Traces in the formats that are not text.</summary>
internal static class TraceWriters
{
    public static byte[] Pcap(
        IEnumerable<(long Nanoseconds, int Length)> packets,
        bool isBigEndian,
        bool hasNanoseconds
    ) =>
        [
            .. Words(isBigEndian, hasNanoseconds ? 0xA1B23C4D : 0xA1B2C3D4, Halves(isBigEndian, 2, 4), 0, 0, 8, 1),
            .. packets.SelectMany(packet =>
                Words(
                    isBigEndian,
                    packet.Nanoseconds / 1_000_000_000,
                    packet.Nanoseconds % 1_000_000_000 / (hasNanoseconds ? 1 : 1000),
                    8,
                    packet.Length,
                    7,
                    7
                )
            ),
        ];

    /// <summary>
    /// A section with two interfaces that take turns. The first counts microseconds, and the second ticks of the given
    /// resolution since 1,700,000,000 s.
    /// </summary>
    public static byte[] Pcapng(IEnumerable<(long Nanoseconds, int Length)> packets, bool isBigEndian, byte resolution)
    {
        const long Offset = 1_700_000_000;
        var ticks = (Int128)Math.Pow(resolution < 128 ? 10 : 2, resolution % 128);
        var link = Halves(isBigEndian, 1, 0);
        return
        [
            .. Block(0x0A0D0D0A, 0x1A2B3C4D, Halves(isBigEndian, 1, 0), -1, -1),
            .. Block(1, link, 8),
            .. Block(
                1,
                link,
                8,
                Halves(isBigEndian, 9, 1),
                isBigEndian ? (long)resolution << 24 : resolution,
                Halves(isBigEndian, 14, 8),
                isBigEndian ? 0 : Offset,
                isBigEndian ? Offset : 0,
                0
            ),
            .. Block(5, 0, 0, 0),
            .. packets.SelectMany(
                (packet, i) =>
                    (
                        i % 2 == 0
                            ? packet.Nanoseconds / 1000
                            : (long)((packet.Nanoseconds - (Offset * 1_000_000_000)) * ticks / 1_000_000_000)
                    )
                        is var time
                        ? Block(6, i % 2, time >> 32, time, 4, packet.Length, 7)
                        : []
            ),
        ];

        byte[] Block(long type, params long[] body) =>
            Words(isBigEndian, [type, 12 + (4 * body.Length), .. body, 12 + (4 * body.Length)]);
    }

    /// <summary>Cells are text, numbers, dates, or spans; a <see cref="TimeOnly"/> has the format h:mm:ss.</summary>
    public static byte[] Workbook(params (string Name, IEnumerable<object[]> Rows)[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        const string Relationships =
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>";
        (string Name, string Text)[] parts =
        [
            (
                "_rels/.rels",
                $"{Relationships}<Relationship Id='w' Type='{Links}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
            (
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Links}'><sheets>{Each((name, i) => $"<sheet name='{name}' sheetId='{i + 1}' r:id='s{i}'/>")}</sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                $"{Relationships}<Relationship Id='f' Type='{Links}/styles' Target='styles.xml'/>"
                    + $"{Each((_, i) => $"<Relationship Id='s{i}' Type='{Links}/worksheet' Target='worksheets/{i}.xml'/>")}</Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='46'/><xf numFmtId='21'/></cellXfs></styleSheet>"
            ),
            .. sheets.Select(
                (sheet, i) =>
                    (
                        $"xl/worksheets/{i}.xml",
                        $"<worksheet {Main}><sheetData>{string.Concat(sheet.Rows.Select(row => $"<row>{string.Concat(row.Select(Cell))}</row>"))}</sheetData></worksheet>"
                    )
            ),
        ];
        return Zip([.. parts.Select(part => (part.Name, Encoding.UTF8.GetBytes(part.Text)))]);

        string Each(Func<string, int, string> write) =>
            string.Concat(sheets.Select((sheet, i) => write(sheet.Name, i)));

        static string Cell(object value) =>
            value switch
            {
                null => "<c/>",
                string text => $"<c t='inlineStr'><is><t>{text}</t></is></c>",
                DateTime time => $"<c s='1'><v>{time.ToOADate()}</v></c>",
                TimeSpan span => $"<c s='2'><v>{span.TotalDays}</v></c>",
                TimeOnly time => $"<c s='3'><v>{time.ToTimeSpan().TotalDays}</v></c>",
                _ => $"<c><v>{value}</v></c>",
            };
    }

    /// <summary>The columns at, kind and size, in row groups of 100.</summary>
    public static async Task<byte[]> ParquetAsync(IEnumerable<(DateTime At, string Kind, double? Size)> rows)
    {
        var file = new MemoryStream();
        var (at, kind, size) = (
            new DateTimeDataField("at", DateTimeFormat.DateAndTimeMicros),
            new DataField<string>("kind"),
            new DataField<double?>("size")
        );
        await using (var writer = await ParquetWriter.CreateAsync(new(at, kind, size), file))
        {
            foreach (var chunk in rows.Chunk(100))
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync<DateTime>(at, Array.ConvertAll(chunk, row => row.At));
                await group.WriteAsync(kind, Array.ConvertAll(chunk, row => row.Kind));
                await group.WriteAsync<double>(size, Array.ConvertAll(chunk, row => row.Size).AsMemory());
            }
        }

        return file.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Bytes)[] files)
    {
        var zipped = new MemoryStream();
        using (var archive = new ZipArchive(zipped, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in files)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(bytes);
            }
        }

        return zipped.ToArray();
    }

    public static byte[] Gzip(byte[] bytes)
    {
        var zipped = new MemoryStream();
        using (var gzip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return zipped.ToArray();
    }

    public static byte[] Zstd(byte[] bytes)
    {
        using var compressor = new ZstdSharp.Compressor();
        return compressor.Wrap(bytes).ToArray();
    }

    private static long Halves(bool isBigEndian, long first, long second) =>
        isBigEndian ? (first << 16) + second : (second << 16) + first;

    private static byte[] Words(bool isBigEndian, params long[] words) =>
        [
            .. words.SelectMany(word =>
                BitConverter.GetBytes(isBigEndian ? BinaryPrimitives.ReverseEndianness((uint)word) : (uint)word)
            ),
        ];
}
