using System.Data.Common;
using Microsoft.Data.Sqlite;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// The embedded store: one SQLite file in write-ahead mode. All access goes through one connection, since many writers
/// stall each other for seconds; other processes are held off by SQLite's own locks.
/// </summary>
internal sealed class SqliteStore : SqlStore
{
    public const string FileName = "store.db";

    private readonly SemaphoreSlim gate = new(1);
    private readonly SqliteConnection connection;

    private SqliteStore(string folder)
    {
        Folder = folder;
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = Path.Combine(folder, FileName),
            Pooling = false,
        };
        connection = new(settings.ToString());
    }

    public string Folder { get; }

    public override string Description => $"the store in {Folder}";

    /// <summary>Opens the store in a folder, creating both if need be. A new folder is for its owner alone.</summary>
    public static async Task<SqliteStore> OpenAsync(string folder)
    {
        var store = new SqliteStore(Path.GetFullPath(folder));
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(store.Folder)
                : Directory.CreateDirectory(
                    store.Folder,
                    UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                );
            await store.UseAsync(store.PrepareAsync);
            return store;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or StoreException)
        {
            await store.DisposeAsync();
            throw error as StoreException
                ?? new StoreException($"{store.Description} cannot be opened: {error.Message}");
        }
    }

    public override Task<string?[]> FindRowsAsync(IReadOnlyList<byte[]> keys) =>
        InTransactionAsync(
            "begin",
            db =>
            {
                using var find = db.Prepare("select rows, checksum from results where key = @p1", 0);
                return Task.FromResult<string?[]>([
                    .. keys.Select(key =>
                    {
                        find.Parameters[0].Value = key;
                        using var row = find.ExecuteReader();
                        return row.Read() ? Checked(key, row.GetString(0), row.GetInt64(1)) : null;
                    }),
                ]);
            }
        );

    public override Task SavePointsAsync(string study, IReadOnlyList<StoredPoint> points) =>
        InTransactionAsync(
            "begin immediate",
            db =>
            {
                using var result = db.Prepare(
                    "insert into results values (@p1, @p2, @p3) on conflict do nothing",
                    0,
                    0,
                    0
                );
                using var place = db.Prepare(
                    "insert or replace into points select id, @p2, @p3, @p4, @p5 from studies where id = @p1",
                    study,
                    0,
                    0,
                    0,
                    0
                );
                foreach (var point in points)
                {
                    Run(result, 0, point.Key, point.Rows, Checksum(point.Key, point.Rows));
                    Run(place, 1, point.Index, point.Swept, point.Key, Checksum(point.Key, point.Index));
                }

                return db.ExecuteAsync(
                    "delete from checkpoints where study = @p1 and point between @p2 and @p3",
                    study,
                    points[0].Index,
                    points[^1].Index
                );
            }
        );

    public override Task DeleteStudyAsync(string id) =>
        InTransactionAsync("begin immediate", db => db.ExecuteAsync(DeleteStatements, id));

    public override async ValueTask DisposeAsync()
    {
        await gate.WaitAsync();
        await connection.DisposeAsync();
        gate.Release();
    }

    protected override async Task<T> UseAsync<T>(Func<DbConnection, Task<T>> use)
    {
        await gate.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return await use(connection);
        }
        catch (SqliteException error)
        {
            throw error.SqliteErrorCode switch
            {
                SQLitePCL.raw.SQLITE_FULL => new StoreException(
                    $"{Description} cannot grow: the disk is full. What is stored is kept"
                ),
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

    private static void Run(DbCommand command, int first, params ReadOnlySpan<object> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters[first + i].Value = values[i];
        }

        command.ExecuteNonQuery();
    }

    private async Task<T> TransactAsync<T>(string begin, Func<DbConnection, Task<T>> use)
    {
        await connection.ExecuteAsync(begin);
        try
        {
            var result = await use(connection);
            await connection.ExecuteAsync("commit");
            return result;
        }
        catch when (SQLitePCL.raw.sqlite3_get_autocommit(connection.Handle) == 0)
        {
            await connection.ExecuteAsync("rollback");
            throw;
        }
    }

    private Task<T> InTransactionAsync<T>(string begin, Func<DbConnection, Task<T>> use) =>
        UseAsync(_ => TransactAsync(begin, use));

    /// <summary>With normal syncing a killed process loses nothing, and a power cut only the last writes.</summary>
    private async Task<bool> PrepareAsync(DbConnection db)
    {
        await db.OpenAsync();
        await db.ExecuteAsync(
            "pragma journal_mode = wal; pragma synchronous = normal; pragma cache_size = -65536; pragma wal_autocheckpoint = 16384"
        );
        return await TransactAsync(
            "begin immediate",
            async _ =>
            {
                await MigrateAsync(db, "sqlite");
                return true;
            }
        );
    }
}
