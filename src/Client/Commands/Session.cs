using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Client.Commands;

/// <summary>A command's store, and the silo that it starts on it if it needs one.</summary>
internal sealed class Session(SqliteStore store, ParseResult parsed, CancellationToken interrupted) : IAsyncDisposable
{
    private readonly List<IDisposable> locks = [];
    private EmbeddedSilo? silo;

    public SqlStore Store => store;

    public static async Task<Session> OpenAsync(ParseResult parsed, CancellationToken interrupted) =>
        new(await SqliteStore.OpenAsync(Arguments.StoreFolder(parsed)), parsed, interrupted);

    /// <summary>Starts or continues a study, and follows it to its end.</summary>
    public async Task<StudyStatus> RunAsync(StudySource source)
    {
        await LockAsync(source.Id());
        var options = new ComputeOptions { Threads = parsed.GetValue(Arguments.Threads) ?? Environment.ProcessorCount };
        silo ??= await EmbeddedSilo.StartAsync(store, options).WaitAsync(interrupted);
        var coordinator = silo.Grains.GetGrain<IStudyGrain>(source.Id());
        var status = await coordinator.Submit(source.ToJson()).WaitAsync(interrupted);
        status = await ProgressDisplay.FollowAsync(status, coordinator.Watch, interrupted);
        return status.State == StudyState.Failed ? throw new StoreException(status.Fault) : status;
    }

    /// <summary>The silo is never stopped in good order: all that matters is stored, and the process is about to end.</summary>
    public async ValueTask DisposeAsync()
    {
        await store.DisposeAsync();
        locks.ForEach(taken => taken.Dispose());
    }

    private async Task LockAsync(string id)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            if (StudyLock.TryTake(store, id) is { } taken)
            {
                locks.Add(taken);
                return;
            }

            if (isFirst)
            {
                Console.Error.WriteLine("Another run has this study in this store; waiting to take over from it.");
            }

            await Task.Delay(200, interrupted);
        }
    }
}
