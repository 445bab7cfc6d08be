using System.Collections.Concurrent;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Points;

/// <summary>Solves the points of one hand-out that are not stored yet, on its lanes, and stores the rows.</summary>
/// <param name="workshop">The silo.</param>
/// <param name="handout">The points.</param>
/// <param name="idle">The model's instances that no thread is using.</param>
internal sealed class PointRun(Workshop workshop, Handout handout, ConcurrentStack<ModelShelf> idle)
{
    /// <summary>The lanes that have ended wait so long for the others before their points are stored.</summary>
    private static readonly TimeSpan Gathering = TimeSpan.FromSeconds(2);

    private volatile Lane[]? lanes;

    public Activity Activity
    {
        get
        {
            var all = lanes ?? [];
            var running = all.Select(lane => lane.Running).OfType<RunningPoint>().ToArray();
            return new(
                all.Sum(lane => lane.Finished.Tally.Finished) + running.Sum(point => point.Share),
                handout.Lanes - all.Count(lane => lane.HasEnded),
                running.Length,
                running.MaxBy(point => point.Seconds)
            );
        }
    }

    public async Task<BatchReport> SolveAsync(CancellationToken cancellation)
    {
        // If one lane fails, the others must not go on unheard.
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            return await (
                handout.Custody == Custody.None ? SolveOnLanesAsync(ended.Token) : SolveWatchedAsync(ended.Token)
            );
        }
        catch (Exception error) when (error.GetBaseException() is OutOfMemoryException)
        {
            return new(new(), 0) { LackedMemory = true };
        }
        finally
        {
            await (handout.Lanes > 1 ? ended.CancelAsync() : Task.CompletedTask);
        }
    }

    private async Task<BatchReport> SolveWatchedAsync(CancellationToken cancellation)
    {
        var (point, isAlone) = (handout.Order.Indices(handout.First, 1)[0], handout.Custody == Custody.Alone);
        await (isAlone ? workshop.Dock.WaitAsync(cancellation) : Task.CompletedTask);
        try
        {
            // A solver may take long to notice that it is to stop, and its silo may be gone by then.
            using var letGo = cancellation.Register(() =>
                Witness.SetAsync(workshop.Store, handout, point, isSolving: false).Ignore()
            );
            await Patiently.RunAsync(
                () => Witness.SetAsync(workshop.Store, handout, point, isSolving: true),
                cancellation
            );
            return await SolveOnLanesAsync(cancellation);
        }
        finally
        {
            _ = isAlone ? workshop.Dock.Release() : 0;
        }
    }

    private async Task<BatchReport> SolveOnLanesAsync(CancellationToken cancellation)
    {
        var points = await HandedPoints.LookUpAsync(workshop, handout);
        var all = lanes = [.. Enumerable.Range(0, handout.Lanes).Select(_ => new Lane(workshop, handout, points))];
        var (left, tally) = (all.Select(lane => lane.RunAsync(idle, cancellation)).ToList(), new Tally());
        while (left.Count > 0)
        {
            await (
                left is [var only] ? only : (Task)Task.WhenAny(Task.WhenAll(left), Task.Delay(Gathering, cancellation))
            );
            cancellation.ThrowIfCancellationRequested();
            var over = left.FindAll(lane => lane.IsCompleted);
            var parts = await Task.WhenAll(over);
            await (
                parts.Length > 0
                    ? FinishedPoints.SaveAsync(parts, workshop.Store, handout.Study, cancellation)
                    : Task.CompletedTask
            );
            Array.ForEach(parts, part => tally.Add(part.Tally));
            left.RemoveAll(over.Contains);
        }

        tally.AddTasks(Dispatcher.NameOf(workshop.Dispatcher.Here), 1);
        Instruments.Points.Add(tally.Finished);
        return new(tally, all.Sum(lane => lane.Seconds));
    }
}
