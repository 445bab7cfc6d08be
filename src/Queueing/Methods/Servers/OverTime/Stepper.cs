using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Servers.OverTime;

/// <summary>
/// Carries a <see cref="Snapshot"/> forward under one row of a schedule, by uniformization or, for a small chain and a
/// long time, by squaring. The chain is laid out only a margin beyond the nodes that hold any probability. If more than
/// a trace leaves it, the step is taken again with a wider margin.
/// </summary>
/// <param name="pool">The pool under that row.</param>
/// <param name="floor">The probability that a node needs to be kept.</param>
/// <param name="problem">The problem.</param>
internal sealed class Stepper(Pool pool, double floor, Problem problem)
{
    /// <summary>The ticks of a first step. Later ones last as long as all before them.</summary>
    private const double FirstTicks = 4000;

    /// <summary>What may leave the layout in a step, in floors.</summary>
    private const double Leak = 1e4;

    /// <summary>One step toward a time, in a row that began at another.</summary>
    public Snapshot Step(Snapshot now, double until, double began)
    {
        // Batches that are cut short misplace no more than the floor until then.
        var batches = pool.Traffic * pool.Arrivals.Exits.Max() * (until - now.Time);
        var moving = pool.Reaching(floor / Math.Max(1, batches));
        for (var margin = now.Margin; ; margin *= 2)
        {
            var layout = LayoutAbout(now, margin);
            var (chain, start) = (PoolCourse.ChainOn(moving, layout), new double[layout.States]);
            Array.ForEach(now.Parts, part => part.Law.CopyTo(layout.Part(start, part.Node)));
            var (rate, tick) = (Ticker.RateOf(chain), Ticker.TickCost(chain));
            var wanted = Math.Min(until - now.Time, Math.Max(FirstTicks / rate, 3 * (now.Time - began)));
            var squares = Squaring.Cost(chain, wanted) < rate * wanted * tick;
            var length = squares ? wanted : Math.Min(wanted, Math.Max(FirstTicks / 8, 4 * Costs.Round / tick) / rate);
            var (law, lost, rounding, cost) = squares ? Squared(chain, start, length) : Ticked(chain, start, length);
            now = now with { Spent = now.Spent + cost + (100 * tick) };
            if (lost > Leak * floor)
            {
                continue;
            }

            var (kept, dropped) = Held(layout, law);
            var time = length == until - now.Time ? until : now.Time + length;

            // A chain never moves two laws apart, so no later step of this length changes the law by more than this
            // one.
            var drift = (until - time) / length * (lost + Distance(start, law) + Dense.Epsilon);
            var isSteady = drift * layout.States < 1e-4 * problem.Accuracy;
            return now with
            {
                Time = isSteady ? until : time,
                Parts = kept,
                Missing = now.Missing + lost + dropped + (isSteady ? drift : 0) + (pool.Batches is null ? 0 : floor),
                Rounding = now.Rounding + rounding,
                Margin = Math.Max(16, margin * 7 / 8),
            };
        }
    }

    private static double Distance(double[] before, double[] after)
    {
        var sum = 0.0;
        for (var i = 0; i < before.Length; i++)
        {
            sum += Math.Abs(after[i] - before[i]);
        }

        return sum;
    }

    /// <summary>The nodes that reach the floor, and the probability of the others.</summary>
    private ((Node Node, double[] Law)[] Kept, double Dropped) Held(Layout<Node> layout, double[] law)
    {
        var (kept, dropped) = (new List<(Node, double[])>(), 0.0);
        foreach (var node in layout.Nodes)
        {
            var part = layout.Part(law, node);
            if (Dense.Sum(part) is var mass && mass >= floor)
            {
                kept.Add((node, part.ToArray()));
            }
            else
            {
                dropped += mass;
            }
        }

        return ([.. kept], dropped);
    }

    /// <summary>
    /// Nodes with more busy than there are servers come last, since they soon empty and are then passed over.
    /// </summary>
    private Layout<Node> LayoutAbout(Snapshot now, int margin)
    {
        var lowest = Math.Max(0, now.Parts.Min(part => part.Node.Present) - margin);
        var highest = (int)
            Math.Min(pool.Room, now.Parts.Max(part => part.Node.Present) + (pool.Traffic > 0 ? (long)margin : 0));
        var busiest = now.Parts.Max(part => part.Node.Busy);
        return new(Nodes(), pool.MovesPerPhase(Math.Min(highest, Math.Max(busiest, pool.Servers))), problem.Budget);

        IEnumerable<(Node, double)> Nodes()
        {
            for (var present = lowest; present <= highest; present++)
            {
                yield return Sized(Node.Of(present, pool.Servers));
            }

            for (var over = 1; over <= busiest - pool.Servers; over++)
            {
                var busy = pool.Servers + over;
                for (var present = Math.Max(lowest, busy); present <= highest; present++)
                {
                    yield return Sized(new(present - busy, busy));
                }
            }
        }

        (Node, double) Sized(Node node) => (node, pool.Phases(node));
    }

    private (double[] Law, double Lost, double Rounding, double Cost) Squared(
        SparseChain chain,
        double[] start,
        double length
    )
    {
        var squaring = new Squaring(chain, problem.Budget);
        var law = squaring.After(start, length);
        return (
            law[..chain.States],
            law[chain.States],
            squaring.Rounding(length) * (2 + chain.States),
            Squaring.Cost(chain, length)
        );
    }

    private (double[] Law, double Lost, double Rounding, double Cost) Ticked(
        SparseChain chain,
        double[] start,
        double length
    )
    {
        var (ticker, law, lost) = (new Ticker(chain, floor / 1e8), new double[start.Length], 0.0);
        var window = CountWindow.Poisson(ticker.Rate * length, floor);
        ticker.Start(start);
        for (var tick = 0; tick < window.End && lost <= Leak * floor; tick++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            Dense.AddScaled(window[tick], window[tick] > 0 ? ticker.Held : [], law.AsSpan(ticker.Stretch.From));
            lost += ticker.Tick();
        }

        // The window leaves out less than its floor on each side.
        return (law, lost + ticker.Dropped + (2 * floor), Dense.Epsilon * (16 + window.End), ticker.Spent);
    }
}
