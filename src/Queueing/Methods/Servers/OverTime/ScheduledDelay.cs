using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers.OverTime;

/// <summary>
/// The first-come wait or sojourn of one who arrives at a time and is served. Its <see cref="TaggedLine"/> is
/// uniformized row by row. Within a row the time is a mixture of Erlang laws, cut off at the row's end, and where
/// servers are added a wait has an atom.
/// </summary>
internal sealed class ScheduledDelay : ContinuousVariable
{
    /// <summary>A customer is followed until it is still there with no more than this chance.</summary>
    private const double Floor = 1e-30;

    private readonly List<Piece> pieces = [];
    private readonly double missing;
    private readonly double rounding;

    /// <param name="found">The law at the arrival.</param>
    /// <param name="rows">The pool from that time on, and from each later change.</param>
    /// <param name="withService">Whether this is the sojourn.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public ScheduledDelay(Snapshot found, (double From, Pool Pool)[] rows, bool withService, Budget budget)
    {
        var pool = rows[0].Pool with { Traffic = 1 };
        (Node Node, double[] Teams)[] arriving =
        [
            .. found.Parts.SelectMany(part => Arriving(pool, part.Node, part.Law)),
        ];
        var rate = arriving.Sum(part => Dense.Sum(part.Teams));
        var admitted = Array.FindAll(arriving, part => part.Node.Present < pool.Room);
        var line = LineFor(pool, admitted.Select(part => part.Node with { Queued = part.Node.Queued + 1 }));
        Array.ForEach(admitted, part => line.Admit(part.Node, Dense.Scaled(part.Teams, rate > 0 ? 1 / rate : 0)));
        (missing, rounding) = (
            rate > 0
                ? (
                    found.Missing
                    * (pool.Batches?.HighestRate ?? pool.Arrivals.Exits.Max())
                    * (pool.Population ?? 1)
                    / rate
                ) + (100 * Floor)
                : double.NaN,
            2 * found.Rounding
        );
        for (var row = 0; ; row++)
        {
            var length = (row + 1 < rows.Length ? rows[row + 1].From : double.PositiveInfinity) - rows[row].From;
            var law = Follow(line, rows[row].From - found.Time, length, rows[row].Pool.Servers == 0, budget);
            rounding += Dense.Epsilon * (16 + pieces[^1].Ending.Length);
            if (!(Dense.Sum(law) > Floor))
            {
                break;
            }

            (var before, line) = (line, LineFor(rows[row + 1].Pool, line.Held(law)));
            line.Continue(before, law);
        }

        Served = Within(double.PositiveInfinity);

        TaggedLine LineFor(Pool under, IEnumerable<Node> held)
        {
            var nodes = held.ToArray();
            var longest = nodes.Select(node => node.Present - Math.Max(node.Busy, under.Servers)).Append(0).Max();
            var over = nodes.Select(node => node.Busy - under.Servers).Append(0).Max();
            return new(
                under,
                from more in Enumerable.Range(0, over + 1)
                from queued in Enumerable.Range(1, longest)
                select new Node(queued, under.Servers + more),
                withService,
                budget
            );
        }
    }

    /// <summary>The chance of being served.</summary>
    public Estimate Served { get; }

    protected override double Scale =>
        pieces[^1].From + (1 / pieces.Max(piece => piece.Rate) is < 1e200 and var tick ? tick : 1);

    /// <summary>The service level. A time within 1e-9 of a change is at it.</summary>
    public Estimate Within(double x) =>
        Known(
            pieces
                .Where(piece => !Distribution.IsAbove(piece.From, x))
                .Sum(piece => piece.Atom + piece.Moment(0, x - piece.From))
        );

    public override Estimate Cdf(double x) => Within(x).Over(Served);

    public override Estimate Tail(double x) => Cdf(x).Complement();

    public override Estimate Pmf(double x) =>
        Known(
                pieces
                    .Where(piece => !Distribution.IsAbove(piece.From, x) && !Distribution.IsAbove(x, piece.From))
                    .Sum(piece => piece.Atom)
            )
            .Over(Served);

    public override Estimate Pdf(double x) =>
        pieces.FindLast(piece => piece.From <= x) is { } piece
            ? Known(piece.Density(x - piece.From)).Times(piece.Rate).Over(Served)
            : default;

    public override Estimate Moment(int order)
    {
        var sum = pieces.Sum(piece =>
            Distribution.Shifted(piece.From, order, k => piece.Moment(k, piece.Length) + (k == 0 ? piece.Atom : 0))
        );
        var latest = pieces[^1].From + ((pieces[^1].Ending.Length - 1) / pieces[^1].Rate);
        return new Estimate(sum, (rounding * sum) + (missing * Math.Pow(2 * latest, order))).Over(Served);
    }

    public override Estimate Quantile(double p) =>
        base.Quantile(p) is var found
        && pieces.Find(piece => piece.Atom > 0 && Math.Abs(piece.From - found.Value) < 2 * Require.Slack * piece.From)
            is { } step
            ? found with
            {
                Value = step.From,
            }
            : found;

    /// <summary>
    /// The rates at which customers come to a node, by team. Each of a batch finds those before it in the line.
    /// </summary>
    private static IEnumerable<(Node, double[])> Arriving(Pool pool, Node node, double[] law)
    {
        if (pool.Batches is not { } batches)
        {
            yield return (node, pool.ArrivalByTeam(node.Busy).After(law, pool.Pace(node)));
            yield break;
        }

        var phases = pool.Arrivals.Phases;
        for (int before = 0, reach = batches.Reach(Floor); before < reach; before++)
        {
            var (rates, factor) = batches.AtLeast(before + 1);
            var teams = Dense.Apply(law, Dense.Scaled(Dense.RowSums(rates, phases), factor));
            yield return (node with { Queued = node.Queued + before }, teams);
        }
    }

    private Estimate Known(double chance) => new(chance, (rounding * chance) + missing);

    /// <summary>Adds the piece of one row, and returns the law at its end.</summary>
    private double[] Follow(TaggedLine line, double from, double length, bool hasNoServers, Budget budget)
    {
        // If no server ever comes, those who wait are never served.
        var chain = line.Chain(losesWaiting: hasNoServers && double.IsInfinity(length));
        var ticker = new Ticker(chain, Floor / 1e8);
        var (ending, law, events) = (new List<double> { 0 }, new double[line.Law.Length], ticker.Rate * length);
        var window = new Lazy<CountWindow>(() => CountWindow.Poisson(events, Floor));
        ticker.Start(line.Law);

        // A customer is gone after about a tick for each state, of which a quarter are held at a time.
        var cost = Ticker.TickCost(chain);
        var checkpoints = new Checkpoints(
            budget,
            cost * Math.Min(events, chain.States) / 4,
            "tagged-line",
            [from, length],
            line.Law,
            chain.Leaving
        );
        if (checkpoints.Recall() is [var earlier, var mixed, .. var state])
        {
            (ending, law, ticker.State) = ([.. earlier], mixed, state);
        }

        for (; Dense.Sum(ticker.Held) > Floor; ending.Add(ticker.Tick()))
        {
            if (checkpoints.IsDue(cost * ticker.Held.Length / law.Length, (2.0 * law.Length) + ending.Count))
            {
                checkpoints.Keep(
                    [
                        [.. ending],
                        law,
                        .. ticker.State,
                    ]
                );
            }

            budget.Reserve(24.0 * ending.Count, "the fastest rate");
            if (events < CountWindow.SurelyAtLeast(ending.Count))
            {
                Dense.AddScaled(window.Value[ending.Count - 1], ticker.Held, law.AsSpan(ticker.Stretch.From));
                if (ending.Count > window.Value.End)
                {
                    break;
                }
            }
        }

        pieces.Add(new(from, length, line.Immediate, ticker.Rate, [.. ending]));
        return law;
    }

    /// <summary>
    /// The part of the law within one row: an atom at its start, and the chance of ending on each tick.
    /// </summary>
    private sealed record Piece(double From, double Length, double Atom, double Rate, double[] Ending)
    {
        /// <summary>
        /// E[Y^order; Y ≤ y] of the time Y since the row's start. For n stages it needs n + order ticks by y.
        /// </summary>
        public double Moment(int order, double y)
        {
            var events = Rate * Math.Clamp(y, 0, Length);
            var window =
                events < CountWindow.SurelyAtLeast(Ending.Length + order)
                    ? CountWindow.Poisson(events, 1e-100)
                    : new(int.MaxValue / 2, [1]);
            var atLeast = Dense.SumsFromEnd(window.Weights, 1);
            var sum = Ending
                .Select(
                    (chance, n) =>
                        n + order >= window.End
                            ? 0
                            : chance
                                * MomentAlgebra.Rising(n - 1, order)
                                * atLeast[Math.Max(0, n + order - window.First)]
                )
                .Sum();
            return sum == 0 ? 0 : sum / Math.Pow(Rate, order);
        }

        /// <summary>Over the rate.</summary>
        public double Density(double y) =>
            Rate * y < CountWindow.SurelyAtLeast(Ending.Length) && CountWindow.Poisson(Rate * y) is var window
                ? Ending.Select((chance, n) => chance * window[n - 1]).Sum()
                : 0;
    }
}
