using System.Data;
using System.IO.Hashing;
using System.Text;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// The store, in the SQL that its dialects share. A dialect supplies connections, a schema and bulk access.
/// </summary>
internal abstract class SqlStore : IStudyStore, IAsyncDisposable
{
    protected const string CheckpointedPoints =
        "select distinct point from store.checkpoints where study = @p1 and point >= 0";

    /// <summary>The most rows that are read for one prefix.</summary>
    protected const int MostByPrefix = 16;

    private const int Page = 10_000;

    /// <summary>The store in words, for messages: "the store in DIR".</summary>
    public abstract string Description { get; }

    /// <summary>What the dialect makes text of the bytes in @p3 with.</summary>
    protected abstract string SourceAsText { get; }

    /// <summary>Stores a study from its source as JSON, or mends a damaged copy of that.</summary>
    public Task AddStudyAsync(StoredStudy study, byte[] source) =>
        UseAsync(db =>
            (db with { IsPatient = true }).ExecuteAsync(
                $"""
                insert into store.studies values (@p1, @p2, {SourceAsText}, @p4, @p5, false, @p6)
                on conflict (id) do update set source = excluded.source, points = excluded.points, checksum = excluded.checksum
                where (studies.source, studies.points, studies.checksum) <> (excluded.source, excluded.points, excluded.checksum)
                """,
                study.Id,
                study.Name.Replace('\0', ' '),
                source,
                study.Points,
                study.Submitted.ToUnixTimeSeconds(),
                Checksum(Encoding.UTF8.GetBytes(study.Id), source)
            )
        );

    public Task OpenStudyAsync(string id) =>
        UseAsync(db => db.ExecuteAsync("update store.studies set is_open = true where id = @p1", id));

    public Task CloseStudyAsync(string id) =>
        UseAsync(db => db.ExecuteAsync("update store.studies set is_open = false where id = @p1", id));

    public Task<List<string>> ListOpenAsync() =>
        UseAsync(db => db.ListAsync("select id from store.studies where is_open", row => row.GetString(0)));

    /// <summary>All studies, the oldest first.</summary>
    public Task<List<StoredStudy>> ListStudiesAsync() =>
        UseAsync(db =>
            db.ListAsync(
                "select id, name, points, submitted from store.studies order by submitted, id",
                row => new StoredStudy(
                    row.GetString(0),
                    row.GetString(1),
                    row.GetInt32(2),
                    DateTimeOffset.FromUnixTimeSeconds(row.GetInt64(3))
                )
            )
        );

    public Task ForgetProgressAsync(string id) =>
        UseAsync(db => db.ExecuteAsync("delete from store.checkpoints where study = @p1", id));

    /// <summary>
    /// Removes a study that nothing runs, and the rows that no other study has. It goes in short steps, so that it
    /// holds up nobody. One that is interrupted leaves the study as if it had not begun, and can be repeated.
    /// </summary>
    public abstract Task DeleteStudyAsync(string id, CancellationToken cancellation);

    public Task<byte[]?> ReadSourceAsync(string id) =>
        UseAsync(async db =>
        {
            // Read in sequence, a large source is not held a second time in the connection's buffer.
            await using var command = (db with { IsPatient = true }).Prepare(
                "select source, checksum from store.studies where id = @p1",
                id
            );
            await using var row = await command.ExecuteReaderAsync(CommandBehavior.SequentialAccess);
            return !await row.ReadAsync() ? null
                : await row.GetFieldValueAsync<byte[]>(0) is var source
                && Checksum(Encoding.UTF8.GetBytes(id), source) == row.GetInt64(1)
                    ? source
                : throw new StoreException(
                    $"{Description} is damaged: the source of {id} does not match its checksum. Run its file again, or delete it"
                );
        });

    public abstract Task<string?[]> FindRowsAsync(IReadOnlyList<byte[]> keys);

    public abstract Task<List<string>[]> FindRowsByPrefixAsync(IReadOnlyList<byte[]> prefixes);

    public abstract Task SavePointsAsync(string study, IReadOnlyList<StoredPoint> points);

    public async Task ReadPointsAsync(string study, Action<int, string> take)
    {
        // Page by page, so that no statement runs for long or has to sort.
        var points = await UseAsync(db =>
            db.ListAsync("select points from store.studies where id = @p1", row => row.GetInt32(0), study)
        );
        for (var first = 0; first < points.FirstOrDefault(); first += Page)
        {
            await ReadPageAsync(study, first, first + Page - 1, take);
        }
    }

    public Task<(long Version, byte[]? Data)?> ReadCheckpointAsync(CheckpointId id) =>
        UseAsync(async db =>
            (
                await db.ListAsync(
                    "select version, data, checksum from store.checkpoints where study = @p1 and point = @p2 and name = @p3",
                    (long, byte[]?)? (row) =>
                        (
                            row.GetInt64(0),
                            row.GetFieldValue<byte[]>(1) is var data && Checksum(data, id) == row.GetInt64(2)
                                ? data
                                : null
                        ),
                    id.Study,
                    id.Point,
                    id.Name
                )
            ).FirstOrDefault()
        );

    public virtual Task<bool> WriteCheckpointAsync(CheckpointId id, long version, byte[] data) =>
        UseAsync(async db =>
            1
            == await db.ExecuteAsync(
                version == 0
                    ? """
                    insert into store.checkpoints (study, point, name, version, data, checksum)
                    select id, @p2, @p3, @p4 + 1, @p5, @p6 from store.studies where id = @p1 on conflict do nothing
                    """
                    : """
                    update store.checkpoints set version = @p4 + 1, data = @p5, checksum = @p6
                    where study = @p1 and point = @p2 and name = @p3 and version = @p4
                    """,
                id.Study,
                id.Point,
                id.Name,
                version,
                data,
                Checksum(data, id)
            )
        );

    public Task<Dictionary<string, long>> ListCheckpointsAsync(string study, int point) =>
        UseAsync(async db =>
            (
                await db.ListAsync(
                    "select name, version from store.checkpoints where study = @p1 and point = @p2",
                    row => (row.GetString(0), row.GetInt64(1)),
                    study,
                    point
                )
            ).ToDictionary()
        );

    public Task<List<int>> ListCheckpointedAsync(string study) =>
        UseAsync(db => db.ListAsync(CheckpointedPoints, row => row.GetInt32(0), study));

    public StoreException Damaged(string sign) =>
        new($"{Description} is damaged: {sign}. Nothing was removed; move it aside, or use another");

    /// <summary>Damage to a study's rows, which can be computed again.</summary>
    public StoreException Mendable(string study, string sign) =>
        new($"{Description} is damaged: {sign}. `queuecluster resume {study}` computes what is lost again")
        {
            IsMendable = true,
        };

    public abstract ValueTask DisposeAsync();

    /// <summary>The last key that begins with a prefix; no key is more than twice as long as one.</summary>
    protected static byte[] LastWith(byte[] prefix) => [.. prefix, .. prefix.Select(_ => byte.MaxValue)];

    protected static long Checksum(ReadOnlySpan<byte> key, ReadOnlySpan<byte> text) =>
        Checksum(text, (long)XxHash3.HashToUInt64(key));

    protected static long Checksum(ReadOnlySpan<byte> data, long seed) => (long)XxHash3.HashToUInt64(data, seed);

    /// <summary>Stored rows as text; empty if they do not match their checksum.</summary>
    protected static string Checked(ReadOnlySpan<byte> key, ReadOnlySpan<byte> text, long checksum) =>
        Checksum(key, text) == checksum ? Encoding.UTF8.GetString(text) : "";

    /// <summary>Checks that a point has the key that it was stored with, and sound rows under it.</summary>
    protected string Placed(string study, int index, ReadOnlySpan<byte> key, long checksum, string rows) =>
        checksum == Checksum(key, index) && rows != ""
            ? rows
            : throw Mendable(study, $"the rows of point {index} are lost, or do not match their checksum");

    /// <summary>Passes the index and rows of each finished point from one index to another.</summary>
    protected abstract Task ReadPageAsync(string study, int first, int last, Action<int, string> take);

    /// <summary>
    /// Runs something on an open connection, turning the database's faults into a <see cref="StoreException"/>.
    /// </summary>
    protected abstract Task<T> UseAsync<T>(Func<Database, Task<T>> use);

    private static long Checksum(byte[] data, CheckpointId id) =>
        Checksum(data, Checksum(Encoding.UTF8.GetBytes($"{id.Study}/{id.Name}"), id.Point));
}
