using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The stationary first-come wait and sojourn in a <see cref="Pool"/>, as absorption times of a tagged customer.
/// </summary>
internal static class PoolDelays
{
    /// <summary>Its weight is the share of all arrivals who are served.</summary>
    public static PhaseTime Of(PoolLaw law, bool withService, Problem problem)
    {
        var (pool, budget) = (law.Pool, problem.Budget);
        var rate = law.Offered;
        var needsOthers = withService && problem.Queue.Speeds.Count > 1 && pool.Servers > 1;
        if (law.Law.Beyond is not null && !needsOthers)
        {
            var unhindered = new TaggedLine(pool, [], withService, budget);
            foreach (var (node, row) in law.Listed(1).Take(pool.Servers))
            {
                unhindered.Admit(node, Teams(node, row));
            }

            return new EndlessLine(
                EndlessLine.Servers.Of(pool, withService),
                new(law.Law.Rows[^1], law.Law.Beyond, law.Arriving(new(0, pool.Servers)).Rates.Scaled(1 / rate))
                {
                    InService = unhindered.Law,
                    Immediate = unhindered.Immediate,
                },
                2 * law.RelativeError,
                budget
            );
        }

        var found = Found(
            law,
            problem.Measures.Min(measure => CutFor(measure, needsOthers ? problem.Accuracy : 0, pool)),
            out var missing
        );
        var top = found[^1].Node.Present + 1;
        var steps = top - Math.Min(top, pool.Servers) + pool.Teams.Phases.Count;
        if (needsOthers)
        {
            var tagged = new TaggedPool(pool with { Room = top }, budget);
            found.ForEach(level =>
                tagged.Admit(level.Node, pool.Arrival(level.Node.Busy).After(level.Row, pool.Pace(level.Node) / rate))
            );
            return new Absorption(tagged.Chain(), tagged.Law, 0, 2 * law.RelativeError, steps + 8, budget)
            {
                Missing = missing,
            };
        }

        var line = new TaggedLine(
            pool,
            Enumerable.Range(1, Math.Max(0, top - pool.Servers)).Select(queued => new Node(queued, pool.Servers)),
            withService,
            budget
        );
        found.ForEach(level => line.Admit(level.Node, Teams(level.Node, level.Row)));
        return new Absorption(line.Chain(), line.Law, line.Immediate, 2 * law.RelativeError, steps, budget)
        {
            Missing = missing,
        };

        double[] Teams(Node node, double[] row)
        {
            var (rates, factor) = law.Arriving(node);
            return rates.After(row, factor / rate);
        }
    }

    /// <summary>
    /// The levels that admit an arrival, without those at the top that are far rarer than having to wait.
    /// </summary>
    private static List<(Node Node, double[] Row)> Found(PoolLaw law, double cut, out double missing)
    {
        var levels = law.Listed(cut).Where(level => level.Node.Present < law.Pool.Room).ToList();
        var mass = levels.ConvertAll(level => Dense.Sum(level.Row));
        var rest = Dense.SumsFromEnd([.. mass, 0], 1);
        var waiting = rest[Math.Min(law.Pool.Servers, levels.Count)] is > 0 and var some ? some : rest[0];
        var kept = Math.Max(1, Array.FindIndex(rest, left => left <= cut * waiting));

        // Arrivals may favour the levels that were left out, as bursts do; a thousand times covers that.
        missing = kept < levels.Count || law.Law.Beyond is not null ? 1e3 * cut * waiting / rest[0] : 0;
        return levels[..kept];
    }

    /// <summary>
    /// How rare the levels that are left out must be for a measure. Where the chain grows with the square of the
    /// levels, a quantile or a cdf is given only what its accuracy needs; elsewhere that is passed as 0.
    /// </summary>
    private static double CutFor(Measure measure, double accuracy, Pool pool) =>
        !measure.Quantity.IsTime()
        || (measure.Order == 1 && pool.Impatience == 0)
        || (accuracy > 0 && measure.Quantity != Quantity.Sojourn)
            ? 1
            : Math.Max(
                Math.Pow(PoolLaw.Cut, 1 + (measure.Order / 8.0)),
                accuracy
                    * measure.Statistic switch
                    {
                        Statistic.Quantile => 1e-5 * Math.Min(measure.At!.Value, 1 - measure.At.Value),
                        Statistic.Cdf or Statistic.Within => 1e-7,
                        _ => 0,
                    }
            );
}
