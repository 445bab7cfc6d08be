using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Silo.Storage;

/// <summary>
/// Makes one process the only one to run a study in an embedded store. It is a lock that the operating system holds on
/// a file, so it ends with its process, however that ends.
/// </summary>
internal static class StudyLock
{
    /// <summary>The lock, or null if another process has it.</summary>
    public static IDisposable? TryTake(SqliteFolder folder, string study)
    {
        var path = PathOf(folder, study);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (IsRefusal(error))
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"{folder.Description} cannot be written: {error.Message}");
        }
    }

    /// <summary>Whether a process has the lock. Asking needs no right to write.</summary>
    public static bool IsHeld(SqliteFolder folder, string study)
    {
        try
        {
            File.OpenHandle(PathOf(folder, study), FileMode.Open, FileAccess.Read, FileShare.ReadWrite).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is IOException refusal && IsRefusal(refusal);
        }
    }

    private static string PathOf(SqliteFolder folder, string study) => Path.Combine(folder.Path, "locks", study);

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsRefusal(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
