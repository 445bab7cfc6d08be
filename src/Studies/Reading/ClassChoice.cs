namespace QueueCluster.Studies.Reading;

/// <summary>Reads whose rows a measure gives. Null stands for all customers together.</summary>
/// <param name="Names">The study's classes; none if it has none.</param>
/// <param name="IsSingle">Whether the measure is to be one number, as the target of a search is.</param>
internal sealed record ClassChoice(string[] Names, bool IsSingle = false)
{
    public const string Key = "class";

    /// <summary>Those of a measure that names no class.</summary>
    public string?[] Unnamed => IsSingle ? [null] : [.. Names, null];

    /// <summary>Those of a measure that is written as a map.</summary>
    public string?[] Read(Place measure, Compiler compiler)
    {
        if (measure[Key] is not { } given)
        {
            return Unnamed;
        }

        var items =
            Names.Length == 0 ? throw given.Error("is allowed only in a queue with `classes`")
            : !given.IsList ? [given]
            : given.Items("") is { Count: > 0 } listed ? listed
            : throw given.Error("is an empty list; it needs at least one name");
        string[] chosen = [.. items.Select(Known)];

        // No name holds a tab.
        compiler.Mark(given.Path, string.Join('\t', chosen));
        return IsSingle && chosen.Length > 1
            ? throw given.Error("must name one class, or be left out for all customers together")
            : chosen;
    }

    private string Known(Place place)
    {
        var name = place.Text("the name of a class, or a list of names");
        var ofAll = name is "all" or "total" or "*" ? ". Without `class`, a row is given for all customers" : "";
        return Names.Contains(name)
            ? name
            : throw place.Error($"{Wording.Quote(name)} is no class; {Wording.Choices(name, Names)}{ofAll}");
    }
}
