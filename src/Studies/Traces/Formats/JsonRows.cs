using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Studies.Traces.Formats;

/// <summary>The objects of JSON Lines. Each key is a column, and dots in its name lead into inner objects.</summary>
internal sealed partial class JsonRows : Rows
{
    /// <summary>Objects whose keys are data have no end of them.</summary>
    private const int MostKeys = 5000;

    private readonly Lines lines;
    private readonly int firstLine;
    private readonly List<string> names = [];
    private readonly List<Key> keys = [];
    private ReadOnlyMemory<char> row;
    private byte[] bytes = [];
    private int length;

    public JsonRows(Lines lines, List<string> head, TraceOptions options)
        : base(options)
    {
        (this.lines, firstLine) = (lines, 1 + head.FindIndex(line => line.AsSpan().TrimStart() is ['{', ..]));
        var first = Leaves(head[firstLine - 1]) ?? throw NotJson(firstLine, head[firstLine - 1]);
        var objects = head.Skip(firstLine - 1).Select(Leaves).OfType<List<(string[] Path, string Text)>>().ToArray();
        var positions = new Dictionary<string, int>();
        foreach (var (path, _) in objects.SelectMany(leaves => leaves))
        {
            if (string.Join('.', path) is var name && names.Count < MostKeys && positions.TryAdd(name, names.Count))
            {
                Add(name, path);
            }
        }

        Sample = Array.ConvertAll(
            objects,
            leaves =>
            {
                var cells = names.ConvertAll(_ => "").ToArray();
                foreach (var (path, text) in leaves)
                {
                    if (positions.TryGetValue(string.Join('.', path), out var position))
                    {
                        cells[position] = text;
                    }
                }

                return cells;
            }
        );
        Column = options.Column is null && first.Count == 1 ? 0 : Named();
    }

    public override int Line => lines.Number;

    public override IReadOnlyList<string> Names => names;

    public override int Column { get; }

    public override string[][] Sample { get; }

    /// <summary>Among records of several kinds, those that are wanted may begin far down, with keys of their own.</summary>
    public override int Find(string name) =>
        TraceOptions.Position(names, name) is >= 0 and var known ? known
        : Options.Where.Count > 0 && Sample.Length >= Sampled ? Add(name, name.Split('.'))
        : throw new TraceException(firstLine, $"there is no key {Wording.Quote(name)}; {Wording.Choices(name, names)}");

    public override bool MoveNext()
    {
        while (lines.TryRead(out row))
        {
            if (Line >= firstLine && !Comments.IsSkipped(row.Span) && !Comments.IsIn(row.Span, Fields.Whole, 1))
            {
                bytes = bytes.Length < 3 * row.Length ? new byte[6 * row.Length] : bytes;
                length = Encoding.UTF8.GetBytes(Strict(row.Span), bytes);
                return true;
            }
        }

        return false;
    }

    public override ReadOnlySpan<char> Cell(int column) =>
        TryFind(column, isValue: true, out var cell) || Options.Missing is not null
            ? cell
            : throw new TraceException(
                Line,
                $"the key {Wording.Quote(names[column])} is missing; give {Options.Spell("missing", "skip")} to pass over "
                    + "such objects, or choose among them with the option where"
            );

    public override bool Has(int column, string text) =>
        TryFind(column, isValue: false, out var cell) && cell.SequenceEqual(text);

    /// <summary>Python writes NaN for a missing number, which JSON does not allow.</summary>
    private static ReadOnlySpan<char> Strict(ReadOnlySpan<char> line) =>
        (
            line.Contains("NaN", StringComparison.Ordinal) ? BareNaN().Replace(line.ToString(), "$1null") : line
        ).TrimStart('\uFEFF');

    [GeneratedRegex(@"("": ?)NaN(?= ?[,}])")]
    private static partial Regex BareNaN();

    private static TraceException NotJson(int number, string line) =>
        new(number, $"{Wording.Quote(line)} is not a JSON object");

    /// <summary>The values of a line, each with the keys that lead to it; null if it is no object.</summary>
    private static List<(string[] Path, string Text)>? Leaves(string line)
    {
        try
        {
            using var document = JsonDocument.Parse(Strict(line).ToString());
            return document.RootElement.ValueKind == JsonValueKind.Object ? [.. Below(document.RootElement, [])] : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            return null;
        }

        static IEnumerable<(string[], string)> Below(JsonElement element, string[] above) =>
            element.ValueKind == JsonValueKind.Object
                ? element.EnumerateObject().SelectMany(inner => Below(inner.Value, [.. above, inner.Name]))
                : [(above, element.ToString())];
    }

    /// <summary>Moves the reader to the value at the end of some keys.</summary>
    private static bool Seek(ref Utf8JsonReader json, string[] path)
    {
        json.Read();
        foreach (var key in path)
        {
            var isFound = false;
            for (var isObject = json.TokenType == JsonTokenType.StartObject; isObject && !isFound && json.Read();)
            {
                isObject = json.TokenType == JsonTokenType.PropertyName;
                isFound = isObject && json.ValueTextEquals(key);
                _ = isFound ? json.Read() : isObject && json.TrySkip();
            }

            if (!isFound)
            {
                return false;
            }
        }

        return true;
    }

    private int Add(string name, string[] path)
    {
        names.Add(name);
        keys.Add(new(path));
        return names.Count - 1;
    }

    private bool TryFind(int column, bool isValue, out ReadOnlySpan<char> cell)
    {
        var (key, written) = (keys[column], 0);
        var json = new Utf8JsonReader(bytes.AsSpan(0, length));
        try
        {
            var isFound = Seek(ref json, key.Path);
            if (isFound)
            {
                key.Text =
                    key.Text.Length <= json.ValueSpan.Length ? new char[(2 * json.ValueSpan.Length) + 1] : key.Text;
                written =
                    json.TokenType == JsonTokenType.String
                        ? json.CopyString(key.Text)
                        : Encoding.UTF8.GetChars(json.ValueSpan, key.Text);
                written =
                    isValue && json.TokenType == JsonTokenType.Number
                        ? NumberNotation.Clarify(key.Text, written)
                        : written;
            }

            // The rest is read too, since a line that was cut short may have lost digits of this very value.
            while (isValue && json.Read()) { }

            cell = key.Text.AsSpan(0, written).Trim();
            return isFound;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw NotJson(Line, row.ToString());
        }
    }

    /// <summary>The way to a value, and room for its text.</summary>
    private sealed record Key(string[] Path)
    {
        public char[] Text { get; set; } = [];
    }
}
