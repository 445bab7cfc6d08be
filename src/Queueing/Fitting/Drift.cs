using MathNet.Numerics.Statistics;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Fitting;

/// <summary>A change in a trace's mean between equal parts of it, too large and too steady to be chance.</summary>
/// <param name="Parts">The number of parts.</param>
/// <param name="Least">The least mean time of a part.</param>
/// <param name="Most">The greatest.</param>
internal sealed record Drift(int Parts, double Least, double Most)
{
    private const int Batches = 8;

    /// <summary>Independent batches pass this ratio of variances less than once in a thousand traces.</summary>
    private const double Significant = 8;

    /// <summary>A smaller change is not worth a warning.</summary>
    private const double Notable = 1.2;

    /// <summary>Sets the spread between parts against the spread of batches within them; null if there is no drift.</summary>
    public static Drift? Of(double[] times) => In(times, 4) ?? In(times, 8);

    private static Drift? In(double[] times, int parts)
    {
        var size = times.Length / (parts * Batches);
        var batches = Enumerable
            .Range(0, parts * Batches)
            .Select(batch => Dense.Sum(times.AsSpan(batch * size, size)) / size)
            .Chunk(Batches)
            .ToArray();
        var means = Array.ConvertAll(batches, part => part.Average());
        return
            Batches * means.Variance() > Significant * batches.Average(part => part.Variance())
            && means.Max() > Notable * means.Min()
            ? new(parts, means.Min(), means.Max())
            : null;
    }
}
