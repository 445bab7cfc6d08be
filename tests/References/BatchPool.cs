namespace QueueCluster.Tests.References;

/// <summary>
/// BMAP/Cox2/c/b+M state by state, with a batch let in by a plain loop. A service begins in its first phase with the
/// chance 0.7, and that leads on to the second with the chance 0.4.
/// </summary>
/// <param name="Matrices">D0, then the rates of batches of 1, 2, …</param>
/// <param name="Servers">The servers.</param>
/// <param name="Capacity">The capacity.</param>
/// <param name="Impatience">The rate at which each who waits gives up.</param>
internal sealed record BatchPool(double[][][] Matrices, int Servers, int Capacity, double Impatience)
{
    private const double First = 2.5;
    private const double Second = 0.6;

    /// <summary>In a tagged customer's chain, the number queued stands for these once it no longer waits.</summary>
    private const int Done = -1;
    private const int Gone = -2;
    private const int InService = -3;

    public static Process Service { get; } =
        Process.Independent(
            Distribution.PhaseType(
                [0.7, 0.3],
                [
                    [-First, 0.4 * First],
                    [0, -Second],
                ]
            )
        );

    /// <summary>The chain from some states, which stops where it is told to.</summary>
    public WholeChain<State> Chain(IEnumerable<(State, double)> start, Func<State, bool> stops = null) =>
        new(start, state => stops?.Invoke(state) == true ? [] : Arriving(state).Concat(Leaving(state)));

    /// <summary>The moves of the arrivals' phase, with the customers that they bring.</summary>
    public IEnumerable<(State To, double Rate)> Arriving(State state) =>
        from size in Enumerable.Range(0, Matrices.Length)
        from to in Matrices[size][state.Phase].Index()
        where to.Item > 0
        from next in Filled(
            state with
            {
                Phase = to.Index,
                Queued = state.Queued + Math.Min(size, Capacity - state.Present),
            }
        )
        select (next.To, next.Chance * to.Item);

    /// <summary>For the customers in each place of a batch: the state that they find, and their share of all.</summary>
    public List<(State Found, int Before, double Share)> Customers(WholeChain<State> chain, double[] law)
    {
        var rates = (
            from state in chain.States.Index()
            from before in Enumerable.Range(0, Capacity + 1)
            let customers = Matrices.Select(
                (rates, size) =>
                    rates[state.Item.Phase].Sum() * Math.Clamp(size - before, 0, before < Capacity ? 1 : int.MaxValue)
            )
            select (state.Item, before, Rate: law[state.Index] * customers.Sum())
        ).ToList();
        var total = rates.Sum(one => one.Rate);
        return rates.ConvertAll(one => one with { Rate = one.Rate / total });
    }

    /// <summary>The share of those customers who are served, and whose wait or sojourn is at most x.</summary>
    public double Within(List<(State Found, int Before, double Share)> customers, bool withService, double x)
    {
        var admitted = customers.FindAll(one => one.Found.Present + one.Before < Capacity);
        var chain = new WholeChain<State>(
            from one in admitted
            from ahead in Filled(one.Found with { Phase = 0, Queued = one.Found.Queued + one.Before })
            from first in ahead.To.Busy < Servers ? Started() : [(ahead.To, 1)]
            select (first.Item1, one.Share * ahead.Chance * first.Item2),
            Tagged
        );
        return chain.Start.Sum() * chain.Expect(Normalised(chain.At(x)), state => state.Queued == Done ? 1 : 0);

        static double[] Normalised(double[] law) => [.. law.Select(p => p / law.Sum())];

        (State, double)[] Started() =>
            withService ? [(new(InService, 1, 0, 0), 0.7), (new(InService, 0, 1, 0), 0.3)] : [(new(Done, 0, 0, 0), 1)];

        IEnumerable<(State, double)> Tagged(State state) =>
            state.Queued switch
            {
                Done or Gone => [(state, 1)],
                InService => Serving(state)
                    .Select(move => (move.To.Busy == 0 ? new(Done, 0, 0, 0) : move.To, move.Rate)),
                _ => Leaving(state)
                    .SelectMany(move =>
                        (move.To.Busy < Servers ? Started() : [(move.To, 1)]).Select(next =>
                            (next.Item1, next.Item2 * move.Rate)
                        )
                    )
                    .Append((new State(Gone, 0, 0, 0), Impatience)),
            };
    }

    private static (State To, double Rate)[] Serving(State state) =>
        [
            (state with { Early = state.Early - 1, Late = state.Late + 1 }, state.Early * 0.4 * First),
            (state with { Early = state.Early - 1 }, state.Early * 0.6 * First),
            (state with { Late = state.Late - 1 }, state.Late * Second),
        ];

    private IEnumerable<(State To, double Rate)> Leaving(State state) =>
        from move in Serving(state)
            .Append((To: state with { Queued = state.Queued - 1 }, Rate: state.Queued * Impatience))
        where move.Rate > 0
        from next in Filled(move.To)
        select (next.To, next.Chance * move.Rate);

    private IEnumerable<(State To, double Chance)> Filled(State state) =>
        state.Queued == 0 || state.Busy >= Servers
            ? [(state, 1)]
            : Filled(state with { Queued = state.Queued - 1, Early = state.Early + 1 })
                .Select(next => (next.To, 0.7 * next.Chance))
                .Concat(
                    Filled(state with { Queued = state.Queued - 1, Late = state.Late + 1 })
                        .Select(next => (next.To, 0.3 * next.Chance))
                );

    /// <summary>Those who wait, those in each phase of service, and the phase of the arrivals.</summary>
    public readonly record struct State(int Queued, int Early, int Late, int Phase)
    {
        public int Busy => Early + Late;

        public int Present => Queued + Busy;
    }
}
