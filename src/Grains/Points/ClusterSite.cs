using System.Diagnostics;
using System.Security.Cryptography;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Points;

/// <summary>
/// Runs one point's long computations on grains across the cluster, and its short ones in place. The pieces that
/// return are checkpointed by their contents, so a solve that starts again asks for the same pieces and finds them.
/// </summary>
internal sealed class ClusterSite(
    Workshop workshop,
    string study,
    int point,
    Trial? trial,
    Tally tally,
    CancellationToken cancellation
) : IFollowingSite, IDisposable
{
    /// <summary>
    /// Work that so many silos died with comes home to its point's silo. If it is the cause, the coordinator then sees
    /// that silo die under the point; if not, nothing is lost.
    /// </summary>
    private const int MostLosses = 2;

    private readonly Lock gate = new();
    private long lastSaved = Stopwatch.GetTimestamp();
    private Dictionary<string, long>? saved;

    // Most points are cheap, and need none of these.
    private LocalSite? local;
    private Dictionary<string, (ILindleySideGrain Grain, SiloAddress? Silo)>? sides;
    private List<(string Name, double[] Values)>? unsaved;

    /// <summary>Whether all work stays on this silo.</summary>
    public bool IsAlone { get; init; }

    public required Journal Journal { get; init; }

    public required PointProgress Progress { get; init; }

    public void Follow(Plan plan) => Progress.Begin(plan);

    public Task<double[][]> ComputeAsync(Job job, IReadOnlyList<double[]> pieces, double totalCost)
    {
        Progress.Send(totalCost);
        var each = totalCost / Math.Max(1, pieces.Count);
        if (totalCost >= workshop.Options.SplitCost + job.SetupCost)
        {
            // Task.Run takes the waiting off the computing threads, where it would queue behind solvers.
            return Task.Run(() => FanOutAsync(Address(job), pieces, each));
        }

        var results = new double[pieces.Count][];
        for (var i = 0; i < results.Length; i++)
        {
            results[i] = Counted(job.ComputePacked(pieces[i]), each);
        }

        return Task.FromResult(results);
    }

    public Task<SideState> AdvanceAsync(Job job, int side, long round, double costSoFar)
    {
        Progress.Reach(costSoFar);
        var begun = (local ??= new()).Reached(job, side);
        return costSoFar < workshop.Options.SplitCost
            ? local.AdvanceAsync(job, side, round, costSoFar)
            : Task.Run(() => AdvanceAsync(Address(job), side, round, begun));
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (sides is null)
            {
                return;
            }

            foreach (var (grain, silo) in sides.Values)
            {
                grain.Release().Ignore();
                if (silo is not null)
                {
                    workshop.Sides.Return(silo);
                }
            }

            sides.Clear();
        }
    }

    /// <summary>
    /// With the solvers' version in its name, a checkpoint is never read by other solvers than wrote it.
    /// </summary>
    private static string NameOf(JobAddress job) => $"v{StudySource.SolverVersion}.{job.Name()}";

    private JobAddress Address(Job job) => new(study, point, job.Index, trial?.Value, trial is { IsProbe: true });

    private double[] Counted(double[] values, double cost)
    {
        lock (gate)
        {
            Progress.Return(cost);
        }

        return values;
    }

    private async Task<double[][]> FanOutAsync(JobAddress job, IReadOnlyList<double[]> pieces, double each)
    {
        saved ??= await workshop.Store.ListCheckpointsAsync(study, point);
        var results = new List<Task<double[]>>();
        foreach (var piece in pieces.TakeWhile(_ => !results.Exists(result => result.IsFaulted)))
        {
            var name =
                $"piece-{NameOf(job)}-{Convert.ToHexStringLower(SHA256.HashData(Doubles.ToBytes(piece)), 0, 12)}";
            results.Add(
                saved.ContainsKey(name)
                && await workshop.Store.ReadCheckpointAsync(new(study, point, name)) is { Data: { } kept }
                    ? Task.FromResult(Counted(Doubles.FromBytes(kept), each))
                    : ComputeAsync(job, piece, name, each, await TakeAsync(0))
            );
        }

        return await Task.WhenAll(results);
    }

    /// <summary>One more than a silo's threads, so that none idles while a result travels.</summary>
    private Task<SiloAddress> TakeAsync(int losses) =>
        workshop.Pieces.TakeAsync(threads => threads + 1, StaysHere(losses), cancellation);

    private bool StaysHere(int losses) => IsAlone || losses >= MostLosses;

    private async Task<double[]> ComputeAsync(
        JobAddress job,
        double[] piece,
        string name,
        double cost,
        SiloAddress silo
    )
    {
        for (var (attempt, losses) = (0, 0); ; attempt++, silo = await TakeAsync(losses))
        {
            var grain = workshop.Dispatcher.Grains.GetGrain<IInversionWorkerGrain>($"{study}/{point}/{name}-{attempt}");
            Computed? computed;
            try
            {
                computed = await AwaitAsync(grain, silo, at => grain.Compute(at, job, piece));
            }
            finally
            {
                workshop.Pieces.Return(silo);
            }

            if (computed is not null)
            {
                await KeepAsync(name, computed.Values);
                return Counted(computed.Values, cost);
            }

            losses += workshop.Dispatcher.HasDied(silo) ? 1 : 0;
        }
    }

    private async Task<SideState> AdvanceAsync(JobAddress job, int side, long round, SideState begun)
    {
        var key = $"{study}/{point}/side-{NameOf(job)}-{side}";
        var grain = workshop.Dispatcher.Grains.GetGrain<ILindleySideGrain>(key);
        for (var losses = 0; ;)
        {
            // A grain that is new to the side is told of the short rounds that were taken here.
            var known = PlaceOf(key) is null && begun.Round > 0 ? new Computed(begun.Vector, begun.Round, 0) : null;

            // A side keeps its place from round to round, and never waits for one, as it could be waiting for its twin.
            var silo =
                PlaceOf(key) ?? await workshop.Sides.TakeAsync(_ => int.MaxValue, StaysHere(losses), cancellation);
            SetPlace(key, grain, silo);
            if (await AwaitAsync(grain, silo, at => grain.Advance(at, job, side, round, known)) is { } computed)
            {
                return new(computed.Round, computed.Values);
            }

            SetPlace(key, grain, null);
            workshop.Sides.Return(silo);
            losses += workshop.Dispatcher.HasDied(silo) ? 1 : 0;
        }
    }

    private SiloAddress? PlaceOf(string side)
    {
        lock (gate)
        {
            return sides?.GetValueOrDefault(side).Silo;
        }
    }

    private void SetPlace(string side, ILindleySideGrain grain, SiloAddress? silo)
    {
        lock (gate)
        {
            (sides ??= [])[side] = (grain, silo);
        }
    }

    private async Task<Computed?> AwaitAsync(
        IWorkGrain grain,
        SiloAddress silo,
        Func<SiloAddress, Task<Reply<Computed>>> call
    )
    {
        try
        {
            var (computed, where) = await workshop.Dispatcher.AwaitAsync(grain, silo, call, cancellation);
            lock (gate)
            {
                tally.SolveSeconds += computed?.Seconds ?? 0;
                tally.AddTasks(Dispatcher.NameOf(where), computed is null ? 0 : 1);
            }

            return computed;
        }
        catch (SolverException error)
        {
            throw error.IsLimit ? new LimitException(error.Message) : new SolveException(error.Message);
        }
    }

    private async Task KeepAsync(string name, double[] values)
    {
        (string Name, double[] Values)[] due;
        lock (gate)
        {
            (unsaved ??= []).Add((name, values));
            if (Stopwatch.GetElapsedTime(lastSaved) < workshop.Options.CheckpointInterval)
            {
                return;
            }

            (due, lastSaved) = ([.. unsaved], Stopwatch.GetTimestamp());
            unsaved.Clear();
        }

        try
        {
            foreach (var piece in due)
            {
                await workshop.Store.WriteCheckpointAsync(
                    new(study, point, piece.Name),
                    0,
                    Doubles.ToBytes(piece.Values)
                );
            }
        }
        catch (StoreException error) when (error.IsTransient)
        {
            // The solve can go on without them; they would only have to be computed again after a crash.
        }
    }
}
