using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Coordination;

/// <summary>
/// The coordinator's stored state, under these names. Every point from <see cref="Next"/> on is untouched, and every
/// earlier one is finished, out or returned, so the state stays small however many points there are.
/// </summary>
internal sealed class StudyProgress
{
    /// <summary>Cheap points that are handed out singly take many times as long as their batch.</summary>
    private const int PiecesAfterLoss = 32;

    public StudyState State { get; set; }

    public int Points { get; set; }

    public Tally Tally { get; set; } = new();

    /// <summary>What the positions here mean. A state that an earlier release stored has none.</summary>
    public WorkOrder Order { get; set; } = WorkOrder.AsSwept;

    public int Next { get; set; }

    public long Handed { get; set; }

    public List<Assignment> Out { get; set; } = [];

    public List<Batch> Returned { get; set; } = [];

    public string Fault { get; set; } = "";

    /// <inheritdoc cref="StudyStatus.Underway"/>
    public double Underway { get; set; }

    /// <inheritdoc cref="StudyStatus.Outlook"/>
    public Outlook? Outlook { get; set; }

    /// <summary>The silo that coordinates the study.</summary>
    public string Home { get; set; } = "";

    /// <summary>The silos that have left with no watched point on them, and so for some other cause.</summary>
    public int Upsets { get; set; }

    public StudyStatus Status(string id) =>
        new(id, State, Points, Tally, Fault)
        {
            Underway = Underway,
            Outlook = State == StudyState.Running ? Outlook : null,
        };

    /// <summary>
    /// Begins a run that a user asked for, in which no loss counts against any point. If some have failed or are
    /// damaged it goes through all again, and finds the others stored.
    /// </summary>
    public void Begin(int points, WorkOrder order, bool isDamaged = false)
    {
        TakeBack();
        Returned = [.. Returned.Select(batch => new Batch(batch.First, batch.Count))];
        if (isDamaged || Tally.Failed + Tally.Refused > 0)
        {
            (Tally, Next, Returned) = (new(), 0, []);
        }

        Order = Next == 0 ? order : Order;
        (Tally.Reused, Tally.Mended, Tally.SolveSeconds, Tally.TasksBySilo) = (Tally.Finished, 0, 0, []);
        (State, Points, Fault) = (Tally.Finished == points ? StudyState.Done : StudyState.Running, points, "");
    }

    public void TakeBack()
    {
        Returned.AddRange(Out.Select(assignment => assignment.Batch));
        Out.Clear();
        (Underway, Outlook) = (0, null);
    }

    /// <summary>What would be handed out next, at most so many points; null if only suspects are left.</summary>
    public Batch? Peek(int most)
    {
        var source =
            Returned.Where(batch => batch.Custody != Custody.Alone).MinBy(batch => batch.First) ?? new Batch(
                Next,
                Points - Next
            );

        // Lost points go in small pieces, and then one by one, so that a point that kills silos takes no other with it.
        var count = source.Losses switch
        {
            0 => Math.Min(source.Count, most),
            1 => Math.Max(1, source.Count / PiecesAfterLoss),
            _ => 1,
        };

        // A run that reaches past its model ends where one does, so that no model is made twice for it.
        var whole = count - ((source.First + count) % Order.PerModel());
        return count == 0 ? null : source with { Count = whole > 0 ? whole : count };
    }

    /// <summary>A point that waits to be tried alone, if there is one.</summary>
    public Batch? PeekSuspect() => Returned.Where(batch => batch.Custody == Custody.Alone).MinBy(batch => batch.First);

    /// <summary>Takes what <see cref="Peek"/> gave off the list of waiting points.</summary>
    public void Remove(Batch batch)
    {
        if (Returned.Find(returned => returned.First == batch.First) is not { } source)
        {
            Next += batch.Count;
            return;
        }

        Returned.Remove(source);
        Return(source, batch.Count);
    }

    /// <summary>Puts back what is left of a batch after so many of its points.</summary>
    public void Return(Batch batch, int taken)
    {
        if (taken < batch.Count)
        {
            Returned.Add(batch with { First = batch.First + taken, Count = batch.Count - taken });
        }
    }
}
