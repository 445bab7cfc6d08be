using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Walks;

/// <summary>
/// The matrix Wiener–Hopf factorisation I − U(z) = (I − R(z)) (I − D(1/z)) of a walk that drifts down. R_k counts the
/// visits to height k before the walk is back at or below 0, and D_k is the chance that it then lands on −k.
/// </summary>
/// <remarks>
/// The iteration known as Grassmann and Jain's repeats
/// D_k = U_(−k) + Σ R_j D_(k+j) and R_k = (U_k + Σ R_(k+j) D_j) (I − D_0)^-1, at m³ × Down × Up a sweep.
/// Two departures from it: the rows of D are scaled to sum to 1, as they must in the end, which keeps the iteration
/// fast near load 1; and once it has cost as much as <see cref="Doubling"/> would, that takes over.
/// </remarks>
internal sealed class WienerHopf
{
    /// <summary>The sweeps of a walk whose states mix well.</summary>
    public const int UsualSweeps = 30;

    private readonly BlockWalk walk;
    private readonly int m;

    // Row i of every R_k, and column n of every D_k, lie end to end, so that each sum above is one dot product.
    private readonly double[][] rising;
    private readonly double[][] falling;
    private readonly double[][] before;
    private readonly double[] block;

    /// <summary>How far from 1 the rows of D summed before they were last scaled.</summary>
    private double imbalance;
    private double share = 1;
    private double lastMove;
    private int swings;

    /// <param name="walk">An irreducible walk that drifts down.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    /// <param name="patience">The multiplications for which another method would do it.</param>
    public WienerHopf(BlockWalk walk, Budget budget, double patience = double.PositiveInfinity)
    {
        (this.walk, m, block) = (walk, walk.States, new double[walk.States * walk.States]);
        rising = [.. Enumerable.Range(0, m).Select(_ => new double[(walk.Up + 1) * m])];
        before = Array.ConvertAll(rising, row => new double[row.Length]);
        falling = [.. Enumerable.Range(0, m).Select(_ => new double[(walk.Down + 1) * m])];
        var cost = SweepCost(m, walk.Up, walk.Down);
        var untilDoubling = Doubling.Cost(walk) / cost;
        var changes = new List<double>();
        Checkpoints? checkpoints = null;
        while (!IsSettled(changes) && changes.Count * cost < Costs.Bearable)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            if (
                cost * Math.Min(Math.Max(changes.Count, SweepsFor(changes) / 2), Math.Max(50, untilDoubling))
                > patience
            )
            {
                HasGivenUp = true;
                return;
            }

            if (changes.Count > Math.Max(50, untilDoubling))
            {
                StartFrom(Doubling.Descents(walk, budget));
                changes = [Sweep(), Sweep()];
                break;
            }

            changes.Add(Sweep());

            // A short iteration never looks for checkpoints. By the time that one is long, its length can be guessed.
            if (checkpoints is null && changes.Count * cost > Costs.Split * budget.Journal?.Pace)
            {
                var total = Math.Min(
                    Costs.Bearable,
                    cost * Math.Min(SweepsFor(changes), Math.Max(50, 2 * untilDoubling))
                );
                checkpoints = new(budget, Math.Max(total, 2 * Costs.Round), "sweeps", [walk.Down], walk.Blocks);
                changes = checkpoints.Recall() is { } kept ? Restore(kept) : changes;
            }
            else if (checkpoints?.IsDue(cost, walk.Blocks.Length + changes.Count) == true)
            {
                checkpoints.Keep(
                    [
                        [imbalance, share, lastMove, swings],
                        [.. changes],
                        .. rising,
                        .. falling,
                    ]
                );
            }
        }

        // What is left is the last change times the sweeps that it takes to shrink.
        var half = changes.Count / 2;
        var rate = Math.Pow(
            (changes[^1] + Dense.Epsilon) / (changes[half] + Dense.Epsilon),
            1.0 / (changes.Count - half)
        );
        var memory =
            changes.Count <= 2 || IsSettled(changes) ? 2 + (changes.Count / 16.0) : 4 / Math.Max(1e-12, 1 - rate);
        RelativeError = (changes[^1] + (Dense.Epsilon * (4 + m))) * memory;
        RelativeError += imbalance + (Dense.Epsilon * walk.Up / 8);
    }

    /// <summary>Whether the sweeps would have outlasted the patience. The factors are then of no use.</summary>
    public bool HasGivenUp { get; }

    /// <summary>The relative error of the entries of both factors.</summary>
    public double RelativeError { get; }

    public static double SweepCost(double states, double up, double down) =>
        (down + up + 1) * states * states * ((states * (Math.Min(down, up) + 2)) + 150);

    /// <summary>R_k, for k from 1 to Up.</summary>
    public double[] Rise(int k)
    {
        var rise = new double[m * m];
        for (var i = 0; i < m; i++)
        {
            rising[i].AsSpan(k * m, m).CopyTo(rise.AsSpan(i * m));
        }

        return rise;
    }

    /// <summary>Σ weight(k) R_k.</summary>
    public double[] Rises(Func<int, double> weight) => Sum(rising, weight);

    /// <summary>Σ weight(k) D_k.</summary>
    public double[] Falls(Func<int, double> weight) => Dense.Transpose(Sum(falling, weight), m);

    /// <summary>The sweeps that take the changes down to rounding, at their last rate.</summary>
    private static double SweepsFor(List<double> changes) =>
        changes.Count < 8
            ? UsualSweeps
            : Math.Max(
                UsualSweeps,
                changes.Count + (4 * Math.Log(Dense.Epsilon) / Math.Min(-1e-9, Math.Log(changes[^1] / changes[^5])))
            );

    private List<double> Restore(double[][] kept)
    {
        (imbalance, share, lastMove, swings) = (kept[0][0], kept[0][1], kept[0][2], (int)kept[0][3]);
        kept.AsSpan(2, m).CopyTo(rising);
        kept.AsSpan(2 + m).CopyTo(falling);
        return [.. kept[1]];
    }

    /// <summary>Whether the changes are down to rounding, which each step of the recursion over k adds to.</summary>
    private bool IsSettled(List<double> changes)
    {
        var count = changes.Count;
        var recent = Math.Max(4, count / 8);
        var noise = 1e-13 + (Dense.Epsilon * (walk.Up + walk.Down));
        return count > 1
            && (
                changes[^1] <= 2 * Dense.Epsilon
                || (count > recent && changes[^1] < noise && changes[^1] >= changes[^recent])
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Sum(double[][] series, Func<int, double> weight)
    {
        var sum = new double[m * m];
        for (var k = (series[0].Length / m) - 1; k >= 0; k--)
        {
            var factor = weight(k);
            for (var i = 0; i < m && factor != 0; i++)
            {
                for (var j = 0; j < m; j++)
                {
                    sum[(i * m) + j] += factor * series[i][(k * m) + j];
                }
            }
        }

        return sum;
    }

    /// <summary>One pass over both factors; returns the largest relative change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sweep()
    {
        for (var i = 0; i < m; i++)
        {
            rising[i].CopyTo(before[i], 0);
        }

        var total = new double[m];
        for (var k = walk.Down; k >= 0; k--)
        {
            Convolve(walk[-k], 1, k + 1, Math.Min(walk.Up, walk.Down - k));
            for (var i = 0; i < m; i++)
            {
                for (var n = 0; n < m; n++)
                {
                    total[i] += falling[n][(k * m) + i] = block[(i * m) + n];
                }
            }

            // An overshoot can make the recursion grow; it is cut off well before it overflows.
            if (Dense.Sum(total) > 1e100)
            {
                foreach (var column in falling)
                {
                    column.AsSpan(0, k * m).Clear();
                }

                total.AsSpan().Replace(0, 1);
                break;
            }
        }

        // A row may be empty in the first sweeps, if its state never steps down.
        foreach (var column in falling)
        {
            for (int at = 0, i = 0; at < column.Length; at++, i = i + 1 < m ? i + 1 : 0)
            {
                column[at] = column[at] > 0 ? column[at] / total[i] : 0;
            }
        }

        var exits = Dense.RowSums(Falls(k => k > 0 ? 1 : 0), m);
        for (var i = 0; i < m; i++)
        {
            exits[i] = Math.Max(exits[i], total[i] > 0 ? 0 : 1) + (exits[i] == 0 && IsUnformed(total) ? 1 : 0);
        }

        UpdateRises(StateReduction.Visits(Falls(k => k == 0 ? 1 : 0), exits));
        imbalance = total.Max(sum => Math.Abs(sum - 1));
        var change = Enumerable.Range(0, m).Max(i => Dense.RelativeChange(before[i], rising[i]));
        Relax(change);
        return change;
    }

    /// <summary>Where long falls make a scaled sweep overshoot back and forth, only a share of it is taken.</summary>
    private void Relax(double change)
    {
        var total = rising.Sum(row => Dense.Sum(row));
        var move = total - before.Sum(row => Dense.Sum(row));

        // While only far entries still change, the total moves by rounding, whose signs mean nothing.
        var isFelt = change > 1e-11 && Math.Abs(move) > 1e-13 * total;
        swings = isFelt && move * lastMove < 0 && Math.Abs(move) > 0.7 * Math.Abs(lastMove) ? swings + 1 : 0;
        (share, swings, lastMove) = swings == 2 ? (Math.Max(share / 2, 1.0 / 256), 0, move) : (share, swings, move);
        for (var i = 0; i < m && share < 1; i++)
        {
            Dense.Scale(rising[i], share);
            Dense.AddScaled(1 - share, before[i], rising[i]);
        }
    }

    /// <summary>Far from the end, scaling could make a state that only stays level seem to do so for ever.</summary>
    private static bool IsUnformed(double[] total) => Array.Exists(total, sum => Math.Abs(sum - 1) > 1e-3);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateRises(double[] stays)
    {
        for (var k = walk.Up; k >= 1; k--)
        {
            Convolve(walk[k], k + 1, 1, Math.Min(walk.Down, walk.Up - k));
            for (var i = 0; i < m; i++)
            {
                for (var j = 0; j < m; j++)
                {
                    var sum = 0.0;
                    for (var n = 0; n < m; n++)
                    {
                        sum += block[(i * m) + n] * stays[(n * m) + j];
                    }

                    rising[i][(k * m) + j] = sum;
                }
            }
        }
    }

    /// <summary>block = step + Σ R_(rise + j) D_(fall + j), over so many j from 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(ReadOnlySpan<double> step, int rise, int fall, int terms)
    {
        for (var i = 0; i < m; i++)
        {
            var row = rising[i].AsSpan(rise * m, terms * m);
            for (var n = 0; n < m; n++)
            {
                block[(i * m) + n] = step[(i * m) + n] + Dense.Dot(row, falling[n].AsSpan(fall * m));
            }
        }
    }

    /// <summary>Sets R from the first passages strictly below 0, which are (I − D_0)^-1 D_k.</summary>
    private void StartFrom(double[][] descents)
    {
        for (var k = 1; k <= walk.Down; k++)
        {
            for (var i = 0; i < block.Length; i++)
            {
                falling[i % m][(k * m) + (i / m)] = descents[k][i];
            }
        }

        // With these in place of D, the recursion gives R (I − D_0), and from that D_0.
        UpdateRises(Dense.Identity(m));
        Convolve(walk[0], 1, 1, Math.Min(walk.Up, walk.Down));
        var level = block.ToArray();
        var exits = new double[m];
        for (var k = 1; k <= walk.Down; k++)
        {
            Convolve(walk[-k], 1, k + 1, Math.Min(walk.Up, walk.Down - k));
            Dense.AddScaled(1, Dense.RowSums(block, m), exits);
        }

        var stays = StateReduction.Visits(level, exits);
        foreach (var row in rising)
        {
            Dense.Multiply(row, stays).CopyTo(row, 0);
        }
    }
}
