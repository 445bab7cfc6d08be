using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>Chooses the chain that gives a <see cref="PoolLaw"/>, and where its levels are cut.</summary>
internal static class PoolSolution
{
    /// <summary>What the first try takes, and its top; null if no level is cut or listed.</summary>
    public static (ChainSize Size, double? Top) Foresee(QueueModel queue, Pool pool)
    {
        if (pool.Batches is null)
        {
            var levels = new PoolLevels(pool, PoolLevels.FirstTop(queue, pool));
            return (levels.Size(), levels.Top);
        }

        var top = BatchLevels.FirstTop(queue, pool);
        var listed = BatchLevels.Size(pool, top);

        // A matrix-geometric tail also makes the waits cheap, so it is preferred while it is quick.
        return
            pool is { Room: int.MaxValue, Impatience: 0, Servers: < int.MaxValue }
            && new UnrolledLevels(pool, 1).Size() is var unrolled
            && unrolled.Cost < Math.Max(Costs.Quick, 4 * listed.Cost)
            ? (unrolled, null)
            : (listed, top);
    }

    /// <param name="problem">The measures, which decide where a line without a capacity is cut.</param>
    /// <param name="pool">The pool in its steady state.</param>
    /// <param name="source">Where the levels of a pool without batches are reduced; by default in place.</param>
    public static async Task<PoolLaw> SolveAsync(Problem problem, Pool pool, LevelSource? source = null)
    {
        var (budget, rate) = (problem.Budget, 1 / problem.Queue.MeanGap);
        var (size, first) = Foresee(problem.Queue, pool);
        size.Reserve(budget);
        if (pool.Batches is not null && first is null)
        {
            var unrolled = new UnrolledLevels(pool, rate);
            var law = await BirthDeathLaw.SolveAsync(unrolled, budget, InPlace(unrolled));
            return new(pool, law, budget, unrolled.Arriving);
        }

        var batched = pool.Batches is null ? null : new BatchLevels(pool, budget);
        for (var top = first ?? int.MaxValue; ; top = Math.Min(pool.Room, Math.Floor(1.5 * top) + 16))
        {
            var law = batched is null
                ? new PoolLaw(pool, await ReduceAsync(new(pool, top)), budget)
                : new(pool, batched.LawUpTo((int)top, rate), budget, node => BatchLevels.Arriving(pool, node, rate));
            if (top == pool.Room || IsHighEnough(law.Law, problem))
            {
                return law;
            }
        }

        LevelSource InPlace(BirthDeathChain chain) =>
            (run, _) => Task.FromResult(run.Reduce(chain, problem.Cancellation));

        Task<BirthDeathLaw> ReduceAsync(PoolLevels levels)
        {
            levels.Size().Reserve(budget);
            return BirthDeathLaw.SolveAsync(levels, budget, source ?? InPlace(levels));
        }
    }

    private static bool IsHighEnough(ILevelLaw law, Problem problem)
    {
        var servers = problem.Queue.Servers ?? 0;
        var farthest =
            problem
                .Measures.Where(measure => measure.IsCount && measure.IsProbability)
                .Select(measure => measure.At!.Value + (measure.Quantity == Quantity.Queued ? servers : 0))
                .Append(
                    problem.Measures.Any(measure => measure.Quantity == Quantity.Loss) ? problem.Queue.Capacity ?? 0 : 0
                )
                .Append(servers)
                .Max() + 1;

        // A high moment weighs the far levels more.
        var mass = law.Rows.ConvertAll(row => Dense.Sum(row));
        var weight = Math.Pow(mass.Count, problem.Measures.Max(measure => measure.Order));
        return mass[^1] < 1e-310
            || mass[^1] * weight < PoolLaw.Cut * mass.Skip((int)Math.Min(farthest, mass.Count)).Sum();
    }
}
