namespace QueueCluster.Grains.Storage;

/// <summary>A study as it was submitted.</summary>
internal sealed record StoredStudy(string Id, string Name, int Points, DateTimeOffset Submitted);

/// <summary>A finished point: its swept values as a JSON object, and the key and text of its rows, in UTF-8.</summary>
internal readonly record struct StoredPoint(
    int Index,
    ReadOnlyMemory<byte> Swept,
    ReadOnlyMemory<byte> Key,
    ReadOnlyMemory<byte> Rows
);

/// <summary>Names a checkpoint. A coordinator's own state is one, with the point −1.</summary>
internal readonly record struct CheckpointId(string Study, int Point, string Name);

/// <summary>
/// Where studies, rows and checkpoints are kept. Every write may be repeated without harm, and every read is checked
/// against a checksum. All methods throw <see cref="Interfaces.StoreException"/>, and nothing else, when they cannot.
/// </summary>
internal interface IStudyStore
{
    /// <summary>Marks a study as open: some silo should be running it.</summary>
    Task OpenStudyAsync(string id);

    Task CloseStudyAsync(string id);

    Task<List<string>> ListOpenAsync();

    /// <summary>Removes all checkpoints of a study, its coordinator's too.</summary>
    Task ForgetProgressAsync(string id);

    /// <summary>A study's source as JSON, or null.</summary>
    Task<byte[]?> ReadSourceAsync(string id);

    /// <summary>The rows stored under each key by any study; null if there are none, and empty if they are damaged.</summary>
    Task<string?[]> FindRowsAsync(IReadOnlyList<byte[]> keys);

    /// <summary>For each prefix, the rows stored under a few of the longer keys that begin with it, likewise.</summary>
    Task<List<string>[]> FindRowsByPrefixAsync(IReadOnlyList<byte[]> prefixes);

    /// <summary>Stores points over any damaged rows, and drops their checkpoints, all or nothing.</summary>
    Task SavePointsAsync(string study, IReadOnlyList<StoredPoint> points);

    /// <summary>Passes the index and rows of each finished point, in sweep order, without holding them all.</summary>
    Task ReadPointsAsync(string study, Action<int, string> take);

    /// <summary>Null if there is none. A damaged one has a version, and no data.</summary>
    Task<(long Version, byte[]? Data)?> ReadCheckpointAsync(CheckpointId id);

    /// <summary>
    /// Writes the version after the given one, 0 standing for none. Returns false, having written nothing, if the
    /// stored version is another: someone else has written since.
    /// </summary>
    Task<bool> WriteCheckpointAsync(CheckpointId id, long version, byte[] data);

    /// <summary>The names and versions of a point's checkpoints.</summary>
    Task<Dictionary<string, long>> ListCheckpointsAsync(string study, int point);

    /// <summary>The points of a study that have checkpoints.</summary>
    Task<List<int>> ListCheckpointedAsync(string study);
}
