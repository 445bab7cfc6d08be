using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Simulation;

/// <summary>
/// Any model by simulation, which shares no code with the solvers. Each replication is a piece. They are made four times
/// as long while they are too short for the queue's memory; a value whose interval still cannot be trusted says why.
/// </summary>
internal sealed class SimulationJob(Problem problem) : Job(problem)
{
    /// <summary>How a note begins when a value was seen too seldom for its interval to mean much.</summary>
    public const string TooRare = "too rare";

    private const int MostLengthening = 64;

    /// <summary>
    /// Batches this little correlated are some three times the queue's memory, so the warm-up of four batches leaves no
    /// bias to speak of. Chance alone gives about 0.045.
    /// </summary>
    private const double MostCorrelation = 0.2;

    /// <summary>The times that a run should enter each state of the input.</summary>
    private const int LeastVisits = 100;

    /// <summary>A customer takes about as long as so many multiplications in a solver.</summary>
    private const double CustomerCost = 600;

    private readonly Record layout = new(problem.Model, problem.Measures);

    private SimulationOptions Options => Problem.Options.Simulation;

    private double Factor =>
        field > 0 ? field : field = Intervals.Factor(Options.Replications, 1 - Intervals.Confidence);

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (length, longest) = ((long)Options.Customers, (long)Options.Customers * MostLengthening);
        var needed = Problem.Model is QueueModel queue
            ? Math.Max(LeastLength(queue.Arrivals), LeastLength(queue.Service))
            : 0;
        Problem.Reserve(
            24.0 * layout.ToArray().Length * Options.Replications,
            "the replications, or the quantiles asked for"
        );
        for (; length < needed && length < longest; length *= 4) { }

        for (; ; length *= 4)
        {
            double[][] pieces =
            [
                .. Enumerable.Range(0, Options.Replications).Select(index => new double[] { index, length }),
            ];
            var runs = await site.ComputeAsync(this, pieces, CustomerCost * length * pieces.Length);
            var isShort =
                length < needed
                || Intervals.BatchCorrelation([.. runs.Select(run => run[..Record.Batches])]) > MostCorrelation;
            var answers = Array.ConvertAll(Problem.Measures, measure => Answer(measure, runs, isShort));
            var couldImprove =
                isShort
                || answers.Any(answer =>
                    answer is { Doubt: "", Estimate: not null } && !answer.Meets(Problem.Accuracy)
                );
            if (!couldImprove || length >= longest)
            {
                return answers;
            }
        }
    }

    public override double[] Compute(double[] piece) => new Replication(Problem, (int)piece[0], (long)piece[1]).Run();

    private static double LeastLength(Process process) =>
        process.Stationary is not { } law
            ? 0
            : law.Select((share, i) => share * (1 - process.Transitions[(i * process.States) + i]))
                .Max(entries => entries > 0 ? LeastVisits / entries : 0);

    private Answer Answer(Measure measure, double[][] all, bool isShort)
    {
        var runs = Array.ConvertAll(all, run => layout.Read(run, measure));
        var isUnfinished = measure.Quantity == Quantity.TimeToFull && all.Any(run => run[Record.Batches] > 0);
        if (isUnfinished || runs.Count(run => run[0] > 0) < runs.Length / 2)
        {
            return new(null, Method.Simulation, Note: $"{TooRare} to simulate: few runs saw one end");
        }

        var (estimate, seen) = Estimate(measure, runs);
        var doubt =
            IsTooHeavy(measure) ? "a heavy tail gives this estimate an infinite variance, so its interval is too narrow"
            : isShort && Replication.IsSteady(measure)
                ? "the runs are too short for the queue's memory; raise `simulation.customers`"
            : measure.IsMoment && estimate.Error > estimate.Value
                ? $"{TooRare} to estimate well: a few values make up this moment"
            : seen < runs.Length * 0.75 ? $"{TooRare} to estimate well: seen in {seen} of {runs.Length} runs"
            : "";

        // What no batch saw has, with 99% confidence, a share below 4.6 of their number.
        var isShare = measure.IsProbability || measure.Quantity is Quantity.Loss or Quantity.Utilization;
        estimate = estimate.Widened(isShare && seen < runs.Length * 0.75 ? 4.6 / (runs.Length * Record.Batches) : 0);
        return new(
            estimate,
            Method.Simulation,
            Problem.Options.AskedAccuracy is null ? double.PositiveInfinity : 0,
            "longer runs would do better"
        )
        {
            Doubt = doubt,
        };
    }

    /// <summary>The estimate, and the number of runs that saw the rarer of its two outcomes.</summary>
    private (Estimate, int Seen) Estimate(Measure measure, double[][] runs)
    {
        if (measure.Statistic == Statistic.Autocorrelation)
        {
            return (
                Intervals.Of(runs, s => ((s[3] * s[0]) - (s[1] * s[1])) / ((s[2] * s[0]) - (s[1] * s[1])), Factor),
                runs.Length
            );
        }

        var sample = measure.Statistic == Statistic.Plain ? null : layout[Observed.Of(measure)];
        if (measure.Statistic == Statistic.Quantile)
        {
            var isWhole = measure.IsCount || (Problem.Model is not QueueModel { Clock.IsSlotted: false } && !IsShared);
            var p = measure.At!.Value;
            var pooled = sample!.Cumulative([.. runs[0].Select((_, i) => runs.Sum(run => run[i]))]);
            var bin = Array.FindIndex(pooled, weight => weight >= p * pooled[^1]);
            var beyond = runs.Select(run => sample.Cumulative(run))
                .Count(run => p < 0.5 ? run[bin] > 0 : bin == 0 || run[^1] > run[bin - 1]);
            return (Intervals.Quantile(runs, sample, p, isWhole, Factor), beyond);
        }

        if (measure.Statistic == Statistic.Variance)
        {
            var variance = Intervals.Of(
                runs.Select(run => run[..3]).ToArray(),
                s => (s[2] / s[0]) - Math.Pow(s[1] / s[0], 2),
                Factor
            );
            return (
                variance.Widened(1e-10 * runs[0][2] / runs[0][0]).Times(sample!.Unit * sample.Unit),
                runs.Count(run => run[2] > 0)
            );
        }

        double[][] pairs =
        [
            .. runs.Select(run =>
                new[]
                {
                    run[0],
                    measure.IsProbability ? sample!.Hits(run, measure) : run[sample is null ? 1 : measure.Order],
                }
            ),
        ];
        var isShare = measure.IsProbability || measure.Quantity is Quantity.Loss or Quantity.Utilization;
        var seen = pairs.Count(pair => pair[1] > 0 && !(isShare && pair[1] >= pair[0] * (1 - 1e-11)));
        return (Intervals.Of(pairs, s => s[1] / s[0], Factor).Times(Math.Pow(sample?.Unit ?? 1, measure.Order)), seen);
    }

    /// <summary>Shared service ends between slots.</summary>
    private bool IsShared => Problem.Model is QueueModel { Discipline: Discipline.ProcessorSharing };

    private bool IsTooHeavy(Measure measure)
    {
        if (
            Problem.Model is not QueueModel queue
            || (
                measure.Order == 0
                && (
                    measure.IsTransient
                    || measure.Statistic is not (Statistic.Plain or Statistic.Autocorrelation) && measure.IsInput
                )
            )
        )
        {
            return false;
        }

        // Without a capacity, one long service also holds up a number of customers in proportion to its length.
        var order =
            2
            * Math.Max(
                1,
                measure.Statistic == Statistic.Autocorrelation ? 2
                    : measure.IsCount && queue.Capacity is not null ? 1
                    : measure.Order
            );
        order +=
            queue is { Capacity: null, MaxWait: null } && measure.Order > 0 && Replication.IsSteady(measure) ? 2 : 0;
        return measure.Quantity == Quantity.Interarrival
            ? !Has(queue.Arrivals, order)
            : !Has(queue.Service, order) || (measure.Quantity != Quantity.Service && !Has(queue.Arrivals, 2));

        static bool Has(Process process, int order) =>
            process.Chain is not null
            || process.BatchBlocks is not null
            || process.Branches.All(branch => branch.Law.HasMoment(order));
    }
}
