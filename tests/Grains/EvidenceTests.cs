using System.Reflection;
using System.Text;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Tests.Grains;

/// <summary>What it takes to give a point up.</summary>
public class EvidenceTests
{
    [Theory]
    [InlineData(true, false, false, 4)]
    [InlineData(true, false, true, 12)]
    [InlineData(true, true, false, 0)]
    [InlineData(false, false, false, 0)]
    public void Only_deaths_under_a_point_that_makes_no_headway_count_and_less_while_others_die(
        bool isSolving,
        bool advances,
        bool othersDie,
        int deaths
    )
    {
        var batch = new Batch(0, 1, Losses: 1);
        var guilty = Enumerable
            .Range(1, 100)
            .FirstOrDefault(death =>
                (batch = batch.Lost(isSolving, advances ? death : 0, othersDie ? death : 0)).IsGuilty
            );
        Assert.Equal(deaths, guilty);
    }

    [Fact]
    public async Task A_point_that_runs_its_silo_out_of_memory_is_given_up_alone_and_its_study_is_read_once()
    {
        using var scratch = new Scratch();
        await using var store = await SqliteStore.OpenAsync(scratch.Folder);
        var proxy = DispatchProxy.Create<IStudyStore, GreedyStore>();
        ((GreedyStore)proxy).Inner = store;
        await using var silo = await EmbeddedSilo.StartAsync(proxy, new() { Threads = 4 });
        var source = new StudySource(LongStudies.Sweep(300).Replace("capacity: 400", "capacity: 4"));
        await QueueCluster
            .Benchmarks.CoordinatorBenchmark.RunAsync(silo, store, source)
            .WaitAsync(TimeSpan.FromMinutes(2));
        var failed = new List<int>();
        await store.ReadPointsAsync(
            source.Id(),
            (index, rows) => failed.AddRange(rows.Contains("ran out of memory") ? [index] : [])
        );
        Assert.Equal([GreedyStore.Point], failed);

        var cache = new StudyCache(proxy);
        Assert.Single(
            (await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => cache.GetAsync(source.Id())))).Distinct()
        );
        Assert.Equal(2, ((GreedyStore)proxy).Reads);
    }

    /// <summary>A store in which the rows of one point take more memory than there is.</summary>
    public class GreedyStore : DispatchProxy
    {
        public const int Point = 200;

        private int reads;

        public int Reads => reads;

        internal IStudyStore Inner { get; set; }

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            Interlocked.Add(ref reads, targetMethod.Name == nameof(IStudyStore.ReadSourceAsync) ? 1 : 0);
            return
                args is [_, IReadOnlyList<StoredPoint> points]
                && points.Any(point =>
                    point.Index == Point && !Encoding.UTF8.GetString(point.Rows.Span).Contains("given up")
                )
                ? throw new InsufficientMemoryException()
                : targetMethod.Invoke(Inner, args);
        }
    }
}
