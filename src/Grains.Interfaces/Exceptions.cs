namespace QueueCluster.Grains.Interfaces;

/// <summary>The store cannot be used. The message is for the user, and holds no password.</summary>
[GenerateSerializer, Alias("store-exception")]
internal sealed class StoreException(string message, bool isTransient = false) : Exception(message)
{
    /// <summary>Whether waiting may help, as while a database restarts.</summary>
    [Id(0)]
    public bool IsTransient { get; } = isTransient;

    /// <summary>Whether only rows are damaged, which can be computed again.</summary>
    [Id(1)]
    public bool IsMendable { get; init; }

    /// <summary>The store's own complaint, which Orleans wraps when it comes from grain storage.</summary>
    public static StoreException? Within(Exception? error) =>
        error is null ? null : error as StoreException ?? Within(error.InnerException);
}

/// <summary>A silo refuses what it was asked, for the reason in the message.</summary>
[GenerateSerializer, Alias("refused-exception")]
internal sealed class RefusedException(string message) : Exception(message);

/// <summary>A solver failed on another grain, and would fail again anywhere.</summary>
[GenerateSerializer, Alias("solver-exception")]
internal sealed class SolverException(string message, bool isLimit) : Exception(message)
{
    [Id(0)]
    public bool IsLimit { get; } = isLimit;
}
