using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1.Rewards;

/// <summary>
/// The <see cref="Descent"/> for any service, by the recursion of <see cref="LevelElimination"/> on the blocks. Beside
/// the steps from j levels below that come to rest on the current level, it carries what those earn above it.
/// A room costs m³ K for K blocks, and m² K once the steps have settled and only a <see cref="Renewal"/> is left.
/// </summary>
internal sealed class BlockDescent : Descent
{
    private readonly int m;
    private readonly int length;
    private readonly double[] moves;
    private readonly double[] overflows;
    private readonly double[] areas;
    private readonly double[] times;
    private readonly double[] rising;
    private readonly double[] scratch;

    // Transposed: a row for each column of a passage, and in it the phases for each j. A last j stays empty.
    private double[] carried;
    private double[] spare;
    private (int Room, double[] Visits, Renewal[] Sums)? settled;

    public BlockDescent(ServiceBlocks blocks)
        : base(blocks.Arrivals, blocks.Service)
    {
        (m, Memory, moves, overflows) = (Phases, blocks.Count, blocks.Moves(0), blocks.Overflows());
        (length, Rounding) = (blocks.Count * m, (2 * blocks.RelativeError) + (Dense.Epsilon * (4 + m)));

        // With room c, the area of a service is the sum over j from 1 to c of its time with j arrivals or more.
        areas = Dense.SumsFromEnd(Dense.Scaled(blocks.Times(0), 1 / MeanService), m);
        times = areas[..m];
        areas.AsSpan(0, m).Clear();
        for (var i = m; i < areas.Length; i++)
        {
            areas[i] += areas[i - m];
        }

        rising = Dense.Transpose([.. moves.AsSpan(m * m), .. new double[m * m]], m);
        (carried, spare, scratch) = (new double[Width * length], new double[Width * length], new double[m * Width]);
    }

    public override double Rounding { get; }

    protected override int Memory { get; }

    protected override double[][] State
    {
        get =>
            [
                [settled?.Room ?? 0],
                carried,
                .. settled?.Sums.Select(sum => sum.State) ?? [],
            ];
        set
        {
            (carried, settled) = (value[1], null);
            if (value[0][0] > 0)
            {
                Settle((int)value[0][0]);
            }

            foreach (var (sum, state) in (settled?.Sums ?? []).Zip(value[2..]))
            {
                sum.State = state;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Next(int room, double[] last, double[] next)
    {
        if (room == 0)
        {
            // However many arrive, the service ends one level below.
            var tails = Dense.SumsFromEnd(moves, m * m);
            Dense.Transpose([.. tails.AsSpan(m * m), .. new double[m * m]], m).CopyTo(carried, 0);
            Own(room, tails, next, 0, 0);
            return 0;
        }

        if (settled is var (since, visits, sums))
        {
            Renew(room, room - since, visits, sums, last, next);
            return (Rewards + 1.0) * (m == 1 ? 1 : ServiceBlocks.SumCost) * m * Math.Min(length, (room - since) * m);
        }

        Own(room, moves, next, 0, 0);
        Returns(out var stays, out var exits);
        StateReduction.Solve(stays, exits, next);
        Carry(next);
        if ((m == 1 || room % 8 == 0) && IsSettled())
        {
            Settle(room + 1);
        }

        return (m + ServiceBlocks.SumCost) * Width * length;
    }

    protected override void Scale(double factor)
    {
        Dense.Scale(carried.AsSpan(m * length), factor);
        Array.ForEach(settled?.Sums ?? [], sum => sum.Scale(factor));
    }

    /// <summary>Writes a step down, and the rewards of one service with those that are carried for some j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Own(int room, double[] down, Span<double> rows, int j, int levelsDown)
    {
        var (unit, longest, first) = (Unit, Math.Min(room, Memory - 1), Math.Min(j * m, length - m));
        var above = carried.AsSpan((m * length) + first);
        for (var i = 0; i < m; i++)
        {
            var row = rows.Slice(i * Width, Width);
            for (var c = 0; c < m; c++)
            {
                row[c] = down[(i * m) + c];
            }

            var time = above[i + (Time * length)];
            row[m + Services] = unit + above[i + (Services * length)];
            row[m + Lost] = (room == longest ? unit * overflows[(room * m) + i] : 0) + above[i + (Lost * length)];
            row[m + Time] = (unit * times[i]) + time;
            row[m + Area] = (unit * areas[(longest * m) + i]) + above[i + (Area * length)] + (levelsDown * time);
        }
    }

    /// <summary>The steps that come to rest on their own level, and the chance of falling instead.</summary>
    private void Returns(out Span<double> stays, out Span<double> exits)
    {
        stays = scratch.AsSpan(0, m * m);
        exits = scratch.AsSpan(m * m, m);
        for (var i = 0; i < m; i++)
        {
            exits[i] = Dense.Sum(moves.AsSpan(i * m, m));
            for (var c = 0; c < m; c++)
            {
                stays[(i * m) + c] = carried[(c * length) + i];
            }
        }
    }

    /// <summary>Moves down a level: what came to rest on this one goes on through its passage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Carry(double[] passage)
    {
        for (var i = 0; i < m; i++)
        {
            Flush(passage.AsSpan((i * Width) + m, Rewards));
            for (var c = 0; c < Width; c++)
            {
                scratch[(c * m) + i] = passage[(i * Width) + c];
            }
        }

        // Reading all rows one j further on spoils only their last, which is then cleared.
        rising.CopyTo(spare, 0);
        carried.AsSpan((m * length) + m).CopyTo(spare.AsSpan(m * length));
        Dense.MultiplyAdd(scratch, carried.AsSpan(m, m * length), spare, length);
        for (var end = length; end <= spare.Length; end += length)
        {
            spare.AsSpan(end - m, m).Clear();
        }

        Dense.AddScaled(1, spare.AsSpan((m + Time) * length, length), spare.AsSpan((m + Area) * length));
        (carried, spare) = (spare, carried);
    }

    /// <summary>The area needs one more sum: the time of a passage j levels above counts j times.</summary>
    private void Settle(int room)
    {
        Returns(out var stays, out var exits);
        var blocks = Dense.Transpose(carried.AsSpan(0, m * length), length)[(m * m)..];
        var kernel = Renewal.KernelOf(blocks, m, ofRows: false);
        for (var j = 0; j * m * m < blocks.Length; j++)
        {
            Dense.Scale(blocks.AsSpan(j * m * m, m * m), j + 1);
        }

        Renewal[] sums =
        [
            new(m, kernel),
            new(m, kernel),
            new(m, kernel),
            new(m, kernel),
            new(m, Renewal.KernelOf(blocks, m, ofRows: false)),
        ];
        settled = (room, StateReduction.Visits(stays, exits), sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Renew(int room, int since, double[] visits, Renewal[] sums, double[] last, double[] next)
    {
        var rows = scratch.AsSpan();
        for (var s = 0; s < sums.Length && since > 0; s++)
        {
            sums[s].Append(last.AsSpan(m + (s < Rewards ? s : Time)), Width);
        }

        Own(room, moves, rows, since, since);
        for (var s = 0; s < sums.Length; s++)
        {
            sums[s].AddTo(rows[(m + Math.Min(s, Area))..], Width);
        }

        Array.Clear(next);
        Dense.MultiplyAdd(visits, rows, next, Width);
        Flush(next);
    }

    private bool IsSettled()
    {
        for (var row = 0; row < m * length; row += length)
        {
            if (!LevelElimination.IsSettled(spare.AsSpan(row, length), carried.AsSpan(row, length), m))
            {
                return false;
            }
        }

        return true;
    }
}
