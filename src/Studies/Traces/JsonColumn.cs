using System.Text;
using System.Text.Json;

namespace QueueCluster.Studies.Traces;

/// <summary>One key of the objects of JSON Lines. Dots in its name lead into inner objects.</summary>
internal sealed class JsonColumn : Column
{
    private readonly string[] path;
    private readonly int firstLine;
    private byte[] bytes = [];
    private char[] text = [];

    public JsonColumn(Lines lines, List<string> head, TraceOptions options)
        : base(lines)
    {
        firstLine = 1 + head.FindIndex(line => line.AsSpan().TrimStart() is ['{', ..]);
        List<string[]> paths;
        try
        {
            using var first = JsonDocument.Parse(head[firstLine - 1]);
            paths = [.. Leaves(first.RootElement, [])];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            throw NotJson(firstLine, head[firstLine - 1]);
        }

        var names = paths.ConvertAll(keys => string.Join('.', keys));
        var index = options.Column is null && names.Count == 1 ? 0 : options.ColumnIn([.. names]);
        var problem = options.Column is null
            ? $"the objects have the keys {Wording.Listed(names)}; name one, as in {options.Spell("column", "KEY")}"
            : $"there is no key {Wording.Quote(options.Column)}; {Wording.Choices(options.Column, names)}";
        (path, Name) = index >= 0 ? (paths[index], names[index]) : throw new TraceException(firstLine, problem);
    }

    public override string Name { get; }

    public override bool TryRead(out ReadOnlySpan<char> cell)
    {
        while (Lines.TryRead(out var line))
        {
            if (Line < firstLine || Layout.IsSkipped(line))
            {
                continue;
            }

            if (text.Length < line.Length)
            {
                (text, bytes) = (new char[2 * line.Length], new byte[6 * line.Length]);
            }

            try
            {
                cell = Find(new(bytes.AsSpan(0, Encoding.UTF8.GetBytes(line.TrimStart('\uFEFF'), bytes))));
                return true;
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException)
            {
                throw NotJson(Line, line.ToString());
            }
        }

        cell = default;
        return false;
    }

    private static TraceException NotJson(int number, string line) =>
        new(number, $"{Wording.Quote(line)} is not a JSON object");

    private static IEnumerable<string[]> Leaves(JsonElement element, string[] above) =>
        element.ValueKind == JsonValueKind.Object
            ? element.EnumerateObject().SelectMany(inner => Leaves(inner.Value, [.. above, inner.Name]))
            : [above];

    private ReadOnlySpan<char> Find(Utf8JsonReader json)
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
                throw new TraceException(Line, $"the key {Wording.Quote(Name)} is missing");
            }
        }

        var length =
            json.TokenType == JsonTokenType.String
                ? json.CopyString(text)
                : Encoding.UTF8.GetChars(json.ValueSpan, text);

        // The rest is read too, since a line that was cut short may have lost digits of this very value.
        while (json.Read()) { }

        return text.AsSpan(0, length).Trim();
    }
}
