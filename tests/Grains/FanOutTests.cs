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
    public async Task One_models_capacities_spread_over_both_silos_and_keep_their_places()
    {
        var text = LongStudies
            .Sweep(2)
            .Replace("sweep: {", "sweep: {b: {from: 40, to: 1, step: -1}, ")
            .Replace("capacity: 400", "capacity: b");
        var status = await FinishAsync(new(text));
        Assert.Equal(2, status.Tally.TasksBySilo.Count);
        await AssertRowsAsync(status, text);
    }

    [Fact]
    public async Task More_capacities_of_the_same_models_are_all_that_a_wider_sweep_solves()
    {
        await FinishAsync(new(Capacities(step: 10)));
        var status = await FinishAsync(new(Capacities(step: 1)));
        Assert.Equal(3 * 4, status.Tally.Reused);
        await AssertRowsAsync(status, Capacities(step: 1));

        static string Capacities(int step) =>
            LongStudies
                .Sweep(3)
                .Replace("sweep: {", $"sweep: {{b: {{from: 1, to: 40, step: {step}}}, ")
                .Replace("capacity: 400", "capacity: b");
    }

    [Fact]
    public async Task A_wider_search_over_a_wider_sweep_solves_only_its_new_points()
    {
        await FinishAsync(new(Search(3, 1000)));
        var status = await FinishAsync(new(Search(5, 2000)));
        Assert.Equal(3, status.Tally.Reused);
        await AssertRowsAsync(status, Search(5, 2000));

        static string Search(int points, int to) =>
            LongStudies.Sweep(points).Replace("capacity: 400", "capacity: b")
            + $"\nfind: {{smallest: b, from: 1, to: {to}, such-that: loss, at-most: 0.01}}";
    }

    [Fact]
    public async Task The_status_says_how_far_a_running_point_has_come()
    {
        var source = new StudySource(LongStudies.Elimination(600_000));
        var coordinator = cluster.Client.GetGrain<IStudyGrain>(source.Id());
        var status = await SubmitAsync(source);
        await Command.UntilAsync(async () =>
            (status = await coordinator.Watch()) is not { Underway: 0, State: StudyState.Running }
        );
        Assert.InRange(status.Underway, 0.001, 0.999);
        Assert.Equal(
            (1, 0, status.Underway),
            (status.Outlook.Running, status.Outlook.Longest.Index, status.Outlook.Longest.Share)
        );
        Assert.Equal(0, (await coordinator.Cancel()).Underway);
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
        await AssertRowsAsync(status, text);
    }

    private async Task AssertRowsAsync(StudyStatus status, string text)
    {
        var rows = new List<Row>();
        await store.ReadPointsAsync(status.Id, (_, stored) => rows.AddRange(RowFormat.Read(stored)));
        Assert.Equal(Expect.Rows(new(text)).Select(entry => entry.Row), rows);
    }

    private async Task<StudyStatus> SubmitAsync(StudySource source)
    {
        await store.AddStudyAsync(new(source.Id(), "", 10_000, default), source.ToJson());
        return await cluster.Client.GetGrain<IStudyGrain>(source.Id()).Submit(isDamaged: false);
    }

    private async Task<StudyStatus> FinishAsync(StudySource source)
    {
        var coordinator = cluster.Client.GetGrain<IStudyGrain>(source.Id());
        var status = await SubmitAsync(source);
        await Command.UntilAsync(async () => (status = await coordinator.Watch()).State != StudyState.Running);
        Assert.Equal(StudyState.Done, status.State);
        return status;
    }
}
