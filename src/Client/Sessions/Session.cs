using System.CommandLine;
using QueueCluster.Client.Commands;
using QueueCluster.Client.Output;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Client.Sessions;

/// <summary>A command's store, and its way to the grains. Looking at studies needs only the store.</summary>
internal abstract class Session(SqlStore store, CancellationToken interrupted) : IAsyncDisposable
{
    private static readonly TimeSpan PollTime = TimeSpan.FromSeconds(0.1);

    public SqlStore Store => store;

    protected CancellationToken Interrupted => interrupted;

    /// <summary>A folder given on the command line wins over a cluster that only the environment names.</summary>
    public static async Task<Session> OpenAsync(ParseResult parsed, StoreUse use, CancellationToken interrupted)
    {
        var hasFolder = parsed.GetValue(Arguments.Store) is not null;
        if (hasFolder && parsed.GetValue(ClusterArguments.Cluster) is not null)
        {
            throw new CommandException(ExitCode.Refused, "--store and --cluster are two stores; give one");
        }

        if (!hasFolder && ClusterArguments.Connection(parsed) is { } connection)
        {
            var shared = await PostgresStore.OpenAsync(connection).WaitAsync(interrupted);
            Warn(shared.Remark);
            return new ClusterSession(shared, parsed, interrupted);
        }

        var own = await SqliteStore.OpenAsync(Arguments.StoreFolder(parsed), use);
        Warn(
            own.Folder.IsOnNetwork
                ? $"{own.Description} is on a network file system, where it can be damaged; give --store a local folder"
                : null
        );
        return new EmbeddedSession(own, parsed, interrupted);
    }

    /// <summary>Starts or continues a study, and follows it to its end. What an earlier run stored is checked, and mended.</summary>
    public async Task<StudyStatus> RunAsync(StudySource source, Study study)
    {
        var status = await FollowAsync(await SubmitAsync(source, study));
        return status.Tally.Reused > 0 && await IsDamagedAsync(status)
            ? await FollowAsync(await StartAsync(status.Id, isDamaged: true))
            : status;
    }

    /// <summary>Continues a stored study, and mends it.</summary>
    public async Task<StudyStatus> ResumeAsync(string id) =>
        await StartAsync(id, await IsDamagedAsync(await StatusAsync(id)));

    public async Task<StudyStatus> FollowAsync(StudyStatus status)
    {
        status = await ProgressDisplay.FollowAsync(status, () => NextStatusAsync(status.Id), interrupted);
        return status.State == StudyState.Failed ? throw new StoreException(status.Fault) : status;
    }

    /// <summary>The one study whose id begins so.</summary>
    public async Task<StoredStudy> FindAsync(string id)
    {
        var matches = (await store.ListStudiesAsync()).FindAll(study =>
            id != "" && study.Id.StartsWith(id, StringComparison.Ordinal)
        );
        return (matches is [var only] ? only : null)
            ?? throw new CommandException(
                ExitCode.Refused,
                $"{(matches.Count > 1 ? "several studies" : "no study")} in {store.Description} {(matches.Count > 1 ? "have" : "has")} an id like {Wording.Quote(id)}; see `queuecluster list`"
            );
    }

    public async Task<StudySource> SourceAsync(string id) =>
        StudySource.FromJson(
            await store.ReadSourceAsync(id) ?? throw new StoreException($"the study {id} is no longer in the store")
        );

    /// <summary>The status as its coordinator last stored it.</summary>
    public virtual async Task<StudyStatus> StatusAsync(string id) =>
        await store.ReadCheckpointAsync(CheckpointStorage.IdOf(id)) switch
        {
            null => new(id, StudyState.Cancelled, 0, new(), ""),
            { Data: { } data } => CheckpointStorage.Decode<StudyProgress>(data).Status(id),
            _ => new(
                id,
                StudyState.Failed,
                0,
                new(),
                store.Mendable(id, "the study's progress does not match its checksum").Message
            ),
        };

    /// <summary>Stores a study, from where the silos read it, and starts or continues it.</summary>
    public async Task<StudyStatus> SubmitAsync(StudySource source, Study study)
    {
        var id = source.Id();
        await ReachAsync(id);
        await store.AddStudyAsync(new(id, study.Name, study.Points, DateTimeOffset.UtcNow), source.ToJson());
        if (await StatusAsync(id) is { State: StudyState.Failed, Points: 0 })
        {
            Warn($"the stored progress of {id} is damaged, and is made anew from its rows");
        }

        return await StartAsync(id, isDamaged: false);
    }

    public abstract Task<StudyStatus> CancelAsync(string id);

    public abstract Task DeleteAsync(string id);

    public virtual ValueTask DisposeAsync() => store.DisposeAsync();

    /// <summary>Returns once there is a silo to run a study.</summary>
    protected abstract Task ReachAsync(string id);

    /// <inheritdoc cref="IStudyGrain.Submit"/>
    protected abstract Task<StudyStatus> StartAsync(string id, bool isDamaged);

    /// <summary>The status after a short wait.</summary>
    protected virtual async Task<StudyStatus> NextStatusAsync(string id)
    {
        await Task.Delay(PollTime, interrupted);
        return await StatusAsync(id);
    }

    private static void Warn(string? warning) =>
        Console.Error.Write(warning is null ? "" : $"warning: {Wording.Printable(warning)}.\n");

    /// <summary>Reads a study's finished points, and says so if some are damaged or gone.</summary>
    private async Task<bool> IsDamagedAsync(StudyStatus status)
    {
        var count = 0;
        try
        {
            await store.ReadPointsAsync(status.Id, (_, _) => count++);
        }
        catch (StoreException error) when (error.IsMendable)
        {
            count = -1;
        }

        Warn(
            count < status.Tally.Finished
                ? $"rows of {status.Id} are damaged or lost in {store.Description}, and are computed again"
                : null
        );
        return count < status.Tally.Finished;
    }
}
