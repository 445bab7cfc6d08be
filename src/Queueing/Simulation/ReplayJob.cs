using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Simulation;

/// <summary>
/// Plays measured times through a queue that starts empty, until the last customer has left. The answers are those of
/// that one stretch. If nothing else is random they are exact; otherwise it is played once for each replication.
/// </summary>
internal sealed class ReplayJob(Problem problem) : Job(problem)
{
    /// <summary>Covers the rounding of sums over 100 million customers.</summary>
    private const double Rounding = 1e-9;

    private QueueModel Queue => Problem.Queue;

    /// <summary>With as many gaps as service times, they are rows of one log, and each gap is the time since the row before.</summary>
    private bool HasLeadingGap => Queue.Arrivals.Replay?.Trace.Times.Length == Queue.Service.Replay?.Trace.Times.Length;

    /// <summary>Otherwise gaps lie between customers, so there is one more of those. Service times that run out begin again.</summary>
    private int Customers =>
        Queue.Arrivals.Replay is var (gaps, _) && !HasLeadingGap
            ? gaps.Times.Length + 1
            : Queue.Service.Replay!.Value.Trace.Times.Length;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        if (
            Queue is
            {
                Arrivals.IsFixed: true,
                Service.IsFixed: true,
                Discipline: not Discipline.RandomOrder,
                Clock.Rounds: false
            }
        )
        {
            return await PlayExactly();
        }

        var pooling = new Pooling(Problem, Method.Replay);
        pooling.Reserve();
        double[][] pieces =
        [
            .. Enumerable.Range(0, Problem.Options.Simulation.Replications).Select(index => new double[] { index }),
        ];
        var runs = await site.ComputeAsync(this, pieces, SimulationJob.CustomerCost * Customers * pieces.Length);
        return await AnswerEach(measure => pooling.Answer(measure, runs, isShort: false));
    }

    public override double[] Compute(double[] piece) => Play(new(Queue, Problem.Measures), (int)piece[0]);

    private static double Quantile(List<(double Value, double Weight)> sorted, double p, double total)
    {
        var left = p * total * (1 - 1e-13);
        return sorted.FindIndex(entry => (left -= entry.Weight) <= 0) is >= 0 and var index
            ? sorted[index].Value
            : sorted[^1].Value;
    }

    private double[] Play(Record record, int replication)
    {
        new QueueRun(Problem, new(Problem.Options.Simulation.Seed, replication), record).RunOnce(
            Customers,
            HasLeadingGap
        );
        return record.ToArray();
    }

    private Task<Answer[]> PlayExactly()
    {
        var record = new Record(Queue, Problem.Measures);
        var sorted = Problem
            .Measures.Where(measure => measure.Statistic == Statistic.Quantile)
            .Select(Observed.Of)
            .ToHashSet();
        Problem.Reserve(96.0 * Customers * sorted.Count, "the trace, or the quantities with a quantile");
        var kept = sorted.Select(observed => record[observed].Kept = []).ToList();
        var run = Play(record, 0);
        kept.ForEach(values => values.Sort());
        return AnswerEach(measure =>
        {
            var sums = record.Read(run, measure);
            var sample = measure.Statistic == Statistic.Plain ? null : record[Observed.Of(measure)];
            var value =
                sample is null ? sums[1] / sums[0]
                : measure.Statistic == Statistic.Quantile
                    ? Quantile(sample.Kept!, measure.At!.Value, sums[0]) * sample.Unit
                : measure.IsProbability ? sample.Hits(sums, measure) / sums[0]
                : sums[measure.Order] / sums[0] * Math.Pow(sample.Unit, measure.Order);
            var square = measure.Statistic == Statistic.Variance ? Math.Pow(sums[1] / sums[0] * sample!.Unit, 2) : 0;

            // A wait is a difference of times, so it is rounded as they are, however small it is itself.
            var scale =
                measure.IsCount || measure.IsProbability || sample is null
                    ? 0
                    : Math.Pow(Queue.MeanGap, Math.Max(1, measure.Order));
            var floor = (Rounding * square) + (1e-13 * scale);
            return new(new(value - square, (Rounding * value) + floor), Method.Replay, Math.Max(1e-300, 3 * floor));
        });
    }
}
