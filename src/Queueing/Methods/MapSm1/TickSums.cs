using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// Sums of the arrivals' matrices over the ticks in a service, with several weights at once. Under a heavy tail the
/// ticks go on until all that is left cannot matter beside the chance of the highest number of arrivals.
/// </summary>
/// <param name="arrivals">The arrivals, of more than one phase or in batches.</param>
/// <param name="most">The highest number of arrivals.</param>
/// <param name="budget">Cancellation, and the journal.</param>
internal sealed class TickSums(ArrivalTicks arrivals, int most, Budget budget)
{
    /// <summary>A weight for a number of ticks, which may be the last and then stands for all later ones.</summary>
    public delegate double Weight(int ticks, bool isLast);

    /// <summary>No matrix below this is followed.</summary>
    public double Floor { get; init; } = Dense.Negligible;

    /// <summary>
    /// The share of a block that may be dropped, and a bound on every weight from a tick on. The first sums must be
    /// the blocks of the service's branches, of which there are so many.
    /// </summary>
    public (double Share, Func<int, double> Left, int Branches)? Thinning { get; init; }

    /// <summary>For each weight, its matrices by number of arrivals; and the last tick.</summary>
    /// <param name="weights">The weights.</param>
    /// <param name="last">No more ticks than this are followed.</param>
    /// <param name="cost">About the multiplications that this takes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[][] Sums, int Ticks) Of(Weight[] weights, int last, double cost)
    {
        var (n, walk) = (arrivals.Phases, TickWalk.Of(arrivals, most));
        var (width, r) = ((most + 1) * n, 0);
        var sums = Array.ConvertAll(weights, _ => new double[n * width]);
        var checkpoints = new Checkpoints(
            budget,
            cost,
            "tick-sums",
            [most, last, weights.Length, weights[0](1, false), Thinning?.Share ?? 0],
            arrivals.Silent
        );
        if (checkpoints.Recall() is { } state)
        {
            (r, sums, walk.State) = ((int)state[0][0], state[1..(1 + sums.Length)], state[(1 + sums.Length)..]);
        }

        for (
            var perMatrix =
                ServiceBlocks.SumCost
                * n
                * (arrivals.Moves + (n * (weights.Length + (arrivals.Batches?.Cut(most).Count ?? 0))));
            ;
            r++
        )
        {
            var (low, high) = Floors(sums, walk, r);
            var isLast = r == last || walk.IsSettled || high > n || Thinning?.Left(r) < Dense.Negligible;
            for (var w = 0; w < weights.Length; w++)
            {
                var weight = weights[w](r, isLast);
                for (var i = 0; i < n && weight > 0; i++)
                {
                    Dense.AddScaled(weight, walk.Row(i), sums[w].AsSpan((i * width) + (walk.First * n)));
                }
            }

            if (isLast)
            {
                return (Array.ConvertAll(sums, ByBlock), r);
            }

            walk.Tick(low, high);
            if (checkpoints.IsDue(perMatrix * walk.Count, (weights.Length + 1.0) * n * width) && walk.First < most)
            {
                checkpoints.Keep(
                    [
                        [r + 1],
                        .. sums,
                        .. walk.State,
                    ]
                );
            }
        }
    }

    /// <summary>
    /// Every block between two others is about as large as the smaller, and the highest sums all beyond it. So what is
    /// dropped is held against the sums so far, for the least and the highest number of arrivals.
    /// </summary>
    private (double Low, double High) Floors(double[][] sums, TickWalk walk, int ticks)
    {
        if (Thinning is not var (share, left, branches))
        {
            return (Floor, Floor);
        }

        var (n, first, highest) = (arrivals.Phases, 0.0, 0.0);
        for (var i = 0; i < n; i++)
        {
            double own = 0,
                beyond = 0;
            for (var b = 0; b < branches; b++)
            {
                var row = sums[b].AsSpan(i * (most + 1) * n, (most + 1) * n);
                (own, beyond) = (own + Dense.Sum(row.Slice(walk.First * n, n)), beyond + Dense.Sum(row[^n..]));
            }

            (first, highest) = (first + (arrivals.Shares[i] * own), highest + (arrivals.Shares[i] * beyond));
        }

        var allowed = share / (most + 1) / Math.Max(left(ticks), Dense.Negligible);
        return (Math.Max(Floor, allowed * Math.Min(first, highest)), Math.Max(Floor, allowed * highest));
    }

    private double[] ByBlock(double[] byRow)
    {
        var (n, blocks) = (arrivals.Phases, new double[byRow.Length]);
        for (var i = 0; i < (most + 1) * n; i++)
        {
            byRow.AsSpan((((i % n) * (most + 1)) + (i / n)) * n, n).CopyTo(blocks.AsSpan(i * n));
        }

        return blocks;
    }
}
