using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>
/// One server with classes of customers, first come or by priority: the counts, waits and sojourns of each class, and
/// the times and mean counts of all together. Each is a <see cref="Stay"/>.
/// </summary>
internal sealed class ClassJob(Problem problem, bool isPoisson) : PiecedJob<NodeBatch, NodeValues>(problem)
{
    private static readonly int Quantities = Enum.GetValues<Quantity>().Length;

    private readonly Dictionary<int, Standing> standings = [];
    private readonly Dictionary<int, MarkedQueue> queues = [];
    private readonly Dictionary<int, FoundWork> found = [];
    private readonly Dictionary<int, Invertible> laws = [];
    private readonly Dictionary<int, InvertedVariable> times = [];

    public static Technique Poisson { get; } =
        Of("Delay cycles", "M/G/1 with classes", Feature.IndependentService, Feature.None, isPoisson: true);

    public static Technique Marked { get; } =
        Of(
            "Workload as a fluid, stretched",
            "MMAP/PH/1 with classes",
            Feature.PhaseService,
            Feature.PhaseArrivals,
            isPoisson: false
        );

    public override double Cost =>
        SetupCost
        + Problem.Measures.GroupBy(KeyOf).Sum(same => ClassesOf(same.Key).Sum(own => CostOf(StandingOf(own), same)));

    public override double SetupCost => isPoisson ? 0 : 30 * Queue.Classes.Count * Math.Pow(Rising(Involved), 3);

    /// <summary>The doubling's matrices, thirty powers, and three squares of lanes, for each class.</summary>
    public override double Bytes =>
        isPoisson ? 0 : Involved * ((40 * sizeof(double)) + (3 * ComplexLanes.Bytes)) * Math.Pow(Rising(Involved), 2);

    private QueueModel Queue => Problem.Queue;

    /// <summary>The first so many classes matter to the measures.</summary>
    private int Involved =>
        field > 0
            ? field
            : field = Problem.Measures.Max(measure => StandingOf(ClassesOf(KeyOf(measure)).Last()).Served);

    private int Phases => field > 0 ? field : field = Queue.MarkedArrivals(Involved).Phases;

    public override Method MethodOf(Measure measure) =>
        isPoisson && measure.IsMoment ? Method.Formula : Method.Inversion;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        Problem.Reserve(Bytes, "the number of phases");
        var answers = new Answer[Problem.Measures.Length];
        foreach (var key in Problem.Measures.Select(KeyOf).Distinct())
        {
            await (
                QuantityOf(key).IsTime()
                    ? TimeOf(key).AnswerAsync(Source, measure => KeyOf(measure) == key, answers)
                    : CountOf(key).AnswerAsync(Source, measure => KeyOf(measure) == key, answers)
            );
        }

        return answers;

        Task<NodeValues[]> Source(IReadOnlyList<NodeBatch> batches, double cost) => ComputeAsync(site, batches, cost);
    }

    protected override NodeValues Compute(NodeBatch piece) =>
        piece.Line.Transform is var key && QuantityOf(key).IsTime()
            ? TimeOf(key).Compute(piece)
            : CountOf(key).Compute(piece);

    private static Technique Of(string name, string family, Feature takes, Feature needs, bool isPoisson)
    {
        var offer = new Offer(
            family,
            takes | Feature.AnyClasses,
            Topic.Delays | Topic.ServiceLevels | Topic.MeanCount | Topic.OfClass,
            Method.Auto,
            Method.Inversion
        )
        {
            Needs = needs | Feature.Classes,
        };
        return new(
            name,
            $"{family}, first come or by priority: counts, waits and sojourns",
            Costs.Overhead.Transform,
            problem => new ClassJob(problem, isPoisson),
            offer,
            offer with
            {
                Gives = Topic.Counts | Topic.OfClass,
                IsByClassOnly = true,
            }
        );
    }

    private static Quantity QuantityOf(int key) => (Quantity)(key % Quantities);

    private static T Cached<T>(Dictionary<int, T> known, int key, Func<T> make) =>
        known.TryGetValue(key, out var value) ? value : known[key] = make();

    /// <summary>A number for a class and a quantity. All customers count as the class after the last.</summary>
    private int KeyOf(Measure measure) =>
        ((Queue.ClassIndex(measure.Class) ?? Queue.Classes.Count) * Quantities) + (int)measure.Quantity;

    private IEnumerable<int> ClassesOf(int key) =>
        key / Quantities is var own && own < Queue.Classes.Count ? [own] : Enumerable.Range(0, own);

    private Standing StandingOf(int own) => Cached(standings, own, () => new(Queue, own));

    private InvertedVariable TimeOf(int key) => Cached(times, key, () => new(LawOf(key), Problem, key));

    private InvertedCount CountOf(int key) => new(LawOf(key), Problem, key);

    private Invertible LawOf(int key) =>
        Cached(
            laws,
            key,
            () =>
                key / Quantities is var own && own < Queue.Classes.Count
                    ? StayOf(own, QuantityOf(key))
                    : Together(QuantityOf(key))
        );

    private Stay StayOf(int own, Quantity quantity)
    {
        var standing = StandingOf(own);
        if (isPoisson)
        {
            return new PoissonStay(standing, quantity, Problem.Budget);
        }

        var queue = Cached(queues, standing.Served, () => new(standing, Problem.Budget));
        return new MarkedStay(
            standing,
            quantity,
            queue.Arrivals,
            Cached(found, own, () => queue.FoundBy(standing)),
            Problem.Budget
        );
    }

    /// <summary>Times are mixed by the classes' shares. Of counts only the mean is read, which is their sum.</summary>
    private MixedTime Together(Quantity quantity) =>
        new(
            [.. Queue.ClassShares.Select((_, own) => LawOf((own * Quantities) + (int)quantity))],
            [
                .. Queue.ClassShares.Select(share =>
                    quantity.IsTime() ? Estimate.Relative(share, Queue.Arrivals.Rounding) : new(1, 0)
                ),
            ],
            Queue.Service
        );

    /// <summary>The most rising phases that the first so many classes have.</summary>
    private double Rising(int count) => Phases * Queue.Services.Take(count).Sum(service => service.Marginal().Phases);

    private double CostOf(Standing standing, IEnumerable<Measure> measures)
    {
        var node = isPoisson
            ? PoissonStay.CostOfNode(standing)
            : MarkedStay.CostOfNode(Phases, Rising(standing.Served), Rising(standing.Overtaking));
        var usual = Queue.Service.Mean / standing.SpareAfter(standing.Ahead).Value;
        return node
            * (
                measures.First().IsCount
                    ? measures.Max(measure =>
                        measure.IsMoment
                            ? 8
                            : 8
                                * Math.Max(
                                    8,
                                    measure.Statistic == Statistic.Quantile
                                        ? 10 * usual / Queue.MeanGap
                                        : Math.Min(1e6, measure.At!.Value)
                                )
                    )
                    : 8
                        + Roughness.ExpectedNodes(
                            Queue.Service,
                            measures,
                            measure =>
                                measure.Statistic == Statistic.Quantile
                                    ? 5 * usual
                                    : Math.Min(30 * usual, measure.At!.Value)
                        )
            );
    }
}
