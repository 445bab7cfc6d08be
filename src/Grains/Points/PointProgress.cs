using System.Diagnostics;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Grains.Points;

/// <summary>
/// How far one point has come. The cost of the pieces and rounds that have returned is set against the plan's forecast,
/// and a computation that reports its own share is taken to be all that is left. Only the display reads this.
/// </summary>
/// <param name="solves">The most solves that the point takes.</param>
internal sealed class PointProgress(int solves)
{
    /// <summary>Work that outlasts its forecast is taken to have a twentieth left.</summary>
    private const double MostOfForecast = 0.95;

    /// <summary>
    /// A forecast takes time itself, so a solve gets one only when it has run this long, or is sure to.
    /// </summary>
    private static readonly TimeSpan Noticed = TimeSpan.FromSeconds(0.5);

    private readonly long started = Stopwatch.GetTimestamp();
    private int begun;
    private Solve solve;

    public double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public double Done
    {
        get
        {
            var (now, earlier) = (solve, Math.Max(0, begun - 1));
            var spent = now.Returned + now.Rounds;
            var counted =
                spent > 0 ? Math.Min(MostOfForecast, spent / Math.Max(now.Forecast, now.Sent + now.Rounds)) : 0;
            var share = now.Forecast > 0 ? counted + ((1 - counted) * now.Reported) : now.Reported;
            return (earlier + share) / Math.Max(solves, earlier + 1);
        }
    }

    public void Begin(Plan plan) => (solve, begun) = (new() { Unforecast = plan }, begun + 1);

    public void Report(double share) => solve.Reported = share > 0 ? Math.Min(share, 1) : 0;

    /// <summary>Pieces of this cost go out. The solve's own thread says so.</summary>
    public void Send(double cost)
    {
        (solve.Sent, solve.Reported) = (solve.Sent + cost, 0);
        Foresee(cost);
    }

    /// <summary>A piece of this cost is back. Callers on several threads take turns.</summary>
    public void Return(double cost) => solve.Returned += cost;

    /// <summary>An iteration has cost so much by now. The solve's own thread says so.</summary>
    public void Reach(double cost)
    {
        (solve.Rounds, solve.Reported) = (cost, 0);
        Foresee(0);
    }

    private void Foresee(double coming)
    {
        if (solve.Unforecast is { } plan && (coming > Costs.Round || Stopwatch.GetElapsedTime(started) > Noticed))
        {
            (solve.Forecast, solve.Unforecast) = (Math.Max(1, plan.Forecast.Seconds * Costs.PerSecond), null);
        }
    }

    /// <summary>The running solve's costs, in multiplications, and the share that it has reported.</summary>
    private record struct Solve(
        Plan? Unforecast,
        double Forecast,
        double Sent,
        double Returned,
        double Rounds,
        double Reported
    );
}
