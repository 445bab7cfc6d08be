using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Studies;

/// <summary>One model, and what its solves share whatever their capacity and measures.</summary>
internal sealed class ModelInstance(ModelKey key)
{
    public ModelKey Key => key;

    public Factors Factors { get; } = new();

    /// <summary>The model at the capacity last asked for; null until it has been valid at one.</summary>
    public Model? Model { get; set; }

    /// <summary>What the process allocated while it was in use, which bounds what it holds.</summary>
    public long Bytes { get; set; }
}

/// <summary>The model instance that one thread's solves have reached. It serves one solve at a time.</summary>
/// <param name="keepsEarlier">Whether to keep the instances before it too, as far as they are small.</param>
internal sealed class ModelShelf(bool keepsEarlier = false)
{
    private const long MostEarlierBytes = 32 << 20;
    private const int MostEarlier = 64;

    private readonly List<ModelInstance> earlier = [];
    private ModelInstance? current;
    private long allocated;

    /// <summary>The number of instances made so far.</summary>
    public int Made { get; private set; }

    public ModelInstance Take(ModelKey key)
    {
        if (current?.Key == key)
        {
            return current;
        }

        current = keepsEarlier ? Exchange(key) : null;
        Made += current is null ? 1 : 0;
        return current ??= new(key);
    }

    /// <summary>Forgets the instance in use, which a solve that broke off may have left half made.</summary>
    public void Drop() => current = null;

    /// <summary>
    /// Puts the instance in use among the earlier ones, and takes out that with the key, if it is there.
    /// </summary>
    private ModelInstance? Exchange(ModelKey key)
    {
        var (before, found) = (allocated, earlier.Find(instance => instance.Key == key));
        allocated = GC.GetTotalAllocatedBytes();
        earlier.Remove(found!);
        if (current is not null)
        {
            current.Bytes += allocated - before;
            earlier.Add(current);
        }

        while (earlier.Count > MostEarlier || earlier.Sum(instance => instance.Bytes) > MostEarlierBytes)
        {
            earlier.RemoveAt(0);
        }

        return found;
    }
}
