using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Tests.References;

/// <summary>
/// A small slotted queue with whole times, listed state by state. A move is one departure, one arrival or one slot, in
/// that order of precedence, and all measures come from dense matrices.
/// </summary>
internal sealed class SlotChain
{
    private readonly QueueModel queue;
    private readonly WholeChain<State> whole;
    private readonly Matrix<double> moves;
    private readonly Vector<double> law;

    public SlotChain(QueueModel queue)
    {
        this.queue = queue;
        whole = new(
            from a in queue.ArrivalStart.Index()
            from s in queue.Service.StartingIn(queue.Start.ServiceState).Index()
            from gap in Gap(new(queue.Start.Customers, 0, a.Index, 0, s.Index))
            from service in Serve(gap.To)
            select (service.To, a.Item * s.Item * gap.Chance * service.Chance),
            Next
        );
        moves = whole.Generator() + CreateMatrix.DenseIdentity<double>(whole.States.Count);
        law = CreateVector.Dense(whole.Stationary());
    }

    private double[][] Batches => (queue.Arrivals.Mechanism as SlottedBatches)?.Blocks;

    /// <summary>The law of a measure's quantity, to so many points.</summary>
    public double[] Law(Quantity quantity, int points, int? time = null)
    {
        var (start, slots) = (CreateVector.Dense(whole.Start), Only(IsSlot));
        switch (quantity)
        {
            case Quantity.Customers when time is not null:
                var settle = Settle(_ => false);
                return Counts(
                    Enumerable.Range(0, time.Value).Aggregate(settle(start), (now, _) => settle(now * moves))
                );
            case Quantity.Customers:
                return Counts(law.PointwiseMultiply(slots));
            case Quantity.Seen:
                return Counts(law.PointwiseMultiply(Only(IsArrival)));
            case Quantity.Wait or Quantity.Sojourn:
                return Delay(quantity == Quantity.Sojourn, points);
            default:
                var (first, next) = Passage(quantity);
                var mass = new double[points];
                mass[0] = 1 - first.Sum();
                for (var k = 1; k < points; k++)
                {
                    (mass[k], first) = (first.Sum(), next(first * moves));
                    mass[k] -= first.Sum();
                }

                return mass;
        }
    }

    /// <summary>The first two moments of the busy period or the time to full.</summary>
    public (double First, double Second) Moments(Quantity quantity)
    {
        var (solver, slots) = (Solver(Only(s => !Ends(quantity, s))), Only(s => IsSlot(s) && !Ends(quantity, s)));
        var visits = solver.Solve(Passage(quantity).First).PointwiseMultiply(slots);
        return (visits.Sum(), (2 * solver.Solve(visits) * slots) - visits.Sum());
    }

    private static bool IsDeparture(State state) => state is { Present: > 0, Left: 0 };

    private static IEnumerable<(int Time, int State, double Chance)> Draw(Process process, int state) =>
        from branch in process.Branches
        where branch.From == state
        from atom in branch.Law.Atoms
        from to in branch.To.Index()
        select ((int)atom.Time, to.Index, atom.Probability * to.Item);

    private bool IsArrival(State state) => !IsDeparture(state) && (Batches is null ? state.Gap == 0 : state.Gap > 0);

    private bool IsSlot(State state) => !IsDeparture(state) && !IsArrival(state);

    private Vector<double> Only(Func<State, bool> isKept) =>
        CreateVector.DenseOfEnumerable(whole.States.Select(state => isKept(state) ? 1.0 : 0));

    /// <summary>Takes a law to the states in which the next slot begins, unless the chain ends before.</summary>
    private Func<Vector<double>, Vector<double>> Settle(Func<State, bool> ends)
    {
        var (solver, kept) = (Solver(Only(s => !IsSlot(s) && !ends(s))), Only(s => IsSlot(s) && !ends(s)));
        return now => solver.Solve(now).PointwiseMultiply(kept);
    }

    /// <summary>Gives the visits to all states, if only the marked ones move on.</summary>
    private LU<double> Solver(Vector<double> moving) =>
        CreateMatrix.Dense(law.Count, law.Count, (to, i) => (to == i ? 1 : 0) - (moving[i] * moves[i, to])).LU();

    private bool Ends(Quantity passage, State state) =>
        passage == Quantity.BusyPeriod ? IsSlot(state) && state.Present == 0 : state.Present == queue.Capacity;

    private (Vector<double> First, Func<Vector<double>, Vector<double>> Settle) Passage(Quantity quantity)
    {
        var settle = Settle(state => Ends(quantity, state));
        if (quantity == Quantity.TimeToFull)
        {
            return (settle(CreateVector.Dense(whole.Start)), settle);
        }

        var first = settle(law.PointwiseMultiply(Only(state => Ends(quantity, state))) * moves);
        return (first / first.Sum(), settle);
    }

    private double[] Counts(Vector<double> weights) =>
        [
            .. Enumerable
                .Range(0, queue.Capacity.Value + 1)
                .Select(n => whole.Expect([.. weights], state => state.Present == n ? 1 : 0) / weights.Sum()),
        ];

    private double[] Delay(bool isSojourn, int points)
    {
        var mass = new double[points];
        foreach (
            var (i, state) in whole.States.Index().Where(s => IsArrival(s.Item) && s.Item.Present < queue.Capacity)
        )
        {
            var ends = new[] { (Time: state.Left, State: state.Service, Chance: law[i]) };
            for (var ahead = Math.Max(0, state.Present - 1) + (isSojourn ? 1 : 0); ahead > 0; ahead--)
            {
                ends =
                [
                    .. from end in ends
                    from next in Draw(queue.Service, end.State)
                    group end.Chance * next.Chance by (Time: end.Time + next.Time, next.State) into same
                    select (same.Key.Time, same.Key.State, same.Sum()),
                ];
            }

            Array.ForEach(ends, end => mass[end.Time] += end.Chance);
        }

        return [.. mass.Select(p => p / mass.Sum())];
    }

    private IEnumerable<(State To, double Chance)> Gap(State state) =>
        Batches is not null
            ? [(state with { Gap = Math.Max(0, state.Gap - 1) }, 1)]
            : Draw(queue.Arrivals, state.Arrival)
                .Select(d => (state with { Gap = d.Time, Arrival = d.State }, d.Chance));

    private IEnumerable<(State To, double Chance)> Serve(State state) =>
        state.Present == 0
            ? [(state, 1)]
            : Draw(queue.Service, state.Service)
                .Select(d => (state with { Left = d.Time, Service = d.State }, d.Chance));

    private IEnumerable<(State To, double Chance)> Next(State state)
    {
        if (IsDeparture(state))
        {
            return Serve(state with { Present = state.Present - 1 });
        }

        if (IsArrival(state))
        {
            return from gap in Gap(state with { Present = Math.Min(state.Present + 1, queue.Capacity.Value) })
                   from service in state.Present == 0 ? Serve(gap.To) : [(gap.To, 1)]
                   select (service.To, gap.Chance * service.Chance);
        }

        var (later, phases) = (state with { Left = Math.Max(0, state.Left - 1) }, queue.Arrivals.States);
        return Batches is null
            ? [(later with { Gap = state.Gap - 1 }, 1)]
            : from batch in Batches.Index()
              from to in Enumerable.Range(0, phases)
              select (later with { Gap = batch.Index, Arrival = to }, batch.Item[(state.Arrival * phases) + to]);
    }

    /// <summary>
    /// The gap is the slots until the next arrival or, with batches, the customers who are still to come.
    /// </summary>
    private readonly record struct State(int Present, int Gap, int Arrival, int Left, int Service);
}
