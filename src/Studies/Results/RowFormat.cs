using System.Buffers;
using System.Text;
using System.Text.Json;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Studies.Results;

/// <summary>
/// A point's rows as they are stored: a JSON array with an array for each row, which holds the result columns and then
/// the outcome. Three cells may follow, as far as the last that is not null: the value that a search found; in its
/// first row the probes, each as the value tried, the measure and its error; and the class. Stores and their view
/// <c>result_rows</c> depend on this; anything new goes at the end of a row.
/// </summary>
internal static class RowFormat
{
    private const int MostSpareBytes = 1 << 16;

    private static readonly Dictionary<string, Outcome> Outcomes = Enum.GetValues<Outcome>().ToDictionary(Names.Of);

    [ThreadStatic]
    private static (ArrayBufferWriter<byte> Buffer, Utf8JsonWriter Json)? spare;

    /// <summary>The rows as text in UTF-8, until this thread encodes others.</summary>
    public static ReadOnlySpan<byte> Encode(IReadOnlyList<Row> rows, IReadOnlyList<Probe>? probes = null)
    {
        // A new writer asks for several kilobytes, which would be most of what a cheap point allocates.
        var buffer = spare?.Buffer ?? new();
        var json = spare?.Json ?? new(buffer, new() { SkipValidation = true });
        buffer.ResetWrittenCount();
        json.Reset();
        json.WriteStartArray();
        for (var i = 0; i < rows.Count; i++)
        {
            WriteRow(json, rows[i], i == 0 ? probes : null);
        }

        json.WriteEndArray();
        json.Flush();
        spare = buffer.Capacity <= MostSpareBytes ? (buffer, json) : null;
        return buffer.WrittenSpan;
    }

    public static List<Row> Read(string text)
    {
        var rows = new List<Row>();
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
        json.Read();
        while (json.Read() && json.TokenType == JsonTokenType.StartArray)
        {
            rows.Add(
                new(
                    Text(ref json),
                    Number(ref json),
                    Number(ref json),
                    Number(ref json),
                    Number(ref json),
                    Number(ref json),
                    Text(ref json),
                    Text(ref json),
                    Outcomes.GetValueOrDefault(Text(ref json))
                )
            );
            for (var extra = 0; json.Read() && json.TokenType != JsonTokenType.EndArray; extra++)
            {
                rows[^1] = (extra, json.TokenType) switch
                {
                    (0, JsonTokenType.Number) => rows[^1] with { Found = json.GetDouble() },
                    (2, JsonTokenType.String) => rows[^1] with { Class = json.GetString() },
                    _ => rows[^1],
                };
                json.Skip();
            }
        }

        return rows;
    }

    /// <summary>The probes of the search that gave these rows.</summary>
    public static List<Probe> ReadProbes(string text)
    {
        var probes = new List<Probe>();
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));

        // Probes are the only arrays that lie this deep.
        while (json.Read() && !(json.TokenType == JsonTokenType.EndArray && json.CurrentDepth == 1))
        {
            if (json.TokenType == JsonTokenType.StartArray && json.CurrentDepth == 3)
            {
                probes.Add(new(Number(ref json)!.Value, Number(ref json), Number(ref json)));
            }
        }

        return probes;
    }

    /// <summary>JSON has no infinity, so it is the text "inf".</summary>
    public static void WriteNumber(Utf8JsonWriter json, double? number)
    {
        if (number is not { } value || double.IsNaN(value))
        {
            json.WriteNullValue();
        }
        else if (double.IsFinite(value))
        {
            json.WriteNumberValue(value);
        }
        else
        {
            json.WriteStringValue(Numbers.Text(value));
        }
    }

    private static void WriteRow(Utf8JsonWriter json, Row row, IReadOnlyList<Probe>? probes)
    {
        json.WriteStartArray();
        json.WriteStringValue(row.Measure);
        WriteNumbers(json, row.Time, row.Customer, row.At, row.Value, row.Error);
        json.WriteStringValue(row.Method);
        json.WriteStringValue(row.Note);
        json.WriteStringValue(Names.Of(row.Outcome));
        if (row.Found is not null || probes is not null || row.Class is not null)
        {
            WriteNumber(json, row.Found);
        }

        if (probes is not null)
        {
            json.WriteStartArray();
            foreach (var probe in probes)
            {
                json.WriteStartArray();
                WriteNumbers(json, probe.Tried, probe.Value, probe.Error);
                json.WriteEndArray();
            }

            json.WriteEndArray();
        }
        else if (row.Class is not null)
        {
            json.WriteNullValue();
        }

        if (row.Class is not null)
        {
            json.WriteStringValue(row.Class);
        }

        json.WriteEndArray();
    }

    private static void WriteNumbers(Utf8JsonWriter json, params ReadOnlySpan<double?> numbers)
    {
        foreach (var number in numbers)
        {
            WriteNumber(json, number);
        }
    }

    private static string Text(ref Utf8JsonReader json) => json.Read() ? json.GetString()! : "";

    private static double? Number(ref Utf8JsonReader json) =>
        !json.Read() || json.TokenType == JsonTokenType.Null ? null
        : json.TokenType == JsonTokenType.String ? double.PositiveInfinity
        : json.GetDouble();
}
