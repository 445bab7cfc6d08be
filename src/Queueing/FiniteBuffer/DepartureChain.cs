using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// M/SM/1/b watched just after departures. With π its stationary law and ℓ the mean number lost during a service, the
/// share of time with l customers is π_l / (1 + ℓ), and with b customers ℓ / (1 + ℓ). Rusek and Papir reach the same
/// law as a limit in s; here s is 0 from the start.
/// </summary>
internal static class DepartureChain
{
    /// <summary>Up to this many blocks, keeping all is cheaper than finding which matter.</summary>
    private const int FewBlocks = 128;

    /// <summary>The share of time with each number of customers, and the error of each.</summary>
    public static (double[] Mass, double[] Errors) Occupancy(Problem problem)
    {
        var queue = problem.Queue;
        var (service, capacity, rate) = (
            queue.Service.Recurrent(),
            queue.Capacity!.Value,
            queue.Arrivals.PoissonRate!.Value
        );
        var states = service.States;
        var mass = new double[capacity + 1];
        if (double.IsInfinity(service.Mean))
        {
            mass[capacity] = 1;
            return (mass, new double[mass.Length]);
        }

        problem.Reserve(LevelElimination.Bytes(states, capacity, 0), "the capacity or the number of states");
        var counts = Array.ConvertAll(service.Branches, branch => EventCounts.During(branch.Law, rate, capacity));
        var count = 1 + BlocksThatMatter(service, counts);
        problem.Reserve(LevelElimination.Bytes(states, capacity, count), "the capacity or the number of states");
        var blocks = Blocks(service, counts, count);
        var chain = new HomogeneousChain(states, capacity - 1, blocks, blocks);
        var law = new LevelElimination(chain, problem.Cancellation).Stationary();
        for (var level = 0; level < capacity; level++)
        {
            mass[level] = Dense.Sum(law.AsSpan(level * states, states));
            for (var b = 0; b < counts.Length; b++)
            {
                var branch = service.Branches[b];
                var room = capacity - Math.Max(level, 1);
                mass[capacity] += law[(level * states) + branch.From] * branch.Weight * counts[b].Excess(room);
            }
        }

        Dense.Scale(mass, 1 / (1 + mass[capacity]));
        var errors = LevelErrors.Relative(mass, states, counts.Max(c => c.RelativeError));
        return (mass, LevelErrors.Absolute(mass, errors, counts.Any(c => c.At(0) < LevelElimination.LeastFall)));
    }

    /// <summary>The blocks A_k, the last of which takes all higher counts too.</summary>
    private static double[] Blocks(Process service, EventCounts[] counts, int count)
    {
        var size = service.States * service.States;
        var blocks = new double[count * size];
        for (var k = 0; k < count; k++)
        {
            var arrivals = k;
            service.AddWeighted(
                b =>
                    arrivals == count - 1
                        ? counts[b].AtLeast(arrivals)
                        : Math.Max(counts[b].At(arrivals), arrivals == 0 ? LevelElimination.LeastFall : 0),
                blocks.AsSpan(k * size, size)
            );
        }

        return blocks;
    }

    /// <summary>
    /// Where the probabilities fall by a factor z per level, a rise of k levels weighs z^k times its probability, so
    /// in a light queue far blocks decide the loss. Blocks are dropped by that weight.
    /// </summary>
    private static int BlocksThatMatter(Process service, EventCounts[] counts)
    {
        var all = counts.Max(c => c.Extent(Dense.Negligible));
        if (all <= FewBlocks)
        {
            return all;
        }

        var logs = Array.ConvertAll(
            counts,
            c => c.Exactly.Take(all).Append(c.AtLeast(all)).Select(p => Math.Log(p)).ToArray()
        );
        var decay = 1.01 * PerronRoot.LastBelowOne(theta => service.Weighted(b => Weights(b, theta).Sum()), 700, 8);
        return Enumerable
            .Range(0, counts.Length)
            .Max(b =>
            {
                var weights = Weights(b, decay).ToArray();
                var (k, dropped, allowed) = (weights.Length - 1, weights[^1], 1e-22 * Math.Min(weights.Sum(), 1));
                while (k > 2 && dropped + weights[k - 1] <= allowed)
                {
                    dropped += weights[--k];
                }

                return k;
            });

        IEnumerable<double> Weights(int b, double theta) =>
            logs[b].Select((log, k) => Math.Exp(log + (theta * (k - 1))));
    }
}
