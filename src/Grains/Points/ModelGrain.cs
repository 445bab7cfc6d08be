using System.Collections.Concurrent;
using Orleans.Concurrency;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Points;

/// <summary>
/// Keeps a model's instance from one hand-out to the next, until the coordinator releases it. Factors serve one solve
/// at a time, so hand-outs that run side by side get an instance each.
/// </summary>
[Reentrant, GrainType("model")]
internal sealed class ModelGrain(Workshop workshop) : Grain, IModelGrain, IDisposable
{
    private readonly ConcurrentStack<ModelShelf> idle = [];
    private readonly Dictionary<
        (int First, int Count, long Number),
        (PolledWork<BatchReport> Work, PointRun Run)
    > runs = [];

    public async Task<Reply<BatchReport>> Solve(SiloAddress silo, Handout handout)
    {
        var here = workshop.Dispatcher.Here;
        if (!silo.Equals(here))
        {
            return new(here, workshop.Options.Threads, null);
        }

        var ticket = (handout.First, handout.Count, handout.Number);
        if (!runs.TryGetValue(ticket, out var entry))
        {
            runs[ticket] = entry = (new(), new(workshop, handout, idle));
        }

        var (work, run) = entry;
        var report = await work.PollAsync(cancellation => Task.Run(() => run.SolveAsync(cancellation), cancellation));
        if (report is not null && runs.Remove(ticket))
        {
            work.Dispose();
        }

        return new(here, workshop.Options.Threads, report) { Activity = report is null ? run.Activity : null };
    }

    public Task Release()
    {
        DeactivateOnIdle();
        return StopAsync();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        StopAsync();

    public void Dispose()
    {
        foreach (var (work, _) in runs.Values)
        {
            work.Dispose();
        }
    }

    private Task StopAsync()
    {
        idle.Clear();
        return Task.WhenAll(runs.Values.Select(entry => entry.Work.CancelAsync()));
    }
}
