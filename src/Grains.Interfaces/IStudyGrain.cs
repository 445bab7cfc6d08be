using Orleans.Concurrency;

namespace QueueCluster.Grains.Interfaces;

/// <summary>The coordinator of one study, keyed by the study's id.</summary>
[Alias("study")]
internal interface IStudyGrain : IGrainWithStringKey
{
    /// <summary>Checks and stores the study, and starts or continues it.</summary>
    /// <exception cref="RefusedException">The study is invalid or past a limit.</exception>
    [Alias("submit")]
    Task<StudyStatus> Submit(string source);

    /// <summary>The status, as soon as the study ends, or after a short wait if it goes on.</summary>
    [Alias("watch")]
    Task<StudyStatus> Watch();

    /// <summary>Stops the work, and keeps what is finished.</summary>
    [Alias("cancel")]
    Task<StudyStatus> Cancel();

    /// <summary>Stops the work, and removes the study from the store.</summary>
    [Alias("delete")]
    Task<StudyStatus> Delete();

    /// <summary>Continues the study if it should be running, and otherwise marks it as needing no more such calls.</summary>
    [Alias("wake")]
    Task Wake();

    /// <summary>Returns at once, to show that the coordinator can be reached.</summary>
    [Alias("ping"), AlwaysInterleave]
    Task Ping();
}
