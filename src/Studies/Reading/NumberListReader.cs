using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>Reads a list of numbers in any of its forms: one number, a list, or a range.</summary>
internal static class NumberListReader
{
    private static readonly Dictionary<string, bool> IsLogarithmic = new() { ["linear"] = false, ["log"] = true };

    public static AtPoint<double[]> Read(Place place, Compiler compiler) =>
        compiler.Build<double[]>(
            place,
            () =>
            {
                if (place.IsMap)
                {
                    var range = Range(place, compiler);
                    return scope => range(scope).ToArray();
                }

                var items = Array.ConvertAll(Items(place), compiler.Number);
                return scope => Array.ConvertAll(items, item => item(scope));
            }
        );

    /// <summary>The items of a list, or the one number.</summary>
    public static Place[] Items(Place place) =>
        !place.IsList ? [place]
        : place.Items("") is { Count: > 0 } items ? [.. items]
        : throw place.Error("is an empty list; it needs at least one number");

    public static AtPoint<NumberRange> Range(Place place, Compiler compiler, string[]? keys = null) =>
        compiler.Build<NumberRange>(
            place,
            () =>
            {
                place.Allow(keys ?? ["from", "to", "step", "count", "scale"]);
                var (from, to) = (compiler.Number(place.Required("from")), compiler.Number(place.Required("to")));
                if (place["count"] is null && place["scale"] is null)
                {
                    var step = place["step"] is { } given ? compiler.Number(given) : _ => 1;
                    return scope => NumberRange.ByStep(from(scope), to(scope), step(scope));
                }

                var count = compiler.Number(place.Required("count"));
                place.Either("count", "step");
                var isLogarithmic = place["scale"] is { } scale && compiler.Word(scale, IsLogarithmic);
                return scope => NumberRange.ByCount(from(scope), to(scope), count(scope), isLogarithmic);
            }
        );
}
