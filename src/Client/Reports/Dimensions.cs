using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>What the values of a study's measures vary with.</summary>
internal sealed class Dimensions(Study study, IEnumerable<Series> measures)
{
    private const string ScenarioNumber = "scenario no.";

    /// <summary>The swept names, after the scenario's number if no name tells the scenarios apart.</summary>
    public Dimension[] Columns =>
        field ??= [
            .. study.ScenarioNames > 0 && Scenarios() is { Name: ScenarioNumber } number ? new[] { number } : [],
            .. Enumerable.Range(0, study.Axes).Select(Swept),
        ];

    /// <summary>The class, the time and the <c>at</c> of a measure, if it has them.</summary>
    public static Dimension[] Inner(Series of)
    {
        Dimension[] all =
        [
            new(Row.ClassColumn, 0, value => value.Class, value => value.Class) { Classes = of.Classes },
            new(of.Clock, 0, value => value.Time, value => value.Time) { IsTime = of.Clock == "time" },
            new(of.AtName, 0, value => value.At, value => value.At) { IsAt = true },
        ];
        return [.. all.Skip(of.HasClasses ? 0 : 1).Select(one => Counted(of, one)).Where(one => one.Count > 0)];
    }

    /// <summary>The scenarios as one, the other swept names, then the class, the time and the <c>at</c>.</summary>
    public Dimension[] Of(Series series) =>
        [
            .. study.ScenarioNames > 0 ? new[] { Counted(series, Scenarios()) } : [],
            .. Enumerable.Range(0, study.Axes).Skip(study.ScenarioNames).Select(axis => Counted(series, Swept(axis))),
            .. Inner(series),
        ];

    /// <summary>A point's position along a swept list.</summary>
    public int Place(int point, int axis)
    {
        for (var later = study.Axes - 1; later > axis; later--)
        {
            point /= study.AxisLengths[later];
        }

        return point % study.AxisLengths[axis];
    }

    private static Dimension Counted(Series of, Dimension dimension) =>
        dimension with
        {
            Count = of.Values.Select(dimension.Key).Distinct().Count(key => !double.IsNaN(key)),
        };

    private Dimension Swept(int axis) =>
        new(study.SweptNames[axis], 0, value => Place(value.Point, axis), value => value.Swept[axis])
        {
            IsSwept = true,
        };

    /// <summary>The scenarios, by the first name that differs in all of them, or else by their numbers.</summary>
    private Dimension Scenarios()
    {
        var place = Swept(0).Key;
        var rows = measures.SelectMany(one => one.Values).DistinctBy(place).ToArray();
        var named = Enumerable
            .Range(0, study.ScenarioNames)
            .Select(Swept)
            .FirstOrDefault(name => rows.DistinctBy(name.Of).Count() == rows.Length);
        return new(named?.Name ?? ScenarioNumber, 0, place, named?.Of ?? (value => place(value) + 1))
        {
            IsSwept = true,
        };
    }
}
