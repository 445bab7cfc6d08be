using System.Xml.Linq;
using QueueCluster.Client.Output;

namespace QueueCluster.Client.Reports;

/// <summary>A drawing, with what a reader must know of it.</summary>
internal sealed record Figure(Series Series, string Title, string Caption, XElement Svg)
{
    /// <summary>Whether it shows a single value, which a table shows better.</summary>
    public bool IsLone { get; init; }
}

/// <summary>Chooses the figures of one measure: curves along what varies most, and heat maps where two things vary much.</summary>
internal sealed class Figures(Series series, Dimension[] dimensions)
{
    private const int MostCurves = 8;
    private const int MostMaps = 4;

    /// <summary>A shorter list of times or of <c>at</c> gives curves, instead of being the axis.</summary>
    private const int LeastAxis = 5;

    private readonly Dimension[] varying = Array.FindAll(dimensions, dimension => dimension.Count > 1);

    public IEnumerable<Figure> All()
    {
        var inner = Array.FindAll(varying, dimension => !dimension.IsSwept);
        var widest = varying.OrderByDescending(dimension => dimension.Count).ToArray();
        var along =
            inner.Reverse().FirstOrDefault(dimension => dimension.Count >= LeastAxis)
            ?? widest.FirstOrDefault(dimension => dimension.IsSwept)
            ?? widest.FirstOrDefault();
        Dimension[] map =
            series.IsDistribution && inner.Length == 2 ? inner
            : widest is [_, { Count: > MostCurves } second, ..] && !along!.IsAt
                ? [along, widest[0] == along ? second : widest[0]]
            : [];
        return series.Values.Count == 0 ? [] : [.. map.Length == 2 ? Maps(map[0], map[1]) : [], Curves(along)];
    }

    /// <summary>Up to so many of some things, evenly spaced, with the first and the last.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> all, int most) =>
        all.Count <= most
            ? [.. all]
            : [.. Enumerable.Range(0, most).Select(i => all[(int)Math.Round(i * (all.Count - 1.0) / (most - 1))])];

    private static string Naming(IEnumerable<Dimension> by, Plotted value) =>
        string.Join(
            ", ",
            by.Where(dimension => !double.IsNaN(dimension.Of(value)))
                .Select(dimension => $"{dimension.Name} = {Cells.Digits(dimension.Of(value))}")
        );

    private static string Shown(int shown, int all, string what) =>
        shown < all ? $"{shown} of {all:N0} {what} are drawn. " : "";

    /// <summary>
    /// Groups of the values that agree along some dimensions. Of too many, those without any value go first, and one with a
    /// failure is always among the chosen.
    /// </summary>
    private (List<Plotted>[] Chosen, int Count) Grouped(Dimension[] by, int most)
    {
        var groups = new Dictionary<(long Swept, double Time, double At), List<Plotted>>();
        foreach (var value in series.Values)
        {
            var key = (Swept: 0L, Time: 0.0, At: 0.0);
            foreach (var dimension in by)
            {
                var place = dimension.Key(value);
                key =
                    dimension.IsSwept ? key with { Swept = unchecked((key.Swept * 10_000_019) + (long)place) }
                    : dimension.IsAt ? key with { At = place }
                    : key with { Time = place };
            }

            (groups.TryGetValue(key, out var group) ? group : groups[key] = []).Add(value);
        }

        var all = groups.Values.ToList();
        var filled = all.FindAll(group => group.Exists(value => double.IsFinite(value.Value)));
        var chosen = Spread(all.Count <= most || filled.Count == 0 ? all : filled, most);
        if (!chosen.Any(HasFailure) && all.Find(HasFailure) is { } failed)
        {
            chosen = [.. chosen.Take(most - 1), failed];
        }

        return (chosen, all.Count);

        static bool HasFailure(List<Plotted> group) => group.Exists(value => value.Mark == Mark.Failed);
    }

    /// <summary>The measure, with the time and the <c>at</c> that it has throughout.</summary>
    private string Title(params string[] more) =>
        string.Join(
            ", ",
            more.Prepend(
                    Naming(dimensions.Where(dimension => dimension is { Count: 1, IsSwept: false }), series.Values[0])
                )
                .Prepend(series.Label)
                .Where(part => part != "")
        );

    private Figure Curves(Dimension? along)
    {
        var others = Array.FindAll(varying, dimension => dimension != along);
        var (curves, count) = Grouped(others, MostCurves);
        var plot = new CurvePlot(series, along, [.. curves.Select(curve => (Naming(others, curve[0]), curve))]);
        var caption = $"{Shown(curves.Length, count, "curves")}{plot.Remark}";
        return new(series, Title(), caption, Svg.Of(plot.Draw(Title()))) { IsLone = along is null };
    }

    private IEnumerable<Figure> Maps(Dimension across, Dimension up)
    {
        var others = Array.FindAll(varying, dimension => dimension != across && dimension != up);
        var (maps, count) = Grouped(others, MostMaps);
        maps = Array.FindAll(maps, values => values.Exists(value => double.IsFinite(value.Value)));
        return maps.Select(values =>
        {
            var (title, plot) = (Title(Naming(others, values[0])), new HeatPlot(series, across, up, values));
            return new Figure(series, title, Shown(maps.Length, count, "maps") + plot.Remark, Svg.Of(plot.Draw(title)));
        });
    }
}
