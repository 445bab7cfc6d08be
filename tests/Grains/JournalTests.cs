using System.Text;
using QueueCluster.Grains.Points;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Grains;

/// <summary>What a point keeps in the store while it is solved, in both dialects.</summary>
public sealed class JournalTests : IAsyncLifetime, IDisposable
{
    private const string Id = "study";

    private readonly Scratch scratch = new();
    private Cluster cluster;
    private SqlStore store;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (store?.DisposeAsync() ?? default);
        await (cluster?.DisposeAsync() ?? default);
    }

    public void Dispose() => scratch.Dispose();

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_later_try_recalls_the_last_state_until_the_point_is_stored(bool isPostgres)
    {
        await OpenAsync(isPostgres);
        double[] large = [.. Enumerable.Range(0, 500_000).Select(i => Math.Sqrt(i))];
        var first = await JournalAsync(4);
        first.Keep("levels", [1]);
        first.Keep("levels", [2]);
        (await JournalAsync(4)).Keep("levels", large);
        Assert.Equal(large, (await JournalAsync(4)).Recall("levels"));
        Assert.Null((await JournalAsync(4, new(7, IsProbe: true))).Recall("levels"));
        Assert.Null((await JournalAsync(5)).Recall("levels"));

        // A run of one model's points may lie all round another's.
        await store.SavePointsAsync(Id, [Empty(3), Empty(5)]);
        Assert.Equal([4], await store.ListCheckpointedAsync(Id));
        await store.SavePointsAsync(Id, [Empty(9), Empty(4)]);
        Assert.Empty(await store.ListCheckpointedAsync(Id));

        static StoredPoint Empty(byte index) => new(index, "{}"u8.ToArray(), new[] { index }, "[]"u8.ToArray());
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_point_that_is_stored_again_has_its_later_rows(bool isPostgres)
    {
        await OpenAsync(isPostgres);
        await store.SavePointsAsync(Id, [Saying(1, "failed"), Saying(2, "kept")]);
        await store.SavePointsAsync(Id, [Saying(0, "new"), Saying(1, "solved"), Saying(2, "kept")]);
        var read = new List<string>();
        await store.ReadPointsAsync(Id, (_, rows) => read.Add(rows));
        Assert.Equal(["[\"new\"]", "[\"solved\"]", "[\"kept\"]"], read);

        static StoredPoint Saying(int index, string word) =>
            new(
                index,
                "{}"u8.ToArray(),
                Encoding.UTF8.GetBytes(word.PadRight(16)),
                Encoding.UTF8.GetBytes($"[\"{word}\"]")
            );
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Rows_are_found_by_the_beginning_of_their_keys(bool isPostgres)
    {
        await OpenAsync(isPostgres);
        byte[][] keys =
        [
            [1, 255],
            [2],
            [2, 0],
            [2, 255],
            [3, 0],
        ];
        await store.SavePointsAsync(
            Id,
            [.. keys.Select((key, i) => new StoredPoint(i, "{}"u8.ToArray(), key, Encoding.UTF8.GetBytes($"[{i}]")))]
        );
        Assert.Equal(
            [
                ["[2]", "[3]"],
                [],
            ],
            await store.FindRowsByPrefixAsync(
                [
                    [2],
                    [4],
                ]
            )
        );
    }

    [Fact]
    public async Task A_state_waits_until_a_checkpoint_is_due()
    {
        await OpenAsync(isPostgres: false);
        var journal = new PointJournal(new(store, TimeSpan.MaxValue, Id, 0, isBegun: false), null, new(1));
        double[] state = [1];
        journal.Keep("levels", state);
        state[0] = 2;
        Assert.Equal([1], journal.Recall("levels"));
        Assert.Empty(await store.ListCheckpointedAsync(Id));
    }

    [Fact]
    public void A_share_counts_pieces_against_the_forecast_and_a_report_against_the_rest()
    {
        var plan = new Study(new(LongStudies.Elimination(300_000)))[0].Plan(4L << 30, default);
        var (progress, quarter) = (new PointProgress(solves: 1), plan.Forecast.Seconds * Costs.PerSecond / 4);
        progress.Begin(plan);
        progress.Send(2 * quarter);
        progress.Return(quarter);
        Assert.Equal(0.25, progress.Done, 1e-12);
        progress.Return(quarter);
        progress.Report(0.5);
        Assert.Equal(0.75, progress.Done, 1e-12);
    }

    [Fact]
    public async Task An_interrupted_search_solves_no_probe_twice()
    {
        await OpenAsync(isPostgres: false);
        var point = new Study(
            new(
                LongStudies.Sweep(1).Replace("capacity: 400", "capacity: b")
                    + "\nfind: {smallest: b, from: 1, to: 99, such-that: loss, at-most: 0.01}"
            )
        )[0];
        var (whole, opened) = (new TrialLog("loss"), 0);
        var rows = await point.SolveAsync(_ => new LocalSite(), 1 << 30, default, trials: whole);
        var stopped = new TrialLog("loss", await JournalAsync(0));
        await Assert.ThrowsAsync<OperationCanceledException>(() =>
            point.SolveAsync(
                _ => ++opened > 5 ? throw new OperationCanceledException() : new LocalSite(),
                1 << 30,
                default,
                trials: stopped
            )
        );
        var resumed = new TrialLog("loss", await JournalAsync(0));
        Assert.Equal(rows, await point.SolveAsync(_ => new LocalSite(), 1 << 30, default, trials: resumed));
        Assert.Equal(whole.Solved - 5, resumed.Solved);
        Assert.Equal(whole.Probes, resumed.Probes);
    }

    private async Task OpenAsync(bool isPostgres)
    {
        cluster = isPostgres ? new() : null;
        store = isPostgres
            ? await PostgresStore.OpenAsync(cluster.Connection)
            : await SqliteStore.OpenAsync(scratch.Folder);
        await store.AddStudyAsync(new(Id, "", 10, default), []);
    }

    private async Task<PointJournal> JournalAsync(int point, Trial? trial = null)
    {
        var isBegun = (await store.ListCheckpointedAsync(Id)).Contains(point);
        return new(new(store, TimeSpan.Zero, Id, point, isBegun), trial, new(1));
    }
}
