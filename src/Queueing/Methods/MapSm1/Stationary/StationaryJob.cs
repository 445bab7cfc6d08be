using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Methods.MapSm1.Potential;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The stationary measures of MAP/SM/1 and BMAP/SM/1, by the matrix-analytic method for chains of M/G/1 type (Neuts
/// 1989; Lucantoni 1991). A queue without a capacity is given the stand-in of <see cref="Truncation"/>.
/// </summary>
internal sealed class StationaryJob(Problem problem) : InvertingJob(problem)
{
    /// <summary>The chances by level and tick that a <see cref="PiecewiseDelay"/> may hold: 80 MB, twice.</summary>
    private const double MostTable = 1e7;

    private readonly Dictionary<Quantity, Delay> delays = [];
    private StrongBox<List<(double Time, double[] Chances)>[]?>? sums;

    public static Technique Technique { get; } =
        new(
            "Matrix-analytic method, M/G/1 type",
            "MAP/SM/1 and MAP/SM/1/b: all stationary measures",
            Costs.Overhead.Elimination,
            problem => new StationaryJob(problem),
            [
                .. Offers.InAnyOrder(Topic.Flows, Offers.Eliminating, Feature.Capacity),
                .. Offers.InAnyOrder(Topic.Counts, Offers.Eliminating),
                .. Offers.InAnyOrder(
                    Topic.BusyPeriod,
                    [.. Offers.Eliminating, Method.Collocation, Method.Factorisation]
                ),
                new("MAP/SM/1", Offers.FirstCome, Topic.Delays, Offers.Eliminating),
                new("MAP/SM/1", Offers.FirstCome | Feature.RandomOrder, Topic.MeanDelays, Offers.Eliminating),
                .. Offers.ByPotential(Topic.Flows | Topic.Counts),
            ]
        );

    private Truncation Truncation => field ??= new(Problem);

    private DepartureChain Chain => field ??= Truncation.Solve();

    /// <summary>
    /// Roughly the multiplications that a queue without a capacity takes; infinite if it is past a limit.
    /// </summary>
    public override double Cost =>
        IsAlwaysFull ? 0
        : field > 0 ? field
        : field = Truncation.Cost;

    public override double Work => IsAlwaysFull ? 0 : Truncation.Work(isInverted: Sums is null);

    public override double Bytes =>
        IsAlwaysFull
            ? 0
            : LevelElimination.Bytes(Truncation.Phases, Truncation.Capacity, Truncation.Size.Count)
                + (
                    Problem.Measures.Any(measure => measure.Quantity is Quantity.Wait or Quantity.Sojourn)
                        ? 8 * Truncation.Table * Problem.Queue.Service.States
                        : 0
                );

    /// <summary>
    /// The sums of fixed service times, if the laws of waits are to be had from those and not by inversion.
    /// </summary>
    private List<(double Time, double[] Chances)>[]? Sums =>
        (
            sums ??= new(
                Problem.Options.Method != Method.Inversion
                && Problem.Measures.Any(IsDelayLaw)
                && Truncation.Capacity * Truncation.Size.Ticks * Truncation.Phases < MostTable
                    ? ServiceSums.Of(Problem.Queue.Service.Recurrent(), Truncation.Capacity)
                    : null
            )
        ).Value;

    private bool IsAlwaysFull => double.IsInfinity(Problem.Queue.Service.Mean);

    public override double SetupCost =>
        8.0 * Chain.Capacity * Chain.Blocks.Count * Chain.Blocks.Phases * Chain.Blocks.Phases;

    public override Method MethodOf(Measure measure) =>
        IsAlwaysFull ? Method.Formula
        : Problem.Options.Method == Method.Potential ? Method.Potential
        : IsDelayLaw(measure) && Sums is not null ? Method.Uniformization
        : measure.Quantity.IsTime() && !measure.IsMoment ? Method.Inversion
        : Method.Elimination;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        if (IsAlwaysFull)
        {
            return await AnswerEach(AlwaysFull);
        }

        var answers = await AnswerEach(CountReader());
        foreach (
            var rows in Problem
                .Measures.Index()
                .Where(row => IsDelayLaw(row.Item) && Sums is not null)
                .GroupBy(row => row.Item.Quantity)
        )
        {
            var law = new PiecewiseDelay(Chain, Sums!, rows.Key == Quantity.Sojourn, Problem);
            foreach (var (row, measure) in rows)
            {
                answers[row] = new(
                    law.Read(measure),
                    Tolerances.OfTime(measure, Problem.Accuracy, Tolerances.Tail, Problem.Queue.Service.Mean)
                );
            }
        }

        await InvertAsync(site, answers);
        answers = Sums is null ? FirstComeDelay.Completed(answers, Problem, DelayOf) : answers;
        return Problem.Queue.Capacity is null
            ? [.. answers.Select((answer, row) => Truncation.Widen(answer, Problem.Measures[row], Chain))]
            : answers;
    }

    protected override Invertible LawOf(Quantity time) =>
        time == Quantity.BusyPeriod ? new BusyPeriod(Chain, Problem) : DelayOf(time);

    private Delay DelayOf(Quantity time) =>
        delays.TryGetValue(time, out var known)
            ? known
            : delays[time] = new(Chain, time == Quantity.Sojourn, Truncation.Decay, Problem);

    private static bool IsDelayLaw(Measure measure) => Topic.DelayLaws.HasFlag(measure.Topic);

    private Func<Measure, Answer> CountReader()
    {
        var isTheorem = Problem.Options.Method == Method.Potential;
        var (mass, errors) = Chain.Seen;
        if (isTheorem)
        {
            var theorem = PotentialMethod.Stationary(Problem);
            (mass, errors) = (
                theorem,
                [.. errors.Select((error, level) => error + Math.Abs(theorem[level] - mass[level]))]
            );
        }

        var seen = new TabulatedVariable(mass, errors);
        var customers = new Lazy<TabulatedVariable>(() => isTheorem ? seen : Tabulate(Chain.OverTime()));
        var queued = new Lazy<TabulatedVariable>(() => customers.Value.LessOne());
        return measure =>
            measure.Quantity.IsTime() ? default : new(Read(measure), Note: isTheorem ? PotentialMethod.Warning : "");

        static TabulatedVariable Tabulate((double[] Mass, double[] Errors) law) => new(law.Mass, law.Errors);

        Estimate Read(Measure measure) =>
            measure.Quantity switch
            {
                Quantity.Loss => seen.Mass(Chain.Capacity),
                Quantity.Utilization => customers.Value.Above(0),
                Quantity.Throughput => seen.AtMost(Chain.Capacity - 1).Times(Problem.Queue.ArrivalRate),
                Quantity.Seen => seen.Read(measure),
                _ => (measure.Quantity == Quantity.Queued ? queued : customers).Value.Read(measure),
            };
    }

    /// <summary>With services of infinite mean, the long run is spent inside them.</summary>
    private Answer AlwaysFull(Measure measure)
    {
        var capacity = Problem.Queue.Capacity!.Value;
        var full = new TabulatedVariable([.. new double[capacity], 1], new double[capacity + 1]);
        return measure.Quantity.IsTime()
            ? new(null, Note: "the mean service time is infinite, so in the long run nobody is admitted")
            : new(
                measure.Statistic == Statistic.Plain
                    ? new(measure.Quantity == Quantity.Throughput ? 0 : 1, 0)
                    : (measure.Quantity == Quantity.Queued ? full.LessOne() : full).Read(measure)
            );
    }
}
