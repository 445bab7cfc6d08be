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

    public override double Work => First.IsBearable ? Cost : 0;

    public override double Bytes => First.IsBearable ? First.Bytes : 0;

    private EventSize First => field ??= EventSize.First(Problem);

    public override Method MethodOf(Measure measure) => Method.Elimination;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var solution = new EventSolution(First, FirstOverflow);
        var answers = await AnswerEach(measure => solution.Read(measure, countsCuts: true));
        try
        {
            Refine(answers, solution);
        }
        catch (SolveException)
        {
            // The answers so far stand, with their errors.
        }

        const string Cause = "a law's tail is too long to follow, and was cut";
        return First.IsHeavy
            ? Array.ConvertAll(answers, a => a.Estimate is null ? a : a with { Note = Cause })
            : answers;
    }

    /// <summary>
    /// The bound on a cut is absolute. But the effect of cutting a light tail falls geometrically as the cut moves out,
    /// so once two cuts agree, their difference covers it too, however small the value is.
    /// </summary>
    private static Answer Compared(EventSolution solution, Measure measure, Estimate? sooner)
    {
        var (bounded, uncut) = (solution.Read(measure, countsCuts: true), solution.Read(measure, countsCuts: false));
        return
            uncut.Estimate is { Value: > 1e-250 } sharp
            && Math.Abs(sharp.Value - sooner?.Value ?? double.NaN) is var change
            && change < sharp.Value / 100
            && sharp.Error + change < bounded.Estimate?.Error
            ? uncut with
            {
                Estimate = sharp.Widened(change),
            }
            : bounded;
    }

    /// <summary>Solves again, with cuts further and further out, for the values that need it.</summary>
    private void Refine(Answer[] answers, EventSolution solution)
    {
        var (size, overflow, measures) = (First, FirstOverflow, Problem.Measures);
        var open = Open([.. Enumerable.Range(0, answers.Length)]);
        if (open.Length > 0 && size.Converges && size.Cost > Costs.Quick)
        {
            var sooner = new EventSolution(new(Problem with { Measures = Asked() }, LawCut.Sooner), overflow);
            foreach (var row in open)
            {
                answers[row] = Compared(
                    solution,
                    measures[row],
                    sooner.Read(measures[row], countsCuts: false).Estimate
                );
            }
        }

        var left = Math.Max(Costs.Stepping / (size.IsHeavy ? 4 : 2), Math.Min(6 * size.Cost, Costs.Bearable));
        while ((open = Open(open)).Length > 0 && size.Next(Asked(), left) is { } next)
        {
            (size, overflow, left) = (next, Math.Max(Dense.Negligible, overflow * overflow), left - next.Cost);
            solution = new(size, overflow);
            foreach (var row in open)
            {
                var later = Compared(solution, measures[row], size.Converges ? answers[row].Estimate : null);
                answers[row] = later.Estimate is null ? answers[row] : later;
            }
        }

        int[] Open(int[] rows) => Array.FindAll(rows, row => IsOpen(measures[row], answers[row], solution));

        Measure[] Asked() => Array.ConvertAll(open, row => measures[row]);
    }

    /// <summary>Whether a value misses its accuracy, and not for rounding alone.</summary>
    private bool IsOpen(Measure measure, Answer answer, EventSolution solution) =>
        answer.Estimate is { } estimate
        && double.IsFinite(estimate.Value)
        && !answer.Meets(Problem.Accuracy)
        && (
            Problem.Queue.Capacity is null
            || solution.Read(measure, countsCuts: false).Estimate?.Error <= estimate.Error / 2
        );
}
