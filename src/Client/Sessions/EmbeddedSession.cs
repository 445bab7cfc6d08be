using System.CommandLine;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Hosting;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Sessions;

/// <summary>
/// A SQLite store, and a silo in this process once one is needed. A study runs only while its command does.
/// </summary>
internal sealed class EmbeddedSession(SqliteStore store, ParseResult parsed, CancellationToken interrupted)
    : Session(store, interrupted)
{
    private readonly Dictionary<string, IDisposable> locks = [];
    private EmbeddedSilo? silo;

    private SqliteFolder Folder => ((SqliteStore)Store).Folder;

    /// <summary>A study whose command has ended early is stored as running, but nothing runs it.</summary>
    public override async Task<StudyStatus> StatusAsync(string id)
    {
        // A run may begin or end between the looks.
        var wasHeld = StudyLock.IsHeld(Folder, id);
        var status = await base.StatusAsync(id);
        return status.State == StudyState.Running && !wasHeld && !StudyLock.IsHeld(Folder, id)
            ? status with
            {
                State = StudyState.Interrupted,
                Underway = 0,
                Outlook = null,
            }
            : status;
    }

    public override async Task<StudyStatus> CancelAsync(string id) =>
        await StatusAsync(id) is { State: not StudyState.Running } status ? status : throw Busy();

    public override async Task DeleteAsync(string id)
    {
        using var unheld = StudyLock.TryTake(Folder, id) ?? throw Busy();
        await Store.DeleteStudyAsync(id, Interrupted);
    }

    /// <summary>
    /// The silo is never stopped in good order: all that matters is stored, and the process is about to end.
    /// </summary>
    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        foreach (var taken in locks.Values)
        {
            taken.Dispose();
        }
    }

    protected override async Task ReachAsync(string id)
    {
        await LockAsync(id);
        silo ??= await EmbeddedSilo.StartAsync(Store, ClusterArguments.Compute(parsed)).WaitAsync(Interrupted);
    }

    protected override async Task<StudyStatus> StartAsync(string id, bool isDamaged)
    {
        await ReachAsync(id);
        return await silo!.Grains.GetGrain<IStudyGrain>(id).Submit(isDamaged).WaitAsync(Interrupted);
    }

    protected override Task<StudyStatus> NextStatusAsync(string id) =>
        silo?.Grains.GetGrain<IStudyGrain>(id).Watch() ?? base.NextStatusAsync(id);

    private static CommandException Busy() =>
        new(ExitCode.Refused, "another command is running this study; stop that one with Ctrl-C");

    private async Task LockAsync(string id)
    {
        for (var tries = 0; !locks.ContainsKey(id); tries++)
        {
            if (StudyLock.TryTake(Folder, id) is { } taken)
            {
                locks[id] = taken;
                return;
            }

            // A command that only looks holds the lock for a moment.
            if (tries == 2)
            {
                Console.Error.WriteLine("Another run has this study in this store; waiting to take over from it.");
            }

            await Task.Delay(200, Interrupted);
        }
    }
}
