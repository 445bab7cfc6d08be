using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

/// <summary>What makes a process valid on either side of a queue.</summary>
internal static class ProcessRules
{
    private const string BatchesOnly = "`batches` is for arrivals with `clock: slots` only";

    public static void CheckArrivals(Process arrivals, Clock clock)
    {
        if (arrivals.Mechanism is not SlottedBatches batches)
        {
            CheckTimes(arrivals, clock, nameof(arrivals));
            return;
        }

        var problem =
            !clock.IsSlotted ? BatchesOnly
            : CanBringNobody(arrivals, batches.Sizes())
                ? "nobody arrives in the long run; some batch above 0 must recur"
            : null;
        _ = problem is null ? 0 : throw new ModelException(nameof(arrivals), problem);
    }

    public static void CheckService(Process service, Clock clock)
    {
        var problem = service.Mechanism switch
        {
            SlottedBatches => BatchesOnly,
            MarkedTimes => "a `bmap` or a `marked-map` is for arrivals only",
            _ => null,
        };
        CheckTimes(
            problem is null ? service : throw new ModelException(nameof(service), problem),
            clock,
            nameof(service)
        );
    }

    private static bool CanBringNobody(Process batches, double[] means) =>
        MarkovChain.ClosedClasses(batches.Transitions).Exists(phases => phases.All(i => means[i] == 0));

    private static bool CanTakeNoTime(Process process) =>
        MarkovChain
            .ClosedClasses(process.Transitions)
            .Exists(states => process.Branches.All(branch => branch.Law.Mean == 0 || !states.Contains(branch.From)));

    private static IEnumerable<Part> Scaled(IEnumerable<double> times, double scale) =>
        times.Select(time => new Part(1, time * scale, null));

    private static void CheckTimes(Process process, Clock clock, string name)
    {
        if (process.Mechanism is MergedStreams)
        {
            return;
        }

        if (process.Mechanism is BatchMarks && clock.IsSlotted)
        {
            throw new ModelException(name, "a `bmap` needs `clock: continuous`; in slots, use `type: batches`");
        }

        if (process.Mechanism is ReplayedTimes { Trace: var trace, Scale: var scale })
        {
            clock.Check(Scaled(trace.Times, scale), name);
            return;
        }

        if (process.Mechanism is MarkovianTimes)
        {
            clock.Check(Distribution.Exponential(1), name);
            return;
        }

        var hasZero = false;
        foreach (var branch in process.Branches)
        {
            clock.Check(branch.Law, name);
            hasZero |= branch.Law.Mean == 0;
        }

        if (hasZero && CanTakeNoTime(process))
        {
            throw new ModelException(name, "the mean time is 0; single times may be 0, but not all in the long run");
        }
    }
}
