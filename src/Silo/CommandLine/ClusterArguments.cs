using System.CommandLine;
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

    public static Option<int?> Threads { get; } =
        Whole("--threads", "N", 1, 4096, "The most computing threads. Default: all cores.");

    public static string? Connection(ParseResult parsed) => parsed.GetValue(Cluster) ?? Variable(ClusterVariable);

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

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
