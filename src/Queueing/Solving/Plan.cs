using System.Globalization;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Solving;

/// <summary>The measures of one model, shared out among the methods that give them. Building it solves nothing.</summary>
internal sealed class Plan
{
    private readonly Model model;
    private readonly IReadOnlyList<Measure> measures;
    private readonly SolveOptions options;
    private readonly CancellationToken cancellation;
    private readonly List<(Route Route, List<int> Rows)> groups = [];
    private readonly List<int> unstable = [];
    private readonly SortedSet<Method> methods = [];

    // Math.NET would otherwise start threads of its own, beyond the number that the user allows.
    static Plan() => MathNet.Numerics.Control.UseSingleThread();

    /// <exception cref="ModelException">No method gives one of the measures for this model.</exception>
    public Plan(Model model, IReadOnlyList<Measure> measures, SolveOptions options, CancellationToken cancellation)
    {
        (this.model, this.measures, this.options, this.cancellation) = (model, measures, options, cancellation);
        var routes = Routes.For(model, options.Method);
        for (var row = 0; row < measures.Count; row++)
        {
            var measure = measures[row];
            var route =
                Array.Find(routes, route => route.Gives(measure))
                ?? throw Refusals.NoMethod(model, measure, options.Method, row);
            Refusals.CheckStart(model, measure);
            methods.Add(route.Method);
            if (!measure.IsInput && !measure.IsTransient && model is QueueModel { IsStable: false })
            {
                unstable.Add(row);
            }
            else if (groups.Find(group => group.Route.Create == route.Create).Rows is { } rows)
            {
                rows.Add(row);
            }
            else
            {
                groups.Add((route, [row]));
            }
        }
    }

    public IEnumerable<Method> Methods => methods;

    public Job CreateJob(int index) =>
        groups[index]
            .Route.Create(
                new(index, model, [.. groups[index].Rows.Select(row => measures[row])], options, cancellation)
            );

    public async Task<Result[]> SolveAsync(IWorkSite site)
    {
        var results = new Result[measures.Count];
        foreach (var row in unstable)
        {
            var note =
                $"unstable: the load is {Require.Show(((QueueModel)model).Load)}, and a steady state needs it below 1";
            results[row] = new(Outcome.Unstable, null, null, note);
        }

        for (var index = 0; index < groups.Count; index++)
        {
            var (route, rows) = groups[index];
            try
            {
                var answers = await CreateJob(index).SolveAsync(site);
                for (var i = 0; i < rows.Count; i++)
                {
                    results[rows[i]] = Grade(measures[rows[i]], answers[i]);
                }
            }
            catch (SolveException problem)
            {
                rows.ForEach(row => results[row] = Grade(measures[row], Answer.Stopped(problem, route.Method)));
            }
        }

        return results;
    }

    /// <summary>Rounds an error up to two digits, which is all that an estimate has.</summary>
    private static double RoundedUp(double error)
    {
        if (error == 0 || !double.IsFinite(error))
        {
            return error;
        }

        Span<char> text = stackalloc char[16];
        (error * 1.05).TryFormat(text, out var length, "e1", CultureInfo.InvariantCulture);
        return Math.Max(error, double.Parse(text[..length], CultureInfo.InvariantCulture));
    }

    private Result Grade(Measure measure, Answer answer)
    {
        if (answer.Estimate is not { } estimate)
        {
            var (outcome, word) = answer.IsRefused ? (Outcome.Refused, "refused") : (Outcome.Failed, "failed");
            return new(outcome, null, answer.Method == Method.Auto ? null : answer.Method, $"{word}: {answer.Note}");
        }

        var cause = answer.Note == "" ? "" : $"; {answer.Note}";
        if (double.IsNaN(estimate.Value) || double.IsNaN(estimate.Error) || double.IsNegativeInfinity(estimate.Value))
        {
            return new(Outcome.Failed, null, answer.Method, $"failed: the numbers left the range of doubles{cause}");
        }

        // Rounding may carry a value just out of its range; moving it back only brings it closer.
        var isShare = measure.IsProbability || measure.Quantity is Quantity.Loss or Quantity.Utilization;
        var least = measure.Statistic == Statistic.Autocorrelation ? -1 : 0;
        var value = Math.Clamp(estimate.Value, least, isShare ? 1 : double.PositiveInfinity) + 0.0;
        estimate = new(value, RoundedUp(estimate.Error));
        if (answer.Doubt is not (null or ""))
        {
            return new(Outcome.Inaccurate, estimate, answer.Method, answer.Doubt);
        }

        if (answer.Meets(options.Accuracy))
        {
            return new(Outcome.Accurate, estimate, answer.Method, "");
        }

        var reached = value == 0 ? $"an error of {estimate.Error:0.0e0}" : $"{estimate.Error / Math.Abs(value):0.0e0}";
        var note = FormattableString.Invariant(
            $"missed the accuracy of {options.Accuracy:0.#e0}: reached {reached}{cause}"
        );
        return new(Outcome.Inaccurate, estimate, answer.Method, note);
    }
}
