namespace QueueCluster.Client.Reports;

/// <summary>The values of one measure, stationary or not.</summary>
/// <param name="label">The measure as the results name it.</param>
/// <param name="clock">
/// The column that <see cref="Plotted.Time"/> comes from; empty if the measure is stationary.
/// </param>
internal sealed class Series(string label, string clock)
{
    public string Label => label;

    public string Clock => clock;

    /// <summary>The values that are kept for figures and tables.</summary>
    public List<Plotted> Values { get; } = [];

    /// <summary>The number of all its values, kept or not, by their marks.</summary>
    public Dictionary<Mark, int> Counts { get; } = [];

    /// <summary>The least of all its finite values, kept or not.</summary>
    public Plotted? Least { get; private set; }

    /// <summary>The greatest of all its finite values, kept or not.</summary>
    public Plotted? Greatest { get; private set; }

    /// <summary>The bound that the study's search holds it to, if any.</summary>
    public double? Bound { get; set; }

    public string Statistic => Label.Split('(')[0];

    /// <summary>What the measure's <c>at</c> stands for.</summary>
    public string AtName =>
        Label.Split('(', ')') switch
        {
            ["quantile", ..] => "p",
            ["moment", ..] => "order",
            ["autocorrelation", ..] => "lag",
            [_, var quantity, ..] => quantity,
            _ => "at",
        };

    /// <summary>Whether it is a chance of something rare, whose order of magnitude is what matters.</summary>
    public bool IsRare => Statistic is "loss" or "tail" or "abandonment";

    /// <summary>Whether it is a mass or a density, whose slopes fall by powers of ten.</summary>
    public bool IsMass => Statistic is "pmf" or "pdf";

    public void Add(Plotted value, bool isKept)
    {
        Counts[value.Mark] = Counts.GetValueOrDefault(value.Mark) + 1;
        if (double.IsFinite(value.Value))
        {
            Least = Least?.Value <= value.Value ? Least : value;
            Greatest = Greatest?.Value >= value.Value ? Greatest : value;
        }

        if (isKept)
        {
            Values.Add(value);
        }
    }

    /// <summary>Whether some of its values need a logarithmic axis.</summary>
    public bool IsLogarithmic(IReadOnlyCollection<Plotted> some)
    {
        var known = some.Where(value => value.IsKnown).Select(value => value.Value).ToArray();
        return known.Length > 0
            && !some.Any(value => value.Value < 0 && !(-value.Value <= value.Error))
            && (IsRare ? known.Max() >= 10 * known.Min() : Scale.IsWide(known, 1000));
    }
}
