using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Coordination;

/// <summary>A hand-out that is out, and what was last heard of it.</summary>
internal sealed class Flight(Assignment assignment, SiloAddress silo)
{
    public Assignment Assignment => assignment;

    public SiloAddress Silo => silo;

    /// <summary>Set from any thread.</summary>
    public Activity? Heard { get; set; }

    /// <summary>The threads that it has or waits for.</summary>
    public int Lanes => Heard?.Lanes ?? assignment.Lanes;
}
