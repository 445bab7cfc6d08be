using System.Text;
using System.Xml.Linq;
using OxyPlot;
using QueueCluster.Client.Output;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Client.Reports;

/// <summary>A drawing, with what a reader must know of it.</summary>
internal sealed record Figure(Series Series, PlotModel Plot, string Caption)
{
    public XElement Svg { get; } = Reports.Svg.Of(Plot);

    /// <summary>Whether it shows a single value, which a table shows better.</summary>
    public bool IsLone { get; init; }

    public bool HasSchedule { get; init; }
}

/// <summary>
/// Chooses the figures of one measure: curves along what varies most, and heat maps where curves would be too many.
/// </summary>
/// <param name="series">The measure.</param>
/// <param name="dimensions">What its values vary with.</param>
/// <param name="scheduled">The queue of a value, if it has a schedule.</param>
internal sealed class Figures(Series series, Dimension[] dimensions, Func<Plotted, QueueModel?> scheduled)
{
    /// <summary>A shorter list of times or of <c>at</c> gives curves or columns, instead of an axis or rows.</summary>
    public const int LeastAxis = 5;

    private const int MostCurves = 8;
    private const int MostPanels = 6;
    private const int MostMaps = 4;

    /// <summary>An axis of more powers of ten flattens the likely values, and so they get a second figure.</summary>
    private const int MostPowers = 40;

    private const int CloserPowers = 12;

    /// <summary>The letters that a figure has room for at each end of a class's name.</summary>
    private const int NameEnd = 12;

    private readonly Dimension[] varying = Array.FindAll(dimensions, dimension => dimension.Count > 1);

    public IEnumerable<Figure> All()
    {
        if (series.Values.Count == 0)
        {
            return [];
        }

        var along = Along();
        var others = varying.Where(dimension => dimension != along).OrderBy(dimension => dimension.Count).ToArray();
        var up = others.LastOrDefault(dimension =>
            dimension is { IsClass: false, Count: > MostCurves } && !(along!.IsAt && dimension.IsSwept)
        );
        return [.. along is { Count: > MostCurves } && up is not null ? Maps(along, up) : [], .. Panels(along, others)];
    }

    /// <summary>Up to so many of some things, evenly spaced, with the first and the last.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> all, int most) =>
        all.Count <= most
            ? [.. all]
            : [.. Enumerable.Range(0, most).Select(i => all[(int)Math.Round(i * (all.Count - 1.0) / (most - 1))])];

    /// <summary>What some values share. A swept value that depends on another may run over a range.</summary>
    private static string Naming(IEnumerable<Dimension> by, List<Plotted> values) =>
        string.Join(
            ", ",
            from dimension in @by
            let least = Cells.Digits(values.Min(dimension.Of))
            let most = Cells.Digits(values.Max(dimension.Of))
            where least != ""
            select dimension.IsClass
                ? Short(dimension.Text(values[0]))
                : $"{dimension.Name} = {least}{(least == most ? "" : $" to {most}")}"
        );

    /// <summary>A long name loses its middle, since names often differ only at one end.</summary>
    public static string Short(string name)
    {
        Rune[] letters = [.. name.EnumerateRunes()];
        return letters.Length <= (2 * NameEnd) + 1
            ? name
            : $"{string.Concat(letters[..NameEnd])}…{string.Concat(letters[^NameEnd..])}";
    }

    private static string Joined(string separator, params string[] parts) =>
        string.Join(separator, parts.Where(part => part != ""));

    private static string Shown(int shown, int all, string what) => shown < all ? $"{shown} of {all:N0} {what}" : "";

    private Dimension? Along()
    {
        var axes = Array.FindAll(varying, dimension => !dimension.IsClass);
        var widest = axes.Reverse().OrderByDescending(dimension => dimension.Count).ToArray();
        var time = widest.FirstOrDefault(dimension => dimension.IsTime);
        var isScheduled =
            time is not null
            && !varying.Any(dimension => dimension is { IsAt: true, Count: > MostCurves })
            && (time.Count >= LeastAxis || widest[0].Count <= MostCurves)
            && Spread(series.Values, MostCurves).Any(value => scheduled(value) is not null);
        return isScheduled
            ? time
            : axes.LastOrDefault(dimension => dimension is { IsSwept: false, Count: >= LeastAxis })
                ?? widest.FirstOrDefault(dimension => dimension is { IsSwept: true, Count: > 2 })
                ?? widest.FirstOrDefault(dimension => !dimension.IsAt)
                ?? widest.FirstOrDefault();
    }

    /// <summary>The measure, with the class, the time and the <c>at</c> that it has throughout.</summary>
    private string Title() =>
        Joined(
            ", ",
            series.Label,
            Naming(dimensions.Where(dimension => dimension is { Count: 1, IsSwept: false }), series.Values)
        );

    /// <summary>
    /// Panels that each set the classes side by side, or else one for each class. Otherwise the fewest panels that hold
    /// every curve or, if those are too many, one with a choice of them.
    /// </summary>
    private IEnumerable<Figure> Panels(Dimension? along, Dimension[] others)
    {
        if (Array.FindAll(others, dimension => dimension.IsClass) is [{ Count: <= MostCurves }] classes)
        {
            Dimension[] rest = [.. InOrder(others).Except(classes)];
            foreach (var (across, within) in new[] { (rest, classes), (classes, rest) })
            {
                if (Groups.Of(series.Values, across) is { Count: <= MostPanels } panels)
                {
                    return panels.SelectMany(panel => Curves(panel, along, within, Naming(across, panel)));
                }
            }
        }

        for (var outer = 0; outer < others.Length; outer++)
        {
            var (across, within) = (InOrder(others[..outer]), InOrder(others[outer..]));
            var panels = Groups.Of(series.Values, across);
            if (panels.Count > MostPanels)
            {
                break;
            }

            if (panels.TrueForAll(panel => Groups.Of(panel, within).Count <= MostCurves))
            {
                return panels.SelectMany(panel => Curves(panel, along, within, Naming(across, panel)));
            }
        }

        return Curves(series.Values, along, InOrder(others), "");
    }

    private Dimension[] InOrder(Dimension[] some) => Array.FindAll(varying, some.Contains);

    private IEnumerable<Figure> Curves(List<Plotted> values, Dimension? along, Dimension[] by, string panel)
    {
        var groups = Groups.Of(values, by);
        var curves = Array.ConvertAll(Groups.Chosen(groups, MostCurves), curve => (Naming(by, curve), Values: curve));
        var subtitle = Joined("; ", panel, Shown(curves.Length, groups.Count, "curves"));
        var marks = Marks.Counted(values.CountBy(value => value.Mark));
        var counted = marks == "" ? "" : $"Of {values.Count:N0} value{(values.Count == 1 ? "" : "s")}: {marks}.";
        var whole = new CurvePlot(series, along, curves, scheduled);
        yield return Drawn(whole, subtitle);

        if (whole.Powers > MostPowers)
        {
            var known = curves.SelectMany(curve => curve.Values).Where(value => value.IsKnown).ToArray();
            var lowest = known.Max(value => value.Value) / Math.Pow(10, CloserPowers);
            if (known.Count(value => value.Value >= lowest) >= LeastAxis)
            {
                var closer = new CurvePlot(series, along, curves, scheduled, lowest);
                yield return Drawn(closer, Joined("; ", subtitle, $"the top {CloserPowers} powers of ten"));
            }
        }

        Figure Drawn(CurvePlot plot, string under)
        {
            var model = plot.Draw(Title());
            model.Subtitle = under;
            return new(series, model, plot.Remark + counted) { IsLone = along is null, HasSchedule = plot.HasSchedule };
        }
    }

    private IEnumerable<Figure> Maps(Dimension across, Dimension up)
    {
        var others = Array.FindAll(varying, dimension => dimension != across && dimension != up);
        var groups = Groups.Of(series.Values, others);
        var filled = groups.FindAll(values => values.Exists(value => double.IsFinite(value.Value)));
        var maps = Groups.Chosen(filled, MostMaps);
        var colours = HeatPlot.Colours(series, [.. maps.SelectMany(values => values)]);
        return maps.Select(values =>
        {
            var plot = new HeatPlot(series, across, up, values, colours);
            var model = plot.Draw(Title());
            model.Subtitle = Joined("; ", Naming(others, values), Shown(maps.Length, groups.Count, "maps"));
            return new Figure(series, model, plot.Remark);
        });
    }
}
