using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>The stationary measures of MAP/SM/1, with a capacity or with the stand-in of <see cref="Truncation"/>.</summary>
internal sealed class StationaryJob(Problem problem) : Job(problem)
{
    private static readonly Quantity[] Times = [Quantity.Wait, Quantity.Sojourn, Quantity.BusyPeriod];

    private readonly Dictionary<int, InvertedVariable> inverted = [];

    private Truncation Truncation => field ??= new(Problem);

    private DepartureChain Chain => field ??= new(Problem, Truncation.Capacity, Truncation.Share);

    /// <summary>Roughly the multiplications that a queue without a capacity takes; infinite if it is past a limit.</summary>
    public double Cost
    {
        get
        {
            try
            {
                return Truncation.Cost;
            }
            catch (LimitException)
            {
                return double.PositiveInfinity;
            }
        }
    }

    public override double SetupCost =>
        8.0 * Chain.Capacity * Chain.Blocks.Count * Chain.Blocks.Phases * Chain.Blocks.Phases;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        if (double.IsInfinity(Problem.Queue.Service.Mean))
        {
            return await AnswerEach(AlwaysFull);
        }

        var answers = await AnswerEach(CountReader());
        foreach (
            var rows in Enumerable
                .Range(0, answers.Length)
                .GroupBy(row => Array.IndexOf(Times, Problem.Measures[row].Quantity))
                .Where(rows => rows.Key >= 0)
        )
        {
            await Time(rows.Key).AnswerAsync(site, rows, answers, Method.Elimination);
        }

        return Problem.Queue.Capacity is null
            ? [.. answers.Select((answer, row) => Truncation.Widen(answer, Problem.Measures[row], Chain))]
            : answers;
    }

    public override double[] Compute(double[] piece) => Time(InvertedVariable.IndexOf(piece)).Compute(piece);

    private InvertedVariable Time(int index)
    {
        if (!inverted.TryGetValue(index, out var variable))
        {
            Invertible law =
                Times[index] == Quantity.BusyPeriod
                    ? new BusyPeriod(Chain, Problem)
                    : new Delay(Chain, Times[index] == Quantity.Sojourn, Truncation.Decay, Problem);
            inverted[index] = variable = new(law, this, index);
        }

        return variable;
    }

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
            Times.Contains(measure.Quantity)
                ? default
                : new(
                    Read(measure),
                    isTheorem ? Method.Potential : Method.Elimination,
                    Note: isTheorem ? PotentialMethod.Warning : ""
                );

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
        return Times.Contains(measure.Quantity)
            ? new(null, Method.Auto, Note: "the mean service time is infinite, so in the long run nobody is admitted")
            : new(
                measure.Statistic == Statistic.Plain
                    ? new(measure.Quantity == Quantity.Throughput ? 0 : 1, 0)
                    : (measure.Quantity == Quantity.Queued ? full.LessOne() : full).Read(measure),
                Method.Formula
            );
    }
}
