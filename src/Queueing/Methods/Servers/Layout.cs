using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>Numbers the states of some nodes in turn, so that they can make one <see cref="SparseChain"/>.</summary>
internal sealed class Layout<T>
    where T : notnull
{
    /// <summary>What a user can make smaller when a chain is too large.</summary>
    public const string Advice = $"the servers, the phases or the capacity; or {Offer}";

    public const string Offer = "write `method: best`, which then simulates";

    private readonly Dictionary<T, (int First, int Count)> places = [];
    private readonly Budget budget;

    /// <param name="nodes">
    /// The nodes, with their numbers of phases. Those that lead to each other should be near.
    /// </param>
    /// <param name="movesPerPhase">About the most moves from one phase.</param>
    /// <param name="budget">The memory that the chain may take.</param>
    public Layout(IEnumerable<(T Node, double Phases)> nodes, double movesPerPhase, Budget budget)
    {
        var (states, bytes) = (0.0, 80 + (Sparse.EntryBytes * movesPerPhase));
        foreach (var (node, phases) in nodes)
        {
            places[node] = ((int)states, (int)Math.Min(phases, int.MaxValue));
            states += phases;
            budget.Reserve((states * bytes) + (100.0 * places.Count), Advice);
            _ =
                states * movesPerPhase < int.MaxValue
                    ? 0
                    : throw new LimitException($"the chain is past the limit of 2e9 moves; reduce {Advice}");
        }

        (States, this.budget) = ((int)states, budget);
    }

    public int States { get; }

    public IEnumerable<T> Nodes => places.Keys;

    /// <summary>The number of a node's first state.</summary>
    public int this[T node] => places[node].First;

    /// <summary>The same, or null for a node that is not laid out.</summary>
    public int? Find(T node) => places.TryGetValue(node, out var place) ? place.First : null;

    /// <summary>
    /// Refuses a chain of so many moves if it would not fit. With batches, they are known only as they come.
    /// </summary>
    public void Reserve(double moves) => budget.Reserve(Sparse.EntryBytes * moves, $"the batches, {Advice}");

    /// <summary>A node's part of a law.</summary>
    public Span<double> Part(double[] law, T node)
    {
        var (first, count) = places[node];
        return law.AsSpan(first, count);
    }
}
