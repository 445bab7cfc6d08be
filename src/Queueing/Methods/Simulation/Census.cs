using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>How many of each class are present and in service, and each class's tally.</summary>
/// <param name="queue">A queue with classes.</param>
/// <param name="random">For who counts as in service under sharing.</param>
/// <param name="record">The record, if the run has stationary measures.</param>
internal sealed class Census(QueueModel queue, Xoshiro random, Record? record)
{
    private readonly Tally[] tallies = [.. queue.Classes.Select(one => new Tally(record, one.Name))];
    private readonly int[] present = new int[queue.Classes.Count];
    private readonly int[] busy = new int[queue.Classes.Count];
    private readonly bool isShared = queue.Discipline == Discipline.ProcessorSharing;

    public Tally this[int ofClass] => tallies[ofClass];

    public int Present(int ofClass) => present[ofClass];

    /// <summary>
    /// Those of a class who are not in service. Sharing is the limit of fast turns, so at any instant the servers have
    /// a random choice of those present, and the number is hypergeometric.
    /// </summary>
    public int Queued(int ofClass, Server all)
    {
        if (!isShared)
        {
            return present[ofClass] - busy[ofClass];
        }

        var (waiting, found) = (all.Present - all.Busy, 0);
        var picks = Math.Min(waiting, all.Busy);
        for (var i = 0; i < picks; i++)
        {
            found += random.NextDouble() * (all.Present - i) < present[ofClass] - found ? 1 : 0;
        }

        return picks == waiting ? found : present[ofClass] - found;
    }

    public void Join(int ofClass) => present[ofClass]++;

    public void Start(int ofClass) => busy[ofClass]++;

    public void Interrupt(int ofClass) => busy[ofClass]--;

    public void Leave(int ofClass, bool isServed)
    {
        present[ofClass]--;
        busy[ofClass] -= isServed ? 1 : 0;
        tallies[ofClass].NoteDeparture(isServed);
    }

    /// <summary>Notes that some time has passed.</summary>
    public void Hold(double time, Server all)
    {
        var part = isShared && all.Present > 0 ? (double)all.Busy / all.Present : 1;
        for (var k = 0; k < tallies.Length && record is not null; k++)
        {
            tallies[k].Hold(time, present[k], tallies[k].WantsQueued ? Queued(k, all) : 0, busy[k] * part);
        }
    }

    public void Clear()
    {
        Array.Clear(present);
        Array.Clear(busy);
    }

    public void CopyFrom(Census other)
    {
        other.present.CopyTo(present, 0);
        other.busy.CopyTo(busy, 0);
    }

    /// <summary>Adds each class's flows and mean number to the record, and counts anew.</summary>
    public void RecordFlows(double slot)
    {
        foreach (var (k, tally) in tallies.Index())
        {
            record!.SetBatchMean(tally.RecordFlows(queue.Servers, slot), k);
            tally.ClearFlows();
        }
    }
}
