using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>The measures of one model, shared out among the jobs that give them. Building it solves nothing.</summary>
internal sealed class Plan
{
    private readonly Problem whole;
    private readonly Planner planner;
    private readonly IReadOnlyList<Measure> asked;
    private readonly ServiceLevels levels;
    private readonly bool isStable;

    // Math.NET would otherwise start threads of its own, beyond the number that the user allows.
    static Plan() => MathNet.Numerics.Control.UseSingleThread();

    /// <exception cref="ModelException">No method gives one of the measures for this model.</exception>
    public Plan(
        Model model,
        IReadOnlyList<Measure> measures,
        SolveOptions options,
        CancellationToken cancellation,
        Factors? factors = null,
        Journal? journal = null
    )
    {
        var problem = new Problem(model, [], options, cancellation) { Factors = factors ?? new(), Journal = journal };
        (asked, levels) = (measures, new(problem, measures));
        whole = problem with { Measures = levels.Needed };
        planner = new(whole);
        var isAnySteady = false;
        for (var row = 0; row < whole.Measures.Length; row++)
        {
            var measure = whole.Measures[row];
            Refusals.CheckClass(model, measure, row);
            Refusals.CheckSchedule(model, measure, row);
            if (!planner.Gives(row))
            {
                throw Refusals.NoMethod(whole, row);
            }

            Refusals.CheckStart(model, measure);
            isAnySteady |= measure.IsSteady;
        }

        isStable = !isAnySteady || model is not QueueModel { IsStable: false };
    }

    /// <summary>Roughly the multiplications that the plan takes, without second tries.</summary>
    public double Cost => Stages.Where(stage => !stage.IsSecondTry).Sum(stage => Planner.CostOf(stage.Job));

    /// <summary>The time and memory of the stages that always run, and the first measure of the costliest.</summary>
    public Forecast Forecast => Forecast.Of(Stages.Where(stage => !stage.IsSecondTry).Select(stage => stage.Job));

    private List<Stage> Stages => field ??= planner.Share(RowsWithValues());

    /// <summary>
    /// For each row, the method that it will name, followed by any that has a second try at it. A stationary row of an
    /// unstable queue has none.
    /// </summary>
    public List<Method>[] Methods()
    {
        var methods = Array.ConvertAll(whole.Measures, _ => new List<Method>());
        foreach (var stage in Stages.Where(stage => !stage.IsFallback))
        {
            foreach (var row in stage.Rows.Where((_, i) => stage.Claims[i] != Claim.None))
            {
                methods[row].Add(stage.Job.MethodOf(whole.Measures[row]));
            }
        }

        return methods[..asked.Count];
    }

    /// <summary>The job at an <see cref="Job.Index"/>.</summary>
    public Job JobAt(int index) => Stages[index].Job;

    public async Task<Result[]> SolveAsync(IWorkSite site)
    {
        var (answers, givers) = (new Answer[whole.Measures.Length], new Job?[whole.Measures.Length]);
        HashSet<Measure>? unsettled = null;
        foreach (var stage in Stages)
        {
            if (stage.IsSecondTry && !IsWanted(stage, answers, unsettled))
            {
                continue;
            }

            var (job, rows, claims, _, _) = stage;
            var found = await TryAsync(job, site, stage.IsSecondTry ? (unsettled ??= []).Contains : null);
            for (var i = 0; i < rows.Length; i++)
            {
                var row = rows[i];
                if (claims[i] != Claim.None && (givers[row] is null || IsBetter(found[i], answers[row])))
                {
                    (answers[row], givers[row]) = (found[i], job);
                }

                if (claims[i] == Claim.Tentative && !job.Settles(whole.Measures[row], found[i]))
                {
                    (unsettled ??= []).Add(whole.Measures[row]);
                }
            }
        }

        return Graded(answers, givers);
    }

    private static bool IsWanted(Stage second, Answer[] answers, HashSet<Measure>? unsettled) =>
        second.IsFallback
            ? second.Rows.Any(row => answers[row].Estimate is null)
            : unsettled?.Overlaps(second.Job.Problem.Measures) ?? false;

    /// <summary>Any answer beats none, a value beats a note, and a smaller error beats a larger one.</summary>
    private static bool IsBetter(Answer second, Answer first) =>
        first == default || (second.Estimate is { } other && !(first.Estimate?.Error <= other.Error));

    /// <summary>A job that cannot go on does not take the others' answers with it.</summary>
    private static async Task<Answer[]> TryAsync(Job job, IWorkSite site, Predicate<Measure>? isWanted)
    {
        try
        {
            return await (isWanted is null ? job.SolveAsync(site) : job.SolveAsync(site, isWanted));
        }
        catch (SolveException problem)
        {
            return Array.ConvertAll(job.Problem.Measures, _ => Answer.Stopped(problem));
        }
    }

    /// <summary>All rows, but for the stationary ones of an unstable queue or class.</summary>
    private int[] RowsWithValues()
    {
        var (rows, count) = (new int[whole.Measures.Length], 0);
        for (var row = 0; row < rows.Length; row++)
        {
            if (isStable || whole.Measures[row] is { IsSteady: false } || IsStableFor(whole.Measures[row].Class))
            {
                rows[count++] = row;
            }
        }

        return count == rows.Length ? rows : rows[..count];
    }

    private bool IsStableFor(string? name) => whole.Queue.IsStableFor(whole.Queue.ClassIndex(name));

    private Result[] Graded(Answer[] answers, Job?[] givers)
    {
        var results = new Result[asked.Count];
        for (var row = 0; row < results.Length; row++)
        {
            results[row] = givers[row] is { } job
                ? Grading.Of(
                    whole.Model,
                    asked[row],
                    levels.Of(row, answers),
                    job.MethodOf(whole.Measures[row]),
                    whole.Accuracy
                )
                : Unstable(asked[row]);
        }

        return results;
    }

    private Result Unstable(Measure measure)
    {
        var load = whole.Queue.LoadMetBy(whole.Queue.ClassIndex(measure.Class));
        var whose = load < whole.Queue.Load ? " of this class and those above it" : "";
        return new(
            measure,
            Outcome.Unstable,
            null,
            null,
            whole.Queue.Servers is null
                ? "unstable: the mean service time is infinite, so ever more servers are busy"
                : $"unstable: the load{whose} is {Require.Show(load)}, and a steady state needs it below 1"
        );
    }
}
