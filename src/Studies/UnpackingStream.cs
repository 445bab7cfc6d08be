using System.IO.Hashing;
using ZstdSharp;

namespace QueueCluster.Studies;

/// <summary>Holds what a decompressor gives to a limit and to its checksum, and names its faults.</summary>
/// <param name="inner">The decompressor.</param>
/// <param name="packing">Its format.</param>
/// <param name="mostBytes">The limit.</param>
/// <param name="checksum">The CRC-32 of the whole, if the decompressor does not check it.</param>
internal sealed class UnpackingStream(Stream inner, string packing, long mostBytes, uint? checksum = null) : Stream
{
    private readonly Crc32 hash = new();
    private long given;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => given;
        set => throw new NotSupportedException();
    }

    private string Damaged => $"its {packing} data is damaged or cut short";

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override int Read(Span<byte> buffer)
    {
        int read;
        try
        {
            read = inner.Read(buffer);
        }
        catch (Exception error)
            when (error is InvalidDataException or ZstdException or EndOfStreamException
                && !error.Message.StartsWith("it", StringComparison.Ordinal)
            )
        {
            throw new InvalidDataException(Damaged, error);
        }

        hash.Append(checksum is null ? [] : buffer[..read]);
        return (given += read) > mostBytes
                ? throw new InvalidDataException($"it unpacks to more than the limit of {mostBytes >> 20:N0} MB")
            : read == 0 && !buffer.IsEmpty && checksum is { } expected && hash.GetCurrentHashAsUInt32() != expected
                ? throw new InvalidDataException(Damaged)
            : read;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }
}
