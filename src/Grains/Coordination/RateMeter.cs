namespace QueueCluster.Grains.Coordination;

/// <summary>The points done in a second, over the last half minute, or over the last few steps if those took longer.</summary>
internal sealed class RateMeter
{
    private const double Window = 30;
    private const int LeastSteps = 8;

    private readonly List<(double Seconds, double Done)> steps = [];

    public double See(double seconds, double done)
    {
        // The share of a point falls when it is lost, or goes on to another computation.
        steps.RemoveAll(step => step.Done > done);
        if (steps is not [.., var last] || (done > last.Done && seconds > last.Seconds + 0.5))
        {
            steps.Add((seconds, done));
        }

        while (steps.Count > LeastSteps && steps[1].Seconds < seconds - Window)
        {
            steps.RemoveAt(0);
        }

        return done > steps[0].Done ? (done - steps[0].Done) / (seconds - steps[0].Seconds) : 0;
    }
}
