using System.Text.Json;

namespace QueueCluster.Studies.Results;

/// <summary>An object with the study's name, its swept names, and its rows under the CSV's column names.</summary>
internal sealed class JsonResultWriter : ResultWriter
{
    private readonly Utf8JsonWriter json;
    private readonly IReadOnlyList<string> sweptNames;
    private readonly bool hasClasses;

    public JsonResultWriter(Stream stream, Heading heading)
    {
        (json, sweptNames) = (new(stream, new() { Indented = true, NewLine = "\n" }), heading.SweptNames);
        hasClasses = heading.HasClasses;
        json.WriteStartObject();
        json.WriteString("name", heading.Name);
        json.WritePropertyName("sweep");
        JsonSerializer.Serialize(json, sweptNames);
        json.WriteStartArray("rows");
    }

    public override void Write(ReadOnlySpan<double> swept, IReadOnlyList<Row> rows)
    {
        foreach (var row in rows)
        {
            json.WriteStartObject();
            for (var i = 0; i < swept.Length; i++)
            {
                Write(sweptNames[i], swept[i]);
            }

            if (hasClasses)
            {
                json.WriteString(Row.ClassColumn, row.Class ?? "");
            }

            json.WriteString("measure", row.Measure);
            Write("time", row.Time);
            Write("customer", row.Customer);
            Write("at", row.At);
            Write("value", row.Value);
            Write("error", row.Error);
            json.WriteString("method", row.Method);
            json.WriteString("note", row.Note);
            json.WriteEndObject();
            if (json.BytesPending > 1 << 16)
            {
                json.Flush();
            }
        }
    }

    public override void Finish()
    {
        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
    }

    public override void Dispose() => json.Dispose();

    private void Write(string name, double? number)
    {
        json.WritePropertyName(name);
        RowFormat.WriteNumber(json, number);
    }
}
