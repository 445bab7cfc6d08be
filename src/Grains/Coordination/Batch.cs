using System.Text.Json.Serialization;
using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Coordination;

/// <summary>
/// A run of points that is not finished, and the evidence against it. A death counts against a point only if its silo
/// was solving it, and its checkpoints had not moved on since the last one. After one such strike it is put off until
/// no other point waits, and tried alone.
/// </summary>
/// <param name="First">The position of the first point in the order of work.</param>
/// <param name="Count">The number of points.</param>
/// <param name="Losses">The silos that died while they had it, whether or not they had begun it.</param>
/// <param name="Mark">How far its checkpoints had come at the last death under it.</param>
internal sealed record Batch(int First, int Count, int Losses = 0, long Mark = 0)
{
    /// <summary>So many strikes in a row, alone and with no other silo leaving meanwhile, prove a point the cause.</summary>
    public const int MostClearStrikes = 3;

    /// <summary>Where silos die all the time, it takes so many of any kind.</summary>
    public const int MostStrikes = 12;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Strikes { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int ClearStrikes { get; init; }

    /// <summary>The study's <see cref="StudyProgress.Upsets"/> at its last strike.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Upsets { get; init; }

    [JsonIgnore]
    public Custody Custody =>
        Strikes > 0 ? Custody.Alone
        : Count == 1 && Losses > 0 ? Custody.Watched
        : Custody.None;

    [JsonIgnore]
    public bool IsGuilty => ClearStrikes >= MostClearStrikes || Strikes >= MostStrikes;

    /// <summary>The same after its silo died, or ran out of memory.</summary>
    /// <param name="wasSolving">Whether it is known to have been solving this one point.</param>
    /// <param name="mark">How far the point's checkpoints have come.</param>
    /// <param name="upsets">The silos that have left with no watched point on them.</param>
    public Batch Lost(bool wasSolving, long mark, int upsets) =>
        !wasSolving ? this with { Losses = Losses + 1 }
        : mark != Mark ? new(First, Count, Losses + 1, mark)
        : this with
        {
            Losses = Losses + 1,
            Strikes = Strikes + 1,
            ClearStrikes =
                Custody != Custody.Alone ? 0
                : upsets == Upsets ? ClearStrikes + 1
                : 1,
            Upsets = upsets,
        };
}

/// <summary>A batch that so many threads of a silo have, under a number that no other hand-out of this study has.</summary>
internal sealed record Assignment(Batch Batch, string Silo, long Number, int Lanes = 1);
