using System.Collections.Concurrent;
using System.Diagnostics;

namespace QueueCluster.Grains.Computing;

/// <summary>
/// A silo's computing threads. Solvers never run on a grain's turn or on .NET's pool, where they would starve Orleans'
/// health probes. A solver that waits for other grains gives its thread back, and continues here.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    private readonly BlockingCollection<Action> waiting = [];

    public ComputePool(ComputeOptions options)
    {
        for (var i = 0; i < options.Threads; i++)
        {
            new Thread(Work) { IsBackground = true, Name = "compute" }.Start();
        }
    }

    /// <summary>Runs work, and all that follows its awaits, on these threads; returns the time that it held one.</summary>
    public async Task<(T Result, double Seconds)> RunAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        var scheduler = new TimedScheduler(waiting);
        return await Task.Factory.StartNew(TimedAsync, cancellation, TaskCreationOptions.None, scheduler).Unwrap();

        async Task<(T, double)> TimedAsync() => (await work(), scheduler.Seconds);
    }

    public Task<(T Result, double Seconds)> RunAsync<T>(Func<T> work, CancellationToken cancellation) =>
        RunAsync(() => Task.FromResult(work()), cancellation);

    public void Dispose() => waiting.CompleteAdding();

    private void Work()
    {
        foreach (var work in waiting.GetConsumingEnumerable())
        {
            work();
        }
    }

    private sealed class TimedScheduler(BlockingCollection<Action> waiting) : TaskScheduler
    {
        [ThreadStatic]
        private static long started;

        private long ticks;

        /// <summary>The time so far, the calling task's included.</summary>
        public double Seconds =>
            (Interlocked.Read(ref ticks) + Stopwatch.GetTimestamp() - started) / (double)Stopwatch.Frequency;

        protected override void QueueTask(Task task)
        {
            try
            {
                waiting.Add(() => Execute(task));
            }
            catch (InvalidOperationException)
            {
                // The silo has stopped. What is left is work on its way out through a cancellation.
                ThreadPool.QueueUserWorkItem(Execute, task, preferLocal: false);
            }
        }

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => [];

        private void Execute(Task task)
        {
            started = Stopwatch.GetTimestamp();
            TryExecuteTask(task);
            Interlocked.Add(ref ticks, Stopwatch.GetTimestamp() - started);
        }
    }
}
