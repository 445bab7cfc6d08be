using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// Arrivals in classes or in batches, from one stream or from one for each class. A customer who comes alone is a batch
/// of 1. Of streams that fall on one instant, the most urgent class's is first.
/// </summary>
/// <param name="queue">The queue.</param>
/// <param name="draws">Its random inputs.</param>
/// <param name="timetable">Its schedule, if it has one.</param>
/// <param name="isFollowed">For each class, whether the run takes its customers; null if it takes all.</param>
internal sealed class MixedInflow(QueueModel queue, Draws draws, Timetable? timetable, bool[]? isFollowed) : Inflow
{
    /// <summary>
    /// A steady stream has run for up to so many gaps, which puts a periodic one anywhere in its period.
    /// </summary>
    private const int EarlierGaps = 1000;

    /// <summary>Stands for the stream of a batch that is put in, and ends no gap.</summary>
    private const int Extra = -1;

    private readonly Process[] processes = queue.Streams;
    private readonly Gap[] gaps = new Gap[draws.Streams.Length];
    private readonly Choice? sizes = queue.Batch is null ? null : new(queue.BatchSizes);
    private readonly Choice? shares = queue.Classes.Count == 0 ? null : new(queue.ClassShares);
    private readonly bool hasOwnStreams = queue.HasOwnStreams;
    private readonly bool hasClassMarks = queue.Arrivals.Mechanism is ClassMarks;

    // The batch that comes next, or is coming: its stream, its customers still to come, and their class if it is one.
    private int stream;
    private int left;
    private int? commonClass;

    /// <summary>The size of the batch that a customer finds itself in.</summary>
    private Choice SizesMet => field ??= new(queue.BatchSizes.Select((chance, size) => chance * size));

    private Choice SizesFromOne => field ??= new(queue.BatchSizes.Select((chance, size) => size > 0 ? chance : 0));

    public override void Restart(int present)
    {
        for (var i = 0; i < gaps.Length; i++)
        {
            Draw(i, 0);
        }

        Look();
    }

    public override void Scatter(int present)
    {
        for (var i = 0; i < gaps.Length && gaps.Length > 1; i++)
        {
            var isRounded = queue.Clock.IsSlotted && processes[i].Mechanism is not SlottedBatches;
            var past = EarlierGaps * draws.Order.NextDouble() * processes[i].Mean / (isRounded ? queue.Clock.Slot : 1);
            past =
                double.IsInfinity(past) ? 0
                : queue.Clock.IsSlotted ? Math.Floor(past)
                : past;
            for (Draw(i, -past); gaps[i].Ends <= 0;)
            {
                Draw(i, gaps[i].Ends);
            }
        }

        Look();
    }

    /// <summary>
    /// Customer 0 is the first of a batch, whose size has its long-run law. The streams start behind it.
    /// </summary>
    public override int Lead(int? wanted)
    {
        var first = wanted ?? shares?.Draw(draws.Marks) ?? 0;
        var process = processes[hasOwnStreams ? first : 0];
        left = process.Mechanism is BatchMarks marked
            ? new Choice(marked.Shares(Draws.Steady(process))).Draw(draws.Marks) + 1
            : SizesFromOne.Draw(draws.Marks);
        (stream, commonClass, Next) = (Extra, hasOwnStreams || hasClassMarks ? first : null, 0);
        Take();
        return first;
    }

    public override void SetBack()
    {
        foreach (ref var gap in gaps.AsSpan())
        {
            gap = gap with { Began = gap.Began - Next, Ends = gap.Ends - Next > 1e-12 * Next ? gap.Ends - Next : 0 };
        }

        Next = 0;
    }

    public override void Take()
    {
        if (--left > 0)
        {
            (Class, IsInBatch) = (DrawClass(), true);
            return;
        }

        if (stream != Extra)
        {
            Draw(stream, gaps[stream].Ends);
        }

        Look();
    }

    public override void CopyFrom(Inflow other)
    {
        var from = (MixedInflow)other;
        from.gaps.CopyTo(gaps, 0);
        (stream, left, commonClass) = (from.stream, from.left, from.commonClass);
        (Next, Class, IsInBatch) = (from.Next, from.Class, from.IsInBatch);
    }

    /// <summary>A batch holds the customer in proportion to its size, and in any of its places alike.</summary>
    public override double Force(double now, int? wanted, Func<Ticket, bool> enter)
    {
        var reading = timetable?.ReadingAt(now) ?? now;
        Ending[] endings =
        [
            .. Enumerable
                .Range(0, gaps.Length)
                .Where(i => !hasOwnStreams || i == (wanted ?? i))
                .SelectMany(i => Endings(i, reading - gaps[i].Began))
                .Where(ending => !hasClassMarks || ending.Mark == (wanted ?? ending.Mark)),
        ];
        var choice = new Choice(endings.Select(ending => ending.Rate * (SizeOf(ending.Stream, ending.Mark) ?? 1)));
        if (!(choice.Total > 0))
        {
            return 0;
        }

        var (from, mark, state, _) = endings[choice.Draw(draws.Order)];
        if (state is not null)
        {
            draws.Streams[from].State = state.Value;
            Draw(from, reading);
        }

        (stream, left, commonClass) = (Extra, SizeOf(from, mark) ?? SizesMet.Draw(draws.Marks), ClassOf(from, mark));
        (Next, Class) = (now, DrawClass());
        for (var ahead = (int)(left * draws.Order.NextDouble()); ahead > 0; ahead--)
        {
            enter(new(Class: Class));
            Take();
        }

        enter(new(Tag: 1, wanted ?? Class));
        Take();
        return choice.Total;
    }

    /// <summary>
    /// The ways in which a stream's gap of some age may end. Without a hazard, it has its long-run rate.
    /// </summary>
    private IEnumerable<Ending> Endings(int from, double age)
    {
        var process = processes[from];
        var hasHazard = Hazards.Exist(process, queue.Clock);
        if (process.Mechanism is MarkedTimes marked)
        {
            if (!hasHazard)
            {
                return marked
                    .Shares(Draws.Steady(process))
                    .Select((share, mark) => new Ending(from, mark, null, share));
            }

            var (phase, phases) = (((MarkedSource)draws.Streams[from]).PhaseAt(age), process.States);
            return marked.Marks.SelectMany(
                (rates, mark) =>
                    Enumerable
                        .Range(0, phases)
                        .Select(next => new Ending(from, mark, next, rates[(phase * phases) + next]))
            );
        }

        return hasHazard && process.PoissonRate is null
            ? Hazards.Of(process, age, gaps[from].State).Select((rate, next) => new Ending(from, 0, next, rate))
            :
            [
                new(
                    from,
                    0,
                    null,
                    hasOwnStreams ? queue.ClassShares[from] / queue.MeanGap / (queue.Batch?.Mean ?? 1) : 1
                ),
            ];
    }

    /// <summary>The size of a batch, if its mark tells it.</summary>
    private int? SizeOf(int from, int mark) => processes[from].Mechanism is BatchMarks ? mark + 1 : null;

    /// <summary>The class of a whole batch, if its stream or its mark tells it.</summary>
    private int? ClassOf(int from, int mark) =>
        hasOwnStreams ? from
        : hasClassMarks ? mark
        : null;

    private int DrawClass() =>
        (commonClass ?? shares?.Draw(draws.Marks) ?? 0) is var drawn && isFollowed?[drawn] != false ? drawn : Nobody;

    private void Draw(int from, double began)
    {
        var source = draws.Streams[from];
        var state = source.State;
        var ends = began + source.Next();
        gaps[from] = new(began, ends, state, source.Mark);
    }

    /// <summary>Finds the next batch.</summary>
    private void Look()
    {
        stream = 0;
        for (var i = 1; i < gaps.Length; i++)
        {
            stream = gaps[i].Ends * (1 + 1e-12) < gaps[stream].Ends ? i : stream;
        }

        var (_, reading, _, mark) = gaps[stream];
        (left, commonClass) = (SizeOf(stream, mark) ?? sizes?.Draw(draws.Marks) ?? 1, ClassOf(stream, mark));
        (Class, IsInBatch) = (left > 0 ? DrawClass() : Nobody, false);
        Next = timetable is null || double.IsInfinity(reading) ? reading : timetable.TimeOf(reading);
    }

    /// <summary>
    /// A gap under way, on the arrivals' clock: the state in which it was drawn, and the mark of its end.
    /// </summary>
    private readonly record struct Gap(double Began, double Ends, int State, int Mark);

    /// <summary>
    /// An arrival that could come now, and the state that would follow; null if it leaves the gap as it is.
    /// </summary>
    private readonly record struct Ending(int Stream, int Mark, int? State, double Rate);
}
