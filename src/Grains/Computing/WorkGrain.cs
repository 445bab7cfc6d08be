using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Computing;

/// <summary>The grain's half of the protocol of <see cref="IWorkGrain"/>. Derived grains must be reentrant.</summary>
internal abstract class WorkGrain<T>(Workshop workshop) : Grain, IWorkGrain, IDisposable
    where T : class
{
    private readonly PolledWork<T> work = new();

    protected Workshop Workshop => workshop;

    public Task Release()
    {
        DeactivateOnIdle();
        return work.CancelAsync();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        work.CancelAsync();

    public void Dispose() => work.Dispose();

    /// <inheritdoc cref="PolledWork{T}.PollAsync"/>
    protected async Task<Reply<T>> PollAsync(SiloAddress expected, Func<CancellationToken, Task<T>> start)
    {
        var here = workshop.Dispatcher.Here;
        try
        {
            return new(here, workshop.Options.Threads, expected.Equals(here) ? await work.PollAsync(start) : null);
        }
        catch (Exception error) when (error.GetBaseException() is OutOfMemoryException lack)
        {
            throw new SolverException(Point.Describe(lack), isLimit: false);
        }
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
