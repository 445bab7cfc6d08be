using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.SlottedWaits;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;
using QueueCluster.Queueing.Walks;

namespace QueueCluster.Queueing.Methods.Lattice;

/// <summary>
/// Any first-come queue without a capacity, in continuous time: it is rounded to finer and finer slots, each solved by
/// the factorisation as a piece of its own, and the results are extrapolated to slots of no length.
/// </summary>
/// <remarks>
/// Rounding that keeps the mean errs by the square of the slot, and then by its fourth power, where the laws are
/// smooth. The slots divide the laws' fixed times where those have a common divisor, so that kinks fall on slot
/// boundaries.
/// </remarks>
internal sealed class LatticeJob(Problem problem) : PiecedJob<Slicing, SlicedValues>(problem)
{
    /// <summary>Slots of gap times slots of service times states cubed, at most: some seconds for the finest.</summary>
    private const double MostCost = 2e9;

    /// <summary>The cost of a sweep at which a heavy tail is cut.</summary>
    private const double HeavyCost = MostCost / 16;

    /// <summary>The next lattice costs some fifty sweeps, each four times as long as one of the last.</summary>
    private const int TypicalSweeps = 200;

    /// <summary>Steps whose sweep would cost more than this go on the circle.</summary>
    private const double QuickSweep = 1e7;

    private const int LeastLevels = 4;
    private const int MostLevels = 14;

    private (double First, double Divisor)? slots;

    public static Technique Technique { get; } =
        new(
            "Discretisation with Richardson extrapolation",
            "Any other SM/SM/1: waits, sojourns and mean counts",
            Costs.Overhead.LastResort,
            problem => new LatticeJob(problem),
            new Offer(
                "SM/SM/1",
                Feature.AnyGaps | Feature.AnyService,
                Topic.Delays | Topic.MeanCount,
                Method.Auto,
                Method.Lattice
            )
        );

    public static Technique ManyFixedTimes { get; } =
        Technique with
        {
            Purpose = "M/G/1 with many fixed times: tails and quantiles",
            Overhead = Costs.Overhead.Recursion,
            Offers =
            [
                new("M/G/1", Feature.FixedService, Topic.DelayLaws, Method.Auto) { Needs = Feature.ManyFixedTimes },
            ],
        };

    /// <summary>
    /// The longest slot, and the distance between kinks: infinite if there are none, and 0 if they are too dense.
    /// </summary>
    private (double First, double Divisor) Slots => slots ??= ChooseSlots();

    private Distribution[] Laws =>
        field ??= [
            .. Problem
                .Queue.Arrivals.Recurrent()
                .Branches.Concat(Problem.Queue.Service.Recurrent().Branches)
                .Select(branch => branch.Law),
        ];

    private FixedTimes Fixed => field ??= new(Problem.Queue);

    public override double Work => Expected.Sum(level => level.Work);

    public override double Bytes => Expected.Max(level => level.Bytes);

    /// <summary>
    /// Smooth laws meet the default accuracy on the fifth lattice. Others go on until the next is too costly.
    /// </summary>
    private List<(double Work, double Bytes)> Expected
    {
        get
        {
            var isRough = Slots.Divisor == 0 && Problem.Accuracy < 1e-4;
            var (levels, most) = (new List<(double Work, double Bytes)>(), isRough ? MostLevels : LeastLevels + 1);
            while (levels.Count < LeastLevels || (levels.Count < most && levels[^1].Work < Costs.Preparation))
            {
                var cuts = CutsAt(Math.ScaleB(Slots.First, -levels.Count));
                levels.Add(cuts.Forecast(CircleLengths(cuts), HeavyCost));
            }

            return levels;
        }
    }

    public override Method MethodOf(Measure measure) => Method.Lattice;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var levels = new List<Estimate[]>();
        var answers = new Answer[Problem.Measures.Length];
        for (
            var cost = 0.0;
            levels.Count < LeastLevels
                || (levels.Count < MostLevels && 4 * cost <= MostCost && answers.Where(CouldImprove).Any());

        )
        {
            var solved = (await ComputeAsync(site, [new(levels.Count)], TypicalSweeps * cost))[0];
            if (solved.Values.Length == 0)
            {
                return levels.Count >= LeastLevels
                    ? answers
                    : throw new LimitException(
                        "the longest times are too far above the typical ones for the lattice; use `method: simulation`"
                    );
            }
            cost = solved.Cost;
            levels.Add(solved.Values);
            for (var row = 0; row < answers.Length && levels.Count >= LeastLevels; row++)
            {
                answers[row] = Better(
                    answers[row],
                    Extrapolation
                        .Of([.. levels.Select(level => level[row])], Slots.Divisor > 0)
                        .Widened(solved.Hidden[row]),
                    row
                );
            }
        }

        return answers;

        // Finer slots cut a heavy tail sooner, so once that dominates they only do harm.
        bool CouldImprove(Answer answer, int row) =>
            !answer.Meets(Problem.Accuracy / 1.1) && levels[^1][row].Error < 0.2 * answer.Estimate?.Error;
    }

    /// <summary>
    /// A lattice that is past a limit of slots has no values. The slot is ours, so no user can lengthen it.
    /// </summary>
    protected override SlicedValues Compute(Slicing piece)
    {
        try
        {
            return Solve(Math.ScaleB(Slots.First, -piece.Halvings));
        }
        catch (SlotLimitException)
        {
            return new([], [], 0);
        }
    }

    private SlicedValues Solve(double slot)
    {
        var (cut, within, cost) = Factorise(slot);
        var delays = new[] { Quantity.Wait, Quantity.Sojourn }
            .Select(quantity => new SmoothedDelay(cut.Delay(quantity, within), slot, Slots.Divisor, Fixed))
            .ToArray();
        var sojourn = Problem.Model.Features.HasFlag(Feature.ManyFixedTimes)
            ? new WaitAndService(delays[0], delays[1], Problem.Queue.Service.Branches[0].Law, Fixed.MakeSteps)
            : (LatticeDelay)delays[1];

        var values = Array.ConvertAll(
            Problem.Measures,
            measure => LittlesLaw.Read(measure, DelayOf(measure), Problem.Queue.ArrivalRate)
        );
        return new(values, [.. Problem.Measures.Zip(values, Hidden)], cost);

        LatticeDelay DelayOf(Measure measure) =>
            LittlesLaw.TimeOf(measure.Quantity) == Quantity.Wait ? delays[0] : sojourn;

        double Hidden(Measure measure, Estimate found)
        {
            var delay = DelayOf(measure);

            // A time just below a step counts as on it, and a quantile is found there.
            var slack =
                measure.Statistic == Statistic.Quantile
                && Slots.Divisor < double.PositiveInfinity
                && (Fixed.MakeSteps || delay == delays[1])
                    ? 2 * Require.Slack * found.Value
                    : 0;
            return delay.Hidden(measure, found.Value) + slack;
        }
    }

    /// <summary>
    /// The slotted queue's steps and wait, and the cost of a sweep that is as near its limit. Nobody knows beforehand
    /// how many sweeps it takes, so they go first, for as long as the circle would take.
    /// </summary>
    private (StationarySteps, Func<double[], LatticeVariable>, double) Factorise(double slot)
    {
        var cuts = CutsAt(slot);
        var circle = CircleLengths(cuts);
        var cut = new StationarySteps(cuts, circle ?? cuts.ForSweeps(HeavyCost));
        var (m, up, down) = (cut.Steps.States, cut.Steps.Up, cut.Steps.Down);
        var points = CircleFactors.Points(up, down, cut.Decay);
        var used = points / CircleFactors.MostPoints(cuts.States);
        if (used <= 1 && (circle is not null || Farthest(cuts, cut.Decay) < CircleWalk.MostListed(m)))
        {
            // A heavy tail is cut to fit the circle, so only its error ends the refinement.
            var cost = MostCost / 2 * (cuts.Service.IsHeavy ? Math.Min(used, 0.5) : used);
            var patience = Math.Max(Costs.Unnoticed, CircleFactors.FindingCost * points * m * m);
            if (WienerHopf.UsualSweeps * WienerHopf.SweepCost(m, up, down) < patience && Sweep(patience) is { } swept)
            {
                return (cut, swept.Within, circle is null ? SweepCost() : Math.Min(cost, SweepCost()));
            }

            if (cut.OnCircle(Snapping(slot)) is { } circled)
            {
                return (cut, circled.Within, circle is null ? Math.Max(cost, SweepCost()) : cost);
            }
        }

        cut = circle is null ? cut : new(cuts, cuts.ForSweeps(HeavyCost));
        return (cut, Sweep(double.PositiveInfinity)!.Within, SweepCost());

        ReflectedWalk? Sweep(double patience) =>
            ReflectedWalk.TryCreate(
                cut.Steps.AsWalk(Problem),
                cut.RelativeError + Snapping(slot),
                Problem.Budget,
                patience
            );

        double SweepCost() => Math.Pow(cut.Steps.States, 3) * cut.Steps.Up * cut.Steps.Down;
    }

    /// <summary>About the last slot whose probability is read.</summary>
    private double Farthest(Cuts cuts, double decay) =>
        Problem.Measures.Max(measure =>
            measure.IsMoment ? 0
            : measure.Statistic == Statistic.Quantile
                ? 2
                    * (2 - Math.Log(1 - measure.At!.Value))
                    / Math.Max(decay, cuts.Service.IsHeavy ? cuts.HeavyTrafficDecay / 8 : 0)
            : (measure.At!.Value / cuts.Slot) + 8
        );

    private Cuts.Lengths? CircleLengths(Cuts cuts) =>
        cuts.ForCircle(QuickSweep, HeavyCost, (int)Math.Max(1, Math.ScaleB(cuts.Slot / Slots.First, LeastLevels - 1)));

    private Cuts CutsAt(double slot) => new(Problem, slot, Problem.Accuracy * 1e-9, Problem.Accuracy * 1e-6);

    /// <summary>
    /// The greatest common divisor, by Euclid's algorithm with remainders below rounding taken as none.
    /// </summary>
    private static double Divisor(double a, double b) =>
        b < 1e-10 * a ? a : Divisor(b, Math.Abs(Math.IEEERemainder(a, b)));

    /// <summary>
    /// A fixed time within 1e-9 of a whole number of slots is taken for that number. This is the relative error of the
    /// steps that changes their mean as much, beside the least mean distance that they cover.
    /// </summary>
    private double Snapping(double slot)
    {
        var moved = Laws.SelectMany(law => law.Atoms)
            .Where(atom => LatticeVariable.IsPoint(atom.Time, slot))
            .Sum(atom =>
                atom.Probability * (Math.Abs(Math.IEEERemainder(atom.Time, slot)) + (Dense.Epsilon * atom.Time))
            );
        var spread = Math.Sqrt(Laws.Max(law => Math.Min(law.Variance, law.Mean * law.Mean)));
        return 4 * moved / Math.Max(spread, Problem.Queue.MeanGap - Problem.Queue.Service.Mean);
    }

    private Answer Better(Answer before, Estimate found, int row)
    {
        var measure = Problem.Measures[row];
        var isHeavy = Problem.Queue.Service.IsHeavy;
        var floor =
            measure.Statistic == Statistic.Pmf
                ? Problem.Accuracy * 1e-3
                : Tolerances.OfTime(measure, Problem.Accuracy, Tolerances.Tail, Problem.Queue.Service.Mean);
        var cause = isHeavy ? "the service law's tail is too long for finer slots" : "finer slots would take too long";

        // An earlier estimate is kept only while the later ones bear it out.
        return
            before.Estimate is { } known
            && known.Error < found.Error
            && Math.Abs(known.Value - found.Value) <= known.Error + found.Error
            ? before
            : new(found, floor, cause);
    }

    private (double, double) ChooseSlots()
    {
        var laws = Laws;
        var typical = Math.Min(Problem.Queue.Service.Mean, Problem.Queue.MeanGap);
        var first = Math.Max(
            typical / 32,
            Math.Min(typical, laws.SelectMany(law => law.Parts).Min(part => part.Spread?.Width ?? typical)) / 3
        );
        var breakpoints = laws.SelectMany(DelaySums.Breakpoints).Distinct().ToArray();
        if (breakpoints.Length == 0)
        {
            return (first, double.PositiveInfinity);
        }

        var divisor = breakpoints.Aggregate((a, b) => Divisor(Math.Max(a, b), Math.Min(a, b)));
        // Each of Euclid's remainders magnifies rounding, so the divisor is taken anew from the longest time.
        divisor = breakpoints.Max() / Math.Round(breakpoints.Max() / divisor);
        return divisor < first / 64 ? (first, 0) : (divisor / Math.Ceiling(divisor / first), divisor);
    }
}
