using System.Runtime.CompilerServices;

namespace QueueCluster.Queueing.Markov;

/// <summary>
/// A Markov chain in continuous time with many states and few moves from each. It may end, and it may be lost, which is
/// an end that does not count. States that lead to each other should have nearby numbers.
/// </summary>
/// <param name="moves">The rates between different states.</param>
/// <param name="ends">The rate of ending in each state.</param>
/// <param name="losses">The rate of being lost.</param>
internal sealed class SparseChain(Sparse moves, double[] ends, double[] losses)
{
    public int States => ends.Length;

    public Sparse Moves => moves;

    public double[] Ends => ends;

    public double[] Losses => losses;

    /// <summary>The rate of leaving each state in any way.</summary>
    public double[] Leaving { get; } = Total(moves.RowSums(), ends, losses);

    /// <summary>The chain given that it ends, from the chance of that in each state: Doob's h-transform.</summary>
    public SparseChain Given(double[] chances) =>
        new(
            new(
                States,
                States,
                [
                    .. moves
                        .Entries.Where(move => chances[move.Row] > 0)
                        .Select(move => move with { Value = move.Value * (chances[move.Column] / chances[move.Row]) }),
                ]
            ),
            [.. ends.Select((rate, i) => chances[i] > 0 ? rate / chances[i] : Leaving[i])],
            new double[States]
        );

    private static double[] Total(double[] moving, double[] ends, double[] losses)
    {
        Dense.AddScaled(1, ends, moving);
        Dense.AddScaled(1, losses, moving);
        return moving;
    }

    /// <summary>Puts a chain together from blocks.</summary>
    public sealed class Builder(int states)
    {
        private readonly List<(int, int, double)> entries = [];

        public double[] Ends { get; } = new double[states];

        public double[] Losses { get; } = new double[states];

        /// <summary>Adds the moves from a run of states to another run.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(int from, int to, Sparse block, double factor = 1)
        {
            for (var row = 0; row < block.Rows && factor != 0; row++)
            {
                var columns = block.PlacesOf(row);
                var rates = block.ValuesOf(row);
                for (var k = 0; k < columns.Length; k++)
                {
                    if (from + row != to + columns[k])
                    {
                        entries.Add((from + row, to + columns[k], factor * rates[k]));
                    }
                }
            }
        }

        /// <summary>Makes the moves of a block ends.</summary>
        public void End(int from, Sparse block, double factor = 1) =>
            Dense.AddScaled(factor, block.RowSums(), Ends.AsSpan(from));

        public SparseChain Build() => new(new(states, states, entries), Ends, Losses);
    }
}
