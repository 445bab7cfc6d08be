using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Orleans.Storage;

namespace QueueCluster.Grains.Storage;

/// <summary>
/// Keeps grain state among the store's checkpoints, as JSON. A grain's key is "study" or "study/point/name". The version
/// is the ETag, so an activation that was given up for dead cannot overwrite its successor's state. A damaged state
/// counts as none, and is written over.
/// </summary>
internal sealed class CheckpointStorage(IStudyStore store) : IGrainStorage
{
    private static readonly JsonSerializerOptions Format = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
    };

    public static CheckpointId IdOf(string grainKey) =>
        grainKey.Split('/', 3) is [var study, var point, var name]
            ? new(study, int.Parse(point, CultureInfo.InvariantCulture), name)
            : new(grainKey, -1, "coordinator");

    public static T Decode<T>(byte[] data) => JsonSerializer.Deserialize<T>(data, Format)!;

    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var stored = await store.ReadCheckpointAsync(IdOf(grainId.Key.ToString()!));
        grainState.State = stored?.Data is { } data ? Decode<T>(data) : Activator.CreateInstance<T>();
        grainState.ETag = stored?.Version.ToString(CultureInfo.InvariantCulture);
        grainState.RecordExists = stored is not null;
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var version = long.Parse(grainState.ETag ?? "0", CultureInfo.InvariantCulture);
        var data = JsonSerializer.SerializeToUtf8Bytes(grainState.State, Format);
        if (!await store.WriteCheckpointAsync(IdOf(grainId.Key.ToString()!), version, data))
        {
            throw new InconsistentStateException($"The state of {grainId} was written by another activation.");
        }

        grainState.ETag = (version + 1).ToString(CultureInfo.InvariantCulture);
        grainState.RecordExists = true;
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        grainState.State = Activator.CreateInstance<T>();
        return WriteStateAsync(stateName, grainId, grainState);
    }
}
