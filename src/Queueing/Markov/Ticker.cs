using System.Runtime.CompilerServices;

namespace QueueCluster.Queueing.Markov;

/// <summary>
/// Uniformization (Jensen 1953) of a <see cref="SparseChain"/>: its law after each tick of a Poisson clock. Only the
/// stretch of states that holds any probability is worked on, and every term is positive.
/// </summary>
internal sealed class Ticker
{
    /// <summary>A move of a sparse chain takes about as long as so many multiplications in a dense product.</summary>
    public const double MoveCost = 12;

    private readonly SparseChain chain;
    private readonly double floor;
    private readonly double tickCost;
    private readonly TickMatrix matrix;
    private double[] next;

    /// <param name="chain">The chain.</param>
    /// <param name="floor">States at the ends of the stretch with less probability than this are dropped.</param>
    public Ticker(SparseChain chain, double floor)
    {
        (this.chain, this.floor, Rate, tickCost) = (chain, floor, RateOf(chain), TickCost(chain));
        (matrix, Law, next) = (new(chain, Rate), new double[chain.States], new double[chain.States]);
    }

    /// <summary>The rate of the clock.</summary>
    public double Rate { get; }

    public double[] Law { get; private set; }

    /// <summary>The states outside which the law is 0.</summary>
    public (int From, int To) Stretch { get; private set; }

    /// <summary>The probability that has been dropped since the start.</summary>
    public double Dropped { get; private set; }

    /// <summary>The multiplications since the start.</summary>
    public double Spent { get; private set; }

    /// <summary>All that later ticks depend on, for a checkpoint.</summary>
    public double[][] State
    {
        get =>
            [
                [Stretch.From, Stretch.To, Dropped, Spent],
                Law,
            ];
        set =>
            (Stretch, Dropped, Spent, Law) = (((int)value[0][0], (int)value[0][1]), value[0][2], value[0][3], value[1]);
    }

    /// <summary>The law over its stretch.</summary>
    public ReadOnlySpan<double> Held => Law.AsSpan(Stretch.From..Stretch.To);

    /// <summary>A clock a little faster than the fastest state cannot be periodic.</summary>
    public static double RateOf(SparseChain chain) =>
        Math.Max(chain.Leaving.DefaultIfEmpty().Max() * (33.0 / 32), 1e-300);

    public static double TickCost(SparseChain chain) => MoveCost * (chain.Moves.Count + (2.0 * chain.States) + 20);

    public void Start(ReadOnlySpan<double> law)
    {
        law.CopyTo(Law);
        (Stretch, Dropped, Spent) = ((0, Law.Length), 0, 0);
        Trim();
    }

    /// <summary>Takes one tick, and returns the probability that ended on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Tick()
    {
        var (from, to) = Stretch;
        if (from == to)
        {
            return 0;
        }

        var (law, ended) = (Law, Dense.Dot(Held, chain.Ends.AsSpan(from)) / Rate);
        Stretch = matrix.Carry(law, next, from, to);
        law.AsSpan(from..to).Clear();
        Spent += tickCost * (to - from) / law.Length;
        (Law, next) = (next, law);
        Trim();
        return ended;
    }

    private void Trim()
    {
        var (from, to) = Stretch;
        for (; from < to && Law[from] < floor; from++)
        {
            (Dropped, Law[from]) = (Dropped + Law[from], 0);
        }

        for (; to > from && Law[to - 1] < floor; to--)
        {
            (Dropped, Law[to - 1]) = (Dropped + Law[to - 1], 0);
        }

        Stretch = (from, to);
    }
}
