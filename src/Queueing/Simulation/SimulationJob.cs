using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.Simulation;

/// <summary>
/// Any model by simulation, which shares no code with the solvers. Each replication is a piece. They are made four times
/// as long while they are too short for the queue's memory.
/// </summary>
internal sealed class SimulationJob(Problem problem) : Job(problem)
{
    private const int MostLengthening = 64;

    /// <summary>
    /// Batches this little correlated are some three times the queue's memory, so the warm-up of four batches leaves no
    /// bias to speak of. Chance alone gives about 0.045.
    /// </summary>
    private const double MostCorrelation = 0.2;

    /// <summary>The times that a run should enter each state of the input.</summary>
    private const int LeastVisits = 100;

    /// <summary>A customer takes about as long as so many multiplications in a solver.</summary>
    public const double CustomerCost = 600;

    private readonly Pooling pooling = new(problem, Method.Simulation);

    private SimulationOptions Options => Problem.Options.Simulation;

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        var (length, longest) = ((long)Options.Customers, (long)Options.Customers * MostLengthening);
        var needed = Problem.Model is QueueModel queue
            ? Math.Max(LeastLength(queue.Arrivals), LeastLength(queue.Service))
            : 0;
        pooling.Reserve();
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
            var answers = Array.ConvertAll(Problem.Measures, measure => pooling.Answer(measure, runs, isShort));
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
}
