using System.Globalization;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>The packets of a capture as rows: when each was seen, its length on the wire, and its interface from 0.</summary>
internal sealed class CaptureRows : Rows
{
    private const int Room = 40;

    private readonly CaptureReader capture;
    private readonly char[] text = new char[3 * Room];
    private Packet packet;

    public CaptureRows(Stream file, TraceOptions options)
        : base(options)
    {
        capture = new(new BufferedStream(file, UnpackedFile.Peeked));
        Column = Find(options.Column ?? (options.Holds == Holds.Durations ? "length" : "time"));
    }

    public override int Line => capture.Packets;

    public override string LineWord => "packet";

    public override IReadOnlyList<string> Names { get; } = ["time", "length", "interface"];

    public override int Column { get; }

    /// <summary>A capture is never a table of counts or of metrics, which is what a sample is searched for.</summary>
    public override string[][] Sample => [];

    public override bool MoveNext()
    {
        if (capture.TryRead(out packet))
        {
            return true;
        }

        if (capture.IsCutShort)
        {
            Doubts.Add($"the capture is cut short after packet {Line:N0}, and is read up to there");
        }

        return false;
    }

    public override ReadOnlySpan<char> Cell(int column)
    {
        var room = text.AsSpan(column * Room, Room);
        var length = 0;
        if (column > 0)
        {
            (column == 1 ? packet.Length : packet.Interface).TryFormat(
                room,
                out length,
                default,
                CultureInfo.InvariantCulture
            );
        }
        else if (packet.Nanoseconds is { } time)
        {
            length = Moment.Write(time, 1_000_000_000, room);
        }

        return room[..length];
    }
}
