using System.Security.Cryptography;
using System.Text;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Grains.Points;

/// <summary>Collects points for one write to the store, and their totals.</summary>
internal sealed class FinishedPoints(Study study, int expected = 1)
{
    /// <summary>Just too small for the heap of large objects.</summary>
    private const int ChunkBytes = 1 << 16;

    private readonly List<StoredPoint> points = new(expected);
    private readonly SweptText swept = new(study.SweptNames);
    private Memory<byte> room;

    public Tally Tally { get; } = new();

    /// <summary>
    /// Adds a point that was solved. A search that needed only the trials of earlier ones counts as reused.
    /// </summary>
    public void Add(int index, Point point, Row[] rows, TrialLog? trials = null) =>
        Add(index, point, rows, RowFormat.Encode(rows, trials?.Probes), trials is { Solved: 0, Probes.Count: > 0 });

    /// <summary>Adds a point whose rows came from the store.</summary>
    public void AddStored(int index, Point point, string text) =>
        Add(index, point, [.. RowFormat.Read(text)], Encoding.UTF8.GetBytes(text), isReused: true);

    /// <summary>
    /// Stores some points in one write, waiting out a store that is away so that the work is not lost.
    /// </summary>
    public static Task SaveAsync(
        IReadOnlyList<FinishedPoints> parts,
        IStudyStore store,
        string id,
        CancellationToken cancellation
    )
    {
        var all = parts is [var only] ? only.points : [.. parts.SelectMany(part => part.points)];
        return Patiently.RunAsync(() => store.SavePointsAsync(id, all), cancellation);
    }

    private void Add(int index, Point point, Row[] rows, ReadOnlySpan<byte> text, bool isReused)
    {
        var worst = Outcome.Accurate;
        foreach (var row in rows)
        {
            worst = row.Outcome > worst ? row.Outcome : worst;
            if (row is { Value: { } value, Error: { } error })
            {
                Tally.AddRange(row.Class, row.Measure, new(value, value, error));
            }
        }

        Tally.Finished++;
        Tally.Reused += isReused ? 1 : 0;
        Tally.Inaccurate += worst == Outcome.Inaccurate ? 1 : 0;
        Tally.Failed += worst == Outcome.Failed ? 1 : 0;
        Tally.Refused += worst == Outcome.Refused ? 1 : 0;

        // A failure may be this machine's, or name a line of this file, so no other run may find it by the point's key.
        var key = worst < Outcome.Failed ? point.Key : SHA256.HashData(text)[..PointKeys.Bytes];
        points.Add(new(index, Kept(swept.AsJson(point.Columns(rows))), Kept(key), Kept(text)));
    }

    /// <summary>
    /// Copies bytes into a few large arrays, which the garbage collector moves far faster than many small.
    /// </summary>
    private Memory<byte> Kept(ReadOnlySpan<byte> bytes)
    {
        room =
            room.Length >= bytes.Length
                ? room
                : new byte[Math.Max(bytes.Length, Math.Min(ChunkBytes, (expected - 1) * 256))];
        var kept = room[..bytes.Length];
        bytes.CopyTo(kept.Span);
        room = room[bytes.Length..];
        return kept;
    }
}
