using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.ExponentialService;

/// <summary>The laws of the wait and the sojourn in SMP/M/1 under sharing and random order.</summary>
internal sealed class SharingJob(Problem problem) : Job(problem)
{
    private const int MostPhases = 256;

    /// <summary>About so many nodes serve the times of a study.</summary>
    private const int TypicalNodes = 600;

    private SeenChain Seen => field ??= new(Problem);

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var measures = Problem.Measures;
        var answers = new Answer[measures.Length];
        foreach (
            var rows in Enumerable
                .Range(0, measures.Length)
                .GroupBy(row => measures[row].Quantity == Quantity.Wait ? 0 : 1)
        )
        {
            var time = Time(rows.Key);
            var ofLaw = rows.Where(row => !measures[row].IsMoment).ToArray();
            var ticked = Uniformized(time, ofLaw.Select(row => measures[row]));
            foreach (var row in ticked is null ? [] : ofLaw)
            {
                var floor = Tolerances.OfTime(measures[row], Problem.Accuracy, time.Floor, time.Scale);
                answers[row] = new(ticked!.Read(measures[row]), Method.Uniformization, floor);
            }

            await new InvertedVariable(time, this, rows.Key).AnswerAsync(
                site,
                ticked is null ? rows : rows.Except(ofLaw),
                answers,
                Method.Elimination
            );
        }

        return answers;
    }

    public override double[] Compute(double[] piece) =>
        new InvertedVariable(Time(InvertedVariable.IndexOf(piece)), this, 0).Compute(piece);

    /// <summary>The wait at 0, and the sojourn at 1.</summary>
    private SharedTime Time(int index)
    {
        var isRandom = Problem.Queue.Discipline == Discipline.RandomOrder;
        return new(Seen, isRandom, isRandom && index == 1, Problem);
    }

    /// <summary>The time by uniformization, if the arrivals allow it and it is asked for or cheaper.</summary>
    private ErlangMixture? Uniformized(SharedTime time, IEnumerable<Measure> measures)
    {
        if (
            !measures.Any()
            || Problem.Options.Method == Method.Inversion
            || PhaseProcess.TryCreate(Seen.Arrivals, MostPhases) is not { } arrivals
        )
        {
            return null;
        }

        var latest = measures.Max(measure =>
            measure.Statistic == Statistic.Quantile
                ? time.Scale * (1 + Math.Pow(Math.Log(1 - measure.At!.Value), 2))
                : measure.At!.Value
        );
        if (
            Problem.Options.Method != Method.Uniformization
            && TaggedTicks.Cost(time, arrivals, latest) > TypicalNodes * time.NodeCost
        )
        {
            return null;
        }

        var ticks = new TaggedTicks(time, arrivals, Problem);
        return new(ticks, ticks.Rate);
    }
}
