namespace QueueCluster.Grains.Interfaces;

/// <summary>
/// A grain that computes. A call starts the work if it is not under way and waits only briefly, so the caller asks
/// again until the reply holds a result. No call comes near a timeout, and work that nobody asks about stops by itself.
/// </summary>
[Alias("work")]
internal interface IWorkGrain : IGrainWithStringKey
{
    /// <summary>Stops the work and lets the grain go.</summary>
    [Alias("release")]
    Task Release();
}

/// <summary>
/// Owns one model instance on one silo, and solves the points that are handed out to it there and stores their rows. A
/// run of cheap points may go on through further models.
/// </summary>
[Alias("model")]
internal interface IModelGrain : IWorkGrain
{
    [Alias("solve")]
    Task<Reply<BatchReport>> Solve(SiloAddress silo, Handout handout);
}

/// <summary>Computes one piece of a point, such as a batch of Laplace nodes. It keeps nothing.</summary>
[Alias("inversion-worker")]
internal interface IInversionWorkerGrain : IWorkGrain
{
    [Alias("compute")]
    Task<Reply<Computed>> Compute(SiloAddress silo, JobAddress job, double[] piece);
}

/// <summary>Owns one side of a point's iteration, and checkpoints it.</summary>
[Alias("lindley-side")]
internal interface ILindleySideGrain : IWorkGrain
{
    /// <summary>
    /// The side after the given round, or after a later one if it is already there. It goes on from what the caller
    /// knows, if that is further than its own.
    /// </summary>
    [Alias("advance")]
    Task<Reply<Computed>> Advance(SiloAddress silo, JobAddress job, int side, long round, Computed? known);
}
