using System.CommandLine;
using QueueCluster.Grains.Computing;
using QueueCluster.Studies;

namespace QueueCluster.Silo.CommandLine;

/// <summary>The options that silos and clients share.</summary>
internal static class ClusterArguments
{
    public const string ClusterVariable = "QUEUECLUSTER_CLUSTER";

    public static Option<string> Cluster { get; } =
        new("--cluster")
        {
            HelpName = "CONNECTION",
            Description =
                $"The cluster's PostgreSQL database, as an Npgsql connection string. {ClusterVariable} keeps a password off the command line.",
        };

    public static Option<string> Tls { get; } =
        new("--tls")
        {
            HelpName = "DIR",
            Description = "Use mutual TLS, with the folder from `queuecluster certificates`. Also QUEUECLUSTER_TLS.",
        };

    public static Option<bool> Insecure { get; } =
        new("--insecure")
        {
            Description =
                "Allow addresses other than loopback without TLS. Anyone who can reach a silo can then use it.",
        };

    /// <summary>The options of every command that computes.</summary>
    public static Option[] Computing => [Threads, CheckpointEvery];

    private static Option<int?> Threads { get; } =
        Whole("--threads", "N", 1, 4096, "The most computing threads. Default: all cores.");

    private static Option<int?> CheckpointEvery { get; } =
        Whole(
            "--checkpoint-every",
            "SECONDS",
            0,
            86_400,
            "The time between checkpoints of a long solve; 0 stores every step. Default: 1."
        );

    public static ComputeOptions Compute(ParseResult parsed)
    {
        var usual = new ComputeOptions();
        return usual with
        {
            Threads = parsed.GetValue(Threads) ?? usual.Threads,
            CheckpointInterval = parsed.GetValue(CheckpointEvery) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : usual.CheckpointInterval,
        };
    }

    public static string? Connection(ParseResult parsed) => parsed.GetValue(Cluster) ?? Variable(ClusterVariable);

    /// <summary>The same for something that cannot do without a cluster.</summary>
    public static string RequiredConnection(ParseResult parsed, string needer) =>
        Connection(parsed)
        ?? throw new CommandException(ExitCode.Refused, $"{needer} needs --cluster, or {ClusterVariable}");

    public static string? TlsFolder(ParseResult parsed) => parsed.GetValue(Tls) ?? Variable("QUEUECLUSTER_TLS");

    public static Option<int?> Whole(string name, string helpName, int least, int most, string description) =>
        new(name)
        {
            HelpName = helpName,
            Description = description,
            CustomParser = result =>
            {
                if (int.TryParse(result.Tokens[0].Value, out var value) && value >= least && value <= most)
                {
                    return value;
                }

                result.AddError(
                    $"{name} is {Wording.Quote(result.Tokens[0].Value)}; it must be a whole number from {least} to {most}."
                );
                return null;
            },
        };

    /// <summary>An empty variable counts as none.</summary>
    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
