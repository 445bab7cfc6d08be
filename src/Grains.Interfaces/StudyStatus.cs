namespace QueueCluster.Grains.Interfaces;

/// <summary>Stored by name.</summary>
[GenerateSerializer, Alias("study-state")]
internal enum StudyState
{
    Cancelled,
    Running,

    /// <summary>Every point has its rows, though some may have only notes.</summary>
    Done,

    /// <summary>The store could not take or give what the study needed.</summary>
    Failed,

    /// <summary>Never stored: it is stored as running in an embedded store, but its command has ended.</summary>
    Interrupted,
}

/// <summary>A point that is being solved: its index in the sweep, for how long, and the share of it that is done.</summary>
[GenerateSerializer, Immutable, Alias("running-point")]
internal sealed record RunningPoint(
    [property: Id(0)] int Index,
    [property: Id(1)] double Seconds,
    [property: Id(2)] double Share
);

/// <summary>How a running study goes: its points a second of late, the points being solved, and the longest running.</summary>
[GenerateSerializer, Immutable, Alias("outlook")]
internal sealed record Outlook(
    [property: Id(0)] double Rate,
    [property: Id(1)] int Running,
    [property: Id(2)] RunningPoint? Longest
);

/// <summary>How far a study has come. <paramref name="Fault"/> says why it failed, if it did.</summary>
[GenerateSerializer, Alias("study-status")]
internal sealed record StudyStatus(
    [property: Id(0)] string Id,
    [property: Id(1)] StudyState State,
    [property: Id(2)] int Points,
    [property: Id(3)] Tally Tally,
    [property: Id(4)] string Fault
)
{
    /// <summary>How far the points that are being solved have come, in points: 0.5 for one that is half done.</summary>
    [Id(5)]
    public double Underway { get; init; }

    /// <summary>Null unless it is running.</summary>
    [Id(6)]
    public Outlook? Outlook { get; init; }

    public double? SecondsLeft => Outlook is { Rate: > 0 } ? (Points - Tally.Finished - Underway) / Outlook.Rate : null;
}
