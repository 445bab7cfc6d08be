using QueueCluster.Queueing.Jobs;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>One replication: the number of its random stream, and the customers that it counts.</summary>
internal readonly record struct Run(int Stream, long Length) : IPacked<Run>
{
    public static Run Unpack(Unpacker from) => new(from.Whole(), from.Count());

    public void Pack(Packer into) => into.Add(Stream).Add(Length);
}

/// <summary>What a replication's <see cref="Record"/> holds at its end.</summary>
/// <param name="Sums">The sums of each thing observed, in the record's order.</param>
/// <param name="BatchMeans">
/// The means of the stationary run's batches, which show whether it was long enough: for all, and then for each class.
/// </param>
/// <param name="IsUnfinished">Whether a time to full was broken off.</param>
internal sealed record RunSums(double[][] Sums, double[] BatchMeans, bool IsUnfinished) : IPacked<RunSums>
{
    /// <summary>Where the batch means of a class begin; for null, those of all customers.</summary>
    public static int PlaceOf(int? ofClass) => Record.Batches * ((ofClass + 1) ?? 0);

    public double[] MeansOf(int? ofClass) => BatchMeans.AsSpan(PlaceOf(ofClass), Record.Batches).ToArray();

    public static RunSums Unpack(Unpacker from) => new(from.List(from.Vector), from.Vector(), from.Flag());

    public void Pack(Packer into) =>
        into.AddList(Sums, sums => into.AddVector(sums)).AddVector(BatchMeans).Add(IsUnfinished);
}
