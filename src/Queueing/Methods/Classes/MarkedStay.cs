using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>A <see cref="Stay"/> in MMAP[K]/PH[K]/1.</summary>
/// <remarks>
/// Let G(x) be the probability, by phase, that the customer finds more than x of work. While the x-th unit of it is
/// cleared, the weight and the phase are G(x) e^(Qx), and that unit with its interruptions earns r plus what they earn.
/// So F is the <see cref="MatrixTail"/>'s integral times that. A service that may be interrupted counts as work found.
/// Any other starts from the weight at the end of the wait, which is that at the arrival plus the integral times Q.
/// </remarks>
internal sealed class MarkedStay : Stay
{
    /// <summary>The rounding of one term of an integral, as the audit bears out.</summary>
    private const double TermRounding = 4 * Dense.Epsilon;

    private readonly FoundWork found;
    private readonly Clearing clearing;

    /// <summary>A service that is not interrupted, though its wait is: its tail, and how it is cleared.</summary>
    private readonly (MatrixTail Tail, int Phases, Clearing Clearing)? service;

    private readonly ComplexLanes[] reward;
    private readonly ComplexLanes[] before;
    private readonly ComplexLanes[] after;
    private readonly double stiffness;
    private readonly Dictionary<int, Estimate> moments = [];

    public MarkedStay(Standing standing, Quantity quantity, MarkedChain arrivals, FoundWork found, Budget budget)
        : base(standing, quantity)
    {
        (Arrivals, this.found) = (arrivals, found);
        var (phases, own) = (arrivals.Phases, arrivals.Marks[standing.Own]);

        // A time in which nobody overtakes does not depend on the phase.
        var n = IsCount || standing.Overtaking > 0 ? phases : 1;
        var losing = IsCount ? own : Dense.Identity(n);
        var overtaking =
            standing.Overtaking > 0
                ? new WorkFluid(arrivals, standing.Laws[..standing.Overtaking], standing.Overtaking)
                : null;
        clearing = new(overtaking?.DownDown ?? (n == phases ? arrivals.Rates : [0]), losing, overtaking, budget);
        (before, after) = (ByPhase(found.Before), ByPhase(found.After));
        reward = LaneMatrices.Of(
            quantity == Quantity.Seen
                ? Dense.RowSums(own, n)
                : [.. Enumerable.Repeat(IsCount ? standing.Rates[standing.Own] : 1, n)]
        );
        if (overtaking is not null && !standing.IsInterrupted && quantity is not (Quantity.Wait or Quantity.Queued))
        {
            var law = PhaseProcess.TryCreate(Process.Independent(OwnLaw), int.MaxValue)!;
            var leaving = Dense.Total([Dense.RowSums(law.Moves, law.Phases), law.Exits]);
            service = (
                new(law.Enter([1]), law.Moves, leaving, budget),
                law.Phases,
                new(arrivals.Rates, losing, null, budget)
            );
        }

        stiffness = 1 + (Dense.RowSums(Dense.Total(arrivals.Marks), phases).Max() / found.Tail.Rate);
        NodeCost = CostOfNode(n, found.Before.Length / phases, overtaking?.Rising ?? 0);

        ComplexLanes[] ByPhase(double[] ends) => LaneMatrices.Of(n == phases ? ends : Dense.RowSums(ends, phases));
    }

    public override double RelativeError => found.Error;

    public override double NodeCost { get; }

    protected override Estimate Unhindered => found.None;

    protected override MarkedChain Arrivals { get; }

    /// <summary>A dozen rounds of each doubling, with four real multiplications to a complex one.</summary>
    /// <param name="n">The phases of the arrivals.</param>
    /// <param name="found">The rising phases of the work found.</param>
    /// <param name="overtaking">Those of the classes that overtake.</param>
    public static double CostOfNode(double n, double found, double overtaking) =>
        1e4
        + (
            12
            * 4
            * ((found * n * ((found / 2) + n)) + (n * n * n) + (overtaking * overtaking * (overtaking + (3 * n))))
        );

    public override Estimate Moment(int order)
    {
        if (!moments.TryGetValue(order, out var moment))
        {
            moment =
                order == 1 && ValueAt(0) is var (mean, rounding)
                    ? Estimate.Relative(mean.Real, rounding)
                    : CauchyMoment.Of(this, order);
            moments[order] = moment = moment.Widened(RelativeError * moment.Value);
        }

        return moment;
    }

    public override LaneTransform Transform(double damping, bool ofCdf) => Evaluate;

    public override (Complex Value, double Rounding)[] ValuesAt(Complex[] points) =>
        [
            .. points
                .Chunk(ComplexLanes.Count)
                .SelectMany(some =>
                {
                    var values = new ComplexLanes[1];
                    var rounding = Evaluate(some, values);
                    return some.Select((_, lane) => (values[0].Get(lane), rounding));
                }),
        ];

    private double Evaluate(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> outputs)
    {
        var kill = ComplexLanes.Of(Array.ConvertAll(nodes.ToArray(), Kill));
        var (exponent, earned) = clearing.At(kill, reward);
        var stretched = earned.ToArray();
        ComplexLanes.Add(reward, stretched);
        var (total, errors) = (new ComplexLanes[1], new double[ComplexLanes.Count]);
        if (Quantity == Quantity.Queued && Standing.IsInterrupted)
        {
            // The customer is queued throughout but for its own work.
            Add(found.Tail.Integral(before, exponent), reward);
            Add(found.Tail.Integral(after, exponent), earned);
        }
        else
        {
            var isWait = service is not null || Quantity is Quantity.Wait or Quantity.Queued;
            var wait = found.Tail.Integral(isWait ? before : after, exponent);
            Add(wait, stretched);
            if (service is not null)
            {
                Add(Served(wait.Row, exponent, kill), reward);
            }
        }

        outputs[0] = total[0];
        return Enumerable
            .Range(0, nodes.Length)
            .Max(lane => errors[lane] / (total[0].Get(lane).Magnitude + errors[lane]));

        void Add((ComplexLanes[] Row, double[] Sensitivity) integral, ComplexLanes[] rates)
        {
            Kernel.Widest.MultiplyAdd(integral.Row, rates, total, total, 1);
            for (var lane = 0; lane < errors.Length; lane++)
            {
                var stretch = Math.Max(1, LaneMatrices.Size(stretched, lane) / LaneMatrices.Size(reward, lane));
                var size =
                    (stiffness * stretch * integral.Sensitivity[lane]) + (4 * LaneMatrices.Size(integral.Row, lane));
                errors[lane] += TermRounding * size * rates.Max(rate => rate.Size(lane));
            }
        }
    }

    /// <summary>The integral over a service that is not interrupted.</summary>
    private (ComplexLanes[] Row, double[] Sensitivity) Served(
        ComplexLanes[] waited,
        LaneGenerator exponent,
        in ComplexLanes kill
    )
    {
        var (tail, phases, free) = service!.Value;
        var (weight, whole) = (LaneMatrices.Of(found.Phase), exponent.Whole());
        Kernel.Widest.MultiplyAdd(waited, whole, weight, weight, weight.Length);
        var served = tail.Integral(
            [.. Enumerable.Repeat(weight, phases).SelectMany(row => row)],
            free.At(kill, reward).Exponent
        );

        // That sum cancels where little weight is left.
        for (var lane = 0; lane < ComplexLanes.Count; lane++)
        {
            var terms =
                1 + waited.Select((entry, i) => entry.Size(lane) * whole[i * (weight.Length + 1)].Size(lane)).Sum();
            served.Sensitivity[lane] *= terms / Math.Max(Dense.Epsilon, LaneMatrices.Size(weight, lane));
        }

        return served;
    }
}
