using System.CommandLine;
using System.Runtime.InteropServices;
using QueueCluster.Client;
using QueueCluster.Client.Commands;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;

var root = new RootCommand(
    """
    Computes loss, waits and queue lengths for queues with correlated arrivals or service, with an error beside
    every number. A study is a YAML file that describes a queue and lists the measures wanted.

    Exit codes: 0 all computed; 1 some values failed or missed their accuracy; 2 input refused;
    3 store or cluster not reachable; 130 interrupted, with nothing finished lost.
    """
)
{
    RunCommand.Create(),
    CheckCommand.Create(),
    VerifyCommand.Create(),
};

var parsed = root.Parse(args is [] ? ["--help"] : args);
if (parsed.Errors.Count > 0)
{
    var command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
    return Fail(
        ExitCode.Refused,
        $"{string.Join(" ", parsed.Errors.Select(error => error.Message))} See `queuecluster {command}--help`."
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
catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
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
catch (Exception error) when (StudyGrain.StoreFault(error) is { } fault)
{
    return Fail(ExitCode.Unreachable, fault.Message);
}

void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interrupted.IsCancellationRequested;
    interrupted.Cancel();
}

static int Fail(ExitCode code, string message)
{
    Console.Error.WriteLine($"error: {QueueCluster.Studies.Wording.Printable(message)}");
    return (int)code;
}
