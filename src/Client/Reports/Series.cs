using QueueCluster.Client.Output;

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

    /// <summary>All its values, kept or not, by <see cref="Plotted.Class"/>.</summary>
    public SortedList<int, Extent> Extents { get; } = [];

    /// <summary>The study's classes.</summary>
    public string[] Classes { get; init; } = [];

    /// <summary>Whether any of its values is that of a class.</summary>
    public bool HasClasses => Extents.Keys is [not Plotted.AllCustomers, ..];

    /// <summary>The bound that the study's search holds it to, if any, and what a legend calls that.</summary>
    public (double Value, string Name)? Bound { get; set; }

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

    /// <summary>The label for the values of one class, or of all customers.</summary>
    public string LabelOf(int whose) =>
        HasClasses ? $"{Label}, {Classes.ElementAtOrDefault(whose) ?? Cells.AllCustomers}" : Label;

    public void Add(Plotted value, bool isKept)
    {
        (Extents.GetValueOrDefault(value.Class) ?? (Extents[value.Class] = new())).Add(value);
        if (isKept)
        {
            Values.Add(value);
        }
    }

    /// <summary>Whether some of its values need a logarithmic axis.</summary>
    public bool IsLogarithmic(IReadOnlyCollection<Plotted> some)
    {
        var known = some.Where(value => value.IsKnown).Select(value => value.Value).ToArray();

        // On a linear axis, an urgent class would lie flat under the others.
        var wide = HasClasses && some.DistinctBy(value => value.Class).Count() > 1 ? 100 : 1000;
        return known.Length > 0
            && !some.Any(value => value.Value < 0 && !(-value.Value <= value.Error))
            && (IsRare ? known.Max() >= 10 * known.Min() : Scale.IsWide(known, wide));
    }
}
