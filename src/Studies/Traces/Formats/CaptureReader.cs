using System.Buffers.Binary;

namespace QueueCluster.Studies.Traces.Formats;

/// <param name="Nanoseconds">The time since 1970; pcapng's simple packet blocks have none.</param>
/// <param name="Length">The length on the wire, which may be more than was captured.</param>
/// <param name="Interface">The interface's number within its section.</param>
internal readonly record struct Packet(long? Nanoseconds, uint Length, uint Interface);

/// <summary>
/// Reads the packet headers of a pcap or pcapng file, by the IETF's drafts draft-ietf-opsawg-pcap and
/// draft-ietf-opsawg-pcapng. The libraries for .NET need the native libpcap, and a path instead of a stream.
/// </summary>
internal sealed class CaptureReader
{
    private const uint Microseconds = 0xA1B2C3D4;
    private const uint Nanoseconds = 0xA1B23C4D;
    private const uint SectionBlock = 0x0A0D0D0A;
    private const uint ByteOrderMagic = 0x1A2B3C4D;
    private const uint InterfaceBlock = 1;
    private const uint OldPacketBlock = 2;
    private const uint SimplePacketBlock = 3;
    private const uint PacketBlock = 6;
    private const int ResolutionOption = 9;
    private const int OffsetOption = 14;

    /// <summary>Far more than any link's packets. A longer one shows that the file is damaged.</summary>
    private const int LongestBlock = 1 << 24;

    private readonly Stream file;
    private readonly bool hasBlocks;

    /// <summary>For each interface, the ticks in a second, and the seconds to add.</summary>
    private readonly List<(UInt128 Ticks, long Offset)> clocks = [];
    private byte[] bytes = new byte[1 << 12];
    private bool isBigEndian;

    public CaptureReader(Stream buffered)
    {
        file = buffered;
        if (!Fill(4))
        {
            throw Damaged();
        }

        hasBlocks = Word(0) == SectionBlock;
        if (hasBlocks)
        {
            _ = ReadBlock(SectionBlock) >= 0 ? 0 : throw Damaged();
            return;
        }

        isBigEndian = bytes[0] == 0xA1;
        clocks.Add((Word(0) == Nanoseconds ? 1_000_000_000u : 1_000_000u, 0));
        _ = Fill(20) ? 0 : throw Damaged();
    }

    /// <summary>The packets read so far.</summary>
    public int Packets { get; private set; }

    /// <summary>Whether the file ended within a packet, as it does when a capture is killed.</summary>
    public bool IsCutShort { get; private set; }

    public static bool Begins(ReadOnlySpan<byte> head) =>
        head.Length >= 12
        && (
            IsEither(head, Microseconds)
            || IsEither(head, Nanoseconds)
            || (IsEither(head, SectionBlock) && IsEither(head[8..], ByteOrderMagic))
        );

    public bool TryRead(out Packet packet)
    {
        var found = hasBlocks ? NextBlock() : NextRecord();
        packet = found ?? default;
        return found is not null
            && (
                ++Packets <= Limits.TraceLines
                    ? true
                    : throw new TraceException(null, $"the file is past the limit of {Limits.TraceLines:N0} packets")
            );
    }

    private static bool IsEither(ReadOnlySpan<byte> bytes, uint magic) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes) == magic || BinaryPrimitives.ReadUInt32BigEndian(bytes) == magic;

    private Packet? NextRecord()
    {
        if (!Fill(16, mayEnd: true))
        {
            return null;
        }

        var (seconds, ticks, captured, length) = (Word(0), Word(4), Word(8), Word(12));
        if (captured > LongestBlock || length > LongestBlock || ticks > clocks[0].Ticks)
        {
            throw Damaged();
        }

        return Fill((int)captured) ? new(Time(0, (seconds * (ulong)clocks[0].Ticks) + ticks), length, 0) : null;
    }

    private Packet? NextBlock()
    {
        while (Fill(4, mayEnd: true) && Word(0) is var type && ReadBlock(type) is >= 0 and var size)
        {
            if (type == InterfaceBlock)
            {
                clocks.Add(size >= 8 && clocks.Count <= ushort.MaxValue ? Clock(size) : throw Damaged());
            }
            else if (type == SimplePacketBlock)
            {
                return size >= 4 ? new(null, Word(0), 0) : throw Damaged();
            }
            else if (type is PacketBlock or OldPacketBlock)
            {
                var link = type == PacketBlock ? Word(0) : Half(0);
                return size >= 20 && link < clocks.Count
                    ? new(Time((int)link, ((ulong)Word(4) << 32) + Word(8)), Word(16), link)
                    : throw Damaged();
            }
        }

        return null;
    }

    /// <summary>Reads a block whose type has been read, and returns the size of its body; −1 if the file ends in it.</summary>
    private int ReadBlock(uint type)
    {
        // A section's byte order follows its length, and its interfaces are its own.
        var read = type == SectionBlock ? 8 : 4;
        if (!Fill(read))
        {
            return -1;
        }

        if (type == SectionBlock)
        {
            isBigEndian = IsEither(bytes.AsSpan(4), ByteOrderMagic) ? bytes[4] == 0x1A : throw Damaged();
            clocks.Clear();
        }

        var total = Word(0);
        var size =
            total % 4 == 0 && total >= read + 8 && total <= LongestBlock ? (int)total - read - 8 : throw Damaged();
        return !Fill(size + 4) ? -1
            : Word(size) == total ? size
            : throw Damaged();
    }

    /// <summary>The resolution is a negative power of 10, or with its top bit set, of 2.</summary>
    private (UInt128 Ticks, long Offset) Clock(int size)
    {
        var (ticks, offset) = ((UInt128)1_000_000, 0L);
        for (var at = 8; at + 4 <= size && Half(at) != 0; at += 4 + ((Half(at + 2) + 3) & ~3))
        {
            var (code, length) = (Half(at), Half(at + 2));
            if (at + 4 + length > size)
            {
                throw Damaged();
            }

            if (code == ResolutionOption && length == 1)
            {
                var (radix, power) = (bytes[at + 4] >= 128 ? 2u : 10u, bytes[at + 4] % 128);
                ticks =
                    power * Math.Log2(radix) < 64
                        ? Enumerable.Repeat(radix, power).Aggregate(UInt128.One, (all, next) => all * next)
                        : throw Damaged();
            }
            else if (code == OffsetOption && length == 8)
            {
                var (high, low) = isBigEndian ? (Word(at + 4), Word(at + 8)) : (Word(at + 8), Word(at + 4));
                offset = ((long)high << 32) + low;
            }
        }

        return (ticks, offset);
    }

    private long Time(int link, ulong ticks) =>
        (Int128)(ticks * (UInt128)1_000_000_000 / clocks[link].Ticks) + (clocks[link].Offset * (Int128)1_000_000_000)
            is var time
        && time >= 0
        && time <= long.MaxValue
            ? (long)time
            : throw Damaged();

    private bool Fill(int count, bool mayEnd = false)
    {
        bytes = bytes.Length < count ? new byte[2 * count] : bytes;
        var read = file.ReadAtLeast(bytes.AsSpan(0, count), count, throwOnEndOfStream: false);
        IsCutShort = read < count && !(mayEnd && read == 0);
        return read == count;
    }

    private uint Word(int at) =>
        isBigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(at))
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(at));

    private ushort Half(int at) =>
        isBigEndian
            ? BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at))
            : BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));

    private TraceException Damaged() => new(null, $"the capture is damaged after packet {Packets:N0}");
}
