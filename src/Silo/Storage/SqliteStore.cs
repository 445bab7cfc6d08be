using System.Text;
using Microsoft.Data.Sqlite;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// The embedded store: one SQLite file in write-ahead mode. All access goes through one connection, since many writers
/// stall each other for seconds; other processes are held off by SQLite's own locks.
/// </summary>
internal sealed class SqliteStore : SqlStore
{
    /// <summary>Starting a statement takes SQLite about as long as inserting a row.</summary>
    private const int RowsPerInsert = 32;

    /// <summary>
    /// Room for the pages of one write. Memory for more would cost as much to map as they do to read again.
    /// </summary>
    private const int CacheKilobytes = 8192;

    private readonly SemaphoreSlim gate = new(1);
    private readonly SqliteConnection connection;

    private SqliteStore(SqliteFolder folder, StoreUse use) => (Folder, connection) = (folder, folder.Connection(use));

    public SqliteFolder Folder { get; }

    public override string Description => Folder.Description;

    protected override string SourceAsText => "cast(@p3 as text)";

    /// <summary>Opens the store in a folder, creating both if need be.</summary>
    public static async Task<SqliteStore> OpenAsync(string folder, StoreUse use = StoreUse.Write)
    {
        var store = new SqliteStore(new(Path.GetFullPath(folder)), use);
        try
        {
            await store.UseAsync(db => store.PrepareAsync(db, use));
            return store;
        }
        catch (StoreException)
        {
            await store.DisposeAsync();
            throw;
        }
    }

    public override Task<string?[]> FindRowsAsync(IReadOnlyList<byte[]> keys) =>
        InTransactionAsync(
            "begin",
            _ =>
            {
                using var find = new SqliteStatement(connection, "select rows, checksum from results where key = ?1");
                using var any = new SqliteStatement(connection, "select 1 from results where key between ?1 and ?2");
                var found = new string?[keys.Count];
                for (var (first, end) = (0, 0); first < found.Length; first = end)
                {
                    // One look shows that a model has no point stored, which spares a look for each.
                    (var low, var high, end) = Neighbours(keys, first);
                    var isNew = end > first + 1 && !any.Bind(1, low).Bind(2, high).HasRow();
                    for (var i = first; i < end && !isNew; i++)
                    {
                        for (find.Bind(1, keys[i]); find.Step();)
                        {
                            found[i] = Checked(keys[i], find.Bytes(0), find.Integer(1));
                        }
                    }
                }

                return Task.FromResult(found);
            }
        );

    public override Task<List<string>[]> FindRowsByPrefixAsync(IReadOnlyList<byte[]> prefixes) =>
        InTransactionAsync(
            "begin",
            _ =>
            {
                using var find = new SqliteStatement(
                    connection,
                    $"select key, rows, checksum from results where key > ?1 and key <= ?2 limit {MostByPrefix}"
                );
                var found = new List<string>[prefixes.Count];
                for (var i = 0; i < found.Length; i++)
                {
                    found[i] = [];
                    for (find.Bind(1, prefixes[i]).Bind(2, LastWith(prefixes[i])); find.Step();)
                    {
                        found[i].Add(Checked(find.Bytes(0), find.Bytes(1), find.Integer(2)));
                    }
                }

                return Task.FromResult(found);
            }
        );

    public override Task SavePointsAsync(string study, IReadOnlyList<StoredPoint> points) =>
        InTransactionAsync(
            "begin immediate",
            bytes: points.Sum(point => point.Rows.Length + 200L),
            use: async db =>
            {
                // A study that was deleted meanwhile takes no more points.
                if (await db.ListAsync("select 1 from studies where id = @p1", _ => true, study) is [])
                {
                    return false;
                }

                var odd = points.Count % RowsPerInsert;
                Insert(study, points, ..^odd, RowsPerInsert);
                Insert(study, points, ^odd.., 1);
                var begun = await db.ListAsync(CheckpointedPoints, row => row.GetInt32(0), study);
                foreach (var point in begun.Where(index => points.Any(point => point.Index == index)))
                {
                    await db.ExecuteAsync("delete from checkpoints where study = @p1 and point = @p2", study, point);
                }

                return true;
            }
        );

    public override async Task<bool> WriteCheckpointAsync(CheckpointId id, long version, byte[] data)
    {
        await UseAsync(db => Folder.RequireRoomAsync(db, data.Length));
        return await base.WriteCheckpointAsync(id, version, data);
    }

    public override async Task DeleteStudyAsync(string id, CancellationToken cancellation)
    {
        await ForgetProgressAsync(id);
        await UseAsync(db => new SqliteDeletion(db, Folder, id).RunAsync(cancellation));
    }

    public override async ValueTask DisposeAsync()
    {
        await gate.WaitAsync();
        await connection.DisposeAsync();
        gate.Release();
    }

    protected override Task ReadPageAsync(string study, int first, int last, Action<int, string> take) =>
        UseAsync(_ =>
        {
            using var places = new SqliteStatement(
                connection,
                "select point, key, checksum from points where study = ?1 and point between ?2 and ?3 order by point"
            );
            using var results = new SqliteStatement(
                connection,
                """
                select key, rows, checksum from results
                where rowid >= (select rowid from results where key = ?1) order by rowid
                """
            );
            places.Bind(1, Encoding.UTF8.GetBytes(study), isText: true).Bind(2, first).Bind(3, last);
            for (var isFound = false; places.Step();)
            {
                // A point's rows were mostly stored right after the last one's, which spares two searches.
                var key = places.Bytes(1);
                isFound =
                    (isFound && results.Step() && results.Bytes(0).SequenceEqual(key))
                    || results.Reset().Bind(1, key).Step();
                var (index, rows) = (
                    (int)places.Integer(0),
                    isFound ? Checked(key, results.Bytes(1), results.Integer(2)) : ""
                );
                take(index, Placed(study, index, key, places.Integer(2), rows));
            }

            return Task.FromResult(true);
        });

    protected override async Task<T> UseAsync<T>(Func<Database, Task<T>> use)
    {
        await gate.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return await use(new(connection, "main"));
        }
        catch (SqliteException error)
        {
            throw error.SqliteErrorCode switch
            {
                SQLitePCL.raw.SQLITE_FULL => Folder.Full(),
                SQLitePCL.raw.SQLITE_IOERR => new StoreException(
                    $"{Description} cannot be read or written; is the disk full? ({error.Message})"
                ),
                SQLitePCL.raw.SQLITE_BUSY => new StoreException(
                    $"{Description} is locked by another program",
                    isTransient: true
                ),
                SQLitePCL.raw.SQLITE_CANTOPEN or SQLitePCL.raw.SQLITE_READONLY or SQLitePCL.raw.SQLITE_PERM =>
                    new StoreException($"{Description} cannot be opened for writing ({error.Message})"),
                _ => Damaged(error.Message.TrimEnd('.')),
            };
        }
        catch (Exception error)
            when (error
                    is InvalidOperationException
                        or InvalidCastException
                        or OverflowException
                        or ArgumentOutOfRangeException
            )
        {
            // SQLite lets any column hold anything, so damage can show as a value of the wrong kind.
            throw Damaged(error.Message.TrimEnd('.'));
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>
    /// The least and the greatest of the keys from one on that share its model, and the index after them.
    /// </summary>
    private static (byte[] Low, byte[] High, int End) Neighbours(IReadOnlyList<byte[]> keys, int first)
    {
        var (low, high, end) = (keys[first], keys[first], first + 1);
        for (; end < keys.Count && keys[end].AsSpan().CommonPrefixLength(low) >= PointKeys.ModelBytes; end++)
        {
            low = keys[end].AsSpan().SequenceCompareTo(low) < 0 ? keys[end] : low;
            high = keys[end].AsSpan().SequenceCompareTo(high) > 0 ? keys[end] : high;
        }

        return (low, high, end);
    }

    /// <summary>Inserts points, so many with each statement; their number is a multiple of that.</summary>
    private void Insert(string study, IReadOnlyList<StoredPoint> points, Range range, int each)
    {
        var (first, count) = range.GetOffsetAndLength(points.Count);
        if (count == 0)
        {
            return;
        }

        using var results = new SqliteStatement(
            connection,
            $"insert or ignore into results values {Rows("(?, ?, ?)")}"
        );
        using var places = new SqliteStatement(
            connection,
            $"insert or ignore into points values {Rows("(?1, ?, ?, ?, ?)")}"
        );
        places.Bind(1, Encoding.UTF8.GetBytes(study), isText: true);
        for (var i = 0; i < count; i++)
        {
            var point = points[first + i];
            ReadOnlySpan<byte> key = point.Key.Span,
                rows = point.Rows.Span;
            var (result, place) = (1 + (3 * (i % each)), 2 + (4 * (i % each)));
            results.Bind(result, key).Bind(result + 1, rows, isText: true).Bind(result + 2, Checksum(key, rows));
            places.Bind(place, point.Index).Bind(place + 1, point.Swept.Span, isText: true);
            places.Bind(place + 2, key).Bind(place + 3, Checksum(key, point.Index));
            if ((i + 1) % each == 0 && results.Change() + places.Change() < 2 * each)
            {
                Mend(study, points.Skip(first + i + 1 - each).Take(each));
            }
        }

        string Rows(string row) => string.Join(", ", Enumerable.Repeat(row, each));
    }

    /// <summary>
    /// Replaces stored rows that differ, as damaged ones do, and the places of points. As part of the inserts, this
    /// would make SQLite write a journal for each statement, which is twice as large as all that it stores.
    /// </summary>
    private void Mend(string study, IEnumerable<StoredPoint> points)
    {
        using var result = new SqliteStatement(
            connection,
            "update results set rows = ?2, checksum = ?3 where key = ?1 and (rows, checksum) is not (?2, ?3)"
        );
        using var place = new SqliteStatement(
            connection,
            """
            update points set swept = ?3, key = ?4, checksum = ?5
            where study = ?1 and point = ?2 and (swept, key, checksum) is not (?3, ?4, ?5)
            """
        );
        place.Bind(1, Encoding.UTF8.GetBytes(study), isText: true);
        foreach (var point in points)
        {
            var key = point.Key.Span;
            result.Bind(1, key).Bind(2, point.Rows.Span, isText: true).Bind(3, Checksum(key, point.Rows.Span)).Step();
            place.Bind(2, point.Index).Bind(3, point.Swept.Span, isText: true);
            place.Bind(4, key).Bind(5, Checksum(key, point.Index)).Step();
        }
    }

    /// <summary>Runs something in a transaction, which may add about so many bytes.</summary>
    private Task<T> InTransactionAsync<T>(string begin, Func<Database, Task<T>> use, long bytes = 0) =>
        UseAsync(async db =>
        {
            _ = bytes > 0 && await Folder.RequireRoomAsync(db, bytes);
            return await db.TransactAsync(begin, () => use(db));
        });

    /// <summary>
    /// With normal syncing a killed process loses nothing, and a power cut only the last writes. A store that is up to
    /// date is not written to. Nor is one of an earlier format, which has the same tables, unless it is opened for
    /// writing: it may be read-only, or on a full disk.
    /// </summary>
    private async Task<bool> PrepareAsync(Database db, StoreUse use)
    {
        await db.Connection.OpenAsync();
        await db.ExecuteAsync(
            $"pragma busy_timeout = 1000; pragma synchronous = normal; pragma cache_size = -{CacheKilobytes}"
        );
        var formats = new Formats("sqlite", Description);
        var isNew = await db.NumberAsync("select count(*) from sqlite_schema where name = 'format_versions'") == 0;
        if (isNew)
        {
            await db.ExecuteAsync(
                "pragma page_size = 8192; pragma auto_vacuum = incremental; pragma journal_mode = wal"
            );
        }

        return (!isNew && await formats.ReadAsync(db) >= (use == StoreUse.Write ? formats.Latest : 1))
            || await db.TransactAsync(
                "begin immediate",
                async () =>
                {
                    await formats.MigrateAsync(db);
                    return true;
                }
            );
    }
}
