using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Grains.Points;

/// <summary>
/// A checkpoint that says whether a watched point is being solved: its version is odd from the start until its silo
/// lets go in good order. It outlasts a silo that dies, and goes with the point's other checkpoints.
/// </summary>
internal static class Witness
{
    private const string Prefix = "try-";

    public static async Task SetAsync(IStudyStore store, Handout handout, int point, bool isSolving)
    {
        var name = $"{Prefix}{handout.Number}";
        var version = (await store.ListCheckpointsAsync(handout.Study, point)).GetValueOrDefault(name);
        _ =
            long.IsOddInteger(version) != isSolving
            && await store.WriteCheckpointAsync(new(handout.Study, point, name), version, []);
    }

    /// <summary>From a point's checkpoints: whether a hand-out was solving it, and how far its own have come.</summary>
    public static (bool WasSolving, long Mark) Read(Dictionary<string, long> versions, long handout) =>
        (
            long.IsOddInteger(versions.GetValueOrDefault($"{Prefix}{handout}")),
            versions.Where(entry => !entry.Key.StartsWith(Prefix, StringComparison.Ordinal)).Sum(entry => entry.Value)
        );
}
