using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Points;

/// <summary>The points of a hand-out, with what the store has of them. Lanes take them in turn.</summary>
/// <param name="Study">Their study.</param>
/// <param name="Indices">Their places in the sweep.</param>
/// <param name="Keys">Their keys.</param>
/// <param name="Stored">Their rows; null if there are none, and empty if they are damaged.</param>
/// <param name="Related">
/// For a search, the rows of those that differ from each only in range, bound or direction.
/// </param>
/// <param name="Begun">The study's points that have checkpoints.</param>
internal sealed record HandedPoints(
    Study Study,
    int[] Indices,
    byte[][] Keys,
    string?[] Stored,
    List<string>[]? Related,
    List<int> Begun
)
{
    private int taken;

    public static async Task<HandedPoints> LookUpAsync(Workshop workshop, Handout handout)
    {
        var (study, store) = (await workshop.Studies.GetAsync(handout.Study), workshop.Store);
        var indices = handout.Order.Indices(handout.First, handout.Count);

        // Points are made again as they are solved, which costs less than the garbage collector takes to move them.
        var keys = Array.ConvertAll(indices, index => study[index].Key);
        return new(
            study,
            indices,
            keys,
            await store.FindRowsAsync(keys),
            study.Target is null
                ? null
                : await store.FindRowsByPrefixAsync(Array.ConvertAll(keys, key => key[..PointKeys.Bytes])),
            await store.ListCheckpointedAsync(handout.Study)
        );
    }

    /// <summary>The position of the next point that no lane has taken; null if there is none.</summary>
    public int? Take() => Interlocked.Increment(ref taken) - 1 is var next && next < Indices.Length ? next : null;
}
