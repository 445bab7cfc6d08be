using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Connections.Security;
using QueueCluster.Grains;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.CommandLine;
using QueueCluster.Silo.Operation;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Silo.Hosting;

/// <summary>Where a silo listens, and how it is secured. Without a health port it has no health endpoints.</summary>
internal sealed record SiloSettings(
    IPAddress Address,
    int Port,
    int GatewayPort,
    int? HealthPort,
    Action<TlsOptions>? Tls,
    ComputeOptions Compute
);

/// <summary>A node of a cluster on PostgreSQL.</summary>
internal static partial class ClusterSilo
{
    /// <summary>The id of every cluster. Clusters are told apart by their database or schema.</summary>
    public const string ClusterId = "queuecluster";

    /// <summary>For a database that is starting, as after a power cut. A supervisor starts the silo again after that.</summary>
    private static readonly TimeSpan StartPatience = TimeSpan.FromMinutes(2);

    /// <summary>Runs until it is told to stop, then hands its work back and leaves in good order.</summary>
    public static async Task RunAsync(string connection, SiloSettings settings, CancellationToken stop)
    {
        using var logs = LoggerFactory.Create(ToJsonLines);
        var logger = logs.CreateLogger(typeof(ClusterSilo).FullName!);
        await using var store = await OpenAsync(connection, logger, stop);
        var others = await store.Roster.LiveAsync();
        Release.Match(others, settings.Tls is not null);
        Addresses.Match(others, settings.Address, Dns.GetHostName());
        await store.UpgradeAsync().WaitAsync(stop);
        await using var membership = store.Server.Spare();
        var builder = Hosts.CreateBuilder();
        ToJsonLines(builder.Logging);
        builder.UseOrleans(silo => Configure(silo, store, settings));
        builder
            .Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(15))
            .AddSingleton(membership)
            .AddSingleton<IMembershipTable, MembershipTable>()
            .AddSingleton<IFatalErrorHandler, ExitOnFatalError>()
            .AddHostedService<StudyKeeper>();

        using var host = builder.Build();
        using var metrics = Metrics.Export();
        using var health = settings.HealthPort is { } port
            ? new HealthEndpoint(new(settings.Address, port), host.Services, store)
            : null;
        try
        {
            await host.StartAsync(stop);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            throw new CommandException(
                ExitCode.Unreachable,
                $"the silo could not join the cluster: {error.GetBaseException().Message}"
            );
        }

        LogReady(logger, settings.Address, settings.Port, settings.Compute.Threads, Release.Version);
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync(CancellationToken.None);
        LogStopped(logger);
    }

    private static void ToJsonLines(ILoggingBuilder logging) =>
        logging
            .AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = ("O", true))
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("QueueCluster", LogLevel.Information);

    private static async Task<PostgresStore> OpenAsync(string connection, ILogger logger, CancellationToken stop)
    {
        for (var (clock, cause) = (Stopwatch.StartNew(), ""); ; await Task.Delay(500, stop))
        {
            try
            {
                var store = await PostgresStore.OpenAsync(connection).WaitAsync(stop);
                if (store.Remark is { } remark)
                {
                    LogRemark(logger, remark);
                }

                return store;
            }
            catch (StoreException error) when (error.IsTransient && clock.Elapsed < StartPatience)
            {
                if (error.Message != cause)
                {
                    LogWaiting(logger, cause = error.Message);
                }
            }
        }
    }

    private static void Configure(ISiloBuilder silo, PostgresStore store, SiloSettings settings)
    {
        // With Orleans' own times, a cluster whose silos were all killed takes a minute and a half to come back.
        silo.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterId)
            .Configure<SiloOptions>(options => options.SiloName = Release.SiloName(settings.Tls is not null))
            .ConfigureEndpoints(settings.Address, settings.Port, settings.GatewayPort, listenOnAnyHostAddress: false)
            .Configure<ClusterMembershipOptions>(membership =>
            {
                membership.ProbeTimeout = TimeSpan.FromSeconds(1);
                membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(2);
                membership.TableRefreshTimeout = TimeSpan.FromSeconds(2);
            })
            .AddQueueClusterGrains(store, settings.Compute);
        if (settings.Tls is { } tls)
        {
            silo.UseTls(tls);
        }
    }

    [LoggerMessage(
        LogLevel.Information,
        "Silo {Address}:{Port} is ready, with {Threads} computing threads, version {Version}"
    )]
    private static partial void LogReady(ILogger logger, IPAddress address, int port, int threads, string version);

    [LoggerMessage(LogLevel.Warning, "Waiting for the store: {Cause}")]
    private static partial void LogWaiting(ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "Note that {Remark}")]
    private static partial void LogRemark(ILogger logger, string remark);

    [LoggerMessage(LogLevel.Information, "Silo has handed its work back and left the cluster")]
    private static partial void LogStopped(ILogger logger);

    /// <summary>A silo that the others have declared dead must end, for its supervisor to start a new one. Orleans would dump core.</summary>
    private sealed class ExitOnFatalError : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
        {
            Console.Error.WriteLine(
                System.Text.Json.JsonSerializer.Serialize(
                    new
                    {
                        Timestamp = DateTime.UtcNow,
                        LogLevel = "Critical",
                        Category = typeof(ClusterSilo).FullName,
                        Message = $"Silo ends, and should be started again: {context ?? exception?.Message}",
                    }
                )
            );
            Environment.Exit((int)ExitCode.Unreachable);
        }
    }
}
