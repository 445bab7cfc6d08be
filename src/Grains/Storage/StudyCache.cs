using System.Collections.Concurrent;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Storage;

/// <summary>The studies that a silo has read lately. An id is a hash of the source, so an entry is never stale.</summary>
internal sealed class StudyCache(IStudyStore store)
{
    private const int MostStudies = 32;

    private readonly ConcurrentDictionary<string, Study> studies = [];

    public async Task<Study> GetAsync(string id)
    {
        if (studies.TryGetValue(id, out var study))
        {
            return study;
        }

        var stored =
            await store.FindStudyAsync(id) ?? throw new StoreException($"the study {id} is no longer in the store");
        return Add(id, await Task.Run(() => new Study(StudySource.FromJson(stored.Source))));
    }

    public Study Add(string id, Study study)
    {
        if (studies.Count >= MostStudies)
        {
            studies.Clear();
        }

        return studies[id] = study;
    }
}
