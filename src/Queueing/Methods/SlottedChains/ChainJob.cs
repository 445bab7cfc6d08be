using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// A finite discrete-time chain of M/G/1 type (Neuts 1989), given block by block or as a queue with batches: its
/// stationary law by elimination, and its busy period as in Ohta, Shimada and Morii.
/// </summary>
internal sealed class ChainJob(Problem problem) : Job(problem)
{
    private const Topic OfLevels = Topic.Present | Topic.Utilization | Topic.BusyPeriod;

    public static Technique Technique { get; } =
        new(
            "Finite chain of M/G/1 type",
            "A `chain`, or `batches` with a capacity: counts, loss and busy periods",
            Costs.Overhead.Elimination,
            problem => new ChainJob(problem),
            new Offer(
                "slotted D-BMAP/SM/1/b",
                Feature.Slots | Feature.AnyService | Feature.RandomOrder,
                OfLevels | Topic.Flows,
                Method.Auto,
                Method.Elimination
            )
            {
                Needs = Feature.Batches | Feature.Capacity,
            },
            new Offer("a chain", Feature.None, OfLevels, Method.Auto, Method.Elimination) { Needs = Feature.Chain }
        );

    public static Answer NoBusyPeriods =>
        new(null, Note: "in the long run the chain is never, or always, empty, so it has no busy periods");

    /// <summary>
    /// The elimination, and the slots of a busy period's law, which is followed for a few cycles at least.
    /// </summary>
    public override double Work
    {
        get
        {
            var (phases, top, reach) = Size;
            var slots = Problem.Measures.Max(measure =>
                measure.Quantity != Quantity.BusyPeriod || measure.IsMoment ? 0
                : measure.Statistic == Statistic.Quantile ? 2000
                : measure.At!.Value
            );
            return (2.0 * top * phases * phases * phases * (reach + 3))
                + Math.Min(Costs.Stepping, slots * top * phases * ((phases * (reach + 2.0)) + 100));
        }
    }

    /// <summary>Long services make many phases, and the chain of events is then the cheaper.</summary>
    public override double Cost => Problem.Model is QueueModel && Work > Costs.Unnoticed ? Work : 0;

    public override double Bytes => LevelElimination.Bytes(Size.Phases, Size.Top, Size.Reach);

    private (int Phases, int Top, int Reach) Size =>
        field != default ? field
        : Batches is { } queue ? field = queue.Size
        : new ListedChain((ChainModel)Problem.Model, 0) is var chain
            ? field = (chain.Phases, chain.Top, Math.Min(chain.Reach, chain.Top))
        : default;

    private BatchQueue? Batches => field ??= Problem.Model is QueueModel ? new(Problem) : null;

    public override Method MethodOf(Measure measure) => Method.Elimination;

    public override Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var queue = Batches;
        var slot = queue is null ? 1 : Problem.Queue.Clock.Slot;
        var (chain, elimination, law) = Solve(queue, 0);
        var isTrapped = !Array.TrueForAll(law, double.IsFinite);
        (chain, elimination, law) = isTrapped ? Solve(queue, LevelElimination.LeastFall) : (chain, elimination, law);

        var mass = Dense.RowSums(law, chain.Phases);
        var blockError = queue?.Error ?? Dense.Epsilon;
        var errors = LevelErrors.Relative(mass, chain.Phases, blockError);
        var customers = new TabulatedVariable(mass, LevelErrors.Absolute(mass, errors, isTrapped));
        var queued = customers.LessOne();
        var busy = new Lazy<BusySlots>(() =>
            new(chain, elimination, BusySlots.Start(chain, law), slot, blockError, Problem)
        );
        return AnswerEach(measure =>
            measure.Quantity switch
            {
                Quantity.BusyPeriod when mass[0] < 1e-280 || customers.Above(0).Value == 0 => NoBusyPeriods,
                Quantity.BusyPeriod => new(busy.Value.Far(measure, _ => 0) ?? busy.Value.Read(measure)),
                _ => new(Read(measure), isTrapped ? 1e-270 : 1e-300),
            }
        );

        Estimate Read(Measure measure)
        {
            var flows = measure.Quantity is Quantity.Loss or Quantity.Throughput ? queue!.Flows(law, errors) : default;
            return measure.Quantity switch
            {
                Quantity.Utilization => customers.Above(0),
                Quantity.Loss => flows.Lost.Over(flows.Lost.Plus(flows.Admitted)).Widened(isTrapped ? 1e-280 : 0),
                Quantity.Throughput => flows.Admitted.Times(1 / slot),
                _ => (measure.Quantity == Quantity.Queued ? queued : customers).Read(measure),
            };
        }
    }

    /// <summary>
    /// A chain that cannot fall from some state has no first passages, and is solved with a least fall added.
    /// </summary>
    private (LevelChain, LevelElimination, double[]) Solve(BatchQueue? queue, double leastFall)
    {
        var chain = queue?.Chain(leastFall) ?? new ListedChain((ChainModel)Problem.Model, leastFall);
        Problem.Reserve(LevelElimination.Bytes(chain.Phases, chain.Top, chain.Reach), "the levels or the phases");
        var elimination = new LevelElimination(chain, Problem.Budget);
        return (chain, elimination, elimination.IsSound ? elimination.Stationary() : [double.NaN]);
    }
}
