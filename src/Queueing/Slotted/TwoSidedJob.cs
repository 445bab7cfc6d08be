using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Slotted;

/// <summary>
/// The stationary wait and sojourn by Ding and Decker's iteration from below and from above. Half the distance between
/// the sides is the error, as in their (29), but taken on the measures asked for. Should the sides stop short of each
/// other, they start again on a longer table.
/// </summary>
internal sealed class TwoSidedJob(Problem problem) : Job(problem)
{
    private const int MostAttempts = 7;

    /// <summary>A heavy tail makes the table long and the iteration slow, so it is cut much sooner than by default.</summary>
    private const double HeavyCost = 1e5;

    private (int Attempt, LindleySides Sides)? current;

    private StationarySteps Cut => field ??= new(Problem, Problem.Queue.Clock.Slot, Problem.Accuracy * 1e-9, HeavyCost);

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (attempt, round, spent) = (0, 1L, 0.0);
        while (true)
        {
            var sides = Sides(attempt);
            var states = await Task.WhenAll(
                site.AdvanceAsync(this, 2 * attempt, round, spent + (32 * sides.StepCost)),
                site.AdvanceAsync(this, (2 * attempt) + 1, round, spent + (32 * sides.StepCost))
            );
            var (lower, upper) = (states[0].Vector, states[1].Vector);
            spent = LindleySides.StepsOf(lower) * sides.StepCost;

            // After an interruption one side may be ahead. Every earlier round was judged, so the other catches up.
            round = Math.Max(states[0].Round, states[1].Round);
            if (states[0].Round != states[1].Round)
            {
                continue;
            }

            var answers = Read(marks => sides.Within(lower, upper, marks), out var isClose);
            var hasStalled = LindleySides.HasStalled(lower) && LindleySides.HasStalled(upper);
            var isAtRounding = LindleySides.StepsOf(lower) * 1e-15 > Problem.Accuracy;
            if (isClose || (hasStalled && (sides.IsComplete || isAtRounding || attempt == MostAttempts)))
            {
                return answers;
            }

            (attempt, round, spent) = hasStalled ? (attempt + 1, 1, 0) : (attempt, round + 1, spent);
        }
    }

    public override double[] Advance(int side, long round, double[]? previous) =>
        Sides(side / 2).Advance(side % 2 == 1, previous);

    private LindleySides Sides(int attempt)
    {
        if (current?.Attempt != attempt)
        {
            var farthest = Problem.Measures.Max(measure =>
                measure.Statistic switch
                {
                    Statistic.Quantile => (2 - Math.Log(1 - measure.At!.Value)) / Cut.Decay,
                    _ when measure.IsProbability => measure.At!.Value / Problem.Queue.Clock.Slot,
                    _ => 2.5 * measure.Order / Cut.Decay,
                }
            );
            current = (attempt, new(Cut, Math.Max(0, farthest), attempt, Problem));
        }

        return current.Value.Sides;
    }

    /// <summary>The answers, and whether the sides are close enough, leaving aside what the cuts cost.</summary>
    private Answer[] Read(Func<double[], LatticeVariable> within, out bool isClose)
    {
        var answers = Array.ConvertAll(Problem.Measures, Reader(quantity => Cut.Delay(quantity, within)));
        var uncut =
            Cut.Cause == ""
                ? answers
                : Array.ConvertAll(
                    Problem.Measures,
                    Reader(quantity => new SlottedDelay(
                        Cut.Steps,
                        within,
                        quantity == Quantity.Sojourn,
                        Problem.Queue.Clock.Slot,
                        (_, _) => 0
                    ))
                );
        isClose = Array.TrueForAll(uncut, answer => answer.Meets(Problem.Accuracy / 1.1));
        return answers;
    }

    private Converter<Measure, Answer> Reader(Func<Quantity, RandomVariable> delay)
    {
        var variables = Problem
            .Measures.Select(measure => measure.Quantity)
            .Distinct()
            .ToDictionary(quantity => quantity, delay);
        return measure =>
        {
            // A probability is a difference of two tails here, so one that is 0 is met relative to them.
            var variable = variables[measure.Quantity];
            var beside = measure.Statistic is Statistic.Pmf or Statistic.Cdf
                ? variable.Tail(measure.At!.Value).Value
                : 0;
            return new(
                variable.Read(measure),
                Method.Lindley,
                Math.Max(1e-300, 1e-3 * Problem.Accuracy * beside),
                Cut.Cause
            );
        };
    }
}
