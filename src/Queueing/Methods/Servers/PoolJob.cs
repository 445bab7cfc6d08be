using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The stationary measures of MAP/PH/c with batches, exponential patience, speeds and a population, and its time to
/// full. Without batches, a long reduction of the levels goes to the site run by run, so it is stored as it goes.
/// </summary>
internal sealed class PoolJob(Problem problem) : PiecedJob<LevelRun, ReducedLevels>(problem)
{
    /// <summary>Levels of more phases than this are too large to send, at 64 MB.</summary>
    private const int MostSent = 2000;

    private const Feature Phased =
        Feature.PhaseArrivals | Feature.PhaseService | Feature.CorrelatedService | Feature.Capacity;

    private const Feature Open = PoolOffers.Markovian & ~Feature.Population;

    private static readonly Method[] Under = [Method.Auto, Method.Elimination, Method.Uniformization];

    public static Technique Technique { get; } =
        new(
            "Level-dependent QBD",
            "MAP/PH/c with exponential patience, speeds or a population: all stationary measures, and the time to full",
            Costs.Overhead.Elimination,
            problem => new PoolJob(problem),
            [
                .. PoolOffers.InAnyOrder(
                    "MAP/PH/c",
                    PoolOffers.Markovian,
                    Topic.Flows | Topic.Abandonment | Topic.Counts | Topic.BusyPeriod,
                    Topic.Delays | Topic.ServiceLevels,
                    Under
                ),
                .. PoolOffers.InAnyOrder(
                    "MAP/PH/c/b",
                    PoolOffers.Markovian,
                    Topic.TimeToFull,
                    Topic.None,
                    Under,
                    Feature.Capacity
                ),
                .. new[] { Feature.Speed, Feature.Population }.Select(key => new Offer(
                    "M/G/c",
                    (PoolOffers.Markovian & ~(Feature.PhaseArrivals | Feature.CorrelatedService | Feature.Patience))
                        | Feature.IndependentService
                        | Feature.OneFixedTime
                        | Feature.NoLine,
                    Topic.Flows | Topic.Counts | Topic.MeanSojourn,
                    Under
                )
                {
                    Needs = Feature.Sharing | key,
                }),
            ]
        );

    /// <summary>With speeds, a sojourn also depends on the rest of its batch, which no chain here follows.</summary>
    public static Technique Batched { get; } =
        Technique with
        {
            Name = "Level-dependent chain of M/G/1 type",
            Purpose = "BMAP/PH/c with exponential patience or speeds: all stationary measures, and the time to full",
            Offers =
            [
                .. OfBatches(
                    Open,
                    Topic.Flows | Topic.Abandonment | Topic.Counts | Topic.BusyPeriod,
                    Topic.Wait | Topic.WaitWithin
                ),
                .. OfBatches(Open & ~Feature.Speed, Topic.None, Topic.Sojourn | Topic.SojournWithin),
                .. OfBatches(Open & ~Feature.Patience, Topic.None, Topic.MeanSojourn),
                .. OfBatches(Open, Topic.TimeToFull, Topic.None, Feature.Capacity),
            ],
        };

    /// <summary>
    /// With one server this takes over where the chain at departures is slow, as with fast phases or a long buffer. Its
    /// own cost does not depend on the rates, and grows with the logarithm of the capacity.
    /// </summary>
    public static Technique OneServer { get; } =
        Technique with
        {
            Purpose =
                "MAP/PH/1 and MAP/PH/1/b, where the matrix-analytic method is slow: flows, counts, waits and sojourns",
            Overhead = Costs.Quick,
            Offers =
            [
                new("MAP/PH/1", Phased, Topic.Flows | Topic.Counts | Topic.Delays, Method.Auto),
                new(
                    "MAP/PH/1",
                    Phased | Feature.RandomOrder,
                    Topic.Flows | Topic.Counts | Topic.MeanDelays,
                    Method.Auto
                ),
            ],
        };

    public override double Cost => TickingCost + JumpingCost + Levels.Size.Reserve(Problem.Budget);

    /// <summary>With several servers, a wait's law takes the ticks of all of them up to its latest time.</summary>
    public override double Work
    {
        get
        {
            var (queue, widest) = (Problem.Queue, Levels.Size.Widest);
            var laws = Problem
                .Measures.Where(measure => measure.IsSteady && measure.Quantity.IsTime() && !measure.IsMoment)
                .ToArray();
            if (laws.Length == 0 || queue.ServerFeatures == Feature.None || queue.Servers is not { } servers)
            {
                return Cost;
            }

            var (phases, teams) = (Steady.Teams.Phases, Steady.Teams.Count(servers));
            var rate = servers * phases.Moves.RowSums().Zip(phases.Exits, (silent, ending) => silent + ending).Max();
            var longest = 10 * queue.Service.Mean * (1 + (1 / (servers * Math.Max(0.01, 1 - queue.Load))));
            var ticks =
                200
                + (
                    rate
                    * laws.Max(measure =>
                        Math.Min(
                            10 * longest,
                            measure.Statistic == Statistic.Quantile ? longest / 2 : measure.At!.Value
                        )
                    )
                );
            return Cost
                + (
                    ticks
                    * teams
                    * (
                        Levels.Top is { } top
                            ? Math.Max(1, top - servers) * Ticker.MoveCost * Steady.MovesPerPhase(servers)
                            : widest * (widest + 100)
                    )
                );
        }
    }

    public override double Bytes => 2 * Levels.Size.Bytes;

    private (ChainSize Size, double? Top) Levels =>
        IsSteady
            ? PoolSolution.Foresee(Problem.Queue, Steady)
            : (
                new PoolLevels(Pool.Of(Problem.Queue, isSteady: false), Problem.Queue.Room!.Value).Size(),
                Problem.Queue.Room
            );

    /// <summary>
    /// The chain of a first passage lists each size of batch on each level. A law takes some thousand ticks of it.
    /// </summary>
    private double JumpingCost
    {
        get
        {
            var passages = Array.FindAll(
                Problem.Measures,
                measure => measure.Quantity is Quantity.BusyPeriod or Quantity.TimeToFull
            );
            if (passages.Length == 0 || !Problem.Queue.Features.HasFlag(Feature.BatchArrivals))
            {
                return 0;
            }

            var pool = Pool.Of(Problem.Queue, IsSteady);
            var top = IsSteady ? BatchLevels.FirstTop(Problem.Queue, pool) : pool.Room;
            var moves = top * pool.Phases(Node.Of((int)top, pool.Servers)) * pool.JumpsPerPhase(PoolLaw.Cut);
            return moves * Ticker.MoveCost * (Array.TrueForAll(passages, measure => measure.IsMoment) ? 100 : 1000);
        }
    }

    private bool IsSteady => Problem.Measures.Any(measure => measure.IsSteady);

    /// <summary>
    /// A wait's law takes the ticks of the fastest phase during the longest wait. Without a capacity that is some 40
    /// mean waits, of which bursts make each some 100 services.
    /// </summary>
    private double TickingCost
    {
        get
        {
            var queue = Problem.Queue;
            if (
                !Problem.Measures.Any(measure => Topic.DelayLaws.HasFlag(measure.Topic))
                || queue.ServerFeatures != Feature.None
            )
            {
                return 0;
            }

            var (phases, teams) = (Steady.Teams.Phases, Steady.Teams.Count(1));
            var perService =
                queue.Service.Mean
                * phases.Moves.RowSums().Zip(phases.Exits, (silent, ending) => silent + ending).Max();
            return queue.Capacity is { } capacity
                ? perService * capacity * capacity * teams * Ticker.MoveCost * Steady.MovesPerPhase(1)
                : perService * 4000 / (1 - queue.Load) * (3000 + (teams * Math.Pow(Steady.Phases(new(0, 1)) + 10, 2)));
        }
    }

    private Pool Steady => field ??= Pool.Of(Problem.Queue, isSteady: true);

    public override Method MethodOf(Measure measure) =>
        measure.Quantity.IsTime() && !measure.IsMoment ? Method.Uniformization : Method.Elimination;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var law = IsSteady
            ? await PoolSolution.SolveAsync(Problem, Steady, (run, cost) => ReduceAsync(site, run, cost))
            : null!;
        var counts = new Dictionary<Quantity, LatticeVariable>();
        var times = new Dictionary<Quantity, PhaseTime>();
        return await AnswerEach(measure =>
            measure.Statistic == Statistic.Plain ? new(Flow(law, measure.Quantity))
            : measure.IsCount ? new(Count(measure.Quantity).Read(measure))
            : Topic.MeanDelays.HasFlag(measure.Topic) && Steady.Impatience == 0
                ? new(
                    Count(measure.Quantity == Quantity.Wait ? Quantity.Queued : Quantity.Customers)
                        .Moment(1)
                        .Over(law.Rate(Happening.Admission))
                )
            : Time(measure.Quantity).Answer(measure, Problem.Accuracy)
        );

        LatticeVariable Count(Quantity quantity) =>
            counts.GetValueOrDefault(quantity)
            ?? (
                counts[quantity] =
                    quantity == Quantity.Seen
                        ? law.Count(node => law.Weights(node, Happening.Admission, Happening.Loss))
                        : law.Present(quantity == Quantity.Queued ? Steady.Servers : 0)
            );

        PhaseTime Time(Quantity quantity) =>
            times.GetValueOrDefault(quantity)
            ?? (
                times[quantity] = quantity switch
                {
                    Quantity.BusyPeriod => PoolPassages.BusyPeriod(law, Problem),
                    Quantity.TimeToFull => PoolPassages.TimeToFull(Pool.Of(Problem.Queue, isSteady: false), Problem),
                    _ => PoolDelays.Of(law, quantity == Quantity.Sojourn, Problem),
                }
            );
    }

    protected override ReducedLevels Compute(LevelRun piece) =>
        piece.Reduce(new PoolLevels(Steady, piece.Top < 0 ? int.MaxValue : piece.Top), Problem.Cancellation);

    private static IEnumerable<Offer> OfBatches(
        Feature takes,
        Topic counts,
        Topic times,
        Feature needs = Feature.None
    ) => PoolOffers.InAnyOrder("BMAP/PH/c", takes, counts, times, Under, needs | Feature.BatchArrivals);

    private static Estimate Flow(PoolLaw law, Quantity quantity) =>
        quantity switch
        {
            Quantity.Throughput => law.Rate(Happening.Departure),
            Quantity.Utilization when law.Pool.Servers == int.MaxValue => default,
            Quantity.Utilization => law.Mean(node =>
                [.. Enumerable.Repeat((double)node.Busy / law.Pool.Servers, (int)law.Pool.Phases(node))]
            ),
            _ => law.Rate(quantity == Quantity.Loss ? Happening.Loss : Happening.Abandonment)
                .Over(law.Rate(Happening.Admission, Happening.Loss)),
        };

    private async Task<ReducedLevels> ReduceAsync(IWorkSite site, LevelRun run, double totalCost) =>
        totalCost < Costs.Preparation || run.Returns.Length > MostSent * MostSent
            ? Compute(run)
            : (await ComputeAsync(site, [run], totalCost))[0];
}
