namespace QueueCluster.Benchmarks;

/// <summary>
/// A figure from each of several rounds. A shared host changes its speed by half from one second to the next, so the
/// two sides of a ratio take turns, and the median of the rounds counts.
/// </summary>
internal sealed class Rounds : List<double>
{
    public const int Usual = 5;

    public double Median => this.Order().ElementAt(Count / 2);

    /// <summary>The ratio to another figure, round by round.</summary>
    public Rounds Over(Rounds other) => [.. this.Zip(other, (ours, theirs) => ours / theirs)];

    public override string ToString() => $"{Median:G3} ({this.Min():G3} to {this.Max():G3})";
}
