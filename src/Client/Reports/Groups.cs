namespace QueueCluster.Client.Reports;

/// <summary>Sorts a measure's values into curves, panels or maps.</summary>
internal static class Groups
{
    /// <summary>The values that agree along some dimensions, in rising order of those.</summary>
    public static List<List<Plotted>> Of(List<Plotted> values, Dimension[] by)
    {
        List<List<Plotted>> groups = [values];
        foreach (var dimension in by)
        {
            groups =
            [
                .. groups.SelectMany(group =>
                    group.GroupBy(dimension.Key).Select(same => same.ToList()).OrderBy(same => dimension.Of(same[0]))
                ),
            ];
        }

        return groups;
    }

    /// <summary>
    /// Up to so many groups, evenly spaced. Of too many, those without any value go first, and one with a failure and
    /// one with an inaccurate value are always among the chosen.
    /// </summary>
    public static List<Plotted>[] Chosen(List<List<Plotted>> all, int most)
    {
        if (all.Count <= most)
        {
            return [.. all];
        }

        var filled = all.FindAll(group => group.Exists(value => double.IsFinite(value.Value)));
        var troubled = ((Mark[])[Mark.Failed, Mark.Inaccurate])
            .Select(mark => all.Find(group => group.Exists(value => value.Mark == mark)))
            .OfType<List<Plotted>>()
            .ToHashSet();
        var chosen = Enumerable
            .Range(0, troubled.Count + 1)
            .Select(spared => troubled.Union(Figures.Spread(filled.Count == 0 ? all : filled, most - spared)))
            .First(groups => groups.Count() <= most)
            .ToHashSet();
        return [.. all.Where(chosen.Contains)];
    }
}
