using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Connections.Security;
using Orleans.Messaging;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Sessions;

/// <summary>A command's way to a cluster's coordinators, through any of its silos.</summary>
internal sealed class Gateway(PostgresStore store, ParseResult parsed, CancellationToken interrupted)
    : IGatewayListProvider,
        IAsyncDisposable
{
    /// <summary>For a silo that is joining or is alive and slow, a call that one has taken, and a database that went away.</summary>
    public static readonly TimeSpan LongPatience = TimeSpan.FromMinutes(2);

    /// <summary>With the time to start and to reach the database, a cluster that refuses is reported within 15 seconds.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(11);

    /// <summary>A call that may have gone to a dead silo is given up after this long, and made again.</summary>
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(3);

    /// <summary>Three of a silo's reports to the database.</summary>
    private static readonly TimeSpan Lately = TimeSpan.FromSeconds(6);

    private readonly string? folder = ClusterArguments.TlsFolder(parsed);
    private Task<IHost>? connecting;
    private bool wasForeign;

    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(2);

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    /// <summary>A silo that has fallen silent would only keep calls waiting, unless all have.</summary>
    public async Task<IList<Uri>> GetGateways()
    {
        var active = (await store.Roster.LiveAsync()).FindAll(silo => silo.IsActive);
        return
        [
            .. (
                active.Exists(silo => silo.Silence < Lately) ? active.Where(silo => silo.Silence < Lately) : active
            ).Select(silo =>
                SiloAddress.New(silo.Address.Endpoint.Address, silo.GatewayPort, silo.Address.Generation).ToGatewayUri()
            ),
        ];
    }

    /// <summary>
    /// Every call may be repeated. Silence from silos that the database still hears may be this process's own slowness,
    /// so it is borne far longer than a refusal.
    /// </summary>
    public async Task<T> CallAsync<T>(string id, Func<IStudyGrain, Task<T>> call)
    {
        var tls = folder is null ? null : Certificates.Load(folder, Certificates.Client, () => wasForeign = true);
        var (clock, cause, isSlow, hasSaid) = (Stopwatch.StartNew(), "", false, false);
        for (
            var patience = Patience;
            !wasForeign && clock.Elapsed < (isSlow ? LongPatience : patience);
            await Task.Delay(250, interrupted)
        )
        {
            try
            {
                var silos = await store.Roster.LiveAsync();
                Admit(silos, tls is not null);
                patience = silos.Exists(silo => !silo.IsActive) ? LongPatience : patience;
                (isSlow, cause) = (
                    silos.Exists(silo => silo.Silence < Lately),
                    "no silo is running; start one with `queuecluster silo`"
                );
                if (silos.Exists(silo => silo.IsActive))
                {
                    var study = await ReachAsync(id, tls);
                    patience = LongPatience;
                    return await call(study).WaitAsync(interrupted);
                }
            }
            catch (TimeoutException) when (isSlow)
            {
                cause =
                    "its silos report to the database, but none has answered this command; is this machine overloaded, or their gateway port blocked?";
                if (clock.Elapsed > Patience && !hasSaid)
                {
                    Console.Error.WriteLine(
                        "The silos are alive, and have not answered yet; waiting up to two minutes."
                    );
                    hasSaid = true;
                }
            }
            catch (Exception error) when (MayPass(error))
            {
                var who = tls is null ? "no silo answers" : "no silo answers, or none accepts this certificate";
                (isSlow, cause) = (
                    false,
                    StoreException.Within(error)?.Message ?? $"{who}: {error.GetBaseException().Message}"
                );
            }
        }

        throw new CommandException(
            ExitCode.Unreachable,
            $"the cluster on {store.Description} cannot be used: {(wasForeign ? $"its certificate is not from the authority in {folder}" : cause)}"
        );
    }

    /// <summary>A silo logs a connection that is dropped unannounced, but one that is frozen must not hold the command up.</summary>
    public async ValueTask DisposeAsync() =>
        await Task.WhenAny(
            connecting is { IsCompletedSuccessfully: true } ? connecting.Result.StopAsync() : Task.CompletedTask,
            Task.Delay(500)
        );

    private bool MayPass(Exception error) =>
        error is not (RefusedException or CommandException)
        && !interrupted.IsCancellationRequested
        && StoreException.Within(error) is not { IsTransient: false };

    private void Admit(List<Member> silos, bool usesTls)
    {
        Release.Match(silos, usesTls);
        if (
            !usesTls
            && !parsed.GetValue(ClusterArguments.Insecure)
            && silos.Find(silo => !IPAddress.IsLoopback(silo.Address.Endpoint.Address)) is { } far
        )
        {
            throw new CommandException(
                ExitCode.Refused,
                $"the silo at {far.Address.Endpoint.Address} is not on loopback and uses no TLS; give --insecure to use it so"
            );
        }
    }

    /// <summary>Connecting goes on from one try to the next, since a slow process would never get through it in one.</summary>
    private async Task<IStudyGrain> ReachAsync(string id, Action<TlsOptions>? tls)
    {
        connecting = connecting is null or { IsFaulted: true } or { IsCanceled: true }
            ? Task.Run(() => ConnectAsync(tls), interrupted)
            : connecting;
        var host = await connecting.WaitAsync(Wait, interrupted);
        var study = host.Services.GetRequiredService<IGrainFactory>().GetGrain<IStudyGrain>(id);
        await study.Ping().WaitAsync(Wait, interrupted);
        return study;
    }

    private async Task<IHost> ConnectAsync(Action<TlsOptions>? tls)
    {
        var builder = Hosts.CreateBuilder();
        builder.Services.AddSingleton<IGatewayListProvider>(this);
        builder.UseOrleansClient(client =>
        {
            client
                .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterSilo.ClusterId)
                .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = MaxStaleness)
                .Configure<ConnectionOptions>(connections => connections.OpenConnectionTimeout = 3 * Patience)
                .UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            if (tls is not null)
            {
                client.UseTls(tls);
            }
        });
        var started = builder.Build();
        await started.StartAsync(interrupted);
        return started;
    }
}
