using System.Numerics;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// The first-come wait or sojourn: the work that an arrival finds, with or without its own. Its transform is s y
/// F(s)^-1 d, where d holds each phase's rate of arrivals over their mean rate, for a sojourn times its service's
/// transform. Under batches, d also holds the transform of the services before a customer in its own.
/// </summary>
internal sealed class WorkloadDelay(WorkloadProcess work, WorkloadMoments moments, bool withService) : FirstComeDelay
{
    private readonly double[] seen = Dense.Scaled(work.Rates, 1 / work.ArrivalRate);

    public override Estimate AtZero =>
        MomentAlgebra.Sum(work.Service.States - 1, state => Unhindered[state].Times(withService ? Instant(state) : 1));

    public override DelayAtoms FixedTimes =>
        field ??=
            work.Batches is not null ? First(share => Math.Max(0, share.Value)).Atoms(withService, work.Problem)
            : withService
                ? new(
                    [
                        .. work
                            .Service.FixedTimes([.. Unhindered.Select(share => share.Value)])
                            .Where(atom => atom.Time > 0),
                    ]
                )
            : new([]);

    public override IEnumerable<(double Time, double Probability)> AtomErrors =>
        work.Batches is not null ? Atoms.Select(atom => (atom.Time, atom.Probability * IdleError))
        : withService ? work.Service.FixedTimes([.. Unhindered.Select(share => share.Error)])
        : [];

    public override bool HasSingularWait => work.Batches is not null && First(share => share.Value).HasSingularWait;

    public override double RelativeError => FixedTimes.Error;

    public override Process Summed => field ??= BatchWork.Rippling(work.Ticks, work.Service);

    public override bool MayBeOneTerm => withService;

    public override double Decay => field > 0 ? field : field = FindDecay();

    public override double Scale =>
        field > 0
            ? field
            : field =
                (work.Service.Mean / work.Spare.Value)
                + (
                    moments.AtArrival(1, withService) is var mean
                    && mean.Error < mean.Value / 2
                    && double.IsFinite(mean.Value)
                        ? mean.Value
                        : 0
                );

    public override double NodeCost => WorkloadProcess.NodeCost(work.Service, work.Phases, 1, work.Batches);

    /// <summary>For each state of the service, the share of customers who have it and find no work.</summary>
    private Estimate[] Unhindered =>
        field ??= work.Batches is not null
            ?
            [
                .. First(share => share.Value)
                    .Unhindered.Zip(
                        First(share => share.Error + (work.Rounding * Math.Abs(share.Value))).Unhindered,
                        (share, error) => new Estimate(share, error)
                    ),
            ]
            :
            [
                .. work
                    .Idle.Zip(seen, (idle, weight) => idle.Times(Estimate.Relative(weight, 8 * Dense.Epsilon)))
                    .Chunk(work.Arrivals.Phases)
                    .Select(MomentAlgebra.Total),
            ];

    public override double RippleCeiling(double frequency, double time) =>
        GapDamping.Ceiling(work.Ticks, work.Service, frequency, time);

    /// <summary>
    /// Slow phases put poles of F^-1 beside 0, which take the series' digits. A circle about 0 passes far from them.
    /// </summary>
    public override Estimate Moment(int order) =>
        moments.AtArrival(order, withService) is var series
        && order > 0
        && series.Error > WorkloadJob.MomentDigits / 10 * series.Value
        && Decay > 0
        && CauchyMoment.Of(this, order) is var circled
        && circled.Error < series.Error
            ? circled
            : series;

    /// <summary>
    /// With x = F^-1 d, an error δF changes the transform by v(s) δF x, and no |v(s)| exceeds that on the real axis. So
    /// the bound on rounding grows where x does: near the points at which F is singular, and v is not.
    /// </summary>
    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var (laws, n) = (work.LawsAt(damping), work.Arrivals.Phases);
        var (batches, deeper) = BatchesAt(damping);
        var system = new NodeSystem(work, batches);
        var largest = damping < 0 ? OnRealAxis(system, damping, laws) : work.Stationary;
        var (brought, rounding) = (Dense.RowSums(work.ArrivalRates(1), work.Phases), work.NodeRounding * deeper);

        // The terms of a batch may cancel, so their rounding is held against their sum on the real axis.
        var (mostFound, mostBrought) =
            batches is null ? ([], [])
            : damping < 0 ? (Sizes(Found(system)), Sizes(system.Brought(system.Tails)))
            : (seen, brought);
        var (solved, given) = (new ComplexLanes[work.Phases], new ComplexLanes[work.Phases]);
        double[] idle = [.. work.Idle.Select(share => share.Value)];
        return (nodes, outputs) =>
        {
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                system.Set(lane, nodes[lane], laws);
                for (var i = 0; i < given.Length; i++)
                {
                    given[i].Set(lane, seen[i] * (withService ? system.Own[i / n].Get(lane) : 1));
                }
            }

            given = batches is null ? given : Found(system);
            given.CopyTo(solved, 0);
            var unit = system.Solve(solved) * rounding;
            var (sum, worst) = (Kernel.Widest.WeightedSum(idle, solved), 0.0);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var (s, error) = (nodes[lane], Dense.Epsilon);
                for (var i = 0; i < solved.Length; i++)
                {
                    var size = s.Magnitude * solved[i].Size(lane);
                    var (found, load) = batches is null
                        ? (given[i].Size(lane), Math.Max(brought[i], work.Rates[i] * system.Tails[i / n].Size(lane)))
                        : (mostFound[i], mostBrought[i]);
                    error += (work.Idle[i].Error * size) + (unit * largest[i] * (found + ((1 + load) * size)));
                }

                var rest = 1 + (s * sum.Get(lane));
                outputs[0].Set(lane, rest / s);
                worst = Math.Max(worst, error / (rest.Magnitude + error));
            }

            return worst;
        };

        static double[] Sizes(ComplexLanes[] column) => Array.ConvertAll(column, entry => entry.Size(0));
    }

    /// <summary>The largest relative error of a share of idle time in which anyone arrives.</summary>
    private double IdleError =>
        field > 0
            ? field
            : field = work
                .Idle.Where((share, i) => work.Rates[i] > 0)
                .Max(share => share.Error / (Math.Abs(share.Value) + Dense.Negligible));

    /// <summary>The first batch, from the shares of idle time or from their errors.</summary>
    private FirstBatch First(Func<Estimate, double> part) =>
        new(
            work.Service,
            work.Batches!.After([.. work.Idle.Select(share => part(share) / work.ArrivalRate)]),
            work.Arrivals.Phases
        );

    /// <summary>d under batches.</summary>
    private ComplexLanes[] Found(NodeSystem system)
    {
        var found = system.Brought(
            withService ? system.Own : Array.ConvertAll(system.Own, _ => ComplexLanes.Broadcast(1))
        );
        Dense.Scale(ComplexLanes.AsDoubles(found), 1 / work.ArrivalRate);
        return found;
    }

    /// <summary>
    /// Left of 0 larger batches count for more: the sizes that then matter, and how many times as far those reach.
    /// </summary>
    private (BatchRates? Batches, double Deeper) BatchesAt(double damping) =>
        work.Batches is not null
        && damping < 0
        && work.Ticks.Trimmed(Math.Log(Growth(-damping)), ServiceBlocks.AllDigits).Batches is { } tilted
            ? (tilted, Math.Max(1, (double)tilted.Largest / work.Batches.Largest))
            : (work.Batches, 1);

    private double Instant(int state) =>
        work.Service.Branches.Sum(branch => branch.From == state ? branch.Weight * branch.Law.Cdf(0) : 0);

    /// <summary>v(s) at a real s left of 0.</summary>
    private double[] OnRealAxis(NodeSystem system, double s, EventTransform[] laws)
    {
        for (var lane = 0; lane < ComplexLanes.Count; lane++)
        {
            system.Set(lane, s, laws);
        }

        var inverse = Array.ConvertAll(Dense.Identity(work.Phases), ComplexLanes.Broadcast);
        system.Solve(inverse);
        return Dense.Multiply(
            [.. work.Idle.Select(share => -s * (Math.Abs(share.Value) + share.Error))],
            Array.ConvertAll(inverse, entry => entry.Size(0))
        );
    }

    /// <summary>The <see cref="DecayRate"/>, with E[e^(ηS)] from the transform of the service's tail.</summary>
    private double FindDecay() =>
        Spread.Inside * work.Service.Branches.Min(branch => branch.Law.Abscissa) is > 0 and var ceiling
            ? DecayRate.Search(work.Ticks, ceiling, rate => (rate, Growth(rate)))
            : 0;

    private double Growth(double rate) =>
        DecayRate.Growth(
            work.Service,
            Array.ConvertAll(work.LawsAt(-rate), law => 1 + (rate * law(0, new Complex[1]).Real))
        );
}
