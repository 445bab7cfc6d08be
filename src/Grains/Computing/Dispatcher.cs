using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Orleans.Runtime.Placement;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Computing;

/// <summary>
/// The caller's half of the protocol of <see cref="IWorkGrain"/>. Work is pinned to a chosen silo, since Orleans' own
/// placement would keep a whole fan-out on the caller's.
/// </summary>
internal sealed partial class Dispatcher(
    ILocalSiloDetails local,
    IClusterMembershipService membership,
    IGrainFactory grains,
    ComputeOptions options,
    ILogger<Dispatcher> logger
)
{
    /// <summary>How long a work grain holds a call.</summary>
    public static readonly TimeSpan PollTime = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.25);

    private readonly ConcurrentDictionary<SiloAddress, int> threads = [];
    private ActiveSilos? active;

    public SiloAddress Here => local.SiloAddress;

    public IGrainFactory Grains => grains;

    /// <summary>The silos that take work now.</summary>
    public IReadOnlySet<SiloAddress> Silos =>
        (
            active =
                active is { } known && known.Version == membership.CurrentSnapshot.Version
                    ? known
                    : new(membership.CurrentSnapshot)
        ).Silos;

    public static string NameOf(SiloAddress silo) => silo.Endpoint.ToString();

    /// <summary>A silo's computing threads; 1 until it has said.</summary>
    public int ThreadsOf(SiloAddress silo) => silo.Equals(Here) ? options.Threads : threads.GetValueOrDefault(silo, 1);

    /// <summary>
    /// Calls a work grain until it has a result, and returns that with the silo that gave it. The result is null if the
    /// silo left the cluster first. Faults that may pass are waited out; those of the solver or the store are thrown.
    /// </summary>
    public async Task<(T? Result, SiloAddress Silo)> AwaitAsync<T>(
        IWorkGrain grain,
        SiloAddress silo,
        Func<SiloAddress, Task<Reply<T>>> call,
        CancellationToken cancellation,
        Action<Activity>? hear = null
    )
        where T : class
    {
        using var release = cancellation.Register(() => grain.Release().Ignore());
        while (Silos.Contains(silo))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
                var reply = await WhileActiveAsync(call(silo), silo, cancellation);
                threads[reply.Silo] = reply.Threads;
                if (reply.Result is not null)
                {
                    return (reply.Result, reply.Silo);
                }

                if (reply.Activity is { } activity)
                {
                    hear?.Invoke(activity);
                }

                // A grain found elsewhere, as after its caller was restarted, is asked there from now on.
                silo = Silos.Contains(silo) ? reply.Silo : silo;
            }
            catch (Exception error) when (MayPass(error) && !cancellation.IsCancellationRequested)
            {
                Instruments.Retries.Add(1);
                LogRetry(NameOf(silo), error.Message);
                await Task.Delay(Pause, cancellation);
            }
        }

        Instruments.Retries.Add(1);
        return (null, silo);
    }

    /// <summary>Whether a silo that left did so without stopping in good order, as far as can be seen now.</summary>
    public bool HasDied(SiloAddress silo) =>
        membership.CurrentSnapshot.GetSiloStatus(silo) is SiloStatus.Dead or SiloStatus.None;

    private static bool MayPass(Exception error) =>
        error is not (SolverException or RefusedException)
        && StoreException.Within(error) is not { IsTransient: false };

    /// <summary>
    /// A call to a silo that was killed hangs until it times out, so the membership is watched meanwhile.
    /// </summary>
    private async Task<T> WhileActiveAsync<T>(Task<T> call, SiloAddress silo, CancellationToken cancellation)
    {
        call.Ignore();
        while (!call.IsCompleted)
        {
            await ((Task)call)
                .WaitAsync(Pause, cancellation)
                .ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
                );
            cancellation.ThrowIfCancellationRequested();
            if (!call.IsCompleted && !Silos.Contains(silo))
            {
                throw new SiloUnavailableException("The silo has left the cluster.");
            }
        }

        return await call;
    }

    [LoggerMessage(LogLevel.Warning, "Asking silo {Silo} again: {Cause}")]
    private partial void LogRetry(string silo, string cause);

    /// <summary>Every call asks for them, so they are listed once for each version of the membership.</summary>
    private sealed class ActiveSilos(ClusterMembershipSnapshot snapshot)
    {
        public MembershipVersion Version { get; } = snapshot.Version;

        public HashSet<SiloAddress> Silos { get; } =
        [
            .. snapshot
                .Members.Values.Where(member => member.Status == SiloStatus.Active)
                .Select(member => member.SiloAddress),
        ];
    }
}
