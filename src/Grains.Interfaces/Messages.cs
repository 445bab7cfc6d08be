namespace QueueCluster.Grains.Interfaces;

/// <summary>A work grain's answer to one call.</summary>
/// <param name="Silo">Where the grain is. It works only if that is where the caller expected it.</param>
/// <param name="Threads">The computing threads there.</param>
/// <param name="Result">The result, once there is one.</param>
[GenerateSerializer, Immutable, Alias("reply`1")]
internal sealed record Reply<T>(
    [property: Id(0)] SiloAddress Silo,
    [property: Id(1)] int Threads,
    [property: Id(2)] T? Result
)
    where T : class
{
    /// <summary>Until there is a result, how a hand-out stands.</summary>
    [Id(3)]
    public Activity? Activity { get; init; }
}

/// <summary>How a hand-out stands.</summary>
/// <param name="Done">The points that are done, the shares of the running ones included.</param>
/// <param name="Lanes">The threads that it still has or waits for.</param>
/// <param name="Running">The points that are being solved.</param>
/// <param name="Longest">The one of those that began first.</param>
[GenerateSerializer, Immutable, Alias("activity")]
internal sealed record Activity(
    [property: Id(0)] double Done,
    [property: Id(1)] int Lanes,
    [property: Id(2)] int Running,
    [property: Id(3)] RunningPoint? Longest
);

/// <summary>How closely a point is watched for killing its silos.</summary>
[GenerateSerializer, Alias("custody")]
internal enum Custody
{
    None,

    /// <summary>The silo notes in the store that it has begun the point, so that a death before that is not held against it.</summary>
    Watched,

    /// <summary>Besides, the point is its study's only one on that silo, and sends no work to others.</summary>
    Alone,
}

/// <summary>So many points from a position in the order of work, under a number that no other hand-out has.</summary>
[GenerateSerializer, Immutable, Alias("handout")]
internal sealed record Handout(
    [property: Id(0)] string Study,
    [property: Id(1)] WorkOrder Order,
    [property: Id(2)] int First,
    [property: Id(3)] int Count,
    [property: Id(4)] long Number
)
{
    /// <summary>The threads that solve the points side by side.</summary>
    [Id(5)]
    public int Lanes { get; init; } = 1;

    /// <summary>Points that prove not to be cheap are begun only for so long, and the coordinator shares out the rest.</summary>
    [Id(6)]
    public double MostSeconds { get; init; }

    [Id(7)]
    public Custody Custody { get; init; }
}

/// <summary>Names one solver's job on one point, from which any silo can rebuild it.</summary>
[GenerateSerializer, Immutable, Alias("job-address")]
internal sealed record JobAddress(
    [property: Id(0)] string Study,
    [property: Id(1)] int Point,
    [property: Id(2)] int Job,
    [property: Id(3)] double? Searched,
    [property: Id(4)] bool IsProbe
)
{
    /// <summary>Tells the jobs of one point apart, in the names of their grains and checkpoints.</summary>
    public string Name() => $"{Job}{TrialName(Searched, IsProbe)}";

    /// <summary>Tells the trials of one point's search apart; empty if there is no search.</summary>
    public static string TrialName(double? searched, bool isProbe) =>
        searched is { } value ? $"{(isProbe ? 'p' : 'f')}{BitConverter.DoubleToInt64Bits(value):x}" : "";
}

/// <summary>The numbers of a piece, or of a side after a round, and the time that they took.</summary>
[GenerateSerializer, Immutable, Alias("computed")]
internal sealed record Computed(
    [property: Id(0)] double[] Values,
    [property: Id(1)] long Round,
    [property: Id(2)] double Seconds
);

/// <summary>
/// What a model grain finished: the first <see cref="Tally.Finished"/> of its points, in so many seconds over all its lanes.
/// </summary>
[GenerateSerializer, Immutable, Alias("batch-report")]
internal sealed record BatchReport([property: Id(0)] Tally Tally, [property: Id(1)] double Seconds)
{
    /// <summary>Whether it finished none, since its silo ran out of memory outside the solvers.</summary>
    [Id(2)]
    public bool LackedMemory { get; init; }
}
