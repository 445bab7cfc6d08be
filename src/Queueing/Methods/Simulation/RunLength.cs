using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// How long a run must be for its input, its servers and the queue's memory. With classes, each measure is judged by
/// those that it meets.
/// </summary>
internal sealed class RunLength(Problem problem)
{
    /// <summary>
    /// Batches this little correlated are some three times the queue's memory, so the warm-up of four batches leaves no
    /// bias to speak of. Chance alone gives about 0.045.
    /// </summary>
    private const double MostCorrelation = 0.2;

    /// <summary>
    /// The times that a run should enter each state of the input, and meet each class and a large batch.
    /// </summary>
    private const int LeastVisits = 100;

    /// <summary>
    /// The times that a run should replace all who are in service, or away. Its warm-up then does so a dozen times.
    /// </summary>
    private const int LeastTurnovers = 50;

    /// <summary>
    /// Another class with less than this part of the customers and of their squared work moves a value by less than a
    /// default run can tell.
    /// </summary>
    private const double LeastWeight = 1e-3;

    private readonly Traffic? traffic = Traffic.Of(problem.Model);

    /// <summary>Where the number present is likeliest to be, if there are servers and stationary measures.</summary>
    public Occupancy? Crowding =>
        field ??=
            problem.Model is QueueModel { ServerFeatures: not Feature.None } queue
            && problem.Measures.Any(measure => measure.IsSteady)
            && queue.IsStable
                ? new(queue)
                : null;

    /// <summary>The least length that the measures call for before anything is run.</summary>
    public double Needed =>
        traffic is not null ? Distinct().Select(one => Math.Max(ForMemory(one), ForClasses(one))).DefaultIfEmpty().Max()
        : problem.Model is QueueModel queue
            ? Math.Max(Math.Max(ForStates(queue.Arrivals), ForStates(queue.Service)), ForServers(queue))
        : 0;

    private QueueModel Queue => problem.Queue;

    /// <summary>For each measure, whether the runs are too short for the memory of what it meets.</summary>
    public bool[] AreShort(RunSums[] runs, long length)
    {
        if (traffic is null)
        {
            var isShort = length < Needed || IsCorrelated(runs.Select(run => run.MeansOf(null)));
            return Array.ConvertAll(problem.Measures, _ => isShort);
        }

        var verdicts = Distinct().ToDictionary(KindOf, one => length < ForMemory(one) || IsCorrelated(one, runs));
        return Array.ConvertAll(problem.Measures, measure => verdicts.GetValueOrDefault(KindOf(measure)));
    }

    /// <summary>The least length in which each class that matters to a measure comes often enough.</summary>
    public double ForClasses(Measure measure) =>
        traffic is null || Queue.Classes.Count == 0 || measure.IsTransient
            ? 0
            : Weighty(measure)
                .Max(k =>
                    LeastVisits
                    * (1 + ((traffic.LargeBatch(k) - 1) * (traffic.SplitsBatches ? traffic.ShareOf(k) : 1)))
                    / traffic.Drawn(k, measure)
                );

    private static (string?, bool, bool) KindOf(Measure measure) => (measure.Class, measure.IsSteady, measure.IsInput);

    private static double ForStates(Process process) =>
        process.Stationary is not { } law
            ? 0
            : law.Select((share, i) => share * (1 - process.Transitions[(i * process.States) + i]))
                .Max(entries => entries > 0 ? LeastVisits / entries : 0);

    /// <summary>A service under way has a mean of (1 + cv²) / 2 services left.</summary>
    private static double ServicesLeft(Process service) =>
        service.Marginal() is var law && law.Variance / law.Mean / law.Mean is < 31 and var square
            ? Math.Max(1, (1 + square) / 2)
            : 16;

    /// <summary>One of each set of measures that are judged alike. Those from a start need no long run.</summary>
    private IEnumerable<Measure> Distinct() =>
        problem.Measures.Where(measure => !measure.IsTransient).DistinctBy(KindOf);

    private double ForServers(QueueModel queue) =>
        Crowding is null
            ? 0
            : LeastTurnovers * Math.Max(queue.Population ?? 0, Crowding.Busy * ServicesLeft(queue.Service));

    private double ForMemory(Measure measure) => Weighty(measure).Max(k => ForMemory(k, measure));

    private double ForMemory(int ofClass, Measure measure)
    {
        var (service, (gaps, sizes, batches)) = (Queue.Services[ofClass], traffic!.StreamOf(ofClass));
        var speed = Queue.SpeedAt(Crowding?.Busy ?? Queue.Servers ?? int.MaxValue);
        var turnover = measure.IsSteady ? service.Mean * ServicesLeft(service) / speed / traffic.ArrivalGap : 0;
        var isBacklog = measure.IsSteady && ofClass == traffic.Backlog;
        double[] needs =
        [
            ForStates(service) / traffic.Drawn(ofClass, measure),
            LeastTurnovers * turnover,
            isBacklog ? 0 : ForStates(gaps) / batches,
            isBacklog ? 0 : LeastVisits * traffic.LargeBatch(ofClass) / sizes.Mean / batches,
        ];

        // No length would do for an infinite mean, which the guard on tails reports.
        return needs.Where(double.IsFinite).DefaultIfEmpty().Max();
    }

    /// <summary>The classes that a measure meets, but for others that are too slight to matter.</summary>
    private IEnumerable<int> Weighty(Measure measure)
    {
        var (met, own, services) = (traffic!.Met(measure), Queue.ClassIndex(measure.Class), Queue.Services);
        if (met.Length == 1)
        {
            return met;
        }

        var least = LeastWeight * met.Sum(Weight);
        return met.Where(k => k == own || !(Weight(k) < least) || traffic.ShareOf(k) >= LeastWeight);

        double Weight(int k) => traffic.Drawn(k, measure) * services[k].Mean * services[k].Mean * traffic.LargeBatch(k);
    }

    /// <summary>
    /// By the number present of all that a measure meets, and of each class among them: a full queue's total may stand
    /// still while its classes drift.
    /// </summary>
    private bool IsCorrelated(Measure measure, RunSums[] runs)
    {
        if (!measure.IsSteady || Queue.Classes.Count == 0)
        {
            return measure.IsSteady && IsCorrelated(runs.Select(run => run.MeansOf(null)));
        }

        var met = traffic!.Met(measure);
        return IsCorrelated(runs.Select(run => Dense.Total([.. met.Select(k => run.MeansOf(k))])))
            || Weighty(measure).Any(k => IsCorrelated(runs.Select(run => run.MeansOf(k))));
    }

    private bool IsCorrelated(IEnumerable<double[]> batches) =>
        Intervals.BatchCorrelation([.. batches], withinRuns: traffic?.KeepsPhases == true) > MostCorrelation;
}
