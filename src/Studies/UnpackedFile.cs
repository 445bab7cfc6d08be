using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;
using QueueCluster.Studies.Traces.Formats;
using ZstdSharp;

namespace QueueCluster.Studies;

internal enum FileKind
{
    Text,
    Workbook,
    Parquet,
    Capture,
}

/// <summary>
/// A user's file out of its gzip, zstd or zip, and known by its first bytes. A pipe will do: what needs seeking then goes
/// through a temporary file.
/// </summary>
internal sealed class UnpackedFile : IDisposable
{
    public const int Peeked = 1 << 16;

    /// <summary>Such as a zip of gzip files. An archive that holds itself has no end.</summary>
    private const int MostLayers = 3;

    private readonly Stack<IDisposable> opened = [];
    private readonly long mostBytes;

    /// <summary>What <see cref="Stream"/> reads from.</summary>
    private Stream source;

    /// <param name="path">The file.</param>
    /// <param name="choose">Picks one of a zip archive's files by their names, if it has several.</param>
    /// <param name="mostBytes">The limit on what is unpacked.</param>
    /// <exception cref="InvalidDataException">The file is damaged, too large, or of a kind that is not read.</exception>
    public UnpackedFile(string path, Func<string[], int>? choose = null, long mostBytes = Limits.UnpackedBytes)
    {
        (this.mostBytes, Stream) = (mostBytes, Stream.Null);
        source = Keep(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0));
        try
        {
            for (var layer = 0; Unwrap(choose) is { } inner; layer++)
            {
                source =
                    layer < MostLayers
                        ? Keep(inner)
                        : throw new InvalidDataException("it is packed too many times over");
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public FileKind Kind { get; private set; }

    /// <summary>The content from its start.</summary>
    public Stream Stream { get; private set; }

    /// <summary>Its first bytes, up to <see cref="Peeked"/>.</summary>
    public byte[] Head { get; private set; } = [];

    /// <summary>Runs a library's reader. Such readers throw all kinds of exceptions at a damaged file.</summary>
    public static T Guarded<T>(string damaged, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (Traces.TraceException or OperationCanceledException))
        {
            throw new InvalidDataException(
                error is NotSupportedException
                    ? $"it uses what this reader lacks ({Wording.Printable(error.Message)})"
                    : damaged,
                error
            );
        }
    }

    /// <summary>The content from its start, in a stream that can seek.</summary>
    public Stream Seekable()
    {
        if (!source.CanSeek)
        {
            var copy = Keep(
                new FileStream(
                    Path.GetTempFileName(),
                    FileMode.Open,
                    FileAccess.ReadWrite,
                    FileShare.Delete,
                    Peeked,
                    FileOptions.DeleteOnClose
                )
            );

            // Without a name, it is gone even if this process is killed.
            File.Delete(copy.Name);
            using var limited = new UnpackingStream(Stream, "piped", Math.Min(mostBytes, Limits.CopiedBytes));
            limited.CopyTo(copy);
            source = copy;
        }

        source.Position = 0;
        return new BufferedStream(source, Peeked);
    }

    public void Dispose()
    {
        while (opened.TryPop(out var next))
        {
            next.Dispose();
        }
    }

    private static string? Foreign(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFD, 0x37, 0x7A, 0x58, ..] => "compressed with xz",
            [0x42, 0x5A, 0x68, _, 0x31, 0x41, ..] => "compressed with bzip2",
            [0x37, 0x7A, 0xBC, 0xAF, ..] => "a 7z archive",
            _ => head.Length > 262 && head[257..262].SequenceEqual("ustar"u8) ? "a tar archive" : null,
        };

    private T Keep<T>(T resource)
        where T : IDisposable
    {
        opened.Push(resource);
        return resource;
    }

    /// <summary>What the source holds if it is packed; otherwise null, with its kind found.</summary>
    private UnpackingStream? Unwrap(Func<string[], int>? choose)
    {
        var pipe = PipeReader.Create(source, new(bufferSize: Peeked, leaveOpen: true));
        var buffer = pipe.ReadAtLeastAsync(Peeked).AsTask().GetAwaiter().GetResult().Buffer;
        (Head, Stream) = (buffer.Slice(0, Math.Min(Peeked, buffer.Length)).ToArray(), Keep(pipe.AsStream()));
        pipe.AdvanceTo(buffer.Start);
        Kind = Head switch
        {
            [0xD0, 0xCF, 0x11, 0xE0, ..] => FileKind.Workbook,
            [0x50, 0x41, 0x52, 0x31, < 0x20, ..] => FileKind.Parquet,
            _ => CaptureReader.Begins(Head) ? FileKind.Capture : FileKind.Text,
        };
        return Head switch
        {
            [0x1F, 0x8B, ..] => new(new GZipStream(Stream, CompressionMode.Decompress), "gzip", mostBytes),
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => new(
                new DecompressionStream(Stream),
                "zstd",
                mostBytes
            ),
            [0x50, 0x4B, 3, 4, ..] or [0x50, 0x4B, 5, 6, ..] => Member(choose),
            _ => Foreign(Head) is { } kind ? throw new InvalidDataException($"it is {kind}; unpack it first") : null,
        };
    }

    /// <summary>A file of a zip archive; null if the archive is a workbook.</summary>
    private UnpackingStream? Member(Func<string[], int>? choose)
    {
        const string Damaged = "it is a zip archive or a workbook that is damaged or cut short";
        var whole = Seekable();
        var entries = Guarded(Damaged, () => Keep(new ZipArchive(whole, ZipArchiveMode.Read, leaveOpen: true)).Entries);
        if (entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.Ordinal)))
        {
            // The sheets are streamed, and the other parts held in memory. No part unpacks to more than its stated length.
            var parts = entries.ToLookup(
                entry => entry.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal),
                entry => (double)entry.Length
            );
            Kind =
                parts[true].Sum() <= mostBytes && parts[false].Sum() <= Math.Min(mostBytes, Limits.HeldBytes)
                    ? FileKind.Workbook
                    : throw new InvalidDataException(
                        "it is a workbook that unpacks to more than the limit; save the sheet as CSV"
                    );
            return null;
        }

        if (entries.Any(entry => entry.FullName == "content.xml"))
        {
            throw new InvalidDataException("it is an OpenDocument file; save it as .xlsx or CSV");
        }

        var files = entries
            .Where(entry =>
                entry.Name is not ("" or ['.', ..]) && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal)
            )
            .ToArray();
        var chosen =
            files.Length == 0 ? throw new InvalidDataException("it is a zip archive without files")
            : choose is not null ? files[choose(Array.ConvertAll(files, entry => entry.FullName))]
            : files is [var only] ? only
            : throw new InvalidDataException("it is a zip archive of several files");
        return chosen.IsEncrypted
            ? throw new InvalidDataException("it is locked by a password")
            : new(Guarded(Damaged, chosen.Open), "zip", mostBytes, chosen.Crc32);
    }
}
