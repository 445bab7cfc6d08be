using Orleans.Concurrency;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Points;

[Reentrant, GrainType("inversion-worker")]
internal sealed class InversionWorkerGrain(Workshop workshop) : WorkGrain<Computed>(workshop), IInversionWorkerGrain
{
    public Task<Reply<Computed>> Compute(SiloAddress silo, JobAddress job, double[] piece) =>
        PollOnceAsync(
            silo,
            async cancellation =>
            {
                var (values, seconds) = await Workshop.ComputeAsync(job, piece, cancellation);
                return new(values, 0, seconds);
            }
        );
}
