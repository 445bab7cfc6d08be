using Orleans.Concurrency;

namespace QueueCluster.Grains.Interfaces;

/// <summary>The coordinator of one study, keyed by the study's id.</summary>
[Alias("study")]
internal interface IStudyGrain : IGrainWithStringKey
{
    /// <summary>Checks a study that is in the store, and starts or continues it. Points that failed are tried again.</summary>
    /// <param name="isDamaged">Whether every finished point must be looked up again, as some have lost their rows.</param>
    /// <exception cref="RefusedException">The study is invalid or past a limit.</exception>
    [Alias("submit")]
    Task<StudyStatus> Submit(bool isDamaged);

    /// <summary>The status, as soon as the study ends, or after a short wait if it goes on.</summary>
    [Alias("watch")]
    Task<StudyStatus> Watch();

    /// <summary>Stops the work, and keeps what is finished.</summary>
    [Alias("cancel")]
    Task<StudyStatus> Cancel();

    /// <summary>Stops the work and forgets how far it had come, so that the study can be deleted.</summary>
    [Alias("forget")]
    Task<StudyStatus> Forget();

    /// <summary>Continues the study if it should be running, and otherwise marks it as needing no more such calls.</summary>
    [Alias("wake")]
    Task Wake();

    /// <summary>Returns at once, to show that the coordinator can be reached.</summary>
    [Alias("ping"), AlwaysInterleave]
    Task Ping();
}
