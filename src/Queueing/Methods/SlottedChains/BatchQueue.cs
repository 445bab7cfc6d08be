using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// A finite slotted queue with batch arrivals, as a chain. In a slot, a customer present at its start is served and may
/// leave; then the batch is admitted as far as it fits. A phase is the arrival phase, the law that the current or next
/// service was drawn from, and the slots of it that are done.
/// </summary>
internal sealed class BatchQueue
{
    private const int MostStages = 4096;

    /// <summary>The tail at which a service law that never ends is cut.</summary>
    private const double Floor = 1e-40;

    private readonly double[][] batches;
    private readonly Lazy<(double[] Stays, double[] Ends)> moves;
    private readonly int capacity;

    public BatchQueue(Problem problem)
    {
        var (queue, service) = (problem.Queue, problem.Queue.Service.Recurrent());
        (batches, capacity) = (((SlottedBatches)queue.Arrivals.Mechanism).Blocks, queue.Capacity!.Value);
        var laws = Array.ConvertAll(
            service.Branches,
            branch => new RoundedVariable(branch.Law, queue.Clock.Slot).List(Floor, MostStages)
        );
        if (laws.Any(law => law.Mass[0] > 0 || law.CutMoment(0) > 1e6 * Floor))
        {
            throw new LimitException($"with batches, a service takes from 1 to the limit of {MostStages} slots");
        }

        var hazards = Array.ConvertAll(laws, law => Hazards(law.Mass));
        var stages = hazards.Sum(list => list.Length);
        Phases = queue.Arrivals.States * stages;
        Error = laws.Max(law => law.RelativeError);
        problem.Reserve(
            LevelElimination.Bytes(Phases, capacity, batches.Length + 1),
            "the capacity or the longest service time"
        );
        moves = new(() => Moves(service, hazards, stages));
    }

    public int Phases { get; }

    public (int Phases, int Top, int Reach) Size => (Phases, capacity, Math.Min(batches.Length, capacity));

    /// <summary>The relative error of the blocks.</summary>
    public double Error { get; }

    public LevelChain Chain(double leastFall)
    {
        var (size, (stays, ends)) = (Phases * Phases, moves.Value);
        var (blocks, fromEmpty) = (new double[(batches.Length + 1) * size], new double[(batches.Length + 1) * size]);
        foreach (var (k, batch) in batches.Index())
        {
            Dense.AddScaled(1, Dense.Kronecker(batch, ends), blocks.AsSpan(k * size));
            Dense.AddScaled(1, Dense.Kronecker(batch, stays), blocks.AsSpan((k + 1) * size));
            Dense.Kronecker(batch, Dense.Identity(Dense.Order(ends))).CopyTo(fromEmpty, k * size);
        }

        Dense.AddScaled(leastFall, Dense.Identity(Phases), blocks);
        return new HomogeneousChain(Phases, capacity, blocks, fromEmpty);
    }

    /// <summary>The arrivals that are turned away in a slot, and those admitted, under a law of the chain.</summary>
    public (Estimate Lost, Estimate Admitted) Flows(double[] law, double[] errors)
    {
        var (stays, ends) = moves.Value;
        var (stages, arrivalPhases) = (Dense.Order(ends), Dense.Order(batches[0]));
        var (ending, staying) = (Dense.RowSums(ends, stages), Dense.RowSums(stays, stages));
        var sizes = Array.ConvertAll(batches, batch => Dense.RowSums(batch, arrivalPhases));
        double lost = 0,
            lostError = 0,
            admitted = 0,
            admittedError = 0;
        for (var state = 0; state < law.Length; state++)
        {
            var (level, phase) = Math.DivRem(state, Phases);
            var (leaves, remains) = level == 0 ? (0, 1) : (ending[phase % stages], staying[phase % stages]);
            double over = 0,
                within = 0;
            for (var k = 1; k < sizes.Length; k++)
            {
                var (chance, room) = (law[state] * sizes[k][phase / stages], capacity - level);
                over += chance * ((remains * Math.Max(0, k - room)) + (leaves * Math.Max(0, k - room - 1)));
                within += chance * ((remains * Math.Min(k, room)) + (leaves * Math.Min(k, room + 1)));
            }

            (lost, lostError) = (lost + over, lostError + (over * errors[level]));
            (admitted, admittedError) = (admitted + within, admittedError + (within * errors[level]));
        }

        return (new(lost, lostError), new(admitted, admittedError));
    }

    /// <summary>A slot's moves between the stages of service, without a departure and with one.</summary>
    private static (double[] Stays, double[] Ends) Moves(Process service, (double, double)[][] hazards, int stages)
    {
        var (stays, ends) = (new double[stages * stages], new double[stages * stages]);
        var firsts = hazards.Select((_, b) => hazards.Take(b).Sum(list => list.Length)).ToArray();
        foreach (var (b, branch) in service.Branches.Index())
        {
            foreach (var (age, (end, stay)) in hazards[b].Index())
            {
                var row = (firsts[b] + age) * stages;
                stays[row + firsts[b] + Math.Min(age + 1, hazards[b].Length - 1)] = stay;
                foreach (var (next, following) in service.Branches.Index())
                {
                    ends[row + firsts[next]] = end * branch.To[following.From] / branch.Weight * following.Weight;
                }
            }
        }

        return (stays, ends);
    }

    /// <summary>
    /// The chances that a service ends in each of its slots, and that it goes on. Once they stay the same, as they do
    /// for a geometric law, one stage stands for all later ones.
    /// </summary>
    private static (double End, double Stay)[] Hazards(double[] mass)
    {
        var left = new double[mass.Length + 1];
        for (var k = mass.Length - 1; k >= 0; k--)
        {
            left[k] = left[k + 1] + mass[k];
        }

        var all = Enumerable
            .Range(1, mass.Length - 1)
            .TakeWhile(k => left[k] > 0)
            .Select(k => (End: mass[k] / left[k], Stay: left[k + 1] / left[k]))
            .ToArray();
        var count = all.Length;
        if (mass[^1] < 1e-30)
        {
            var last = Array.FindLastIndex(left, rest => rest > 1e-25) - 1;
            var from =
                Array.FindLastIndex(all, last, hazard => Math.Abs(hazard.End - all[last].End) > 1e-12 * all[last].End)
                + 1;
            count = from < last / 2 ? from + 1 : count;
        }

        return all[..count];
    }
}
