using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Commands;

/// <summary>Lists a cluster's members from its database.</summary>
internal static class SilosCommand
{
    /// <summary>On spot machines the dead soon outnumber the living.</summary>
    private static readonly TimeSpan Mourning = TimeSpan.FromHours(1);

    public static Command Create()
    {
        var command = new Command("silos", "List a cluster's silos, with those that died in the last hour.")
        {
            ClusterArguments.Cluster,
            ClusterArguments.Tls,
            ClusterArguments.Insecure,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken interrupted)
    {
        var connection = ClusterArguments.RequiredConnection(parsed, "silos");
        await using var store = await PostgresStore.OpenAsync(connection).WaitAsync(interrupted);
        var members = (await store.Roster.AllAsync())
            .Where(silo => silo.Status != SiloStatus.Dead || silo.Silence < Mourning)
            .OrderBy(silo => !silo.IsLive)
            .Select(silo =>
                new[]
                {
                    silo.Address.Endpoint.ToString(),
                    State(silo),
                    silo.Name.Split('/')[0],
                    silo.Threads > 0 ? $"{silo.Threads}" : "",
                    silo.IsLive ? $"{silo.Tasks}" : "",
                    silo.Silence.TotalSeconds < 100
                        ? $"{Math.Max(0, silo.Silence.TotalSeconds):0} s ago"
                        : $"{silo.Silence.TotalMinutes:N0} min ago",
                    silo.Host,
                }
            );
        new TextTable(
            ["address", "state", "version", "threads", "tasks", "last heard", "machine"],
            [.. members]
        ).Print();
    }

    /// <summary>The last silo to die has nobody to declare it dead, and is only silent.</summary>
    private static string State(Member silo) =>
        silo.Status switch
        {
            SiloStatus.Dead => "dead",
            SiloStatus.ShuttingDown or SiloStatus.Stopping => "leaving",
            _ => !silo.IsLive ? "silent"
            : silo.IsActive ? "active"
            : "joining",
        };
}
