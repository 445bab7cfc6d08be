using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Computing;

/// <summary>The grain's half of the protocol of <see cref="IWorkGrain"/>. Derived grains must be reentrant.</summary>
internal abstract class WorkGrain<T>(Workshop workshop) : Grain, IWorkGrain, IDisposable
    where T : class
{
    /// <summary>Long enough for a caller's successor to take over after its silo dies.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private CancellationTokenSource cancellation = new();
    private Task<T>? work;

    protected Workshop Workshop => workshop;

    public Task Release()
    {
        cancellation.Cancel();
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        cancellation.CancelAsync();

    public void Dispose() => cancellation.Dispose();

    /// <summary>Starts the work unless it is under way, and waits for it briefly. A result is handed over once.</summary>
    protected async Task<Reply<T>> PollAsync(SiloAddress expected, Func<CancellationToken, Task<T>> start)
    {
        var here = workshop.Dispatcher.Here;
        if (!expected.Equals(here))
        {
            return new(here, workshop.Options.Threads, null);
        }

        if (cancellation.IsCancellationRequested)
        {
            (cancellation, work) = (new(), null);
        }

        cancellation.CancelAfter(Patience);
        var polled = work ??= start(cancellation.Token);
        await ((Task)polled)
            .WaitAsync(Dispatcher.PollTime)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (!polled.IsCompleted)
        {
            return new(here, workshop.Options.Threads, null);
        }

        work = work == polled ? null : work;
        return new(here, workshop.Options.Threads, polled.IsCanceled ? null : await polled);
    }

    /// <summary>The same, for a grain that has nothing more to do once it has handed over its result.</summary>
    protected async Task<Reply<T>> PollOnceAsync(SiloAddress expected, Func<CancellationToken, Task<T>> start)
    {
        var reply = await PollAsync(expected, start);
        if (reply.Result is not null)
        {
            DeactivateOnIdle();
        }

        return reply;
    }
}
