namespace QueueCluster.Client.Reports;

/// <summary>What is known of some values that need not be kept: their number and their extremes.</summary>
internal sealed class Extent
{
    /// <summary>Their number, by their marks.</summary>
    public Dictionary<Mark, int> Counts { get; } = [];

    public int Count => Counts.Values.Sum();

    /// <summary>The least of the finite ones.</summary>
    public Plotted? Least { get; private set; }

    /// <summary>The greatest of the finite ones.</summary>
    public Plotted? Greatest { get; private set; }

    public void Add(Plotted value)
    {
        Counts[value.Mark] = Counts.GetValueOrDefault(value.Mark) + 1;
        if (double.IsFinite(value.Value))
        {
            Least = Least?.Value <= value.Value ? Least : value;
            Greatest = Greatest?.Value >= value.Value ? Greatest : value;
        }
    }
}
