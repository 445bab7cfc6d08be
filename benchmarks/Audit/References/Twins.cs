using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Benchmarks.Audit.References;

/// <summary>Equal models that another method solves.</summary>
internal static class Twins
{
    /// <summary>The value in such a model, unless that takes long.</summary>
    public static Estimate? Solved(QueueModel queue, Measure measure)
    {
        using var limit = new ProcessorLimit(TimeSpan.FromSeconds(0.3));
        try
        {
            return Solver.Solve(queue, [measure], new() { Accuracy = 1e-9 }, limit.Token)[0].Estimate;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
