using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>A <see cref="Pool"/> from its start on.</summary>
internal static class PoolCourse
{
    /// <summary>
    /// The node at time 0, with as many services begun as there are servers, and the law of its phase.
    /// </summary>
    public static (Node Node, double[] Law) StartOf(Pool pool, QueueModel queue)
    {
        var arrivals =
            queue.Arrivals.PoissonRate is not null ? [1]
            : queue.Arrivals.Mechanism is MarkovianTimes ? queue.ArrivalStart
            : pool.Arrivals.Enter(queue.ArrivalStart);
        return pool.Filled(
            new(queue.Start.Customers, 0),
            Dense.Outer(queue.Service.StartingIn(queue.Start.ServiceState), arrivals)
        );
    }

    /// <summary>The chain on some nodes, which ends when it leaves them.</summary>
    public static SparseChain ChainOn(Pool pool, Layout<Node> layout)
    {
        var (builder, moves) = (new SparseChain.Builder(layout.States), 0.0);
        foreach (var node in layout.Nodes)
        {
            var from = layout[node];
            foreach (var (to, (rates, factor), _) in pool.From(node))
            {
                if (layout.Find(to) is { } first)
                {
                    builder.Add(from, first, rates, factor);
                    moves += rates.Count;
                }
                else
                {
                    builder.End(from, rates, factor);
                }
            }

            if (pool.Batches is not null)
            {
                layout.Reserve(moves);
            }
        }

        return builder.Build();
    }
}
