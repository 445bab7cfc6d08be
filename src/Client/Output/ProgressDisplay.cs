using System.Diagnostics;
using QueueCluster.Grains.Interfaces;
using Spectre.Console;

namespace QueueCluster.Client.Output;

/// <summary>Follows a running study on standard error: with a bar on a terminal, and with plain lines elsewhere.</summary>
internal static class ProgressDisplay
{
    public static async Task<StudyStatus> FollowAsync(
        StudyStatus status,
        Func<Task<StudyStatus>> watch,
        CancellationToken interrupted
    )
    {
        // A study that ends at once needs no display.
        var pace = new Pace(status.Tally.Finished);
        status = status.State == StudyState.Running ? await watch().WaitAsync(interrupted) : status;
        if (status.State != StudyState.Running)
        {
            return status;
        }

        if (Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb")
        {
            var due = 1.0;
            return await LoopAsync(() =>
            {
                if (pace.Seconds >= due)
                {
                    Console.Error.WriteLine(pace.Describe(status));
                    due = pace.Seconds + Math.Clamp(pace.Seconds / 2, 2, 60);
                }
            });
        }

        var console = AnsiConsole.Create(
            new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        return await console
            .Progress()
            .AutoClear(true)
            .Columns(new SpinnerColumn(), new ProgressBarColumn { Width = 24 }, new TaskDescriptionColumn())
            .StartAsync(context =>
            {
                var bar = context.AddTask(pace.Describe(status), maxValue: status.Points);
                return LoopAsync(() => (bar.Value, bar.Description) = (status.Tally.Finished, pace.Describe(status)));
            });

        async Task<StudyStatus> LoopAsync(Action show)
        {
            for (; status.State == StudyState.Running; status = await watch().WaitAsync(interrupted))
            {
                show();
            }

            return status;
        }
    }

    /// <summary>Estimates the time left from the points finished since the display began.</summary>
    private sealed class Pace(int finishedBefore)
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();

        public double Seconds => clock.Elapsed.TotalSeconds;

        public string Describe(StudyStatus status)
        {
            var (finished, points) = (status.Tally.Finished, status.Points);
            var left =
                finished > finishedBefore
                    ? $", about {Clock(Seconds * (points - finished) / (finished - finishedBefore))} left"
                    : "";
            return $"{finished:N0} of {points:N0} points, {Clock(Seconds)} elapsed{left}";
        }

        private static string Clock(double seconds) =>
            seconds < 3600
                ? $"{(int)seconds / 60}:{(int)seconds % 60:00}"
                : $"{(long)seconds / 3600}:{(long)seconds / 60 % 60:00}:{(long)seconds % 60:00}";
    }
}
