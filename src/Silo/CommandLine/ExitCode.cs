namespace QueueCluster.Silo.CommandLine;

internal enum ExitCode
{
    /// <summary>Every value was computed, or is unstable.</summary>
    Success = 0,

    /// <summary>Some points failed or missed their accuracy; the rest were written.</summary>
    Incomplete = 1,

    /// <summary>The input was refused.</summary>
    Refused = 2,

    /// <summary>The cluster or the store cannot be reached, or results cannot be written.</summary>
    Unreachable = 3,

    Interrupted = 130,
}

/// <summary>Ends a command with a message for the user.</summary>
internal sealed class CommandException(ExitCode code, string message) : Exception(message)
{
    public ExitCode Code => code;
}
