using System.Text;

namespace QueueCluster.Client.Output;

/// <summary>A file that appears whole or not at all: it is written beside its place, and moved there at the end.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string target;
    private readonly string? draft;

    public OutputFile(string path)
    {
        // A link is followed, and a device or a pipe is written in place, since moving a file there would replace it.
        target = Target(path);
        var isSpecial =
            target.StartsWith("/dev/", StringComparison.Ordinal)
            || target.StartsWith("/proc/", StringComparison.Ordinal);
        draft =
            isSpecial && !target.StartsWith("/dev/shm/", StringComparison.Ordinal)
                ? null
                : $"{target}.{Environment.ProcessId}.partial";
        Stream = new FileStream(draft ?? path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
    }

    public Stream Stream { get; }

    /// <summary>The full path of a file, or of the one that it links to.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is var file && file.LinkTarget is null
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? file.FullName;

    /// <summary>Makes a folder, or refuses it if no file could be written there.</summary>
    public static void CheckFolder(string option, string path)
    {
        try
        {
            Directory.CreateDirectory(path == "" ? throw new IOException("it is empty") : path);
            using var trial = new OutputFile(Path.Combine(path, "figure.svg"));
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new CommandException(ExitCode.Refused, $"{option} {path} cannot be written: {error.Message}");
        }
    }

    /// <summary>Refuses, before any work, a path that could not be written afterwards.</summary>
    public static void Check(string option, string path)
    {
        try
        {
            var problem =
                path == "" ? "it is empty"
                : Directory.Exists(path) ? "it is a folder"
                : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "its folder does not exist"
                : null;
            using var trial = problem is null ? new OutputFile(path) : throw new IOException(problem);
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new CommandException(ExitCode.Refused, $"{option} {path} cannot be written: {error.Message}");
        }
    }

    public static async Task WriteAsync(string path, string text)
    {
        try
        {
            using var file = new OutputFile(path);
            await file.Stream.WriteAsync(Encoding.UTF8.GetBytes(text + "\n"));
            file.Commit();
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw Unwritten(error);
        }
    }

    public static bool IsFileFault(Exception error) => error is IOException or UnauthorizedAccessException;

    public static CommandException Unwritten(Exception error) =>
        new(ExitCode.Unreachable, $"the results are in the store, but a file could not be written: {error.Message}");

    public void Commit()
    {
        Stream.Dispose();
        if (draft is not null)
        {
            File.Move(draft, target, overwrite: true);
        }
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (draft is not null)
        {
            File.Delete(draft);
        }
    }
}
