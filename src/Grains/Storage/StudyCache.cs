using System.Text.Json;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Storage;

/// <summary>
/// The studies that a silo has read. One may carry a trace of a gigabyte, so it is read once however many ask at once,
/// and let go when nobody has asked or held it for a while. An id is a hash of the source, so an entry is never stale.
/// </summary>
internal sealed class StudyCache(IStudyStore store)
{
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, Task<Study>> lately = [];

    /// <summary>Those that a long solve may still hold.</summary>
    private readonly Dictionary<string, WeakReference<Study>> earlier = [];
    private readonly HashSet<string> asked = [];
    private readonly Lock gate = new();

    /// <exception cref="RefusedException">The study is invalid, or too large for this silo.</exception>
    public Task<Study> GetAsync(string id)
    {
        lock (gate)
        {
            asked.Add(id);
            if (!lately.TryGetValue(id, out var study) || study.IsFaulted)
            {
                var held = earlier.Remove(id, out var weak) && weak.TryGetTarget(out var target) ? target : null;
                lately[id] = study = held is null ? Task.Run(() => ReadAsync(id)) : Task.FromResult(held);
                Task.Run(() => ExpireAsync(id, study)).Ignore();
            }

            return study;
        }
    }

    private async Task<Study> ReadAsync(string id)
    {
        try
        {
            return new(await SourceAsync(id));
        }
        catch (Exception error) when (error is StudyException or JsonException or OutOfMemoryException)
        {
            throw new RefusedException(
                error is OutOfMemoryException
                    ? "a silo has too little memory to read the study with its traces"
                    : error.Message
            );
        }
    }

    private async Task<StudySource> SourceAsync(string id) =>
        StudySource.FromJson(
            await store.ReadSourceAsync(id) ?? throw new StoreException($"the study {id} is no longer in the store")
        );

    private async Task ExpireAsync(string id, Task<Study> study)
    {
        await ((Task)study).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        for (var isWanted = true; isWanted;)
        {
            await Task.Delay(KeptFor);
            lock (gate)
            {
                var isCurrent = lately.GetValueOrDefault(id) == study;
                isWanted = isCurrent && asked.Remove(id);
                if (isCurrent && !isWanted && lately.Remove(id) && study.IsCompletedSuccessfully)
                {
                    earlier
                        .Where(entry => !entry.Value.TryGetTarget(out _))
                        .ToList()
                        .ForEach(entry => earlier.Remove(entry.Key));
                    earlier[id] = new(study.Result);
                }
            }
        }
    }
}
