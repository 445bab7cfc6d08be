using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace QueueCluster.Studies;

/// <summary>Opens users' text in whatever encoding it has, compressed or not.</summary>
internal static class TextFile
{
    /// <exception cref="InvalidDataException">The file is damaged, or of a known kind that is not text.</exception>
    public static TextReader Open(string path)
    {
        var file = new UnpackedFile(path);
        if (file.Kind != FileKind.Text)
        {
            file.Dispose();
            throw new InvalidDataException($"it is a {Named(file.Kind)}; text is needed here");
        }

        return Decode(file);
    }

    /// <summary>The text of a file, which is closed with it.</summary>
    public static TextReader Decode(UnpackedFile file) => new Reader(file);

    public static bool IsFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidDataException or NotSupportedException;

    /// <summary>Why a file could not be read.</summary>
    public static string Cause(string path, Exception error) =>
        "cannot be read: "
        + (
            Directory.Exists(path) ? "it is a folder"
            : !File.Exists(path) ? "there is no such file"
            : error.Message
        );

    private static string Named(FileKind kind) =>
        kind switch
        {
            FileKind.Workbook => "workbook",
            FileKind.Parquet => "Parquet file",
            _ => "packet capture",
        };

    /// <summary>The encoding of a file without a byte-order mark. Text begins with ASCII, so zeros there show a wide one.</summary>
    private static Encoding Unmarked(byte[] head) =>
        head switch
        {
            [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ => Utf8.ToUtf16(head, new char[head.Length], out _, out _, false, head.Length < UnpackedFile.Peeked)
            == OperationStatus.InvalidData
                ? CodePagesEncodingProvider.Instance.GetEncoding(1252)!
                : Encoding.UTF8,
        };

    private sealed class Reader(UnpackedFile file)
        : StreamReader(file.Stream, Unmarked(file.Head), detectEncodingFromByteOrderMarks: true, UnpackedFile.Peeked)
    {
        protected override void Dispose(bool disposing)
        {
            base.Dispose(disposing);
            file.Dispose();
        }
    }
}
