using Microsoft.Data.Sqlite;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Silo.Storage;

/// <summary>What a command opens a store for.</summary>
internal enum StoreUse
{
    Read,
    Write,
    Delete,
}

/// <summary>The folder of an embedded store, and the disk under it.</summary>
internal sealed class SqliteFolder(string path)
{
    public const string FileName = "store.db";

    /// <summary>Deleting writes to the log first. A file of this size keeps room for that, should the disk fill.</summary>
    private const int ReserveBytes = 1 << 19;

    public string Path => path;

    public string Description => $"the store in {path}";

    /// <summary>SQLite's write-ahead mode needs shared memory and sound locks, which such file systems lack.</summary>
    public bool IsOnNetwork => Drive?.DriveType == DriveType.Network;

    private string Main => System.IO.Path.Combine(path, FileName);

    private string Reserve => System.IO.Path.Combine(path, "reserve");

    private long LogBytes => new FileInfo($"{Main}-wal") is { Exists: true } log ? log.Length : 0;

    /// <summary>Null where there is no telling, as for a Windows share without a letter.</summary>
    private DriveInfo? Drive => path.StartsWith(@"\\", StringComparison.Ordinal) ? null : new(path);

    /// <summary>Some file systems give no size at all.</summary>
    private long FreeBytes => Drive is { TotalSize: > 0 } drive ? drive.AvailableFreeSpace : long.MaxValue;

    /// <summary>A connection, not yet open. A new folder is for its owner alone.</summary>
    public SqliteConnection Connection(StoreUse use)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = Main, Pooling = false };
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(path)
                : Directory.CreateDirectory(
                    path,
                    UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                );
            if (use == StoreUse.Read && File.Exists(Main) && !IsWritable())
            {
                // Without a log nobody is writing, and SQLite must be told not to make one.
                settings.Mode = SqliteOpenMode.ReadOnly;
                settings.DataSource = File.Exists($"{Main}-wal")
                    ? Main
                    : $"file:{Uri.EscapeDataString(Main)}?immutable=1";
            }
            else if (use == StoreUse.Delete && FreeBytes < 4 * ReserveBytes)
            {
                File.Delete(Reserve);
            }
            else if (use == StoreUse.Write)
            {
                KeepReserve();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"{Description} cannot be opened: {error.Message}");
        }

        return new(settings.ToString());
    }

    /// <summary>
    /// Refuses a write unless the file has room to take in the whole log afterwards. A log that it cannot take in can
    /// never be emptied, and nothing could then be deleted.
    /// </summary>
    public async Task<bool> RequireRoomAsync(Database db, long bytes)
    {
        var needed = (4 * bytes) + (ReserveBytes / 2);
        if (FreeBytes < LogBytes + needed)
        {
            await db.EmptyLogAsync();
        }

        return FreeBytes >= needed ? true : throw Full();
    }

    public StoreException Full() =>
        new(
            $"{Description} cannot grow: the disk is full. What is stored is kept, and `queuecluster delete` makes room"
        );

    /// <summary>Whatever keeps it from being made will show when the store is written to.</summary>
    public void KeepReserve()
    {
        try
        {
            if (!File.Exists(Reserve) && FreeBytes > 2 * ReserveBytes)
            {
                // Zeros would take no room on a file system that compresses.
                File.WriteAllBytes(Reserve, System.Security.Cryptography.RandomNumberGenerator.GetBytes(ReserveBytes));
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        { }
    }

    /// <summary>Whether the file can be written, and the log's index made beside it.</summary>
    private bool IsWritable()
    {
        try
        {
            File.OpenHandle(Main, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
            File.Create($"{Reserve}-{Environment.ProcessId}", 1, FileOptions.DeleteOnClose).Dispose();
            return FreeBytes > ReserveBytes / 4 || File.Exists($"{Main}-shm");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
