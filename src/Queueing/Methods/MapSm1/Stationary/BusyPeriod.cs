using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The busy period of stationary MAP/SM/1/b. Its tail is the chance that anyone is present in a queue that starts with
/// one customer, or one batch, and stops when empty. A lone service that takes no time is no busy period.
/// </summary>
internal sealed class BusyPeriod : Invertible
{
    private readonly DepartureChain chain;
    private readonly Problem problem;
    private readonly double[] entry;
    private readonly Estimate mean;
    private readonly Lazy<List<(double Time, double[] Change)>?> ends;

    public BusyPeriod(DepartureChain chain, Problem problem)
    {
        (this.chain, this.problem) = (chain, problem);
        ends = new(() => Jumps.Upto(new(Arrivals, chain.Blocks.Service, chain.Capacity, Horizon), 1, entry!, Horizon));
        var (blocks, empty) = (chain.Blocks, Dense.Sum(chain.FirstStarts));
        if (!(empty > 1e-280))
        {
            throw new SolveException(
                "the queue is empty too seldom for its busy periods to be within the range of doubles"
            );
        }

        var lasting = chain.FirstBatch.BusyPeriods;
        entry = Dense.Scaled(chain.FirstStarts, 1 / lasting);

        // One service in so many begins a busy period.
        mean = Estimate.Relative(
            blocks.Service.Mean / lasting,
            (2 * blocks.Service.Rounding)
                + (2 * Math.Max(chain.RelativeError, chain.Seen.Errors[0] / chain.Seen.Mass[0]))
        );
    }

    public override IReadOnlyList<(double Time, double Probability)> Atoms =>
        field ??= [.. (Ends ?? []).Where(end => end.Time > 0).Select(end => (end.Time, end.Change[0]))];

    public override double AtomsKnownUpto =>
        !HasAtoms ? double.PositiveInfinity
        : Ends is null ? 0
        : Horizon / 1.5;

    public override Process Summed => field ??= BatchWork.Rippling(Arrivals, chain.Blocks.Service, chain.Capacity);

    public override bool MayBeOneTerm => true;

    public override double Scale => Math.Min(Moment(1).Value, 1e6 * chain.Blocks.Service.Mean);

    public override double NodeCost => field > 0 ? field : field = Kernel(1 / Horizon).NodeCost;

    public override double RelativeError => chain.RelativeError;

    private ArrivalTicks Arrivals => field ??= chain.Blocks.Arrivals.Trimmed(0, ServiceBlocks.AllDigits);

    private bool HasAtoms => chain.Blocks.Service.Branches.Any(branch => branch.Law.HasAtoms);

    private PassageMoments Moments =>
        field ??= new ServiceChain(chain.Blocks, chain.Capacity, endsWhenFull: false).Moments(problem);

    /// <summary>
    /// Beyond any time that a measure asks about, a quantile's by Markov's inequality or far into the tail.
    /// </summary>
    private double Horizon =>
        field > 0
            ? field
            : field =
                2
                * problem
                    .Measures.Where(m => m.Quantity == Quantity.BusyPeriod && !m.IsMoment)
                    .Max(m =>
                        m.Statistic == Statistic.Quantile
                            ? 2
                                * Enumerable
                                    .Range(1, HasAtoms ? 6 : 1)
                                    .Min(n =>
                                        Moment(n).Value is > 0 and var moment
                                            ? Math.Pow(moment / (1 - m.At!.Value), 1.0 / n)
                                            : double.MaxValue
                                    )
                            : Math.Max(m.At!.Value, chain.Blocks.Service.Mean)
                    );

    /// <summary>Null if they are too many, which takes as long to find out.</summary>
    private List<(double Time, double[] Change)>? Ends => ends.Value;

    public override Estimate Moment(int order) =>
        chain.Blocks.Service.Branches.Any(branch => !branch.Law.HasMoment(order)) ? Estimate.Infinite
        : order == 1 && double.IsFinite(mean.Error) ? mean
        : Moments.From([.. new double[chain.Blocks.Phases], .. entry], order, 2 * chain.RelativeError);

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var kernel = Kernel(damping);
        var (blocks, elimination) = kernel.Workspace(problem);
        return (nodes, outputs) =>
        {
            var rounding = kernel.Fill(nodes, blocks);
            blocks.SetIdle(default, ComplexLanes.Broadcast(1), default);
            outputs[0] = ComplexLanes.Sum(elimination.Solve(1, kernel.Entry(entry), 1e-22));
            return rounding + elimination.Rounding;
        };
    }

    private ServiceKernel Kernel(double damping) =>
        ServiceKernel.Cheapest(Arrivals, chain.Blocks.Service, chain.Capacity, damping);
}
