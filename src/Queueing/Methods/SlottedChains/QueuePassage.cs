using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>The law of a slotted queue's busy period or time to full. The moments are found elsewhere.</summary>
internal sealed class QueuePassage : SteppedTime
{
    /// <summary>
    /// A slot of a busy period may drop this much, so that levels which it never reaches are not listed.
    /// </summary>
    private const double LeastBusy = 1e-30;

    /// <summary>The same for a passage that may take so long that the rarest moves matter.</summary>
    private const double LeastFilling = 1e-290;

    private readonly SlotStepper stepper;
    private readonly bool isBusy;
    private readonly double startError;

    private QueuePassage(
        SlotStepper stepper,
        bool isBusy,
        (double[] Law, double Ended) start,
        double startError,
        Problem problem
    )
        : base(
            isBusy ? "the busy period" : "the time to full",
            start.Law,
            (start.Ended, Dense.Sum(start.Law)),
            problem.Queue.Clock.Slot,
            problem
        ) =>
        (this.stepper, this.isBusy, this.startError) = (
            stepper,
            isBusy,
            startError + (stepper.StartError * (3 + (problem.Queue.Capacity ?? 0)))
        );

    /// <summary>The probability that each slot may drop.</summary>
    public double Dropped => 100 * stepper.Least;

    protected override double StepError => stepper.SlotError;

    /// <summary>
    /// The busy period, and the share of first arrivals that begin one: not all, if a service may be 0.
    /// </summary>
    public static (QueuePassage Law, double Begun) Busy(
        SlotTimes gaps,
        SlotTimes services,
        FreshStart opening,
        double error,
        Problem problem
    )
    {
        var (capacity, least) = (
            problem.Queue.Capacity ?? int.MaxValue,
            problem.Queue.Load < 1 ? LeastBusy : LeastFilling
        );
        var stepper = new SlotStepper(gaps, services, capacity, endsWhenFull: false, least, problem.Budget);
        var (law, _) = stepper.Begin(opening);
        law.AsSpan(0, stepper.Cells).Clear();
        var begun = Dense.Sum(law);
        return (new(stepper, isBusy: true, (Dense.Scaled(law, 1 / begun), 0), error, problem), begun);
    }

    public static QueuePassage ToFull(SlotTimes gaps, SlotTimes services, Problem problem)
    {
        var capacity = problem.Queue.Capacity!.Value;
        var stepper = new SlotStepper(gaps, services, capacity, endsWhenFull: true, LeastFilling, problem.Budget);
        return new(stepper, isBusy: false, stepper.Begin(FreshStart.Of(problem.Queue, gaps)), 0, problem);
    }

    public override Estimate UnitMoment(int order) => throw new InvalidOperationException("Only the law is stepped.");

    protected override double Error(long slots) => (StepError * (3 + slots)) + startError;

    protected override double StepCost(int numbers) => numbers / stepper.Cells * stepper.LevelCost;

    protected override (double[] Law, double Ended) Step(double[] law, long slot)
    {
        var (next, ended) = stepper.Step(law, slot);
        if (isBusy)
        {
            ended = Dense.Sum(next.AsSpan(0, stepper.Cells));
            next.AsSpan(0, stepper.Cells).Clear();
        }

        return (next, ended);
    }
}
