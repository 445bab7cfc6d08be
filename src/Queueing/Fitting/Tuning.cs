using MathNet.Numerics.LinearAlgebra;

namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// Moves a chain until it queues like the trace, by damped Gauss–Newton steps on the logarithms of its means and of its
/// chances to move. A parameter resists in proportion to how often the trace exercises it, so the change falls on rare
/// states and slow moves: those that the trace says least about, and that the waits depend on most.
/// </summary>
internal sealed class Tuning
{
    /// <summary>A miss of this size costs as much as one standard deviation of a parameter.</summary>
    private const double Tolerance = 0.08;

    /// <summary>The start is trusted as if it came from so many times. It is known not to be the truth.</summary>
    private const double Trust = 200;

    /// <summary>No parameter resists less than this, which allows a factor of about 20.</summary>
    private const double LeastResistance = 0.1;

    private const double Nudge = 1e-3;

    /// <summary>The most moves that are tuned: each state's likeliest.</summary>
    private const int MostMoves = 40;

    private readonly HiddenChain start;
    private readonly Yardstick yardstick;
    private readonly Side side;
    private readonly int[] moves;
    private readonly Vector<double> deviations;
    private Vector<double> place;
    private Vector<double> misses;
    private double damping;

    public Tuning(HiddenChain start, Yardstick yardstick, Side side)
    {
        (this.start, this.yardstick, this.side) = (start.WithMean(1), yardstick, side);
        var (states, shares) = (start.States(), start.Shares());
        moves =
        [
            .. Enumerable
                .Range(0, states * states)
                .Where(cell => cell % (states + 1) != 0 && start.Transitions[cell] > 1e-9)
                .GroupBy(cell => cell / states)
                .SelectMany(row =>
                    row.OrderByDescending(cell => start.Transitions[cell]).Take(Math.Max(1, MostMoves / states))
                ),
        ];
        var uses = shares.Concat(moves.Select(cell => shares[cell / states] * start.Transitions[cell]));
        deviations = CreateVector.DenseOfEnumerable(uses.Select(use => 1 / Math.Sqrt(LeastResistance + (Trust * use))));
        place = CreateVector.Dense<double>(deviations.Count);
        misses = MissesAt(place);
    }

    public HiddenChain Chain => At(place);

    /// <summary>The sum of squares that is being lowered, and a charge for phases, which make every later solve slower.</summary>
    public double Cost => CostOf(place, misses) + Phases;

    /// <summary>The work of a step, in proportion.</summary>
    public double StepWork => (deviations.Count + 3) * Math.Pow(6 + Phases, 3);

    public bool IsDone { get; private set; }

    private double Phases => side == Side.Arrivals ? start.Laws.Sum(law => law.Shape) : 2 * start.States();

    public void Step()
    {
        var slopes = CreateMatrix.DenseOfColumnVectors(
            Enumerable
                .Range(0, place.Count)
                .Select(p => (MissesAt(place.MapIndexed((i, x) => i == p ? x + Nudge : x)) - misses) / Nudge)
        );
        var (curvature, descent) = (slopes.TransposeThisAndMultiply(slopes), -(place + (misses * slopes)));
        var before = CostOf(place, misses);
        for (var attempt = 0; attempt < 8; attempt++, damping = (4 * damping) + 1)
        {
            var step = (curvature + ((1 + damping) * CreateMatrix.DenseIdentity<double>(place.Count))).Solve(descent);

            // The slopes hold for a factor of about e.
            var next = place + (step / Math.Max(1, step.PointwiseMultiply(deviations).InfinityNorm()));
            if (next.ForAll(double.IsFinite) && MissesAt(next) is var missed && CostOf(next, missed) < before)
            {
                (place, misses, damping) = (next, missed, damping / 4);
                break;
            }
        }

        IsDone = CostOf(place, misses) > (0.98 * before) - 0.1;
    }

    private static double CostOf(Vector<double> at, Vector<double> missed) => (at * at) + (missed * missed);

    private Vector<double> MissesAt(Vector<double> at) =>
        CreateVector.DenseOfEnumerable(
            yardstick
                .Misses(At(at))
                .Select((miss, i) => miss * Yardstick.Weight(i) / Tolerance)
                .Concat(yardstick.MomentMisses(At(at)).Select(miss => miss / (3 * Tolerance)))
        );

    private HiddenChain At(Vector<double> at)
    {
        var factors = at.PointwiseMultiply(deviations).PointwiseExp();
        var counts = start.Transitions.ToArray();
        foreach (var (i, cell) in moves.Index())
        {
            counts[cell] *= factors[start.States() + i];
        }

        var least = side == Side.Arrivals ? BinnedTrace.ShortestGap : 0;
        return HiddenChain.FromCounts(
            counts,
            [.. start.Laws.Select((law, i) => law with { Mean = Math.Max(law.Mean * factors[i], least * law.Shape) })]
        );
    }
}
