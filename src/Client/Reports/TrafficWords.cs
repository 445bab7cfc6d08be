using QueueCluster.Client.Output;
using QueueCluster.Queueing.Methods.Inputs;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Client.Reports;

/// <summary>A queue's arrivals, batches, classes and service times in sentences.</summary>
internal static class TrafficWords
{
    /// <summary>A paragraph for the queue, and one for each class.</summary>
    public static IEnumerable<string> Of(QueueModel queue)
    {
        string[] sentences =
        [
            queue.HasOwnStreams
                ? "Each class has arrivals of its own, independent of the others'."
                : Arrivals(queue, queue.Arrivals, ""),
            Batch(queue),
            queue.Classes.Count == 0 ? $"The service times {Times(queue.Service)}."
            : queue.HasOwnStreams ? ""
            : queue.Arrivals.Mechanism is ClassMarks ? "The mark of an arrival gives its class."
            : "Each customer's class is drawn at random.",
        ];
        return queue
            .Classes.Select((_, index) => Class(queue, index))
            .Prepend(string.Join(' ', sentences.Where(sentence => sentence != "")));
    }

    /// <summary>What is said of some times, as in "are fixed; their mean is 2".</summary>
    public static string Times(Process process)
    {
        var kind = process switch
        {
            { Mechanism: ReplayedTimes } => "are measured ones",
            { PoissonRate: not null } => "are independent and exponential",
            { Mechanism: BatchMarks } => $"come from a batch Markovian arrival process of {process.States} phases",
            { Mechanism: ClassMarks } => $"come from a marked Markovian arrival process of {process.States} phases",
            { Mechanism: SlottedBatches } =>
                $"come from batches in slots, which a chain of {process.States} phases drives",
            { Mechanism: MarkovianTimes } => $"come from a Markovian arrival process of {process.States} phases",
            { States: > 1 } => $"are semi-Markov, with {process.States} states",
            { IsFixed: true } => "are fixed",
            _ => "are independent",
        };
        if (process.Stationary is null || process.Mechanism is SlottedBatches || !double.IsFinite(process.Mean))
        {
            return kind;
        }

        var (mean, variance) = (process.Mean, process.Marginal().Variance);
        var isVaried = variance > 1e-18 * mean * mean && process.PoissonRate is null;
        var isChained =
            isVaried && double.IsFinite(variance) && (process.States > 1 || process.Mechanism is ReplayedTimes);
        return $"{kind}; their mean is {Cells.Digits(mean)}"
            + (
                isVaried
                    ? ", their coefficient of variation "
                        + $"{(double.IsFinite(variance) ? $"{Math.Sqrt(variance) / mean:G3}" : "infinite")}"
                    : ""
            )
            + (
                isChained
                    ? ", and the correlation of neighbours "
                        + $"{Autocorrelation.Of(process, new(variance, 0), 1).Value:0.###}"
                    : ""
            );
    }

    private static string Class(QueueModel queue, int index)
    {
        var one = queue.Classes[index];
        return $"Class {index + 1}, {one.Name}, has {100 * queue.ClassShares[index]:G3}% of the customers"
            + (queue.Servers is null ? ". " : $" and a load of {Cells.Digits(queue.LoadOf(index))}. ")
            + (one.Arrivals is { } own ? Arrivals(queue, own, "its ") + " " : "")
            + $"Its service times {Times(one.Service)}.";
    }

    private static string Arrivals(QueueModel queue, Process stream, string whose) =>
        queue.Population is not null ? $"The times from leaving to coming back {Times(stream)}."
        : stream.Mechanism is BatchMarks
            ? $"The gaps between {whose}batches {Times(stream)}. "
                + $"The mean size of a batch is {Cells.Digits(stream.MeanBatch)}."
        : $"The gaps between {whose}{(queue.Batch is null ? "arrivals" : "batches")} {Times(stream)}.";

    private static string Batch(QueueModel queue)
    {
        if (queue.Batch is not { } batch)
        {
            return "";
        }

        var empty = queue.BatchSizes[0] > 0 ? $", and {100 * queue.BatchSizes[0]:G3}% of the batches are empty" : "";
        return batch.Least == batch.Most
            ? $"The size of every batch is {Cells.Digits(batch.Mean)}."
            : $"The mean size of a batch is {Cells.Digits(batch.Mean)}{empty}.";
    }
}
