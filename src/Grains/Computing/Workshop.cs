using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Studies;

namespace QueueCluster.Grains.Computing;

/// <summary>What the grains on one silo share.</summary>
internal sealed class Workshop(
    ComputeOptions options,
    ComputePool pool,
    IStudyStore store,
    StudyCache studies,
    Dispatcher dispatcher
)
{
    private readonly PreparedJobs prepared = new(options.Threads);

    public ComputeOptions Options => options;

    public ComputePool Pool => pool;

    public IStudyStore Store => store;

    public StudyCache Studies => studies;

    public Dispatcher Dispatcher => dispatcher;

    /// <summary>The pieces that this silo's points have out, by the silo that has them.</summary>
    public SiloLoad Pieces { get; } = new(dispatcher);

    /// <summary>The same for sides, which keep their places for long and must not crowd pieces out.</summary>
    public SiloLoad Sides { get; } = new(dispatcher);

    /// <summary>Held by a suspect while it runs alone, so that one of another study cannot be blamed for it.</summary>
    public SemaphoreSlim Dock { get; } = new(1);

    /// <summary>Computes a piece on a computing thread.</summary>
    public Task<(double[] Values, double Seconds)> ComputeAsync(
        JobAddress address,
        double[] piece,
        CancellationToken cancellation
    ) => RunAsync(address, create => prepared.Compute(address, piece, create, cancellation), cancellation);

    /// <summary>
    /// Runs part of a job on a computing thread. The job is rebuilt from its address, unless it is given.
    /// </summary>
    public async Task<(Job Job, double[] Values, double Seconds)> ComputeAsync(
        JobAddress address,
        Job? job,
        Func<Job, double[]> compute,
        CancellationToken cancellation
    )
    {
        var (values, seconds) = await RunAsync(address, create => compute(job ??= create(cancellation)), cancellation);
        return (job!, values, seconds);
    }

    private async Task<(double[] Values, double Seconds)> RunAsync(
        JobAddress address,
        Func<Func<CancellationToken, Job>, double[]> compute,
        CancellationToken cancellation
    )
    {
        var study = await studies.GetAsync(address.Study);
        try
        {
            return await pool.RunAsync(address.Study, () => compute(Create), cancellation);
        }
        catch (Exception error) when (Point.IsSolverFault(error))
        {
            throw new SolverException(Point.Describe(error), error is LimitException);
        }

        Job Create(CancellationToken token) =>
            study
                .At(address.Point, address.Searched is { } value ? new(value, address.IsProbe) : null)
                .Plan(options.PointBudget, token)
                .JobAt(address.Job);
    }
}
