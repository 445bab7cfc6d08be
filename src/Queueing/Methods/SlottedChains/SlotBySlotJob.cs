using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The counts of a slotted queue at given times, by stepping its law from the start. A step brings no two laws further
/// apart, so once a cycle of slots changes next to nothing, all later cycles together change at most as many times
/// that.
/// </summary>
internal sealed class SlotBySlotJob(Problem problem) : Job(problem)
{
    /// <summary>What a slot may drop, so that levels which the queue has not reached are not listed.</summary>
    private const double Least = 1e-24;

    /// <summary>
    /// A time that is expected to cost more is refused at once; others once they have cost half of it.
    /// </summary>
    private const double MostExpected = 2 * Costs.Bearable;

    private const int Cycle = SteppedTime.Cycle;

    public static Technique Technique { get; } =
        new(
            "The chain, slot by slot",
            "Slotted SM/SM/1 and `batches`, with a capacity or none: counts at a time",
            Costs.Overhead.Stepping,
            problem => new SlotBySlotJob(problem),
            new Offer(
                "slotted SM/SM/1/b",
                EventJob.AnyTimes | Feature.Capacity | Feature.RandomOrder,
                Topic.CountsOverTime,
                Method.Auto,
                Method.Steps,
                Method.Elimination,
                Method.Factorisation,
                Method.Lindley
            )
            {
                Needs = Feature.Slots,
            }
        );

    public override double Cost => CostOf(Horizon - 1);

    public override double Work =>
        Problem.Measures.Max(m => CostOf(SlotOf(m)) is <= MostExpected and var cost ? cost : 0);

    public override double Bytes =>
        32 * Pace.LevelsAt(Horizon) * Times.Gaps.Phases(isListed: false) * Times.Services.Phases(isListed: false);

    private Pace Pace => field ??= new(Problem.Queue);

    private double Horizon => Problem.Measures.Max(SlotOf) + 1.0;

    /// <summary>
    /// Cutting a law beyond the last time changes nothing, and sooner no more than the accuracy allows.
    /// </summary>
    private (SlotTimes Gaps, SlotTimes Services) Times
    {
        get
        {
            if (field == default)
            {
                var (queue, floor) = (Problem.Queue, Problem.Accuracy * 1e-9 / (1 + (Horizon / Pace.Gap)));
                var cut = new LawCut(floor, floor, 1 << 20, 1 << 20).Within(Horizon);
                field = (new(queue.Arrivals, queue.Clock.Slot, cut), new(queue.Service, queue.Clock.Slot, cut));
            }

            return field;
        }
    }

    public override Method MethodOf(Measure measure) => Method.Steps;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (laws, limit) = (new Dictionary<long, TabulatedVariable>(), "");
        try
        {
            Follow([.. Problem.Measures.Select(SlotOf).Distinct().Order()], laws);
        }
        catch (LimitException stopped)
        {
            limit = stopped.Message;
        }

        return AnswerEach(measure =>
            laws.TryGetValue(SlotOf(measure), out var law)
                ? new((measure.Quantity == Quantity.Queued ? law.LessOne() : law).Read(measure), Problem.Accuracy / 100)
                : throw new LimitException(limit)
        );
    }

    private static SlotLimitException TooLate() =>
        new("following the queue to this `time` is past the limit of size", "use a longer `slot`, or an earlier time");

    private long SlotOf(Measure measure) => LatticeVariable.Floor(measure.Time!.Value, Problem.Queue.Clock.Slot);

    private double CostOf(double slots)
    {
        var settled =
            Pace.Settling(Problem.Queue.Capacity ?? 1e9) + (4.0 * Math.Max(Times.Gaps.Last, Times.Services.Last));
        slots = Problem.Queue.Capacity is not null || Pace.Load < 1 ? Math.Min(slots, settled) : slots;
        return (slots + 1) * Pace.LevelsAt(slots) * SlotStepper.CostOf(Times.Gaps, Times.Services);
    }

    private void Follow(long[] slots, Dictionary<long, TabulatedVariable> laws)
    {
        _ = CostOf(slots[0]) <= MostExpected ? 0 : throw TooLate();
        var (queue, (gaps, services)) = (Problem.Queue, Times);
        var stepper = new SlotStepper(gaps, services, queue.Capacity ?? int.MaxValue, false, Least, Problem.Budget);
        var cut = gaps.CutMoment(0, false, Horizon) + services.CutMoment(0, false, Horizon);
        var (law, earlier) = (stepper.Begin(FreshStart.Of(queue, gaps)).Law, Array.Empty<double>());
        var (now, taken, drift, work) = (0L, 0L, 0.0, 0.0);
        foreach (var slot in slots)
        {
            _ = CostOf(slot) <= MostExpected ? 0 : throw TooLate();
            var checkpoints = new Checkpoints(Problem.Budget, CostOf(slot - now), "slots", [slot, now], law);
            if (checkpoints.Recall() is [[var then, var steps, var drifted, var done], var kept, var keptEarlier])
            {
                (now, taken, drift, work, law, earlier) = (
                    slot - (long)then,
                    (long)steps,
                    drifted,
                    done,
                    kept,
                    keptEarlier
                );
            }

            while (now < slot)
            {
                var cost = law.Length / stepper.Cells * stepper.LevelCost;
                _ = (work += cost) <= Costs.Bearable ? 0 : throw TooLate();
                (law, now, taken) = (stepper.Step(law, taken).Law, now + 1, taken + 1);
                if (taken % Cycle == 0)
                {
                    Dense.Scale(law, 1 / Dense.Sum(law));
                    var (cycles, change) = ((slot - now) / Cycle, Distance(earlier, law));
                    if (change * cycles <= Problem.Accuracy * 1e-6 || change <= 4 * Dense.Epsilon)
                    {
                        // Changes that are down to rounding took so many cycles to get there, and go on falling.
                        (now, drift) = (now + (cycles * Cycle), drift + (change * Math.Min(cycles, 1e3 * taken)));
                    }

                    earlier = [.. law];
                }

                if (checkpoints.IsDue(cost, 2.0 * law.Length) && slot < 1L << 53)
                {
                    checkpoints.Keep([slot - now, taken, drift, work], law, earlier);
                }
            }

            var mass = Dense.RowSums(law, stepper.Cells);
            var rounding = (stepper.SlotError * taken) + (stepper.StartError * (2 + mass.Length));
            var drawn = 1 + queue.Start.Customers + (slot / Pace.Gap);
            laws[slot] = new(
                mass,
                Dense.Scaled(mass, rounding),
                drift + (4 * cut * drawn) + (100 * Least * (1 + taken))
            );
        }
    }

    private static double Distance(double[] before, double[] after) =>
        before.Length == after.Length ? before.Zip(after, (p, q) => Math.Abs(p - q)).Sum() : double.PositiveInfinity;
}
