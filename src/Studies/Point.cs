using QueueCluster.Queueing;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Results;

namespace QueueCluster.Studies;

/// <summary>A study at one combination of its swept values, and perhaps at one trial of its search.</summary>
internal sealed class Point(Study study, int index, double[] scope, Trial? trial)
{
    public ReadOnlySpan<double> Swept => scope.AsSpan(0, study.Axes);

    /// <summary>Its key in a store. Whoever has it already may set it.</summary>
    public byte[] Key
    {
        get => field ??= study.KeyAt(scope);
        set;
    }

    /// <exception cref="StudyException">The model is invalid at this point.</exception>
    public Model Model => study.ModelAt(scope);

    /// <exception cref="StudyException">An option is invalid at this point.</exception>
    public SolveOptions Options => study.OptionsAt(scope);

    /// <exception cref="StudyException">A measure is invalid at this point.</exception>
    public Measure[] Measures => field ??= study.MeasuresAt(scope, IsProbe);

    /// <summary>The bound of the study's search, if it has one.</summary>
    public double? Bound => study.Target?.Bound(scope);

    /// <summary>The most solves that this point takes: one, or the trials of its search.</summary>
    public int MostSolves
    {
        get
        {
            try
            {
                return study.Target is { } target ? Search.MostTrials(target.Range(scope).Count) : 1;
            }
            catch (StudyException)
            {
                return 1;
            }
        }
    }

    private bool IsProbe => trial is { IsProbe: true };

    /// <summary>
    /// The values of <see cref="Study.SweptNames"/> beside these rows; NaN for a search that found none.
    /// </summary>
    public ReadOnlySpan<double> Columns(IReadOnlyList<Row> rows) =>
        study.Target is null ? Swept : (double[])[.. Swept, rows[0].Found ?? double.NaN];

    /// <summary>
    /// The trial at the start of a search's range, once its bound has been checked; null without a search.
    /// </summary>
    /// <exception cref="StudyException">The search is invalid.</exception>
    public Point? FirstTrial(bool isProbe)
    {
        if (study.Target is not { } target)
        {
            return null;
        }

        target.Bound(scope);
        return study.At(index, new(target.Range(scope)[0], isProbe));
    }

    /// <summary>The swept values, as in "rho = 0.5, b = 10".</summary>
    public override string ToString() =>
        string.Join(", ", study.SweptNames.Take(study.Axes).Select((name, i) => $"{name} = {Numbers.Text(scope[i])}"));

    /// <exception cref="StudyException">The point is invalid, or no method solves it.</exception>
    public Plan Plan(long memoryBudget, CancellationToken cancellation) =>
        study.PlanAt(scope, Measures, IsProbe, memoryBudget, new(default), null, cancellation);

    /// <summary>The point's rows. Whatever goes wrong with this point alone ends in their notes.</summary>
    /// <param name="openSite">Gives the site of a solve, which is closed afterwards if it can be.</param>
    /// <param name="memoryBudget">The bytes that a solve may need.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="models">What earlier points have left of their models. The rows do not depend on it.</param>
    /// <param name="trials">What a search need not solve, and where it logs its probes. Nor do they on this.</param>
    public async Task<Row[]> SolveAsync(
        Func<Trial?, IWorkSite> openSite,
        long memoryBudget,
        CancellationToken cancellation,
        ModelShelf? models = null,
        TrialLog? trials = null
    )
    {
        models ??= new();
        try
        {
            if (trial is null && study.Target is { } target)
            {
                return await SearchAsync(
                    target,
                    trials,
                    next => study.At(index, next).SolveAsync(openSite, memoryBudget, cancellation, models)
                );
            }

            var site = openSite(trial);
            using var closing = site as IDisposable;
            var (following, instance) = (site as IFollowingSite, models.Take(study.ModelKeyAt(scope)));
            var plan = study.PlanAt(scope, Measures, IsProbe, memoryBudget, instance, following?.Journal, cancellation);
            following?.Follow(plan);
            return Array.ConvertAll(await plan.SolveAsync(site), Row.Of);
        }
        catch (StudyException error)
        {
            return Without(Outcome.Refused, $"invalid: {error.Message}");
        }
        catch (Exception error) when (IsSolverFault(error))
        {
            models.Drop();
            return Without(Outcome.Failed, $"failed: {Describe(error)}");
        }
    }

    private Task<Row[]> SearchAsync(Target target, TrialLog? trials, Func<Trial, Task<Row[]>> solve)
    {
        trials?.Resume();
        return new Search(
            target,
            target.Range(scope),
            target.Bound(scope),
            value => study.At(index, new(value, IsProbe: true)).IsNearOverload(),
            trials is null ? solve : next => trials.SolveAsync(next, solve)
        ).RunAsync(Without);
    }

    /// <summary>
    /// Without a capacity, the work grows without bound as the load nears 1, and sooner the burstier the queue. Several
    /// servers bear a higher load, and an urgent class meets only a part of it.
    /// </summary>
    private bool IsNearOverload()
    {
        try
        {
            return Model is QueueModel { Room: null, MaxWait: null, Patience: null, Schedule: null } queue
                && queue is { Servers: { } servers, HasLoad: true }
                && queue.ClassIndex(study.Target!.Measure.Classes[0]) is var measured
                && queue.IsStableFor(measured)
                && (1 - queue.LoadMetBy(measured)) * Math.Sqrt(servers) < 0.3;
        }
        catch (StudyException)
        {
            return false;
        }
    }

    /// <summary>
    /// Whether an exception comes from a solver itself, and so would come again wherever it was retried.
    /// </summary>
    public static bool IsSolverFault(Exception error) =>
        error
            is SolveException
                or OutOfMemoryException
                or ArithmeticException
                or IndexOutOfRangeException
                or ArgumentException
                or KeyNotFoundException
                or NullReferenceException
                or InvalidCastException
                or MathNet.Numerics.NonConvergenceException
        || error.GetType() == typeof(InvalidOperationException);

    public static string Describe(Exception error) =>
        error is SolveException ? error.Message
        : error is OutOfMemoryException ? "the solver ran out of memory"
        : $"a fault in the solver ({error.GetType().Name}: {error.Message})";

    /// <summary>Rows with a note and no value.</summary>
    public Row[] Without(Outcome outcome, string note)
    {
        try
        {
            return [.. Measures.Select(measure => Row.Of(new(measure, outcome, null, null, note)))];
        }
        catch (StudyException)
        {
            var bare = new Row("", null, null, null, null, null, "", note, outcome);
            return [.. study.Labels.Select(entry => bare with { Measure = entry.Label, Class = entry.Class })];
        }
    }
}
