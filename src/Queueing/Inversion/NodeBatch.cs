using System.Numerics;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Queueing.Inversion;

/// <summary>Fills in the outputs of a transform at eight nodes, and returns their relative rounding error.</summary>
internal delegate double LaneTransform(ReadOnlySpan<Complex> nodes, Span<ComplexLanes> outputs);

/// <summary>Has batches of nodes computed, which together take so many multiplications.</summary>
internal delegate Task<NodeValues[]> NodeSource(IReadOnlyList<NodeBatch> batches, double totalCost);

/// <summary>One of a job's transforms, on the line of the given real part.</summary>
/// <param name="Transform">Which it is; the job gives the number its meaning.</param>
/// <param name="Damping">The real part of the nodes.</param>
/// <param name="OfCdf">For the law of a time: whether this is the transform of its cdf, and not of its tail.</param>
/// <param name="IsGentle">For counts at a time: whether the damping is that of <see cref="Contour.Gentle"/>.</param>
internal readonly record struct NodeLine(int Transform, double Damping, bool OfCdf = false, bool IsGentle = false);

/// <summary>A run of inversion nodes, damping + i k spacing, that can be computed anywhere.</summary>
internal readonly record struct NodeBatch(NodeLine Line, double Spacing, int First, int Count) : IPacked<NodeBatch>
{
    public static NodeBatch Unpack(Unpacker from) =>
        new(new(from.Whole(), from.Number(), from.Flag(), from.Flag()), from.Number(), from.Whole(), from.Whole());

    /// <summary>These nodes as batches of at most so many.</summary>
    public List<NodeBatch> Split(int each)
    {
        var pieces = new List<NodeBatch>();
        for (var done = 0; done < Count; done += each)
        {
            pieces.Add(this with { First = First + done, Count = Math.Min(each, Count - done) });
        }

        return pieces;
    }

    public void Pack(Packer into) =>
        into.Add(Line.Transform)
            .Add(Line.Damping)
            .Add(Line.OfCdf)
            .Add(Line.IsGentle)
            .Add(Spacing)
            .Add(First)
            .Add(Count);

    public NodeValues Evaluate(LaneTransform transform, int outputs)
    {
        var (found, values) = (new NodeValue[Count], new ComplexLanes[outputs]);
        Span<Complex> nodes = stackalloc Complex[ComplexLanes.Count];
        for (var done = 0; done < Count; done += ComplexLanes.Count)
        {
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                nodes[lane] = new(Line.Damping, Spacing * (First + done + lane));
            }

            var rounding = transform(nodes, values);
            for (var lane = 0; lane < nodes.Length; lane++)
            {
                var node = found[done + lane] = new(new double[outputs], new double[outputs], rounding);
                for (var i = 0; i < outputs; i++)
                {
                    (node.Real[i], node.Imaginary[i]) = (values[i].Get(lane).Real, values[i].Get(lane).Imaginary);
                }
            }
        }

        return new(found);
    }
}

/// <summary>The outputs of a transform at one node, and their relative rounding error.</summary>
internal readonly record struct NodeValue(double[] Real, double[] Imaginary, double Rounding);

/// <summary>The values at the nodes of a batch.</summary>
internal sealed record NodeValues(NodeValue[] Nodes) : IPacked<NodeValues>
{
    public static NodeValues Unpack(Unpacker from) =>
        new(from.List(() => new NodeValue(from.Vector(), from.Vector(), from.Number())));

    public void Pack(Packer into) =>
        into.AddList(Nodes, node => into.AddVector(node.Real).AddVector(node.Imaginary).Add(node.Rounding));
}
