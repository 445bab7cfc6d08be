using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The busy period and the time to full of a <see cref="Pool"/>: first passages of its chain to either end.
/// </summary>
internal static class PoolPassages
{
    /// <summary>From an arrival at an empty system until it is empty again.</summary>
    public static Absorption BusyPeriod(PoolLaw law, Problem problem)
    {
        // A busy period that reaches a level lasts at least in proportion, so its high moments look further.
        var cut = Math.Pow(PoolLaw.Cut, 1 + (problem.Measures.Max(measure => measure.Order) / 8.0));
        var top = law.Listed(cut).Count() - 1;

        // In overload a large batch, however rare, may begin a far longer period than all others.
        var pool = law.Pool.Reaching(problem.Queue.Load < 1 ? cut : 0) with
        {
            Room = top,
        };
        var (layout, chain) = Between(pool, 1, top, problem.Budget);

        // The law of the phase given an empty system, which in overload is rarer than any double.
        var start = new double[layout.States];
        foreach (var (to, (rates, factor), _) in pool.From(default).Where(move => move.What == Happening.Admission))
        {
            rates.After(law.Law.Bottom.AsSpan(0, rates.Rows), factor).CopyTo(layout.Part(start, to));
        }

        return new(chain, start, 0, law.RelativeError, top, problem.Budget);
    }

    /// <summary>From the queue's start until it first holds as many as its capacity.</summary>
    public static Absorption TimeToFull(Pool pool, Problem problem)
    {
        var capacity = problem.Queue.Capacity!.Value;
        if (pool.Room < capacity)
        {
            throw new SolveException("the population is below the capacity, so the queue is never full");
        }

        var (layout, chain) = Between(pool.Reaching(0), 0, capacity - 1, problem.Budget);
        var (start, (node, law)) = (new double[layout.States], PoolCourse.StartOf(pool, problem.Queue));
        if (layout.Find(node) is not null)
        {
            law.CopyTo(layout.Part(start, node));
        }

        return new(
            chain,
            start,
            layout.Find(node) is null ? 1 : 0,
            4 * Dense.Epsilon * (1 + node.Busy),
            capacity,
            problem.Budget
        );
    }

    /// <summary>The chain on some levels, which ends when it leaves them.</summary>
    private static (Layout<Node>, SparseChain) Between(Pool pool, int lowest, int highest, Budget budget)
    {
        var nodes = Enumerable.Range(lowest, highest - lowest + 1).Select(level => Node.Of(level, pool.Servers));
        var layout = new Layout<Node>(
            nodes.Select(node => (node, pool.Phases(node))),
            pool.MovesPerPhase(Math.Min(highest, pool.Servers)),
            budget
        );
        return (layout, PoolCourse.ChainOn(pool, layout));
    }
}
