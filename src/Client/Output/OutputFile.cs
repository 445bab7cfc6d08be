using System.Formats.Tar;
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
        draft = IsStream(path) ? null : $"{target}.{Environment.ProcessId}.partial";
        var options = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.Write,
            Share = FileShare.ReadWrite,
            BufferSize = 0,
        };
        if (draft is null || OperatingSystem.IsWindows() || !File.Exists(target))
        {
            Stream = new FileStream(draft ?? path, options);
            return;
        }

        // The draft is never open to more people than the file that it replaces. The umask may have left it to fewer.
        var mode = File.GetUnixFileMode(target);
        options.UnixCreateMode = mode;
        Stream = new FileStream(draft, options);
        if (File.GetUnixFileMode(draft) != mode)
        {
            File.SetUnixFileMode(draft, mode);
        }
    }

    public Stream Stream { get; }

    /// <summary>The full path of a file, or of the one that it links to.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is var file && file.LinkTarget is null
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? file.FullName;

    /// <summary>Whether a path leads to a device or a pipe.</summary>
    public static bool IsStream(string path) =>
        Target(path) is var target
        && (
            target.StartsWith("/proc/", StringComparison.Ordinal)
            || (
                target.StartsWith("/dev/", StringComparison.Ordinal)
                && !target.StartsWith("/dev/shm/", StringComparison.Ordinal)
            )
            || IsNamedPipe(target)
        );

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

            // A named pipe is not tried: its reader would take the end of the trial for the end of the results.
            using var trial =
                problem is not null ? throw new IOException(problem)
                : IsNamedPipe(Target(path)) ? null
                : new OutputFile(path);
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

    /// <summary>
    /// In .NET only a tar entry tells a file's type without opening it. A pipe has no length, so nothing is copied.
    /// </summary>
    private static bool IsNamedPipe(string target)
    {
        if (OperatingSystem.IsWindows() || new FileInfo(target) is not { Exists: true, Length: 0 })
        {
            return false;
        }

        using var archive = new MemoryStream();
        try
        {
            using var writer = new TarWriter(archive, leaveOpen: true);
            writer.WriteEntry(target, "entry");
        }
        catch (Exception error) when (IsFileFault(error))
        {
            // Only a file of another type is opened, and may be unreadable.
            return false;
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()?.EntryType == TarEntryType.Fifo;
    }
}
