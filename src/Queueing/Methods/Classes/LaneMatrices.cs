using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>A generator Q at eight nodes.</summary>
/// <param name="Moves">Q; its diagonal is not read.</param>
/// <param name="Exits">−Q 1, which keeps its digits where Q is nearly singular.</param>
internal sealed record LaneGenerator(ComplexLanes[] Moves, ComplexLanes[] Exits)
{
    /// <summary>(R − Q)^-1 for a diagonal R of real rates.</summary>
    public ComplexLanes[] Resolvent(Func<int, double> rate)
    {
        var (inverse, exits) = (LaneMatrices.Of(Dense.Identity(Exits.Length)), Exits.ToArray());
        ComplexLanes.Add(LaneMatrices.Of([.. Enumerable.Range(0, exits.Length).Select(rate)]), exits);
        StateReduction.Solve(Moves.ToArray(), exits, inverse);
        return inverse;
    }

    /// <summary>Q with its diagonal.</summary>
    public ComplexLanes[] Whole()
    {
        var (whole, n) = (Moves.ToArray(), Exits.Length);
        for (var i = 0; i < n; i++)
        {
            var diagonal = whole.AsSpan((i * n) + i, 1);
            diagonal[0] = Exits[i];
            var sum = ComplexLanes.Sum(whole.AsSpan(i * n, n));
            diagonal.Clear();
            ComplexLanes.AddScaled(-1, [sum], diagonal);
        }

        return whole;
    }
}

/// <summary>Small complex matrices at eight nodes, by rows.</summary>
internal static class LaneMatrices
{
    public static ComplexLanes[] Of(double[] real) => Array.ConvertAll(real, ComplexLanes.Broadcast);

    public static ComplexLanes[] Product(ReadOnlySpan<ComplexLanes> left, ReadOnlySpan<ComplexLanes> right, int columns)
    {
        var product = new ComplexLanes[left.Length / (right.Length / columns) * columns];
        Kernel.Widest.MultiplyAdd(left, right, [], product, columns);
        return product;
    }

    /// <summary>target += left × right, for a real matrix on the left.</summary>
    public static void AddProduct(double[] left, Span<ComplexLanes> right, Span<ComplexLanes> target, int columns) =>
        Dense.MultiplyAdd(
            left,
            ComplexLanes.AsDoubles(right),
            ComplexLanes.AsDoubles(target),
            2 * ComplexLanes.Count * columns
        );

    /// <summary>Replaces <paramref name="right"/> by (I − square)^-1 times it, and spoils the square.</summary>
    public static void Repeat(ComplexLanes[] square, int order, Span<ComplexLanes> right)
    {
        var exits = new ComplexLanes[order];
        for (var i = 0; i < order; i++)
        {
            exits[i] = ComplexLanes.Broadcast(1);
            ComplexLanes.AddScaled(-1, [ComplexLanes.Sum(square.AsSpan(i * order, order))], exits.AsSpan(i));
        }

        StateReduction.Solve(square, exits, right);
    }

    /// <summary>The sum of the sizes of some entries, in one lane.</summary>
    public static double Size(ReadOnlySpan<ComplexLanes> entries, int lane)
    {
        var size = 0.0;
        foreach (ref readonly var entry in entries)
        {
            size += entry.Size(lane);
        }

        return size;
    }
}
