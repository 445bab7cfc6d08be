using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// Turns the records of independent runs into answers. A value whose interval cannot be trusted says why.
/// </summary>
internal sealed class Pooling(Problem problem, Method method)
{
    /// <summary>How a note begins when a value was seen too seldom for its interval to mean much.</summary>
    public const string TooRare = "too rare";

    private readonly Record layout = new(problem.Model, problem.Measures);
    private readonly Traffic? traffic = Traffic.Of(problem.Model);

    private double Factor =>
        field > 0 ? field : field = Intervals.Factor(problem.Options.Simulation.Replications, 1 - Intervals.Confidence);

    /// <summary>Refuses the problem if the records of all its runs would not fit.</summary>
    public void Reserve() =>
        problem.Reserve(
            24.0 * layout.Length * problem.Options.Simulation.Replications,
            "the replications, or the quantiles asked for"
        );

    public Answer Answer(Measure measure, RunSums[] all, bool isShort, long length)
    {
        var runs = Array.ConvertAll(all, run => layout.Read(run, measure));
        var isUnfinished = measure.Quantity == Quantity.TimeToFull && all.Any(run => run.IsUnfinished);
        if (isUnfinished || runs.Count(run => run[0] > 0) < runs.Length / 2)
        {
            return new(null, Note: $"{TooRare} to simulate: few runs saw one end");
        }

        var (estimate, seen) = Estimate(measure, runs);
        var doubt =
            HeavyTails.Doubt(problem.Model, measure, (double)length * all.Length) is { } heavy ? heavy
            : isShort && measure.IsSteady
                ? "the runs are too short for the queue's memory; raise `simulation.customers`"
            : measure.IsMoment && estimate.Error > estimate.Value
                ? $"{TooRare} to estimate well: a few values make up this moment"
            : seen < runs.Length * 0.75 ? $"{TooRare} to estimate well: seen in {seen} of {runs.Length} runs"
            : "";

        // What no batch saw has, with 99% confidence, a share below 4.6 of their number.

        estimate = estimate.Widened(
            measure.IsShare && seen < runs.Length * 0.75 ? 4.6 / (runs.Length * Record.Batches) : 0
        );
        estimate = estimate.Widened(Math.Abs(estimate.Value) * CutPeriods(measure, length));
        return new(
            estimate,
            problem.Options.AskedAccuracy is null ? double.PositiveInfinity : 0,
            method == Method.Replay ? "more `simulation.replications` would do better" : "longer runs would do better"
        )
        {
            Doubt = doubt,
        };
    }

    /// <summary>
    /// For a long-run measure of a class's customers: how many an average run has observed. Otherwise infinite.
    /// </summary>
    public double ObservedOfClass(Measure measure, RunSums[] all) =>
        measure is { Class: not null, IsTransient: false }
        && measure.Quantity
            is Quantity.Wait
                or Quantity.Sojourn
                or Quantity.Seen
                or Quantity.Interarrival
                or Quantity.Service
            ? all.Average(run => layout.Read(run, measure)[0])
            : double.PositiveInfinity;

    /// <summary>
    /// The relative bias from the periods of fixed streams that a run's two ends cut, which no spread need show.
    /// </summary>
    private double CutPeriods(Measure measure, long length) =>
        !measure.IsTransient && traffic is { KeepsPhases: true }
            ? 2 / (length * traffic.Met(measure).Min(k => traffic.StreamOf(k).Batches))
            : 0;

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
            var isWhole = measure.IsCount || (problem.Model is not QueueModel { Clock.IsSlotted: false } && !IsShared);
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

        var seen = pairs.Count(pair => pair[1] > 0 && !(measure.IsShare && pair[1] >= pair[0] * (1 - 1e-11)));
        return (Intervals.Of(pairs, s => s[1] / s[0], Factor).Times(Math.Pow(sample?.Unit ?? 1, measure.Order)), seen);
    }

    /// <summary>Shared service ends between slots.</summary>
    private bool IsShared => problem.Model is QueueModel { Discipline: Discipline.ProcessorSharing };
}
