using System.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Inversion;

/// <summary>Fills in the outputs of a transform at eight nodes, and returns their relative rounding error.</summary>
internal delegate double LaneTransform(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> outputs);

/// <summary>A run of inversion nodes, damping + i k spacing, that can be computed anywhere.</summary>
internal readonly record struct NodeBatch(int Transform, double Damping, double Spacing, int First, int Count)
{
    /// <summary>The numbers in a piece.</summary>
    public const int Length = 5;

    public static NodeBatch FromPiece(double[] piece) =>
        new((int)piece[0], piece[1], piece[2], (int)piece[3], (int)piece[4]);

    /// <summary>The doubles per node: real parts, imaginary parts, and the relative rounding error.</summary>
    public static int Stride(int outputs) => (2 * outputs) + 1;

    public double[] ToPiece() => [Transform, Damping, Spacing, First, Count];

    public double[] Evaluate(LaneTransform transform, int outputs)
    {
        var result = new double[Count * Stride(outputs)];
        var values = new ComplexLanes[outputs];
        Span<Complex> nodes = stackalloc Complex[ComplexLanes.Count];
        for (var done = 0; done < Count; done += ComplexLanes.Count)
        {
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                nodes[lane] = new(Damping, Spacing * (First + done + lane));
            }

            var rounding = transform(nodes, values);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var node = result.AsSpan((done + lane) * Stride(outputs), Stride(outputs));
                for (var i = 0; i < outputs; i++)
                {
                    (node[i], node[outputs + i]) = (values[i].Get(lane).Real, values[i].Get(lane).Imaginary);
                }

                node[^1] = rounding;
            }
        }

        return result;
    }
}
