using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// Any slotted queue with one server, by the chain of its arrivals and departures. Laws that never end are cut, and a
/// capacity stands in for none. Measures that are too small for the bound on that are solved again, further out.
/// </summary>
internal sealed class EventJob(Problem problem) : Job(problem)
{
    internal const Feature AnyTimes = Feature.AnyGaps | Feature.Batches | Feature.AnyService;

    private const Topic Laws = Topic.CountMoments | Topic.CountLaw | Topic.Seen | Topic.BusyPeriod;

    /// <summary>The first loss to aim for at a capacity that stands in for none.</summary>
    private const double FirstOverflow = 1e-20;

    private static readonly Method[] Under =
    [
        Method.Auto,
        Method.Elimination,
        Method.Steps,
        Method.Factorisation,
        Method.Lindley,
    ];

    public static Technique Technique { get; } =
        new(
            "QBD of arrivals and departures",
            "Slotted SM/SM/1 and `batches`, with a capacity or none: all stationary measures, and the time to full",
            Costs.Overhead.Elimination,
            problem => new EventJob(problem),
            new Offer("slotted SM/SM/1", AnyTimes | Feature.RandomOrder, Laws, Under) { Needs = Feature.Slots },
            new Offer("slotted D-BMAP/SM/1", Feature.AnyService, Topic.Delays | Topic.MeanCount, Under[..3])
            {
                Needs = Feature.Slots | Feature.Batches,
            },
            new Offer("slotted SM/SM/1/b", AnyTimes, Topic.Delays, Under[..3])
            {
                Needs = Feature.Slots | Feature.Capacity,
            },
            new Offer(
                "slotted SM/SM/1/b",
                AnyTimes | Feature.RandomOrder,
                Laws | Topic.MeanCount | Topic.Flows | Topic.TimeToFull,
                Under[..3]
            )
            {
                Needs = Feature.Slots | Feature.Capacity,
            }
        );

    public override double Cost => First.Cost;

    public override double Bytes => First.Bytes;

    private EventSize First => field ??= EventSize.First(Problem);

    public override Method MethodOf(Measure measure) => Method.Elimination;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (size, overflow) = (First, FirstOverflow);
        var solution = new EventSolution(size, overflow);
        var answers = await AnswerEach(measure => solution.Read(measure, countsCuts: true));
        var bearable = Math.Max(Costs.Stepping / (size.IsHeavy ? 4 : 2), Math.Min(6 * size.Cost, Costs.Bearable));
        for (int[] open = [.. Enumerable.Range(0, answers.Length)]; ;)
        {
            open = Array.FindAll(open, row => IsOpen(Problem.Measures[row], answers[row], solution));
            if (open.Length == 0 || size.Next([.. open.Select(row => Problem.Measures[row])], bearable) is not { } next)
            {
                break;
            }

            (size, overflow) = (next, Math.Max(Dense.Negligible, overflow * overflow));
            solution = new(size, overflow);
            try
            {
                foreach (var row in open)
                {
                    answers[row] = Refined(answers[row], solution, Problem.Measures[row], size.IsHeavy);
                }
            }
            catch (SolveException)
            {
                break;
            }
        }

        return Array.ConvertAll(
            answers,
            answer =>
                answer.Estimate is not null && size.IsHeavy
                    ? answer with
                    {
                        Note = "a law's tail is too long to follow, and was cut",
                    }
                    : answer
        );
    }

    /// <summary>
    /// The bound on a cut is absolute. But the effect of cutting a light tail falls geometrically as the cut moves out,
    /// so once two cuts agree, their difference covers it too, however small the value is.
    /// </summary>
    private static Answer Refined(Answer before, EventSolution solution, Measure measure, bool isHeavy)
    {
        var (bounded, uncut) = (solution.Read(measure, countsCuts: true), solution.Read(measure, countsCuts: false));
        if (bounded.Estimate is not { } safe || uncut.Estimate is not { } sharp)
        {
            return before;
        }

        var change = Math.Abs(sharp.Value - before.Estimate!.Value.Value);
        var agree = !isHeavy && sharp.Value > 1e-250 && change < sharp.Value / 100;
        return agree && sharp.Error + change < safe.Error ? uncut with { Estimate = sharp.Widened(change) } : bounded;
    }

    /// <summary>Whether a value misses its accuracy, and not for rounding alone.</summary>
    private bool IsOpen(Measure measure, Answer answer, EventSolution solution)
    {
        try
        {
            return answer.Estimate is { } estimate
                && double.IsFinite(estimate.Value)
                && !answer.Meets(Problem.Accuracy)
                && (
                    Problem.Queue.Capacity is null
                    || solution.Read(measure, countsCuts: false).Estimate?.Error <= estimate.Error / 2
                );
        }
        catch (SolveException)
        {
            return false;
        }
    }
}
