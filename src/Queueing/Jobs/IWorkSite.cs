namespace QueueCluster.Queueing.Jobs;

/// <summary>A side of an iteration after so many rounds.</summary>
internal readonly record struct SideState(long Round, double[] Vector);

/// <summary>
/// Where a job's long computations run. Costs are rough counts of multiplications, by which a site can tell whether
/// sending work elsewhere pays.
/// </summary>
internal interface IWorkSite
{
    /// <summary>The results of <see cref="Job.ComputePacked"/> on each piece, in order.</summary>
    Task<double[][]> ComputeAsync(Job job, IReadOnlyList<double[]> pieces, double totalCost);

    /// <summary>A side after the given round, or after a later one if an interrupted solve had got further.</summary>
    Task<SideState> AdvanceAsync(Job job, int side, long round, double costSoFar);
}

/// <summary>Does everything at once, on the calling thread.</summary>
internal sealed class LocalSite : IWorkSite
{
    private readonly Dictionary<(int Job, int Side), SideState> sides = [];

    public Task<double[][]> ComputeAsync(Job job, IReadOnlyList<double[]> pieces, double totalCost) =>
        Task.FromResult<double[][]>([.. pieces.Select(job.ComputePacked)]);

    public Task<SideState> AdvanceAsync(Job job, int side, long round, double costSoFar)
    {
        var state = Reached(job, side);
        while (state.Round < round)
        {
            state = new(state.Round + 1, job.AdvancePacked(side, state.Round + 1, state.Vector));
        }

        sides[(job.Index, side)] = state;
        return Task.FromResult(state);
    }

    /// <summary>A side after its latest round here; round 0 if it has had none.</summary>
    public SideState Reached(Job job, int side) => sides.GetValueOrDefault((job.Index, side));
}
