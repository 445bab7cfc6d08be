using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Values that vary together: a row of numbers for each scenario.</summary>
/// <param name="Names">The names, each with the place that gives it.</param>
/// <param name="Rows">The rows.</param>
internal sealed record Scenarios((string Key, Place Value)[] Names, double[][] Rows)
{
    /// <param name="place">The scenarios, if there are any.</param>
    /// <param name="extracts">What the study takes from files.</param>
    /// <param name="others">The study's other names. A scenario may use none, nor a unit of the same name.</param>
    public static Scenarios Read(Place? place, Extracts extracts, IEnumerable<string> others)
    {
        const string Expected = "a list of maps from names to numbers, or {file: forecast.csv}";
        if (place is null)
        {
            return new(
                [],
                [
                    [],
                ]
            );
        }

        if (place.IsMap)
        {
            var table = extracts.TableAt(place);
            return Array.FindIndex(table.Rows, row => row.Contains(double.NaN)) is >= 0 and var gap
                ? throw table.Error($"row {gap + 1} has an empty cell; a scenario needs a number under every name")
                : new([.. table.Names.Select(name => (name, table.Place))], table.Rows);
        }

        var items = place.Items(Expected);
        var names =
            items is [var first, ..] && first.Entries().ToArray() is [_, ..] some
                ? some
                : throw place.Error($"is empty; it must be {Expected}");
        string[] keys = [.. names.Select(entry => entry.Key)];
        var reserved = keys.Union(others).ToDictionary(name => name, _ => Expression.Reserved);
        return new(
            names,
            [
                .. items
                    .Select(item => item.Allow(keys))
                    .Select(item => Array.ConvertAll(keys, key => Number(item.Required(key)))),
            ]
        );

        double Number(Place cell) => Compiler.Finite(cell, Compiler.Parse(cell, reserved))([]);
    }
}
