using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using QueueCluster.Grains;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Hosting;

/// <summary>
/// A cluster of one silo inside the calling process. It opens no socket at all: even a loopback port would let any
/// other user of the machine send it work.
/// </summary>
internal sealed class EmbeddedSilo(IHost host) : IAsyncDisposable
{
    /// <summary>Only a name for the silo, since nothing listens on it.</summary>
    private const int Port = 11111;

    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    /// <param name="store">The store.</param>
    /// <param name="options">How much it computes at once.</param>
    /// <param name="workers">Those to whom points are handed out, if not its own grains.</param>
    public static async Task<EmbeddedSilo> StartAsync(
        IStudyStore store,
        ComputeOptions options,
        IWorkers? workers = null
    )
    {
        var builder = Hosts.CreateBuilder();
        builder.UseOrleans(silo =>
            silo.UseLocalhostClustering(Port, gatewayPort: 0)
                .Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromMinutes(5))
                .AddQueueClusterGrains(store, options)
        );
        foreach (
            var listener in builder
                .Services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory))
                .ToArray()
        )
        {
            builder.Services.Remove(listener);
            builder.Services.AddKeyedSingleton<IConnectionListenerFactory, NoListener>(listener.ServiceKey);
        }

        if (workers is not null)
        {
            builder.Services.AddSingleton(workers);
        }

        var host = builder.Build();
        await host.StartAsync();
        return new(host);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }

    private sealed class NoListener : IConnectionListenerFactory, IConnectionListener
    {
        private readonly TaskCompletionSource<ConnectionContext?> unbound = new();

        public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.Loopback, Port);

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken) =>
            new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken) => new(unbound.Task);

        public ValueTask UnbindAsync(CancellationToken cancellationToken) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            unbound.TrySetResult(null);
            return default;
        }
    }
}
