using System.Text.Json;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Traces;
using Schema = System.Collections.Generic.Dictionary<string, object>;

namespace QueueCluster.Studies;

/// <summary>
/// A JSON Schema for editors, made from the readers' own tables. It knows keys and words; only <c>check</c> knows
/// whether values are allowed, since any number may be an expression.
/// </summary>
internal static class StudySchema
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static string Text()
    {
        var root = Map(
            Study.Keys,
            new()
            {
                ["queue"] = Map(
                    ModelReader.QueueKeys,
                    new()
                    {
                        ["arrivals"] = Reference("process"),
                        ["service"] = Reference("process"),
                        ["discipline"] = Words(ModelReader.Disciplines.Keys),
                        ["clock"] = Words(ModelReader.Clocks.Keys),
                        ["start"] = Map(ModelReader.StartKeys, []),
                        ["patience"] = Reference("law"),
                        ["batch"] = Reference("law"),
                        ["classes"] = new Schema
                        {
                            ["type"] = "array",
                            ["items"] = Map(
                                ClassReader.Keys,
                                new() { ["arrivals"] = Reference("process"), ["service"] = Reference("process") }
                            ),
                        },
                        ["schedule"] = RowsOrFile(Map(ServersReader.ShiftKeys, [])),
                    }
                ),
                ["scenarios"] = RowsOrFile(new() { ["type"] = "object" }),
                ["chain"] = Map(["rows"], []),
                ["measures"] = new Schema { ["type"] = "array", ["items"] = Reference("measure") },
                ["method"] = Words(Study.Methods.Keys),
                ["simulation"] = Map(OptionsReader.SimulationKeys, []),
                ["find"] = Map(Target.Keys, new() { ["such-that"] = Reference("measure") }),
            }
        );
        var laws = DistributionReader.Kinds.ToDictionary(
            kind => kind.Key,
            kind => (string[])[.. kind.Value.Keys, "shift"]
        );
        var statistics = MeasureReader.Statistics.Keys.ToDictionary(
            name => name,
            object (_) => Words(MeasureReader.Quantities.Keys)
        );
        root["$schema"] = "http://json-schema.org/draft-07/schema#";
        root["title"] = "A QueueCluster study";
        root["definitions"] = new Schema
        {
            ["process"] = ByType(
                ProcessReader.Kinds.ToDictionary(kind => kind.Key, kind => kind.Value?.Keys ?? laws[kind.Key])
            ),
            ["law"] = ByType(laws),
            ["laws"] = new Schema
            {
                ["if"] = new Schema { ["type"] = "array" },
                ["then"] = new Schema { ["items"] = Reference("laws") },
                ["else"] = Reference("law"),
            },
            ["measure"] = new Schema
            {
                ["anyOf"] = new[]
                {
                    Words(MeasureReader.Plain.Keys),
                    Map([.. statistics.Keys, .. MeasureReader.Keys], statistics),
                    Map(
                        [MeasureReader.PlainKey, ClassChoice.Key],
                        new() { [MeasureReader.PlainKey] = Words(MeasureReader.Plain.Keys) }
                    ),
                },
            },
        };
        return JsonSerializer.Serialize(root, Indented);
    }

    private static Schema Reference(string name) => new() { ["$ref"] = $"#/definitions/{name}" };

    private static Schema RowsOrFile(Schema row) =>
        new()
        {
            ["anyOf"] = new[]
            {
                new Schema { ["type"] = "array", ["items"] = row },
                Map(["file"], []),
            },
        };

    private static Schema Words(IEnumerable<string> words) => new() { ["enum"] = words.ToArray() };

    private static Schema Map(string[] keys, Schema known) =>
        new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = keys.ToDictionary(key => key, key => known.GetValueOrDefault(key) ?? new Schema()),
        };

    private static Schema ByType(Dictionary<string, string[]> keys) =>
        new()
        {
            ["properties"] = new Schema { ["type"] = Words(keys.Keys) },
            ["allOf"] = keys.Select(kind => new Schema
            {
                ["if"] = new Schema
                {
                    ["type"] = "object",
                    ["required"] = (string[])["type"],
                    ["properties"] = new Schema { ["type"] = Words([kind.Key]) },
                },
                ["then"] = Map(
                        ["type", .. kind.Value],
                        new()
                        {
                            ["times"] = Reference("laws"),
                            ["parts"] = Reference("laws"),
                            ["holds"] = Words(TraceOptions.Contents.Keys),
                            ["missing"] = Words(TraceOptions.Remedies.Keys),
                            ["where"] = new Schema { ["type"] = "object" },
                            ["unit"] = Words(TraceOptions.Units.Keys),
                            ["dates"] = Words(TraceOptions.DateOrders.Keys),
                            ["decimal"] = Words(TraceOptions.DecimalMarks.Keys),
                            ["delimiter"] = Words(TraceOptions.Delimiters.Keys),
                        }
                    ),
            })
                .ToArray(),
        };
}
