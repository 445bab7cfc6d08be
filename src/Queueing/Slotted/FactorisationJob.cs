using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Walks;

namespace QueueCluster.Queueing.Slotted;

/// <summary>The stationary wait and sojourn of a slotted queue, by the Wiener–Hopf factorisation of its steps.</summary>
internal sealed class FactorisationJob(Problem problem) : Job(problem)
{
    /// <summary>A gap this rare changes no digit.</summary>
    private const double GapFloor = 1e-22;

    /// <summary>A sweep of about a hundredth of a second.</summary>
    private const double HeavyCost = 5e7;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var cut = new StationarySteps(Problem, Problem.Queue.Clock.Slot, GapFloor, HeavyCost);
        var walk = new ReflectedWalk(cut.Steps.AsWalk(Problem), cut.Steps.RelativeError, Problem);
        var (wait, sojourn) = (cut.Delay(Quantity.Wait, walk.Within), cut.Delay(Quantity.Sojourn, walk.Within));
        var rate = Problem.Queue.ArrivalRate;
        return AnswerEach(measure => new(Read(measure), Method.Factorisation, Note: cut.Cause));

        // The mean numbers follow by Little's law.
        Estimate Read(Measure measure) =>
            (measure.Quantity is Quantity.Wait or Quantity.Queued ? wait : sojourn) is var delay && measure.IsCount
                ? delay.Moment(1).Times(rate)
                : delay.Read(measure);
    }
}
