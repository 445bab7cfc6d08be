namespace QueueCluster.Queueing.Solving;

/// <summary>
/// The site of a job that another job made for a step of its own. Other machines know only the outer job, so pieces
/// travel as that job's, behind a prefix from which it can make the inner one again.
/// </summary>
internal sealed class NestedSite(IWorkSite site, Job outer, double[] prefix) : IWorkSite
{
    public Task<double[][]> ComputeAsync(Job job, IReadOnlyList<double[]> pieces, double totalCost) =>
        site.ComputeAsync(outer, [.. pieces.Select(piece => (double[])[.. prefix, .. piece])], totalCost);

    public Task<SideState> AdvanceAsync(Job job, int side, long round, double costSoFar) =>
        new LocalSite().AdvanceAsync(job, side, round, costSoFar);
}
