using QueueCluster.Studies.Expressions;

namespace QueueCluster.Studies.Reading;

/// <summary>A study's <c>find</c>: the name to search, its values, and the bound that one measure must keep.</summary>
internal sealed record Target(
    string Name,
    bool IsSmallest,
    AtPoint<NumberRange> Range,
    MeasureEntry Measure,
    bool IsAtMost,
    AtPoint<double> Bound
)
{
    public static readonly string[] Keys =
    [
        "smallest",
        "largest",
        "from",
        "to",
        "step",
        "count",
        "scale",
        "such-that",
        "at-most",
        "at-least",
    ];

    /// <summary>The measure's label, with its class if it has one.</summary>
    public string Title => Measure.Classes is [{ } name] ? $"{Measure.Label} of {name}" : Measure.Label;

    /// <summary>Where the searched name is given.</summary>
    public static Place NamePlace(Place find) => find.Allow(Keys).Required(find.Either("smallest", "largest"));

    public static Target Read(Place find, Compiler compiler, string[] classes)
    {
        var limit = find.Either("at-most", "at-least");
        return new(
            NamePlace(find).Text("a name"),
            find["smallest"] is not null,
            NumberListReader.Range(find, compiler, Keys),
            MeasureReader.Read(find.Required("such-that"), compiler, new(classes, IsSingle: true)),
            limit == "at-most",
            compiler.Number(find.Required(limit))
        );
    }
}
