using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>
/// The entries of a study's <c>sweep</c> and <c>let</c>, with the values of <c>--set</c> in their places.
/// </summary>
internal sealed class Settings
{
    private readonly IReadOnlyDictionary<string, string> values;

    public Settings(Place study, IReadOnlyDictionary<string, string>? values)
    {
        this.values = values ?? new Dictionary<string, string>();
        (Swept, Lets) = (Entries(study["sweep"], takesLists: true), Entries(study["let"], takesLists: false));
    }

    public (string Key, Place Value)[] Swept { get; }

    public (string Key, Place Value)[] Lets { get; }

    public string[] Names => [.. Swept.Concat(Lets).Select(entry => entry.Key)];

    /// <summary>Refuses a value that has replaced nothing.</summary>
    /// <param name="scenarios">The scenarios, whose names cannot be set.</param>
    /// <param name="searched">The name that <c>find</c> searches, which cannot either.</param>
    public void CheckAllUsed(Scenarios scenarios, string? searched)
    {
        if (values.Keys.Except(Names).FirstOrDefault() is not { } name)
        {
            return;
        }

        var cause =
            name == searched ? "`find` searches this name, so it cannot be set"
            : scenarios.Names.Any(entry => entry.Key == name)
                ? "this name varies with the `scenarios`, so it cannot be set"
            : "the study has no such name under `let` or `sweep`";
        throw new StudyException(null, PathOf(name), $"{cause}; {Wording.Choices(name, Names)}");
    }

    private static string PathOf(string name) => $"--set {Wording.Quote(name)[1..^1]}";

    private static Place Read(string name, string text, bool takesLists)
    {
        var place = new Place(new Scalar(Node.NoLine, text), PathOf(name), Node.NoLine);
        if (text is not ['[' or '{', ..])
        {
            return takesLists && text.Contains(',') && !text.Contains('(')
                ? throw place.Error(
                    $"a list needs brackets, as in {Wording.Quote($"[{text}]")}, and a decimal needs a point"
                )
                : place;
        }

        if (!takesLists)
        {
            throw place.Error("is a `let` name, which takes one value; only a name under `sweep` takes several");
        }

        try
        {
            return place with { Node = YamlTree.Parse(text).WithoutLines() };
        }
        catch (StudyException)
        {
            throw place.Expected("a list such as [1, 2, 5], or a range such as {from: 1, to: 9, step: 2}");
        }
    }

    private (string Key, Place Value)[] Entries(Place? map, bool takesLists) =>
        [
            .. (map?.Entries() ?? []).Select(entry =>
                values.TryGetValue(entry.Key, out var text) ? (entry.Key, Read(entry.Key, text, takesLists)) : entry
            ),
        ];
}
