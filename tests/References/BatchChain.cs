using MathNet.Numerics.LinearAlgebra;

namespace QueueCluster.Tests.References;

/// <summary>
/// A finite queue with batches and Erlang services, state by state. A BMAP's phase is kept as a gap's branch.
/// </summary>
internal sealed class BatchChain(QueueModel queue)
{
    private readonly int capacity = queue.Capacity.Value;

    public WholeChain<State> Whole => field ??= new(Start(), Moves);

    public double[] Law => field ??= Whole.Stationary();

    /// <summary>For each customer of each batch: its rate, what it finds, and the state that its batch found.</summary>
    private (double Rate, int Found, State Before, Stages Gap, int Size)[] Customers =>
        field ??= [
            .. from state in Whole.States.Index()
            from move in Arrivals(state.Item.Gap)
            from before in Enumerable.Range(0, move.Size)
            select (
                Law[state.Index] * move.Rate,
                Math.Min(capacity, state.Item.Present + before),
                state.Item,
                move.To,
                move.Size
            ),
        ];

    public double Seen(Func<int, double> function) =>
        Customers.Sum(one => one.Rate * function(one.Found)) / Customers.Sum(one => one.Rate);

    /// <summary>
    /// Until those ahead of an admitted customer have left, and with <paramref name="own"/> 1 the customer too.
    /// </summary>
    public Passage Delay(int own) =>
        new(
            Customers
                .Where(one => one.Found < capacity)
                .Select(one => (new State(one.Found + own, default, one.Before.Service), one.Rate)),
            Services,
            state => state.Present == 0
        );

    public Passage BusyPeriod() =>
        new(
            Customers
                .Where(one => one.Found == 0)
                .Select(one => (new State(Math.Min(capacity, one.Size), one.Gap, one.Before.Service), one.Rate)),
            Moves,
            state => state.Present == 0
        );

    public Passage TimeToFull() => new(Start(), Moves, state => state.Present == capacity);

    private IEnumerable<(State, double)> Start() =>
        from gap in queue.Arrivals.Mechanism is MarkovianTimes
            ? queue.ArrivalStart.Select((chance, phase) => (new Stages(phase, 0, 0), chance))
            : Stages.Begin(queue.Arrivals, queue.ArrivalStart)
        from service in Stages.Begin(queue.Service, queue.Service.StartingIn(queue.Start.ServiceState))
        select (new State(queue.Start.Customers, gap.Item1, service.Item1), gap.Item2 * service.Item2);

    private IEnumerable<(Stages To, double Rate, int Size)> Arrivals(Stages gap)
    {
        var sizes = queue.Batch?.Atoms.Where(atom => atom.Probability > 1e-25) ?? [(1, 1)];
        if (queue.Arrivals.Mechanism is not MarkovianTimes { Chain: var chain })
        {
            return from move in gap.Moves(queue.Arrivals)
                   from size in move.Ends ? sizes : [(0, 1)]
                   select (move.To, move.Rate * size.Probability, (int)size.Time);
        }

        double[][] matrices = [chain.Moves, .. (queue.Arrivals.Mechanism as BatchMarks)?.Marks ?? [chain.Events]];
        return from matrix in matrices.Index()
               from to in Enumerable.Range(0, chain.Phases)
               from size in sizes
               select (
                   new Stages(to, 0, 0),
                   matrix.Item[(gap.Branch * chain.Phases) + to] * size.Probability,
                   matrix.Index * (int)size.Time
               );
    }

    private IEnumerable<(State, double)> Services(State state) =>
        from move in state.Service.Moves(queue.Service)
        where state.Present > 0
        select (new State(state.Present - (move.Ends ? 1 : 0), state.Gap, move.To), move.Rate);

    private IEnumerable<(State, double)> Moves(State state) =>
        Arrivals(state.Gap)
            .GroupBy(
                move => new State(Math.Min(capacity, state.Present + move.Size), move.To, state.Service),
                (to, moves) => (to, moves.Sum(move => move.Rate))
            )
            .Concat(Services(state));

    public readonly record struct State(int Present, Stages Gap, Stages Service);

    /// <summary>The time until a chain first reaches some states, from weights that need not sum to 1.</summary>
    public sealed class Passage(
        IEnumerable<(State, double)> start,
        Func<State, IEnumerable<(State, double)>> moves,
        Predicate<State> hasEnded
    )
    {
        private readonly WholeChain<State> chain = new(start, state => hasEnded(state) ? [] : moves(state));

        public double Tail(double time) =>
            chain.Expect(chain.At(time), state => hasEnded(state) ? 0 : 1) / chain.Start.Sum();

        public double Moment(int order)
        {
            var (system, moments) = (
                -chain.Generator(),
                CreateVector.Dense(chain.States.Count, i => hasEnded(chain.States[i]) ? 0 : 1.0)
            );
            system.SetDiagonal([.. system.Diagonal().Select(leaving => leaving > 0 ? leaving : 1)]);
            var factors = system.LU();
            for (var k = 1; k <= order; k++)
            {
                moments = factors.Solve(k * moments);
            }

            return chain.Start.Zip(moments, (weight, moment) => weight * moment).Sum() / chain.Start.Sum();
        }
    }
}
