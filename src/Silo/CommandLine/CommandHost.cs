using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Silo.CommandLine;

/// <summary>Runs a command line, turning signals into cancellation and known faults into a message and an exit code.</summary>
internal static partial class CommandHost
{
    public static async Task<int> RunAsync(Command root, string[] arguments)
    {
        // A column may well be named @timestamp.
        var parsed = root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            var command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            var hasSecret = Array.Exists(arguments, Secret().IsMatch);
            var problems = parsed.Errors.Select(error =>
                hasSecret ? Quoted().Replace(error.Message, "'...'") : error.Message
            );
            return Fail(
                ExitCode.Refused,
                $"{string.Join(" ", problems.Distinct())} See `queuecluster {command}--help`."
            );
        }

        // The first signal asks the command to stop; a second ends the process, which loses nothing stored either.
        using var interrupted = new CancellationTokenSource();
        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        try
        {
            return await parsed.InvokeAsync(
                new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null },
                interrupted.Token
            );
        }
        catch (Exception) when (interrupted.IsCancellationRequested)
        {
            Console.Error.WriteLine("Interrupted. Nothing finished is lost; the same command continues.");
            return (int)ExitCode.Interrupted;
        }
        catch (CommandException error)
        {
            return Fail(error.Code, error.Message);
        }
        catch (RefusedException error)
        {
            return Fail(ExitCode.Refused, error.Message);
        }
        catch (Exception error) when (StoreException.Within(error) is { } fault)
        {
            return Fail(ExitCode.Unreachable, fault.Message);
        }

        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = !interrupted.IsCancellationRequested;
            interrupted.Cancel();
        }
    }

    /// <summary>A connection string given in the wrong place would otherwise come back in the complaint about it.</summary>
    private static int Fail(ExitCode code, string message)
    {
        Console.Error.WriteLine($"error: {Wording.Printable(Secret().Replace(message, "***"))}");
        return (int)code;
    }

    [GeneratedRegex(
        @"(?<=\b(password|pwd|psw)\s*=\s*)(?!\.\.\.).+|(?<=://[^:/@\s]*:)[^@\s]+(?=@)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Secret();

    [GeneratedRegex("'[^-].*'")]
    private static partial Regex Quoted();
}
