using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Results;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// A study's swept and <c>let</c> names, and their values at each point. The names of the scenarios come first, and
/// vary together; then the first swept name varies slowest. A scope holds the swept values, the one that <c>find</c>
/// searches, then those of the <c>let</c> names that are not constant.
/// </summary>
internal sealed class Sweep
{
    private readonly Dictionary<string, Expression> names = [];
    private readonly List<Expression> lets = [];
    private readonly Dictionary<string, string> letTexts = [];
    private readonly List<(int Count, Func<int, double[], double> Value)> axes = [];

    private readonly Scenarios scenarios;
    private readonly bool hasClasses;

    public Sweep(Scenarios scenarios, Place? sweep, Settings settings, Place? searched, bool hasClasses)
    {
        (this.scenarios, this.hasClasses) = (scenarios, hasClasses);
        var swept = settings.Swept;
        (string Key, Place Value)[] columns = searched is null
            ? [.. scenarios.Names, .. swept]
            : [.. scenarios.Names, .. swept, (searched.Text("a name"), searched)];
        Names = [.. columns.Select(entry => entry.Key)];
        foreach (var (level, (name, place)) in columns.Index())
        {
            DefineColumn(name, place, level);
        }

        Array.ForEach(settings.Lets, entry => names.TryAdd(entry.Key, Expression.Reserved));
        foreach (var (name, place) in settings.Lets)
        {
            var (expression, slot) = (Compiler.Parse(place, names), Names.Length + lets.Count);
            Define(name, place, expression.Level < 0 ? expression : new(scope => scope[slot], expression.Level));
            lets.AddRange(expression.Level < 0 ? [] : [expression]);
            letTexts[name] = place.Text("");
        }

        // The first name of the scenarios counts their rows, and the others go with it.
        axes.AddRange(
            scenarios.Names.Select(
                (_, level) =>
                    (level == 0 ? scenarios.Rows.Length : 1, (Func<int, double[], double>)((_, scope) => scope[level]))
            )
        );
        axes.AddRange(swept.Select((entry, level) => Axis(entry.Value, Together + level)));
        var points = axes.Aggregate(1.0, (product, axis) => product * axis.Count);
        Points =
            points <= Limits.Points
                ? (int)points
                : throw (sweep ?? scenarios.Names[0].Value).Error(
                    $"has {points:N0} points, past the limit of {Limits.Points:N0}"
                );
    }

    public string[] Names { get; }

    public int Points { get; }

    public IReadOnlyDictionary<string, Expression> Definitions => names;

    /// <summary>The <c>let</c> names, as they were written.</summary>
    public IReadOnlyDictionary<string, string> LetTexts => letTexts;

    /// <summary>The number of names that the sweep itself gives values to.</summary>
    public int Axes => axes.Count;

    /// <summary>The number of names that the scenarios give values to.</summary>
    public int Together => scenarios.Names.Length;

    public int[] Lengths => field ??= [.. axes.Select(axis => axis.Count)];

    public double[] Scope(int point, double searched)
    {
        var scope = new double[Names.Length + lets.Count];
        var stride = Points;
        scenarios.Rows[point / (Points / scenarios.Rows.Length)].CopyTo(scope, 0);
        for (var level = 0; level < Names.Length; level++)
        {
            var (count, value) = level < Axes ? axes[level] : (1, (_, _) => searched);
            stride /= count;
            scope[level] = value(point / stride % count, scope);
            for (var i = 0; i < lets.Count; i++)
            {
                scope[Names.Length + i] = lets[i].Level == level ? lets[i].Evaluate(scope) : scope[Names.Length + i];
            }
        }

        return scope;
    }

    private void DefineColumn(string name, Place place, int level)
    {
        if (Row.Columns.Contains(name))
        {
            throw place.Error(
                $"`{name}` is a column of the results; choose a name other than {string.Join(", ", Row.Columns)}"
            );
        }

        Define(name, place, new(scope => scope[level], level));
    }

    private void Define(string name, Place place, Expression expression)
    {
        if (!ExpressionParser.IsName(name))
        {
            throw place.Error(
                $"{Wording.Quote(name)} is not a name; "
                    + "a name has letters, digits and _, and does not begin with a digit"
            );
        }

        if (hasClasses && name == Row.ClassColumn)
        {
            throw place.Error($"`{name}` is a column of the results of a queue with `classes`; choose another name");
        }

        if (names.TryGetValue(name, out var earlier) && !ReferenceEquals(earlier, Expression.Reserved))
        {
            throw place.Error($"{Wording.Quote(name)} is already the name of a swept value");
        }

        names[name] = expression;
    }

    private (int, Func<int, double[], double>) Axis(Place place, int level)
    {
        if (place.IsMap)
        {
            foreach (
                var (_, bound) in place
                    .Allow("from", "to", "step", "count", "scale")
                    .Entries()
                    .Where(entry => entry.Key != "scale")
            )
            {
                Earlier(bound, 0, "a range in `sweep` cannot depend on a swept name; a list can");
            }

            var range = NumberListReader.Range(place, new(names))([]);
            return (range.Count, (index, _) => range[index]);
        }

        var items = Array.ConvertAll(
            NumberListReader.Items(place),
            item => Earlier(item, level, "a swept value can depend only on names swept before it")
        );
        return (items.Length, (index, scope) => items[index].Evaluate(scope));
    }

    private Expression Earlier(Place place, int level, string rule)
    {
        var expression = Compiler.Parse(place, names);
        Compiler.Finite(place, expression);
        return expression.Level < level
            ? expression
            : throw place.Error($"{Wording.Quote(place.Text(""))} is not allowed; {rule}");
    }
}
