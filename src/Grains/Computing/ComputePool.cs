using System.Diagnostics;

namespace QueueCluster.Grains.Computing;

/// <summary>
/// A silo's computing threads. Solvers never run on a grain's turn or on .NET's pool, where they would starve Orleans'
/// health probes. A solver that waits for other grains gives its thread back, and continues here.
/// </summary>
internal sealed class ComputePool : IDisposable
{
    /// <summary>
    /// A solver cannot be interrupted, so when long ones of other studies hold every thread, one spare thread serves a
    /// study that has waited this long. Small studies then finish whatever else runs.
    /// </summary>
    private static readonly TimeSpan Starvation = TimeSpan.FromSeconds(0.5);

    private readonly FairQueue waiting = new();
    private volatile bool isStopped;

    public ComputePool(ComputeOptions options)
    {
        for (var i = 0; i <= options.Threads; i++)
        {
            new Thread(i < options.Threads ? Work : Relieve) { IsBackground = true, Name = "compute" }.Start();
        }
    }

    /// <summary>The tasks that hold a thread now.</summary>
    public int Running => waiting.Running;

    /// <summary>Runs work, and all that follows its awaits, on these threads; returns the time that it held one.</summary>
    public async Task<(T Result, double Seconds)> RunAsync<T>(
        string study,
        Func<Task<T>> work,
        CancellationToken cancellation
    )
    {
        var scheduler = new TimedScheduler(waiting, study);
        return await Task.Factory.StartNew(TimedAsync, cancellation, TaskCreationOptions.None, scheduler).Unwrap();

        async Task<(T, double)> TimedAsync() => (await work(), scheduler.Seconds);
    }

    public Task<(T Result, double Seconds)> RunAsync<T>(string study, Func<T> work, CancellationToken cancellation) =>
        RunAsync(study, () => Task.FromResult(work()), cancellation);

    public void Dispose()
    {
        isStopped = true;
        waiting.Close();
    }

    private void Work()
    {
        while (waiting.RunNext()) { }
    }

    private void Relieve()
    {
        while (!isStopped)
        {
            Thread.Sleep(waiting.RunStarved(Starvation) ? TimeSpan.Zero : Starvation / 2);
        }
    }

    private sealed class TimedScheduler(FairQueue waiting, string study) : TaskScheduler
    {
        [ThreadStatic]
        private static long started;

        private long ticks;

        /// <summary>The time so far, the calling task's included.</summary>
        public double Seconds =>
            (Interlocked.Read(ref ticks) + Stopwatch.GetTimestamp() - started) / (double)Stopwatch.Frequency;

        protected override void QueueTask(Task task)
        {
            if (!waiting.TryAdd(study, () => Execute(task)))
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
            Instruments.Busy.Add(Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
    }
}
