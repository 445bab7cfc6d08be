using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// Makes one process the only one to run a study in an embedded store. It is a lock that the operating system holds on
/// a file, so it ends with its process, however that ends.
/// </summary>
internal static class StudyLock
{
    /// <summary>The lock, or null if another process has it.</summary>
    public static IDisposable? TryTake(SqliteStore store, string study)
    {
        var path = Path.Combine(store.Folder, "locks", study);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (IsHeld(error))
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"{store.Description} cannot be written: {error.Message}");
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsHeld(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
