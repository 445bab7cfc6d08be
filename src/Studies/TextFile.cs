using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;
using System.Text;
using System.Text.Unicode;

namespace QueueCluster.Studies;

/// <summary>Opens users' text in whatever encoding it has, compressed or not. It never seeks, so a pipe will do.</summary>
internal static class TextFile
{
    private const int Peeked = 1 << 16;

    /// <exception cref="InvalidDataException">The file is of a known kind that is not text.</exception>
    public static TextReader Open(string path)
    {
        var (stream, head) = Peek(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
        );
        if (head is [0x1F, 0x8B, ..])
        {
            (stream, head) = Peek(new GZipStream(stream, CompressionMode.Decompress));
        }

        if (Foreign(head) is { } kind)
        {
            stream.Dispose();
            throw new InvalidDataException($"it is {kind}; text is needed, plain or gzip");
        }

        return new StreamReader(stream, Unmarked(head), detectEncodingFromByteOrderMarks: true, Peeked);
    }

    public static bool IsFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidDataException or NotSupportedException;

    /// <summary>Why a file could not be read.</summary>
    public static string Cause(string path, Exception error) =>
        "cannot be read: "
        + (
            Directory.Exists(path) ? "it is a folder"
            : !File.Exists(path) ? "there is no such file"
            : error is InvalidDataException && !error.Message.StartsWith("it is", StringComparison.Ordinal)
                ? "its gzip data is damaged or cut short"
            : error.Message
        );

    private static (Stream Whole, byte[] Head) Peek(Stream stream)
    {
        var pipe = PipeReader.Create(stream, new(bufferSize: Peeked));
        try
        {
            var buffer = pipe.ReadAtLeastAsync(Peeked).AsTask().GetAwaiter().GetResult().Buffer;
            var head = buffer.Slice(0, Math.Min(Peeked, buffer.Length)).ToArray();
            pipe.AdvanceTo(buffer.Start);
            return (pipe.AsStream(), head);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static string? Foreign(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0x50, 0x4B, 3, 4, ..] => "a zip archive or a spreadsheet",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "a spreadsheet",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed with zstd",
            [0xFD, 0x37, 0x7A, 0x58, ..] => "compressed with xz",
            [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] => "compressed with bzip2",
            [0x50, 0x41, 0x52, 0x31, < 0x20, ..] => "a Parquet file",
            [0xD4, 0xC3, 0xB2, 0xA1, ..] or [0x0A, 0x0D, 0x0D, 0x0A, _, 0, ..] => "a packet capture",
            _ => head.Length > 262 && head[257..262].SequenceEqual("ustar"u8) ? "a tar archive" : null,
        };

    /// <summary>The encoding of a file without a byte-order mark. Text begins with ASCII, so zeros there show a wide one.</summary>
    private static Encoding Unmarked(byte[] head) =>
        head switch
        {
            [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ => Utf8.ToUtf16(head, new char[head.Length], out _, out _, false, head.Length < Peeked)
            == OperationStatus.InvalidData
                ? CodePagesEncodingProvider.Instance.GetEncoding(1252)!
                : Encoding.UTF8,
        };
}
