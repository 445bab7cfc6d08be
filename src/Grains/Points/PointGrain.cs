using System.Diagnostics;
using Orleans.Concurrency;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies.Results;

namespace QueueCluster.Grains.Points;

[Reentrant, GrainType("point")]
internal sealed class PointGrain(Workshop workshop) : WorkGrain<BatchReport>(workshop), IPointGrain
{
    /// <summary>A run that proves not to be cheap stops after this long, and the coordinator shares out the rest.</summary>
    private static readonly TimeSpan LongestRun = TimeSpan.FromSeconds(0.5);

    public Task<Reply<BatchReport>> Solve(SiloAddress silo, string study, int first, int count) =>
        PollOnceAsync(
            silo,
            cancellation => Task.Run(() => SolveAsync(study, first, count, cancellation), cancellation)
        );

    private async Task<BatchReport> SolveAsync(string id, int first, int count, CancellationToken cancellation)
    {
        var study = await Workshop.Studies.GetAsync(id);
        var points = Enumerable.Range(first, count).Select(index => study[index]).ToArray();
        var stored = await Workshop.Store.FindRowsAsync([.. points.Select(point => point.Key)]);
        var finished = new FinishedPoints(study);
        var (elapsed, seconds) = await Workshop.Pool.RunAsync(id, SolveEachAsync, cancellation);
        finished.Tally.SolveSeconds += finished.Tally.Reused == finished.Tally.Finished ? 0 : seconds;
        finished.Tally.AddTasks(Dispatcher.NameOf(Workshop.Dispatcher.Here), 1);
        await finished.SaveAsync(Workshop.Store, id, cancellation);
        Instruments.Points.Add(finished.Tally.Finished);
        return new(finished.Tally, elapsed.TotalSeconds);

        async Task<TimeSpan> SolveEachAsync()
        {
            var clock = Stopwatch.StartNew();
            for (var i = 0; i < count && (i == 0 || clock.Elapsed < LongestRun); i++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (stored[i] is { } text)
                {
                    finished.Add(first + i, points[i], RowFormat.Read(text), text);
                    continue;
                }

                var index = first + i;
                finished.Add(
                    first + i,
                    points[i],
                    await points[i]
                        .SolveAsync(
                            trial => new ClusterSite(Workshop, id, index, trial, finished.Tally, cancellation),
                            Workshop.Options.PointBudget,
                            cancellation
                        )
                );
            }

            return clock.Elapsed;
        }
    }
}
