using System.Numerics;
using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The coefficients of (Silent + z Arriving)^r X(z), tick by tick: a matrix for each number of arrivals, of which a
/// highest stands for that many or more. The matrices lie side by side, so a tick is a few long sums, and costs nothing
/// for a move that cannot happen.
/// </summary>
internal sealed class TickWalk
{
    private readonly double[] silent;
    private readonly double[] arriving;
    private readonly BatchRates? batches;
    private readonly int phases;
    private readonly int columns;
    private readonly int most;
    private double[][] rows;
    private double[][] next;

    // The entries before this place in each row have been dropped.
    private int offset;

    // The ticks since only the highest number is left, and its matrix after half as many.
    private int ticksFull;
    private double[]? earlier;

    /// <param name="silent">The moves of a tick without an arrival.</param>
    /// <param name="arriving">Those with one.</param>
    /// <param name="start">X(z): for each phase, so many columns for each number of arrivals from 0.</param>
    /// <param name="columns">The columns of a matrix.</param>
    /// <param name="most">The highest number of arrivals.</param>
    /// <param name="batches">
    /// The moves with an arrival by the number that it brings, which then is the power of z.
    /// </param>
    public TickWalk(
        double[] silent,
        double[] arriving,
        double[][] start,
        int columns,
        int most,
        BatchRates? batches = null
    )
    {
        this.batches = batches?.Cut(most);
        (this.silent, this.arriving, this.columns, this.most) = (silent, arriving, columns, most);
        (phases, rows, Count) = (start.Length, start, start[0].Length / columns);
        next = Array.ConvertAll(start, _ => Array.Empty<double>());
    }

    /// <summary>The least number of arrivals that is still listed.</summary>
    public int First { get; private set; }

    /// <summary>How many are listed.</summary>
    public int Count { get; private set; }

    /// <summary>Whether only the highest number is left, and its matrix no longer changes.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>All that later ticks depend on, as long as more than the highest number is left.</summary>
    public double[][] State
    {
        get =>
            [
                [First],
                .. Enumerable.Range(0, phases).Select(phase => Row(phase).ToArray()),
            ];
        set => (First, rows, offset, Count) = ((int)value[0][0], value[1..], 0, value[1].Length / columns);
    }

    /// <summary>From the identity, so that the matrices are the changes of phase.</summary>
    public static TickWalk Of(ArrivalTicks arrivals, int most) =>
        new(
            arrivals.Silent,
            arrivals.Arriving,
            [.. Dense.Identity(arrivals.Phases).Chunk(arrivals.Phases)],
            arrivals.Phases,
            most,
            arrivals.BatchChances
        );

    /// <summary>One row of every listed matrix.</summary>
    public Span<double> Row(int phase) => rows[phase].AsSpan(offset, Count * columns);

    /// <summary>The listed matrices, one after another.</summary>
    public double[] Blocks()
    {
        var blocks = new double[Count * phases * columns];
        for (var i = 0; i < Count * phases; i++)
        {
            Row(i % phases).Slice(i / phases * columns, columns).CopyTo(blocks.AsSpan(i * columns));
        }

        return blocks;
    }

    /// <summary>The sum of the entries of the first or the last matrix.</summary>
    public double Edge(bool isLast)
    {
        var sum = 0.0;
        for (var i = 0; i < phases; i++)
        {
            sum += Dense.Sum(isLast ? Row(i)[^columns..] : Row(i)[..columns]);
        }

        return sum;
    }

    /// <summary>Takes a tick, and then drops the matrices at each end that are below a floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tick(double lowFloor, double highFloor)
    {
        var (width, isFull) = (Count * columns, First + Count > most);
        var count = batches is null
            ? isFull
                ? Count
                : Count + 1
            : Math.Min(Count + batches.Largest, most + 1 - First);
        var length = Math.Max(width + columns, count * columns);
        for (var i = 0; i < phases; i++)
        {
            next[i] = next[i].Length < length ? new double[2 * length] : next[i];
            var into = next[i].AsSpan(0, length);
            into.Clear();
            for (var l = 0; l < phases; l++)
            {
                Add(silent[(i * phases) + l], Row(l), into);
                Add(batches is null ? arriving[(i * phases) + l] : 0, Row(l), into[columns..]);
            }

            Add(isFull && batches is null ? 1 : 0, into[width..], into[(width - columns)..]);
        }

        for (var l = 0; l < phases && batches is not null; l++)
        {
            batches.Carry(l, Row(l), columns, most - First, next);
        }

        (rows, next, offset, Count) = (next, rows, 0, count);
        while (Count > 1 && Edge(isLast: false) < lowFloor)
        {
            (offset, First, Count) = (offset + columns, First + 1, Count - 1);
        }

        while (Count > 1 && Edge(isLast: true) < highFloor)
        {
            Count--;
        }

        // Rounding can keep a cycle of phases ringing by many times its own size, so single ticks are not compared.
        if (First == most && BitOperations.IsPow2(++ticksFull))
        {
            var change = earlier is null ? 1 : Dense.RelativeChange(earlier, Blocks());
            (IsSettled, earlier) = (change <= Dense.Epsilon * (ticksFull < 64 ? ticksFull : 256 + ticksFull), Blocks());
        }
    }

    private static void Add(double factor, Span<double> from, Span<double> into)
    {
        if (factor != 0)
        {
            Dense.AddScaled(factor, from, into);
        }
    }
}
