using Orleans.TestingHost;
using QueueCluster.Grains;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Tests.Grains;

/// <summary>Two silos in this process, on one store.</summary>
public sealed class FanOutTests : IAsyncLifetime, IDisposable
{
    private readonly Scratch scratch = new();
    private SqliteStore store;
    private InProcessTestCluster cluster;

    public async Task InitializeAsync()
    {
        store = await SqliteStore.OpenAsync(scratch.Folder);
        var builder = new InProcessTestClusterBuilder(2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((_, silo) => silo.AddQueueClusterGrains(store, new() { Threads = 1, SplitCost = 0 }));
        cluster = builder.Build();
        await cluster.DeployAsync();
    }

    public async Task DisposeAsync()
    {
        await cluster.DisposeAsync();
        await store.DisposeAsync();
    }

    public void Dispose() => scratch.Dispose();

    [Fact]
    public Task One_points_inversion_nodes_run_on_both_silos() => RunsOnBothSilosAsync(LongStudies.Inversion(2000));

    [Fact]
    public Task One_points_two_Lindley_sides_run_on_different_silos() => RunsOnBothSilosAsync(LongStudies.Lindley(0.3));

    [Fact]
    public Task A_searchs_probes_run_on_both_silos_and_keep_apart() =>
        RunsOnBothSilosAsync(
            """
            find: {largest: rate, from: 0.1, to: 1, step: 0.05, such-that: {mean: customers, time: 30}, at-most: 2}
            queue: {arrivals: {type: poisson, rate: rate}, service: {type: gamma, shape: 0.5, mean: 1}, capacity: 30}
            measures: [{mean: queued, time: 30}]
            """
        );

    [Fact]
    public async Task The_coordinator_reports_each_measures_range_and_worst_error()
    {
        var text = LongStudies.Sweep(40);
        var tally = (await FinishAsync(new(text))).Tally;
        var losses = Expect.Rows(new(text)).Select(entry => entry.Row).Where(row => row.Measure == "loss").ToArray();
        Assert.Equal((40, 0, 2), (tally.Finished, tally.Reused, tally.TasksBySilo.Count));
        Assert.Equal(
            new(losses[0].Value.Value, losses[^1].Value.Value, losses.Max(row => row.Error.Value)),
            tally.Measures["loss"]
        );
    }

    [Fact]
    public async Task A_silo_checks_a_study_itself()
    {
        var source = new StudySource(LongStudies.Sweep(20_000_000));
        var refusal = await Assert.ThrowsAsync<RefusedException>(() => FinishAsync(source));
        Assert.Contains("limit", refusal.Message);
    }

    /// <summary>The point itself is one task, so a silo with more has had some of its pieces.</summary>
    private async Task RunsOnBothSilosAsync(string text)
    {
        var status = await FinishAsync(new(text));
        Assert.Equal(2, status.Tally.TasksBySilo.Count(silo => silo.Value > 1));
        var rows = new List<Row>();
        await store.ReadPointsAsync(status.Id, (_, stored) => rows.AddRange(RowFormat.Read(stored)));
        Assert.Equal(Expect.Rows(new(text)).Select(entry => entry.Row), rows);
    }

    private async Task<StudyStatus> FinishAsync(StudySource source)
    {
        var coordinator = cluster.Client.GetGrain<IStudyGrain>(source.Id());
        var status = await coordinator.Submit(source.ToJson());
        await Command.UntilAsync(async () => (status = await coordinator.Watch()).State != StudyState.Running);
        Assert.Equal(StudyState.Done, status.State);
        return status;
    }
}
