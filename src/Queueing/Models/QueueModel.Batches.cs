using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Models;

// Customers who come in batches, in continuous time.
public sealed partial class QueueModel
{
    internal const int MostBatch = 1_000_000;

    /// <summary>The law of the number of customers in each arrival; null if they come singly, or by a BMAP.</summary>
    public Distribution? Batch { get; private set; }

    /// <summary>
    /// The probabilities of a <see cref="Batch"/> of 0, 1, 2, …; for no such law, those of 1 for sure.
    /// </summary>
    internal double[] BatchSizes { get; private set; } = [0, 1];

    /// <summary>
    /// This queue with arrivals in batches. A batch is admitted as far as it fits, and each of its customers sees those
    /// before it. The gaps are then those between batches.
    /// </summary>
    /// <param name="batch">A law on the whole numbers, which may give 0.</param>
    public QueueModel WithBatch(Distribution batch)
    {
        var largest = batch.Parts.Max(part => part.Offset);
        var problem =
            Clock.IsSlotted ? "needs `clock: continuous`; in slots, use arrivals of `type: batches`"
            : Streams.Any(stream => stream.Mechanism is BatchMarks) ? "does not go with a `bmap`, which has its own"
            : batch.HasDensity ? "is a continuous law; it must give whole numbers, as `geometric` and `discrete` do"
            : batch.Atoms.FirstOrDefault(atom => Math.Abs(atom.Time - Math.Round(atom.Time)) > Require.Slack)
                is { Probability: > 0, Time: var size }
                ? $"can be {Require.Show(size)}; it must be a whole number"
            : largest > MostBatch ? $"can be {Require.Show(largest)}; the limit is {MostBatch:N0}"
            : Math.Round(largest) == 0 ? "is always 0, so nobody arrives"
            : null;
        var sizes = problem is null
            ? new double[(int)Math.Round(largest) + 1]
            : throw new ModelException(nameof(batch), problem);
        foreach (var (customers, probability) in batch.Atoms)
        {
            sizes[(int)Math.Round(customers)] += probability;
        }

        return Arrivals.Mechanism is ReplayedTimes || Service.Mechanism is ReplayedTimes
            ? throw NoReplay(nameof(batch))
            : Changed(copy => (copy.Batch, copy.BatchSizes) = (batch, sizes));
    }
}
