using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Runtime.Hosting;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Grains;

/// <summary>What a silo needs to host the grains.</summary>
internal static class GrainServices
{
    public static ISiloBuilder AddQueueClusterGrains(this ISiloBuilder silo, IStudyStore store, ComputeOptions options)
    {
        silo.Services.AddSingleton(store)
            .AddSingleton(options)
            .AddSingleton<ComputePool>()
            .AddSingleton<StudyCache>()
            .AddSingleton<Dispatcher>()
            .AddSingleton<IWorkers, GrainWorkers>()
            .AddSingleton<Workshop>()
            .AddGrainStorage(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, (_, _) => new CheckpointStorage(store));

        // A side's vector can be far larger than Orleans expects of a message.
        return silo.Configure<SiloMessagingOptions>(messaging => messaging.MaxMessageBodySize = 1 << 30)
            .Configure<GrainCollectionOptions>(collection => collection.CollectionAge = TimeSpan.FromMinutes(2));
    }
}
