using System.IO.Hashing;
using System.Text;
using Microsoft.Data.Sqlite;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// Deletes a study from an embedded store, and shortens the file. Each step goes through the log, so steps are made
/// smaller until the disk has room for one.
/// </summary>
internal sealed class SqliteDeletion(Database db, SqliteFolder folder, string id)
{
    /// <summary>Points or pages: a fraction of a second, for which other runs on the store wait.</summary>
    private const int LongestStep = 8192;

    /// <summary>Hashes of the keys that other studies have. The store has no index of them, which would slow every run.</summary>
    private readonly HashSet<ulong> shared = [];

    /// <summary>The version of each other study's progress when its keys were last read.</summary>
    private readonly Dictionary<string, long> seen = [];
    private long dataVersion = -1;

    private SqliteConnection Connection => (SqliteConnection)db.Connection;

    public async Task<bool> RunAsync(CancellationToken cancellation)
    {
        await LookAtOthersAsync();
        await InStepsAsync(step => db.TransactAsync("begin immediate", () => DeleteSomeAsync(step)), cancellation);
        await db.ExecuteAsync("delete from studies where id = @p1", id);
        if (await db.NumberAsync("pragma auto_vacuum") > 0)
        {
            await InStepsAsync(
                async step => await db.ForEachAsync($"pragma incremental_vacuum({step})", _ => { }) > 0,
                cancellation
            );
        }
        else
        {
            await RebuildAsync();
        }

        await db.EmptyLogAsync();
        folder.KeepReserve();
        return true;
    }

    private static bool LacksRoom(SqliteException error) =>
        error.SqliteErrorCode is SQLitePCL.raw.SQLITE_FULL or SQLitePCL.raw.SQLITE_IOERR;

    /// <summary>Repeats a step of some size for as long as it finds something to do.</summary>
    private async Task InStepsAsync(Func<int, Task<bool>> take, CancellationToken cancellation)
    {
        for (var (step, hasMore) = (LongestStep, true); hasMore;)
        {
            cancellation.ThrowIfCancellationRequested();
            await db.EmptyLogAsync();
            try
            {
                hasMore = await take(step);
            }
            catch (SqliteException error) when (LacksRoom(error) && step > 1)
            {
                step = Math.Max(1, step / 4);
            }
        }
    }

    private async Task<bool> DeleteSomeAsync(int step)
    {
        await LookAtOthersAsync();
        using var points = new SqliteStatement(
            Connection,
            "delete from points where study = ?1 and point in (select point from points where study = ?1 limit ?2) returning key"
        );
        var keys = new List<byte[]>();
        for (points.Bind(1, Encoding.UTF8.GetBytes(id), isText: true).Bind(2, step); points.Step();)
        {
            keys.Add(points.Bytes(0).ToArray());
        }

        using var results = new SqliteStatement(Connection, "delete from results where key = ?1");
        foreach (var key in keys.Where(key => !shared.Contains(XxHash3.HashToUInt64(key))))
        {
            results.Bind(1, key).Step();
        }

        return keys.Count > 0;
    }

    /// <summary>If another process has written, reads the keys of the studies that are running or have run since.</summary>
    private async Task LookAtOthersAsync()
    {
        var before = dataVersion;
        if ((dataVersion = await db.NumberAsync("pragma data_version")) == before)
        {
            return;
        }

        var others = await db.ListAsync(
            "select id, coalesce(version, 0) from studies left join checkpoints on study = id and point = -1 where id <> @p1",
            row => (Id: row.GetString(0), Version: row.GetInt64(1)),
            id
        );
        using var keys = new SqliteStatement(Connection, "select key from points where study = ?1");
        foreach (
            var (other, version) in others.Where(other =>
                seen.GetValueOrDefault(other.Id, -1) != other.Version || StudyLock.IsHeld(folder, other.Id)
            )
        )
        {
            for (keys.Bind(1, Encoding.UTF8.GetBytes(other), isText: true); keys.Step();)
            {
                shared.Add(XxHash3.HashToUInt64(keys.Bytes(0)));
            }

            seen[other] = version;
        }
    }

    /// <summary>
    /// A file that release 0.1.0 made can be shortened only by writing it anew, once. If there is no room for that, its
    /// free pages are used again.
    /// </summary>
    private async Task RebuildAsync()
    {
        try
        {
            await db.ExecuteAsync("pragma auto_vacuum = incremental; vacuum");
        }
        catch (SqliteException error) when (LacksRoom(error) || error.SqliteErrorCode == SQLitePCL.raw.SQLITE_BUSY) { }
    }
}
