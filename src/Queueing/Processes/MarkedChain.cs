using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

/// <summary>A marked Markovian arrival process (MMAP) as a chain in continuous time.</summary>
/// <param name="Moves">The rates of moves without an arrival, with a zero diagonal.</param>
/// <param name="Marks">The rates of moves with each kind of arrival.</param>
internal sealed record MarkedChain(double[] Moves, double[][] Marks)
{
    public int Phases { get; } = Dense.Order(Moves);

    /// <summary>The rates of all moves. Those on the diagonal change nothing.</summary>
    public double[] Rates => Dense.Total([Moves, .. Marks]);

    /// <summary>The stream of a process of phase type, split at random.</summary>
    public static MarkedChain Split(PhaseProcess chain, IEnumerable<double> shares) =>
        new(chain.Moves, [.. shares.Select(share => Dense.Scaled(chain.Events, share))]);

    /// <summary>This and an independent chain together, by Kronecker sums, with the marks of both.</summary>
    public MarkedChain Beside(MarkedChain other)
    {
        var (own, others) = (Dense.Identity(Phases), Dense.Identity(other.Phases));
        return new(
            Dense.Total([Dense.Kronecker(Moves, others), Dense.Kronecker(own, other.Moves)]),
            [
                .. Marks.Select(rates => Dense.Kronecker(rates, others)),
                .. other.Marks.Select(rates => Dense.Kronecker(own, rates)),
            ]
        );
    }

    /// <summary>The same with only the marks that are wanted. The others become moves without an arrival.</summary>
    public MarkedChain Keeping(Func<int, bool> isWanted)
    {
        var moves = Dense.Total([Moves, .. Marks.Where((_, mark) => !isWanted(mark))]);
        for (var i = 0; i < Phases; i++)
        {
            moves[(i * Phases) + i] = 0;
        }

        return new(moves, [.. Marks.Where((_, mark) => isWanted(mark))]);
    }

    /// <summary>The chain on its one closed class of phases.</summary>
    public MarkedChain Recurrent()
    {
        var kept = MarkovChain.ClosedClasses(Rates)[0];
        return kept.Length == Phases
            ? this
            : new(Dense.Restrict(Moves, kept), Array.ConvertAll(Marks, rates => Dense.Restrict(rates, kept)));
    }

    /// <summary>The gaps between arrivals of any kind.</summary>
    public Process Gaps() => Process.Of(Moves, Dense.Total(Marks));
}
