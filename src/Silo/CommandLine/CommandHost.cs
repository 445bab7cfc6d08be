using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Silo.CommandLine;

/// <summary>Runs a command line, turning signals into cancellation and known faults into a message and an exit code.</summary>
internal static partial class CommandHost
{
    /// <summary>The time that a command has to tidy up after a signal.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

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

        // A signal asks the command to stop, and soon ends it in any case, which loses nothing stored either. Only a
        // silo takes its time, to hand its work back, unless a second signal comes.
        using var interrupted = new CancellationTokenSource();
        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        try
        {
            var running = Task.Run(() =>
                parsed.InvokeAsync(
                    new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null },
                    interrupted.Token
                )
            );
            await Task.WhenAny(running, Task.Delay(Timeout.Infinite, interrupted.Token));
            var isSilo = parsed.CommandResult.Command.Description == SiloCommand.Description;
            return await running.WaitAsync(isSilo ? Timeout.InfiniteTimeSpan : Grace);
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
