namespace QueueCluster.Grains.Computing;

/// <summary>
/// Counts the tasks that one sender has out on each silo. A silo gets a new task when it has finished one, so a fast
/// silo takes more than a slow one, and one that joins is the first to be chosen.
/// </summary>
internal sealed class SiloLoad(Dispatcher dispatcher)
{
    private readonly Dictionary<SiloAddress, int> tasks = [];
    private readonly Lock gate = new();
    private TaskCompletionSource returned = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int turn;

    /// <summary>Takes a place on the least busy silo of those whose tasks are fewer than the room that it has.</summary>
    /// <param name="room">The most tasks for a silo, from its number of threads.</param>
    /// <param name="staysHere">Whether only this silo will do.</param>
    private SiloAddress? TryTake(Func<int, int> room, bool staysHere)
    {
        lock (gate)
        {
            var open = dispatcher
                .Silos.Where(silo => !staysHere || silo.Equals(dispatcher.Here))
                .Where(silo => tasks.GetValueOrDefault(silo) < room(dispatcher.ThreadsOf(silo)))
                .Order()
                .ToArray();
            turn = open.Length == 0 ? turn : (turn + 1) % open.Length;
            var chosen = open.Skip(turn)
                .Concat(open.Take(turn))
                .MinBy(silo => tasks.GetValueOrDefault(silo) / (double)dispatcher.ThreadsOf(silo));
            if (chosen is not null)
            {
                tasks[chosen] = tasks.GetValueOrDefault(chosen) + 1;
            }

            return chosen;
        }
    }

    /// <summary>The same, waiting for a place.</summary>
    public async Task<SiloAddress> TakeAsync(Func<int, int> room, bool staysHere, CancellationToken cancellation)
    {
        while (true)
        {
            var next = returned.Task;
            if (TryTake(room, staysHere) is { } silo)
            {
                return silo;
            }

            await Task.WhenAny(next, Task.Delay(Dispatcher.PollTime, cancellation));
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public void Return(SiloAddress silo)
    {
        lock (gate)
        {
            if (--tasks[silo] == 0)
            {
                tasks.Remove(silo);
            }

            returned.SetResult();
            returned = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }
}
