using Microsoft.Extensions.Logging;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Coordination;

/// <summary>Starts and stops a study's <see cref="StudyRun"/>, and reports on it.</summary>
[GrainType("study")]
internal sealed partial class StudyGrain(
    Workshop workshop,
    IWorkers workers,
    [PersistentState("progress")] IPersistentState<StudyProgress> stored,
    ILogger<StudyGrain> logger
) : Grain, IStudyGrain, IDisposable
{
    /// <summary>The valid points that are checked before a study is accepted.</summary>
    public const int CheckedPoints = 8;

    private CancellationTokenSource stopping = new();
    private Task run = Task.CompletedTask;

    private string Id => this.GetPrimaryKeyString();

    public async Task<StudyStatus> Submit(bool isDamaged)
    {
        var study = await workshop.Studies.GetAsync(Id);
        await Task.Run(() => Check(study));
        if (run.IsCompleted || isDamaged || stored.State.Tally.Failed > 0)
        {
            await StopAsync();
            await workshop.Store.OpenStudyAsync(Id);
            await stored.ReadStateAsync();
            stored.State.Begin(study.Points, new([.. study.AxisLengths], study.SharingAxes), isDamaged);
            await stored.WriteStateAsync();
            Continue();
        }

        return stored.State.Status(Id);
    }

    public async Task<StudyStatus> Watch()
    {
        Continue();
        await Task.WhenAny(run, Task.Delay(Dispatcher.PollTime / 5));
        return stored.State.Status(Id);
    }

    public async Task<StudyStatus> Cancel()
    {
        await StopAsync();
        await stored.ReadStateAsync();
        if (stored.State.State == StudyState.Running)
        {
            stored.State.TakeBack();
            stored.State.State = StudyState.Cancelled;
            await stored.WriteStateAsync();
        }

        return stored.State.Status(Id);
    }

    public async Task<StudyStatus> Forget()
    {
        await StopAsync();
        await workshop.Store.ForgetProgressAsync(Id);
        await stored.ReadStateAsync();
        return stored.State.Status(Id);
    }

    public async Task Wake()
    {
        if (run.IsCompleted)
        {
            await stored.ReadStateAsync();
            Continue();
            await (stored.State.State == StudyState.Running ? Task.CompletedTask : workshop.Store.CloseStudyAsync(Id));
        }
    }

    public Task Ping() => Task.CompletedTask;

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        StopAsync();

    public void Dispose() => stopping.Dispose();

    private static void Check(Study study)
    {
        try
        {
            StudyCheck.Of(study, CheckedPoints);
        }
        catch (Exception error) when (error is StudyException or OutOfMemoryException)
        {
            throw new RefusedException(CauseOf(error) ?? error.Message);
        }
    }

    /// <summary>Why a study cannot go on, if another coordinator would fare no better.</summary>
    private static string? CauseOf(Exception error) =>
        StoreException.Within(error)?.Message
        ?? (
            error is RefusedException ? error.Message
            : error.GetBaseException() is OutOfMemoryException ? "its coordinator's silo ran out of memory"
            : null
        );

    private void Continue()
    {
        if (run.IsCompleted && stored.State.State == StudyState.Running)
        {
            stopping = new();
            DelayDeactivation(Timeout.InfiniteTimeSpan);
            run = RunAsync(stopping);
        }
    }

    private async Task StopAsync()
    {
        await stopping.CancelAsync();
        await run;
    }

    private async Task RunAsync(CancellationTokenSource stop)
    {
        try
        {
            LogStarted(Id, stored.State.Tally.Finished, stored.State.Points);
            await new StudyRun(workshop, workers, Id, stored).RunAsync(stop.Token);
            LogDone(Id, stored.State.Points);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The caller knows what becomes of the state.
        }
        catch (Exception error) when (CauseOf(error) is { } fault)
        {
            // It may not be possible to store this. The status says it while the grain lives, and a new run clears it.
            LogFailed(Id, fault);
            (stored.State.State, stored.State.Fault) = (StudyState.Failed, fault);
            await stored
                .WriteStateAsync()
                .ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
                );
        }
        catch (Exception error)
        {
            // Most likely another activation has written the state. The next one starts from what is stored.
            LogFailed(Id, error.Message);
            stored.State.State = StudyState.Running;
            DeactivateOnIdle();
        }

        Instruments.Backlogs.TryRemove(Id, out _);
        await stop.CancelAsync();
        DelayDeactivation(TimeSpan.Zero);
    }

    [LoggerMessage(LogLevel.Information, "Study {Study} runs here, with {Finished} of {Points} points finished")]
    private partial void LogStarted(string study, int finished, int points);

    [LoggerMessage(LogLevel.Information, "Study {Study} is done: {Points} points")]
    private partial void LogDone(string study, int points);

    [LoggerMessage(LogLevel.Error, "Study {Study} stopped here: {Cause}")]
    private partial void LogFailed(string study, string cause);
}
