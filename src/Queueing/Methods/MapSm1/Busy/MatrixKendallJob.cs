using System.Numerics;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MapSm1.Workload;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.MapSm1.Busy;

/// <summary>
/// The law of the busy period of MAP/SM/1 without a capacity, by inverting the root of <see cref="MatrixKendall"/>.
/// </summary>
internal sealed class MatrixKendallJob(Problem problem) : InvertingJob(problem)
{
    /// <summary>With fewer ticks in a service than this, eliminating levels is quick, and keeps more digits.</summary>
    private const int FewTicks = 1000;

    /// <summary>The same holds for batches of up to so many.</summary>
    private const int FewCustomers = 8;

    /// <summary>The nodes that a few quantiles take.</summary>
    private const int Nodes = 1500;

    public static Technique Technique { get; } =
        new(
            "Matrix Kendall–Takács equation",
            "MAP/SM/1 under heavy tails or fast phases, without fixed times: the law of the busy period",
            Costs.Overhead.Transform,
            problem => new MatrixKendallJob(problem),
            new Offer(
                "MAP/SM/1",
                Feature.PhaseArrivals
                    | Feature.PhaseService
                    | Feature.GeneralService
                    | Feature.CorrelatedService
                    | Feature.RandomOrder
                    | Feature.BatchArrivals,
                Topic.BusyLaw,
                Method.Auto,
                Method.Workload
            )
        );

    public override double Work => Nodes * MatrixKendall.NodeCost(Phases);

    private ArrivalTicks Arrivals => field ??= ArrivalTicks.Steady(Problem.Queue);

    private Process Service => field ??= Problem.Queue.Service.Recurrent();

    private int Phases => Arrivals.Phases * Service.States;

    public override Method MethodOf(Measure measure) => Method.Inversion;

    public override Claim ClaimOf(Measure measure) =>
        Phases > MatrixKendall.MostPhases || Service.Branches.Any(branch => branch.Law.HasAtoms) ? Claim.None
        : Service.IsHeavy
        || Problem.Options.Method == Method.Workload
        || BlockSize.Of(Arrivals, Service, FewTicks, needsTicks: true).Ticks >= FewTicks
        || Arrivals.OwnBatch > FewCustomers
            ? Claim.Tentative
        : Claim.None;

    public override bool Settles(Measure measure, Answer answer) =>
        Service.IsHeavy ? answer.Estimate is { Error: < double.PositiveInfinity } : answer.Meets(Problem.Accuracy);

    public override Task<Answer[]> SolveAsync(IWorkSite site) => InvertAsync(site, new Answer[Problem.Measures.Length]);

    protected override Invertible LawOf(Quantity time) => new Law(new(Problem));

    /// <summary>A busy period begins with an arrival to an idle server.</summary>
    private sealed class Law : Invertible
    {
        private readonly WorkloadProcess work;
        private readonly double[] entry;
        private readonly Estimate mean;

        public Law(WorkloadProcess work)
        {
            var events = Dense.Kronecker(Dense.Identity(work.Service.States), work.Arrivals.Events);
            var rates = Dense.RowSums(events, work.Phases);
            double[] idle = [.. work.Idle.Select(share => share.Value)];
            var starts = work.Batches is null
                ? Dense.Multiply(idle, events)
                : [.. idle.Zip(rates, (share, rate) => share * rate)];
            var rate = new Estimate(Dense.Sum(starts), Dense.Dot([.. work.Idle.Select(share => share.Error)], rates));
            (this.work, entry, mean) = (work, Dense.Scaled(starts, 1 / rate.Value), work.Spare.Complement().Over(rate));
            EntryError = 2 * rate.Error / rate.Value;
        }

        public override Process Summed => field ??= BatchWork.Rippling(work.Ticks, work.Service);

        public override bool MayBeOneTerm => true;

        public override double Scale => Math.Min(mean.Value, 1e6 * work.Service.Mean);

        public override double NodeCost => MatrixKendall.NodeCost(work.Phases);

        private double EntryError { get; }

        public override Estimate Moment(int order) =>
            order == 1 ? mean : throw new InvalidOperationException("Higher moments come from the levels.");

        public override LaneTransform Transform(double damping, bool ofCdf)
        {
            var equation = new MatrixKendall(work);
            return (nodes, outputs) =>
            {
                var worst = 0.0;
                foreach (
                    var (lane, (tails, error, _)) in equation
                        .At(nodes.ToArray(), mean.Value / work.Ticks.MeanBatch)
                        .Index()
                )
                {
                    var tail = tails.Zip(entry, (own, chance) => own * chance).Aggregate(Complex.Add);
                    outputs[0].Set(lane, tail);
                    worst = Math.Max(worst, (error + EntryError) * tails.Max(own => own.Magnitude) / tail.Magnitude);
                }

                return worst;
            };
        }
    }
}
