using System.Diagnostics;
using System.Net;
using System.Text;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using Activity = QueueCluster.Grains.Interfaces.Activity;

namespace QueueCluster.Benchmarks;

/// <summary>
/// Simulated silos, whose threads only wait for a point's time. They use the store as real ones do, and like those say
/// how many threads they have only in their first answer.
/// </summary>
internal sealed class WaitingWorkers(int silos, int threads, TimeSpan usual, IStudyStore store) : IWorkers
{
    private static readonly byte[] Rows = Encoding.UTF8.GetBytes(new string('0', 200));

    private readonly Dictionary<SiloAddress, Machine> machines = Enumerable
        .Range(1, silos)
        .ToDictionary(port => SiloAddress.New(IPAddress.Loopback, port, 1), _ => new Machine(new(threads)));

    private long busyTicks;

    public IReadOnlySet<SiloAddress> Silos => field ??= machines.Keys.ToHashSet();

    /// <summary>The time of all points so far, as it was drawn: a timer that fires late adds nothing.</summary>
    public TimeSpan Busy => new(busyTicks);

    public int ThreadsOf(SiloAddress silo) => machines[silo].HasAnswered ? threads : 1;

    public Task<(BatchReport? Report, bool HasDied)> SolveAsync(
        SiloAddress silo,
        Handout handout,
        Action<Activity> hear,
        CancellationToken cancellation
    ) =>
        Task.Run<(BatchReport?, bool)>(
            async () => (await SolveAsync(machines[silo], handout, hear), false),
            cancellation
        );

    public void Release(SiloAddress silo, string study, int model) { }

    private async Task<BatchReport> SolveAsync(Machine machine, Handout handout, Action<Activity> hear)
    {
        var points = handout
            .Order.Indices(handout.First, handout.Count)
            .Select(index => new StoredPoint(
                index,
                """{"rate":0.501}"""u8.ToArray(),
                Guid.NewGuid().ToByteArray(),
                Rows
            ))
            .ToArray();
        await Patiently.GetAsync(() => store.FindRowsAsync([.. points.Select(point => point.Key.ToArray())]), default);
        await Patiently.GetAsync(() => store.ListCheckpointedAsync(handout.Study), default);
        var (taken, done, running) = (0, 0, 0);
        var lanes = Enumerable.Range(0, handout.Lanes).Select(_ => LaneAsync()).ToArray();
        var all = Task.WhenAll(lanes);
        while (await Task.WhenAny(all, Task.Delay(TimeSpan.FromSeconds(1))) != all)
        {
            machine.HasAnswered = true;
            hear(new(done, lanes.Count(lane => !lane.IsCompleted), running, null));
        }

        await Patiently.RunAsync(() => store.SavePointsAsync(handout.Study, points[..done]), default);
        machine.HasAnswered = true;
        var tally = new Tally { Finished = done };
        tally.AddTasks($"{machine.GetHashCode()}", 1);
        return new(tally, (await all).Sum());

        async Task<double> LaneAsync()
        {
            await machine.Threads.WaitAsync();
            Interlocked.Increment(ref running);
            var clock = Stopwatch.StartNew();
            for (
                var isFirst = true;
                (isFirst || clock.Elapsed.TotalSeconds < handout.MostSeconds)
                    && Interlocked.Increment(ref taken) <= points.Length;
                isFirst = false
            )
            {
                // Points that all took the same time would end in step, as real ones never do.
                var time = usual * (0.75 + (Random.Shared.NextDouble() / 2));
                await Task.Delay(time);
                Interlocked.Add(ref busyTicks, time.Ticks);
                Interlocked.Increment(ref done);
            }

            Interlocked.Decrement(ref running);
            machine.Threads.Release();
            return clock.Elapsed.TotalSeconds;
        }
    }

    private sealed class Machine(SemaphoreSlim threads)
    {
        public SemaphoreSlim Threads => threads;

        public bool HasAnswered { get; set; }
    }
}
