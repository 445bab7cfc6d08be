using QueueCluster.Queueing.ExponentialService;
using QueueCluster.Queueing.FiniteBuffer;
using QueueCluster.Queueing.Lattice;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.PoissonInput;
using QueueCluster.Queueing.Simulation;
using QueueCluster.Queueing.Slotted;
using QueueCluster.Queueing.SlottedChains;
using QueueCluster.Queueing.Workload;
using static QueueCluster.Queueing.Solving.Method;

namespace QueueCluster.Queueing.Solving;

/// <summary>Every solver, and what it is for. The first route that fits a model and a measure is taken.</summary>
internal static class Routes
{
    private static readonly Method[] Exact = [.. Enum.GetValues<Method>().Except([Method.Simulation, Replay])];

    /// <summary>The names under which the methods of the finite buffer serve each other's measures.</summary>
    private static readonly Method[] Eliminating = [Auto, Elimination, Method.Inversion, Steps, Method.Workload];

    public static IReadOnlyList<Route> All { get; } =
    [
        new(Families.WithGaps, Formula, m => m.IsInput, Inputs, Exact),
        new(Families.AnyQueue, Formula, m => m.IsInput && m.Quantity != Quantity.Interarrival, Inputs, Exact),
        new(Families.Unlimited, Formula, IsFlow, Inputs, Exact),
        new(Families.UnlimitedFifo, Method.Workload, FollowsFromDelays, Unfinished),
        new(Families.PoissonBuffer, Potential, m => IsFlow(m) || IsCount(m), Stationary),
        new(Families.PoissonBuffer, Potential, IsAtTime, Transient),
        new(Families.FiniteBuffer, Elimination, m => IsFlow(m) || IsCount(m), Stationary, Eliminating),
        new(Families.MarkovianFixed, Steps, IsAtTime, Transient),
        new(
            Families.Markovian,
            Method.Inversion,
            IsAtTime,
            Transient,
            Auto,
            Elimination,
            Factorisation,
            Collocation,
            Method.Lattice,
            Method.Workload
        ),
        new(
            Families.FiniteBuffer,
            Elimination,
            m => IsTimeToFull(m) && m.IsMoment,
            TimeToFull,
            [.. Eliminating, Potential]
        ),
        new(Families.FiniteBuffer, Method.Inversion, IsTimeToFull, TimeToFull, [.. Eliminating, Potential]),
        new(
            Families.SlottedLoss,
            Elimination,
            m => IsFlow(m) || FollowsFromDelays(m),
            p => new MaxWaitJob(p),
            Auto,
            Factorisation,
            Lindley
        ),
        new(Families.Slotted, Factorisation, FollowsFromDelays, p => new FactorisationJob(p), Auto),
        new(Families.Slotted, Lindley, IsDelay, p => new TwoSidedJob(p)),
        new(Families.Slotted, Lindley, m => m.Customer is not null, p => new NthCustomerJob(p), Auto, Factorisation),
        .. Exponential(Factorisation, Auto, Uniformization),
        .. Exponential(Spectral),
        new(Families.PhaseSharing, Uniformization, IsSojourn, Sharing),
        new(Families.PhaseRandom, Uniformization, IsDelay, Sharing),
        new(Families.ExponentialSharing, Method.Inversion, IsSojourn, Sharing, Auto, Factorisation, Elimination),
        new(Families.ExponentialRandom, Method.Inversion, IsDelay, Sharing, Auto, Factorisation, Elimination),
        new(Families.MarkovianManyTimes, Method.Workload, m => IsDelay(m) && !m.IsMoment, Unfinished, Auto),
        new(Families.ManyFixedTimes, Method.Lattice, m => IsDelay(m) && !m.IsMoment, Slicing, Auto),
        new(Families.PoissonFifo, Collocation, m => IsDelay(m) && !m.IsMoment, Poisson, Auto, Elimination),
        new(Families.PoissonUnshared, Elimination, m => IsCount(m) && !m.IsMoment, Poisson, Auto, Collocation),
        new(Families.PoissonFifo, Formula, m => IsDelay(m) && m.IsMoment, Poisson, Auto, Collocation, Elimination),
        new(
            Families.PoissonUnshared,
            Formula,
            m => IsMeanDelay(m) || (IsCount(m) && m.IsMoment),
            Poisson,
            Auto,
            Collocation,
            Elimination
        ),
        new(Families.PoissonAnyOrder, Formula, m => IsBusyPeriod(m) && m.IsMoment, Poisson, Exact),
        new(
            Families.Markovian,
            Elimination,
            m => IsCount(m) || (IsBusyPeriod(m) && m.IsMoment),
            Stationary,
            Eliminating
        ),
        new(
            Families.Markovian,
            Method.Inversion,
            IsBusyPeriod,
            Stationary,
            [.. Eliminating, Collocation, Factorisation]
        ),
        new(Families.MarkovianFifo, Elimination, m => IsDelay(m) && m.IsMoment, Stationary, Eliminating),
        new(Families.MarkovianUnshared, Elimination, IsMeanDelay, Stationary, Eliminating),
        new(Families.MarkovianFifo, Method.Inversion, IsDelay, Stationary, Eliminating),
        .. Exponential(Factorisation, Method.Inversion, Elimination),
        new(Families.General, Method.Lattice, FollowsFromDelays, Slicing, Auto),
        new(Families.BatchBuffer, Elimination, m => IsFlow(m) || IsOfChain(m), Chain, Auto),
        new(Families.Chain, Elimination, IsOfChain, Chain, Auto),
        .. Simulated(
            Families.AnyQueue,
            m => m.Quantity is not (Quantity.Wait or Quantity.TimeToFull) && m.Customer is null
        ),
        .. Simulated(Families.AnyUnshared, IsDelay),
        .. Simulated(Families.AnyFifo, m => m.Customer is not null),
        .. Simulated(Families.AnyLimited, IsTimeToFull),
        .. Simulated(Families.Chain, IsOfChain),
    ];

    /// <summary>The routes of a queue with measured times. No other route may see one, since it would take only their mean.</summary>
    private static Route[] Replays { get; } =
    [
        new(Families.AnyQueue, Formula, m => m.Quantity is Quantity.Load or Quantity.Service, Inputs, Auto, Replay),
        new(Families.WithGaps, Formula, m => m.IsInput, Inputs, Auto, Replay),
        new(Families.Unlimited, Formula, m => m.Quantity == Quantity.Loss, Inputs, Auto, Replay),
        new(Families.AnyQueue, Replay, m => IsReplayed(m) && m.Quantity != Quantity.Wait, Replaying, Auto),
        new(Families.AnyUnshared, Replay, IsReplayed, Replaying, Auto),
    ];

    public static Route[] For(Model model, Method method) =>
        [
            .. (model is QueueModel { IsReplayed: true } ? Replays : All).Where(route =>
                route.IsUnder(method) && route.Family.Holds(model)
            ),
        ];

    private static Route[] Exponential(Method method, params Method[] alsoUnder) =>
        [
            new(Families.ExponentialFifo, method, m => IsCount(m) || IsDelay(m), Seen, alsoUnder),
            new(Families.ExponentialRandom, method, m => IsCount(m) || IsMeanDelay(m), Seen, alsoUnder),
            new(
                Families.ExponentialSharing,
                method,
                m => IsCount(m) || (IsMeanDelay(m) && IsSojourn(m)),
                Seen,
                alsoUnder
            ),
        ];

    /// <summary>A density cannot be estimated without a bias that no interval would show.</summary>
    private static Route[] Simulated(Family family, Func<Measure, bool> gives) =>
        [new(family, Method.Simulation, m => gives(m) && m.Statistic != Statistic.Pdf, Simulate)];

    private static InputJob Inputs(Problem problem) => new(problem);

    private static Job Stationary(Problem problem) => CheaperJob.For(problem);

    private static WorkloadJob Unfinished(Problem problem) => new(problem);

    private static TransientJob Transient(Problem problem) => new(problem);

    private static TimeToFullJob TimeToFull(Problem problem) => new(problem);

    private static ExponentialJob Seen(Problem problem) => new(problem);

    private static SharingJob Sharing(Problem problem) => new(problem);

    private static PoissonJob Poisson(Problem problem) => new(problem);

    private static LatticeJob Slicing(Problem problem) => new(problem);

    private static ChainJob Chain(Problem problem) => new(problem);

    private static SimulationJob Simulate(Problem problem) => new(problem);

    private static ReplayJob Replaying(Problem problem) => new(problem);

    private static bool IsReplayed(Measure m) => Replication.IsSteady(m) && m.Statistic != Statistic.Pdf;

    public static bool IsFlow(Measure m) => m.Quantity is Quantity.Utilization or Quantity.Throughput or Quantity.Loss;

    private static bool IsCount(Measure m) => m.IsCount && !m.IsTransient;

    private static bool IsAtTime(Measure m) => m.Time is not null;

    private static bool IsDelay(Measure m) => m.Quantity is Quantity.Wait or Quantity.Sojourn && !m.IsTransient;

    private static bool IsSojourn(Measure m) => IsDelay(m) && m.Quantity == Quantity.Sojourn;

    private static bool IsMeanDelay(Measure m) => IsDelay(m) && m.IsMoment && m.Order == 1;

    private static bool IsMeanCount(Measure m) =>
        IsCount(m) && m.Quantity != Quantity.Seen && m.IsMoment && m.Order == 1;

    /// <summary>The stationary wait and sojourn, and the mean counts that Little's law gives.</summary>
    public static bool FollowsFromDelays(Measure m) => IsDelay(m) || IsMeanCount(m);

    private static bool IsTimeToFull(Measure m) => m.Quantity == Quantity.TimeToFull;

    private static bool IsBusyPeriod(Measure m) => m.Quantity == Quantity.BusyPeriod;

    private static bool IsOfChain(Measure m) =>
        m.Quantity is Quantity.Customers or Quantity.Queued or Quantity.Utilization or Quantity.BusyPeriod
        && !m.IsTransient;
}
