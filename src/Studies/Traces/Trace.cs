namespace QueueCluster.Studies.Traces;

/// <summary>A trace's gaps or durations.</summary>
/// <param name="Times">The times, in order.</param>
/// <param name="Holds">What the column was read as.</param>
internal sealed record Trace(double[] Times, Holds Holds)
{
    /// <summary>The column's name, if it has one.</summary>
    public string? Column { get; init; }

    /// <summary>Whether the unit is known, and so is the second.</summary>
    public bool IsInSeconds { get; init; }

    /// <summary>The rows, from 0, in the order of their timestamps, if they were sorted.</summary>
    public int[]? Order { get; init; }

    /// <summary>What was read in one way although another is plausible, or was made up for.</summary>
    public string[] Doubts { get; init; } = [];

    /// <summary>The counts, if the times were drawn from such.</summary>
    public Histogram? Histogram { get; init; }

    /// <summary>The arrivals that each time stands for. It is above 1 only for very large counts.</summary>
    public double Thinning { get; init; } = 1;

    public Extent Extent { get; init; } = new("", "", 0, 0, 0, 0);

    /// <inheritdoc cref="Omissions.Dropped"/>
    public IReadOnlyList<int> Dropped { get; init; } = [];

    /// <summary>If the same rows' timestamps were sorted, each duration stays with its row.</summary>
    public Trace Following(int[]? order) =>
        Holds == Holds.Durations && order?.Length == Times.Length
            ? this with
            {
                Times = Array.ConvertAll(order, row => Times[row]),
            }
            : this;
}

/// <summary>How much of a file was read, for a person to check.</summary>
/// <param name="First">The earliest time as the file writes it, or the first gap or duration.</param>
/// <param name="Last">Likewise the latest.</param>
/// <param name="Used">The rows that were taken.</param>
/// <param name="Unmatched">The rows that <c>where</c> passed over.</param>
/// <param name="Skipped">The rows that <c>missing</c> passed over.</param>
/// <param name="Strays">The lines of units, free text and footers.</param>
internal sealed record Extent(string First, string Last, int Used, int Unmatched, int Skipped, int Strays);
