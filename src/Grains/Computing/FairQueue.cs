using System.Diagnostics;

namespace QueueCluster.Grains.Computing;

/// <summary>Waiting work by study. The study with the fewest tasks running goes first, and among equals the longest waiting.</summary>
internal sealed class FairQueue
{
    private readonly List<(string Study, Action Work, long Since)> waiting = [];
    private readonly Dictionary<string, int> running = [];
    private readonly object gate = new();
    private bool isClosed;

    public int Running
    {
        get
        {
            lock (gate)
            {
                return running.Values.Sum();
            }
        }
    }

    /// <summary>Returns false if the queue is closed.</summary>
    public bool TryAdd(string study, Action work)
    {
        lock (gate)
        {
            if (!isClosed)
            {
                waiting.Add((study, work, Stopwatch.GetTimestamp()));
                Monitor.Pulse(gate);
            }

            return !isClosed;
        }
    }

    /// <summary>Waits for a task and runs it; returns false once the queue is closed and empty.</summary>
    public bool RunNext()
    {
        (string Study, Action Work, long) next;
        lock (gate)
        {
            while (waiting.Count == 0)
            {
                if (isClosed)
                {
                    return false;
                }

                Monitor.Wait(gate);
            }

            next = Take(waiting.MinBy(task => running.GetValueOrDefault(task.Study)));
        }

        Run(next.Study, next.Work);
        return true;
    }

    /// <summary>Runs a task of a study that has none running and has waited so long, if there is one.</summary>
    public bool RunStarved(TimeSpan patience)
    {
        (string Study, Action Work, long Since) next;
        lock (gate)
        {
            next = waiting.Find(task =>
                !running.ContainsKey(task.Study) && Stopwatch.GetElapsedTime(task.Since) > patience
            );
            if (next.Work is null)
            {
                return false;
            }

            Take(next);
        }

        Run(next.Study, next.Work);
        return true;
    }

    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.PulseAll(gate);
        }
    }

    private (string, Action, long) Take((string Study, Action Work, long Since) task)
    {
        waiting.Remove(task);
        running[task.Study] = running.GetValueOrDefault(task.Study) + 1;
        return task;
    }

    private void Run(string study, Action work)
    {
        work();
        lock (gate)
        {
            if (--running[study] == 0)
            {
                running.Remove(study);
            }
        }
    }
}
