using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;
using QueueCluster.Queueing.Walks;

namespace QueueCluster.Queueing.Methods.Servers.AnyGaps;

/// <summary>
/// SM/PH/1 and SM/PH/1/b from a <see cref="PhasedLaw"/>. Services may be correlated, as any semi-Markov process of
/// phase-type laws is a MAP.
/// </summary>
internal sealed class PhasedJob(Problem problem) : Job(problem)
{
    private const Feature Takes = Feature.CorrelatedService | Feature.Capacity;
    private const Feature Needs = Feature.GeneralGaps | Feature.PhaseService;
    private const Topic Counts = Topic.Flows | Topic.Counts;

    /// <summary>
    /// More phases than this are mostly those of a nearly fixed time, which the lattice takes with ease.
    /// </summary>
    private const int FewPhases = 16;

    private static readonly Method[] Under =
    [
        Method.Auto,
        Method.Elimination,
        Method.Factorisation,
        Method.Uniformization,
    ];

    public static Technique Technique { get; } =
        new(
            "Embedded chain of GI/M/1 type, with phases",
            "SM/PH/1 and SM/PH/1/b: counts, flows, waits and sojourns",
            Costs.Overhead.Elimination,
            problem => new PhasedJob(problem),
            new Offer("SM/PH/1", Takes, Counts | Topic.Delays, Under) { Needs = Needs },
            new Offer("SM/PH/1", Takes | Feature.RandomOrder, Counts | Topic.MeanDelays, Under) { Needs = Needs }
        );

    /// <summary>
    /// The ticks of the gaps, and a product for each level or sweep, over the services that a gap can hold.
    /// </summary>
    public override double Cost
    {
        get
        {
            var (queue, n) = (Problem.Queue, (double)Service.Phases);
            var (m, isEndless) = (queue.Arrivals.States * n, queue.Capacity is null);

            // The tail of a gap falls by e in about its variance over its mean, and matters to 1e-24 or to 1e-300.
            var longest = Arrivals.Branches.Max(branch =>
                branch.Law.IsHeavy
                    ? double.PositiveInfinity
                    : Math.Min(
                        branch.Law.Most,
                        branch.Law.Mean
                            + ((isEndless ? 55 : 700) * branch.Law.Variance / Math.Max(1e-300, branch.Law.Mean))
                    )
            );
            var services = Math.Min(FirstTop, (isEndless ? 30 : 150) + (2 * longest / queue.Service.Mean));
            var time = Math.Min(longest, (services * queue.Service.Mean) + (60 * Service.Times.Max()));
            var ticks = 100 + (ServicesInGap.RateOf(Service) * time);
            return (4 * ticks * (services + 50) * n * n * ((3 * Arrivals.Branches.Length) + 4))
                + (
                    isEndless
                        ? WienerHopf.UsualSweeps * WienerHopf.SweepCost(m, 1, services)
                        : FirstTop * services * m * m * (m + 4)
                );
        }
    }

    private Process Arrivals => field ??= Problem.Queue.Arrivals.Recurrent();

    /// <summary>The services as a MAP, in the form that has the fewest phases.</summary>
    private PhaseProcess Service
    {
        get
        {
            if (field is null)
            {
                field = PhaseProcess.TryCreate(Problem.Queue.Service, int.MaxValue)!.Recurrent();
                if (
                    Problem.Queue.Service.Mechanism is SemiMarkovTimes
                    && new Teams(new(Problem.Queue.Service)) is var teams
                    && teams.Count(1) < field.Phases
                )
                {
                    field = new PhaseProcess(
                        teams.Silent(1).ToDense(),
                        teams.Done(1).Times(teams.Start(0)).ToDense(),
                        []
                    ).Recurrent();
                }
            }

            return field;
        }
    }

    /// <summary>The capacity, or a first guess of where the line may be cut.</summary>
    private double FirstTop =>
        Math.Floor(
            Math.Min(Problem.Queue.Capacity ?? int.MaxValue / 2, 200 + (100 / Math.Max(1e-9, 1 - Problem.Queue.Load)))
        );

    public override Method MethodOf(Measure measure) =>
        measure.Quantity.IsTime() && !measure.IsMoment ? Method.Uniformization
        : Problem.Queue.Capacity is null ? Method.Factorisation
        : Method.Elimination;

    /// <summary>
    /// The lattice gives first-come times and mean counts too. It is the faster where the phases are many, unless the
    /// chain is needed anyway.
    /// </summary>
    public override Claim ClaimOf(Measure measure) =>
        Problem is { Options.Method: Method.Auto, Queue: { Capacity: null, Discipline: Discipline.Fifo } }
        && IsOnLattice(measure)
        && Cost
            > (
                Service.Phases > FewPhases && Array.TrueForAll(Problem.Measures, IsOnLattice)
                    ? Costs.Unnoticed
                    : Costs.Preparation
            )
            ? Claim.None
            : Claim.Firm;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var queue = Problem.Queue;
        PhasedLaw law = queue.Capacity is { } capacity
            ? Buffered(capacity)
            : new EndlessPhases(Arrivals, Service, Problem.Budget);
        var (present, queued) = (
            new Lazy<LatticeVariable>(() => law.Present(0)),
            new Lazy<LatticeVariable>(() => law.Present(1))
        );
        var (wait, sojourn) = (new Lazy<PhaseTime>(() => law.Delay(false)), new Lazy<PhaseTime>(() => law.Delay(true)));
        var throughput = queue.Capacity is { } room
            ? law.Seen.AtMost(room - 1).Times(queue.ArrivalRate)
            : queue.ArrivalRate;
        return AnswerEach(measure =>
            measure.Quantity switch
            {
                Quantity.Loss => new(queue.Capacity is { } full ? law.Seen.Mass(full) : default),
                Quantity.Throughput => new(throughput),
                Quantity.Utilization => new(present.Value.Above(0)),
                Quantity.Seen => new(law.Seen.Read(measure)),
                Quantity.Customers => new(present.Value.Read(measure)),
                Quantity.Queued => new(queued.Value.Read(measure)),
                Quantity.Wait when queue.Capacity == 1 => new(
                    new DistributedVariable(Distribution.Deterministic(0)).Read(measure)
                ),
                _ when measure.Order == 1 && throughput.Value > 0 => new(
                    (measure.Quantity == Quantity.Wait ? queued : present).Value.Moment(1).Over(throughput)
                ),
                _ => (measure.Quantity == Quantity.Wait ? wait : sojourn).Value.Answer(measure, Problem.Accuracy),
            }
        );
    }

    private static bool IsOnLattice(Measure measure) => (Topic.Delays | Topic.MeanCount).HasFlag(measure.Topic);

    /// <summary>Far below the capacity, the levels end where they are far rarer than any that is asked about.</summary>
    private BufferedPhases Buffered(int capacity)
    {
        var farthest = Problem.Measures.Max(measure =>
            measure.Quantity == Quantity.Loss ? capacity
            : measure.IsCount && measure.IsProbability ? Math.Clamp(measure.At!.Value + 1, 1, capacity)
            : 1
        );
        for (var top = (int)FirstTop; ; top = Math.Min(capacity, 3 * top))
        {
            var law = new BufferedPhases(Arrivals, Service, top, top < capacity, Problem.Budget);
            var (last, weight) = (
                law.Seen.Mass(top).Value,
                Math.Pow(top, Problem.Measures.Max(measure => measure.Order))
            );
            if (top == capacity || last < 1e-310 || last * weight < PoolLaw.Cut * law.Seen.Above((long)farthest).Value)
            {
                return law;
            }
        }
    }
}
