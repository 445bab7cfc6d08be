using QueueCluster.Queueing;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies.Reading;

/// <summary>A node of the study together with the keys that lead to it, so that any complaint can say where.</summary>
internal sealed record Place(Node Node, string Path, int Line)
{
    public bool IsList => Node is Sequence;

    public bool IsMap => Node is Mapping;

    private Mapping Map => Node as Mapping ?? throw Expected("a map of keys and values");

    public Place? this[string key] =>
        Map.Entries.FirstOrDefault(entry => entry.Key.Text == key) is ({ } name, { } value) ? At(name, value) : null;

    public StudyException Error(string problem) => new(Known(Line), Path, problem);

    /// <summary>Turns the library's complaint about a parameter into one about the key of that name below here.</summary>
    public StudyException Error(ModelException error)
    {
        var (place, keys) = (this, error.Parameter.Split('.'));
        foreach (var key in keys)
        {
            place = place.Find(key) ?? place;
        }

        var line =
            error.Row is { } row && place.Node is Sequence list && row < list.Items.Count
                ? list.Items[row].Line
                : place.Line;
        var isNamed = place.Path.EndsWith(keys[^1], StringComparison.Ordinal);
        return new(Known(line), place.Path, isNamed ? error.Problem : error.Message);
    }

    public string Text(string expected) =>
        Node is Scalar { Text: not "" } scalar ? scalar.Text : throw Expected(expected);

    public IReadOnlyList<Place> Items(string expected) =>
        Node is Sequence list
            ? [.. list.Items.Select((item, i) => new Place(item, $"{Path}[{i + 1}]", item.Line))]
            : throw Expected(expected);

    public IEnumerable<(string Key, Place Value)> Entries() =>
        Map.Entries.Select(entry => (entry.Key.Text, At(entry.Key, entry.Value)));

    /// <summary>Refuses any key but these.</summary>
    public Place Allow(params string[] keys)
    {
        foreach (var key in Map.Entries.Select(entry => entry.Key.Text).Where(key => !keys.Contains(key)))
        {
            var hint =
                key.Contains(':') ? "a colon needs a space after it; "
                : key.All(char.IsAsciiDigit) ? "write decimals with a point, since a comma separates entries; "
                : "";
            throw this[key]!.Error($"unknown key; {hint}{Wording.Choices(key, keys)}");
        }

        return this;
    }

    public Place Required(string key) => this[key] ?? throw Error($"the key `{key}` is missing");

    /// <summary>Which of two keys is given, when exactly one must be.</summary>
    public string Either(string first, string second) =>
        (this[first], this[second]) switch
        {
            (null, null) => throw Error($"needs `{first}` or `{second}`"),
            ({ }, { } both) => throw both.Error($"both `{first}` and `{second}` are given; only one is allowed"),
            (null, _) => second,
            _ => first,
        };

    public StudyException Expected(string expected) =>
        Error(
            Node switch
            {
                Scalar { Text: "" } => $"is empty; it must be {expected}",
                Scalar scalar => $"is {Wording.Quote(scalar.Text)}; it must be {expected}",
                _ => $"is a {(IsList ? "list" : "map")}; it must be {expected}",
            }
        );

    private static int? Known(int line) => line == Node.NoLine ? null : line;

    private Place At(Scalar key, Node value) =>
        new(value, (Path == "" ? "" : Path + ".") + Wording.Quote(key.Text)[1..^1], key.Line);

    /// <summary>The key of that name here, or in the maps that hold a model's parts.</summary>
    private Place? Find(string key) => IsMap ? this[key] ?? this["queue"]?.Find(key) ?? this["start"]?.Find(key) : null;
}
