using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Storage;

/// <summary>Uses the store, and waits out one that is away for a while.</summary>
internal static class Patiently
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.5);

    public static async Task<T> GetAsync<T>(Func<Task<T>> useStore, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await useStore();
            }
            catch (Exception error) when (StoreException.Within(error) is { IsTransient: true })
            {
                await Task.Delay(Pause, cancellation);
            }
        }
    }

    public static Task RunAsync(Func<Task> useStore, CancellationToken cancellation) =>
        GetAsync(
            async () =>
            {
                await useStore();
                return true;
            },
            cancellation
        );
}
