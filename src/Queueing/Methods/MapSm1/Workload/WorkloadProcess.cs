using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1.Workload;

/// <summary>
/// The workload V of MAP/SM/1, which is the time that the server needs for all who are present. It falls at rate 1, and
/// jumps by a service time at each arrival.
/// </summary>
/// <remarks>
/// Follow V together with a phase: the state of the next service and, within that, the phase of the arrivals (D0, D1).
/// Let B(s) hold the Laplace transforms of a service with each change of state, and v(s) the row E[e^(−sV); phase].
/// Balancing the fall against the jumps gives v(s) F(s) = s y, with F(s) = sI + I ⊗ D0 + B(s) ⊗ D1 and y the row P(V =
/// 0; phase). This is the matrix form of the Pollaczek–Khinchin formula (Lucantoni 1991, for independent service).
/// <see cref="IdleLaw"/> finds y. With batches, B(s) ⊗ D1 becomes Σ B(s)^k ⊗ D_k.
/// </remarks>
internal sealed class WorkloadProcess
{
    public WorkloadProcess(Problem problem)
    {
        var queue = problem.Queue;
        (Problem, Ticks, Service) = (problem, ArrivalTicks.Steady(queue), queue.Service.Recurrent());
        Batches = Ticks.TrimmedForMoments(2, ServiceBlocks.AllDigits).Batches;
        problem.Reserve(3.0 * ComplexLanes.Bytes * Phases * Phases, "the number of states and phases");
        BatchMoments = Batches is null ? null : new(Ticks, Service);
        BatchWork.RequireMixing(Ticks, Service);
        Silent = Dense.Kronecker(Dense.Identity(Service.States), Arrivals.Moves);
        Moves = ArrivalRates(0);
        Dense.AddScaled(1, Silent, Moves);
        if (MarkovChain.ClosedClasses(Moves)[0].Length < Phases)
        {
            throw new SolveException("the states of arrivals and service cycle in step; use `method: elimination`");
        }

        Stationary = StateReduction.Stationary(Moves);
        Rates = BatchMoments?.Ahead(0, withService: false) ?? Dense.RowSums(ArrivalRates(0), Phases);
        Spare = Estimate
            .Relative(queue.Load, queue.Arrivals.Rounding + queue.Service.Rounding + (queue.Batch?.Rounding ?? 0))
            .Complement();
    }

    public Problem Problem { get; }

    public ArrivalTicks Ticks { get; }

    public PhaseProcess Arrivals => Ticks.Chain;

    /// <summary>The batches, if there are any, without the sizes that no transform right of 0 feels.</summary>
    public BatchRates? Batches { get; }

    public BatchMoments? BatchMoments { get; }

    public Process Service { get; }

    public int Phases => Service.States * Arrivals.Phases;

    /// <summary>I ⊗ D0, without its diagonal.</summary>
    public double[] Silent { get; }

    /// <summary>The rates between phases; the diagonal is not to be read.</summary>
    public double[] Moves { get; }

    /// <summary>π, the share of time in each phase.</summary>
    public double[] Stationary { get; }

    /// <summary>The rate of customers in each phase.</summary>
    public double[] Rates { get; }

    public double ArrivalRate => Dense.Dot(Stationary, Rates);

    /// <summary>The relative error of any entry of the matrices here.</summary>
    public double Rounding =>
        Service.Rounding + (Dense.Epsilon * (4 + Math.Sqrt(Phases))) + (BatchMoments?.Rounding ?? 0);

    /// <summary>
    /// The same for F(s), in which the rounding of a service's transform counts once for each customer of a batch.
    /// </summary>
    public double NodeRounding => Rounding + (Service.Rounding * (Ticks.OwnBatch - 1));

    /// <summary>1 − load.</summary>
    public Estimate Spare { get; }

    /// <summary>y, the share of time in each phase with no work.</summary>
    public Estimate[] Idle => field ??= new IdleLaw(this).Find();

    /// <summary>The multiplications that a node takes, with so many columns on the right.</summary>
    public static double NodeCost(Process service, int phases, int columns, BatchRates? batches) =>
        (
            batches is null
                ? 0
                : (BatchPowers.Products(batches) * (60 + (4 * Math.Pow(service.States, 3))))
                    + (8.0 * batches.Terms.Count * phases * phases)
        )
        + (4.0 * phases * phases * ((phases / 3.0) + columns + 20))
        + service.Branches.Sum(branch => EventTransforms.Cost(branch.Law));

    /// <summary>The rates of the moves with an arrival, each weighted by the work that it brings to a power.</summary>
    public double[] ArrivalRates(int power) =>
        BatchMoments?.Whole(power)
        ?? Dense.Kronecker(
            Service.Weighted(b => power == 0 ? 1 : Service.Branches[b].Law.Moment(power)),
            Arrivals.Events
        );

    /// <summary>The transform of each branch's law on a line.</summary>
    public EventTransform[] LawsAt(double damping) =>
        Array.ConvertAll(Service.Branches, branch => EventTransforms.Of(branch.Law, damping));
}
