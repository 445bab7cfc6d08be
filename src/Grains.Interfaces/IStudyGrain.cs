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
}
