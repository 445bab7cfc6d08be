using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Results;

namespace QueueCluster.Studies;

/// <summary>A study at one combination of its swept values.</summary>
internal sealed class Point(Study study, double[] scope)
{
    /// <summary>128 bits: no two of the points in any store will share a key by chance.</summary>
    public const int KeyBytes = 16;

    public ReadOnlySpan<double> Swept => scope.AsSpan(0, study.SweptNames.Count);

    public byte[] Key => field ??= study.KeyAt(scope);

    /// <exception cref="StudyException">The model is invalid at this point.</exception>
    public Model Model => study.ModelAt(scope);

    /// <exception cref="StudyException">An option is invalid at this point.</exception>
    public SolveOptions Options => study.OptionsAt(scope);

    /// <exception cref="StudyException">A measure is invalid at this point.</exception>
    public Measure[] Measures => field ??= study.MeasuresAt(scope);

    /// <summary>The swept values, as in "rho = 0.5, b = 10".</summary>
    public override string ToString() =>
        string.Join(", ", study.SweptNames.Select((name, i) => $"{name} = {Numbers.Text(scope[i])}"));

    /// <exception cref="StudyException">The point is invalid, or no method solves it.</exception>
    public Plan Plan(long memoryBudget, CancellationToken cancellation) =>
        study.PlanAt(scope, Measures, memoryBudget, cancellation);

    /// <summary>The point's rows. Whatever goes wrong with this point alone ends in their notes.</summary>
    public async Task<Row[]> SolveAsync(IWorkSite site, long memoryBudget, CancellationToken cancellation)
    {
        try
        {
            var results = await Plan(memoryBudget, cancellation).SolveAsync(site);
            return [.. results.Select((result, i) => Row.Of(Measures[i], result))];
        }
        catch (StudyException error)
        {
            return Without(Outcome.Refused, $"invalid: {error.Message}");
        }
        catch (Exception error) when (IsSolverFault(error))
        {
            return Without(Outcome.Failed, $"failed: {Describe(error)}");
        }
    }

    /// <summary>Whether an exception comes from a solver itself, and so would come again wherever it was retried.</summary>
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
            return [.. Measures.Select(measure => Row.Of(measure, new(outcome, null, null, note)))];
        }
        catch (StudyException)
        {
            return [.. study.Labels.Select(label => new Row(label, null, null, null, null, null, "", note, outcome))];
        }
    }
}
