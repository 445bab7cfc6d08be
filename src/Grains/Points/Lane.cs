using System.Collections.Concurrent;
using System.Diagnostics;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Points;

/// <summary>
/// One thread's share of a hand-out. It finishes each point that it takes, so those finished are the first ones.
/// </summary>
internal sealed class Lane(Workshop workshop, Handout handout, HandedPoints points)
{
    private volatile PointProgress? progress;
    private int index;

    public FinishedPoints Finished { get; } = new(points.Study, points.Indices.Length / handout.Lanes);

    public RunningPoint? Running =>
        progress is { } now ? new(index, Math.Round(now.Seconds, 1), Math.Round(now.Done, 3)) : null;

    public bool HasEnded { get; private set; }

    /// <summary>The time from its first point to its last, waits for other grains included.</summary>
    public double Seconds { get; private set; }

    public async Task<FinishedPoints> RunAsync(ConcurrentStack<ModelShelf> idle, CancellationToken cancellation)
    {
        (Seconds, var held) = await workshop.Pool.RunAsync(
            handout.Study,
            () => SolveEachAsync(idle, cancellation),
            cancellation
        );
        Finished.Tally.SolveSeconds += Finished.Tally.Reused == Finished.Tally.Finished ? 0 : held;
        return Finished;
    }

    private async Task<double> SolveEachAsync(ConcurrentStack<ModelShelf> idle, CancellationToken cancellation)
    {
        // A run that is cancelled never gives its shelf back, since an instance on it may be half made.
        var (study, clock) = (points.Study, Stopwatch.StartNew());
        var models = idle.TryPop(out var kept) ? kept : study.NewShelf();
        while (
            (Finished.Tally.Finished == 0 || clock.Elapsed.TotalSeconds < handout.MostSeconds) && points.Take() is { } i
        )
        {
            cancellation.ThrowIfCancellationRequested();
            var point = study[index = points.Indices[i]];
            point.Key = points.Keys[i];
            if (points.Stored[i] is { Length: > 0 } text)
            {
                Finished.AddStored(index, point, text);
                continue;
            }

            var checkpoints = new PointCheckpoints(
                workshop.Store,
                workshop.Options.CheckpointInterval,
                handout.Study,
                index,
                points.Begun.Contains(index)
            );
            var own = progress = new(point.MostSolves);
            var trials = study.Target is { } target
                ? new TrialLog(target.Measure.Label, new PointJournal(checkpoints, null, own))
                : null;
            points.Related?[i].FindAll(rows => rows != "").ForEach(trials!.Learn);
            var rows = await point.SolveAsync(
                trial => new ClusterSite(workshop, handout.Study, index, trial, Finished.Tally, cancellation)
                {
                    Journal = new PointJournal(checkpoints, trial, own),
                    Progress = own,
                    IsAlone = handout.Custody == Custody.Alone,
                },
                workshop.Options.PointBudget,
                cancellation,
                models,
                trials
            );
            progress = null;
            Finished.Add(index, point, rows, trials);
            Finished.Tally.Mended += points.Stored[i] is null ? 0 : 1;
        }

        idle.Push(models);
        HasEnded = true;
        return clock.Elapsed.TotalSeconds;
    }
}
