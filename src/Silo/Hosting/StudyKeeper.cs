using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Hosting;

/// <summary>Calls every open study now and then, which brings back its coordinator if that died. So no study needs a client.</summary>
internal sealed partial class StudyKeeper(IStudyStore store, Dispatcher dispatcher, ILogger<StudyKeeper> logger)
    : BackgroundService
{
    /// <summary>The silos that do so. More would only add to a coordinator's calls.</summary>
    private const int Keepers = 3;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1.5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (var wasAway = false; !stoppingToken.IsCancellationRequested;)
        {
            try
            {
                var isKeeper = dispatcher.Silos.Order().Take(Keepers).Contains(dispatcher.Here);
                foreach (var id in isKeeper ? await store.ListOpenAsync() : [])
                {
                    dispatcher.Grains.GetGrain<IStudyGrain>(id).Wake().Ignore();
                }

                wasAway = false;
            }
            catch (StoreException error)
            {
                if (!wasAway)
                {
                    LogAway(error.Message);
                }

                wasAway = true;
            }

            await Task.Delay(Interval, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Waiting for the store: {Cause}")]
    private partial void LogAway(string cause);
}
