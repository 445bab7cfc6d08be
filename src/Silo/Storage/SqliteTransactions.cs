using Microsoft.Data.Sqlite;

namespace QueueCluster.Silo.Storage;

internal static class SqliteTransactions
{
    /// <summary>Some faults end a transaction by themselves, and leave nothing to roll back.</summary>
    public static async Task<T> TransactAsync<T>(this Database db, string begin, Func<Task<T>> use)
    {
        await db.ExecuteAsync(begin);
        try
        {
            var result = await use();
            await db.ExecuteAsync("commit");
            return result;
        }
        catch when (SQLitePCL.raw.sqlite3_get_autocommit(((SqliteConnection)db.Connection).Handle) == 0)
        {
            await db.ExecuteAsync("rollback");
            throw;
        }
    }

    /// <summary>Moves the write-ahead log into the store's file and empties it, unless another process is reading.</summary>
    public static Task EmptyLogAsync(this Database db) => db.ExecuteAsync("pragma wal_checkpoint(truncate)");
}
