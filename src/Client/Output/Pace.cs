using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Client.Output;

/// <summary>
/// Estimates the time left from the points done since the display began, and the shares of running ones.
/// </summary>
internal sealed class Pace(StudyStatus first)
{
    private (double Done, double Seconds) origin = (Done(first), 0);
    private (double Done, double Seconds) latest = (Done(first), 0);
    private bool hasMoved;

    public static string? Rate(StudyStatus status) =>
        status.Outlook?.Rate switch
        {
            >= 100 and var rate => $"{rate:N0} points a second",
            >= 0.5 and var rate => $"{rate:0.0} points a second",
            >= 0.5 / 60 and var rate => $"{60 * rate:0.0} points a minute",
            > 0 and var rate => $"{3600 * rate:0.0#} points an hour",
            _ => null,
        };

    public static string Left(double? seconds) =>
        seconds is { } left ? $", about {Clock(Math.Ceiling(left))} left" : "";

    public static string Longest(Outlook outlook) =>
        outlook.Longest is { Seconds: >= 1 } point
            ? $", the longest (point {point.Index}) {(point.Share > 0 ? $"{(int)(100 * point.Share)}% done after" : "for")} {Clock(point.Seconds)}"
            : "";

    /// <summary>Takes the status at so many seconds after the first.</summary>
    public void See(StudyStatus status, double seconds)
    {
        var done = Done(status);
        if (done == latest.Done)
        {
            return;
        }

        // Until a point is finished, the pace is that of the running ones. Their first shares may be those of
        // checkpoints, and a share falls when a solve goes on to another computation, so then the count starts anew.
        var isWithinPoints = status.Tally.Finished == first.Tally.Finished;
        origin = isWithinPoints && (!hasMoved || done < latest.Done) ? (done, seconds) : origin;
        (latest, hasMoved) = ((done, seconds), true);
    }

    public string Describe(StudyStatus status, double seconds)
    {
        var (finished, points) = (status.Tally.Finished, status.Points);
        var share = status.Underway > 0 ? $", {Math.Min(99, (int)(100 * Done(status) / points))}% done" : "";
        var left =
            latest.Done > origin.Done
                ? (latest.Seconds - origin.Seconds) / (latest.Done - origin.Done) * (points - latest.Done)
                : status.SecondsLeft;

        // Of a single point, the share and the time left say it all.
        var more =
            points > 1 && status.Outlook is { } outlook
                ? $"; {(Rate(status) is { } rate ? $"{rate}, " : "")}{outlook.Running:N0} running{Longest(outlook)}"
                : "";
        return $"{finished:N0} of {points:N0} point{(points == 1 ? "" : "s")}{share}, {Clock(seconds)} elapsed{Left(left)}{more}";
    }

    private static double Done(StudyStatus status) => status.Tally.Finished + status.Underway;

    private static string Clock(double seconds) =>
        seconds < 3600
            ? $"{(int)seconds / 60}:{(int)seconds % 60:00}"
            : $"{(long)seconds / 3600}:{(long)seconds / 60 % 60:00}:{(long)seconds % 60:00}";
}
