using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// All busy servers gain work at one speed, so each service ends when that running total passes its own mark. Without
/// speeds the total is the time.
/// </summary>
internal struct Progress(QueueModel queue)
{
    /// <summary>Whether the speed is ever other than 1.</summary>
    public bool IsSped { get; } = queue.Speeds is not [1];

    /// <summary>The running total.</summary>
    public double Gained { get; private set; }

    /// <summary>The time at which it was that.</summary>
    public double AsOf { get; private set; }

    public void Clear() => (Gained, AsOf) = (0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(double now, int busy) =>
        (Gained, AsOf) = (IsSped ? Gained + ((now - AsOf) * queue.SpeedAt(busy)) : now, now);

    /// <summary>When the total passes a mark, if so many stay busy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double TimeOf(double mark, int busy) =>
        IsSped ? AsOf + (Math.Max(0, mark - Gained) / queue.SpeedAt(busy)) : mark;
}
