using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using ScalarEvent = YamlDotNet.Core.Events.Scalar;

namespace QueueCluster.Studies.Yaml;

/// <summary>Builds nodes from YamlDotNet's events, refusing repeated keys and anything past the limits.</summary>
internal sealed class YamlTree
{
    private readonly Parser parser;
    private readonly Dictionary<string, Node> anchors = [];
    private int line = 1;

    private YamlTree(string text) => parser = new(new StringReader(text));

    public static Node Parse(string text)
    {
        var tree = new YamlTree(text);
        try
        {
            return tree.Document();
        }
        catch (YamlException error)
        {
            // The scanner names where its block began, which may be far above a tab.
            var at = (int)Math.Max(1, error.Start.Line);
            var (index, odd) = text.Split('\n')
                .Index()
                .Skip(at - 2)
                .Take(error.Message.Contains("tab", StringComparison.Ordinal) ? text.Length : 2)
                .FirstOrDefault(line => line.Item.Split('#')[0].Contains('\t'));
            var hint = odd is null ? "" : " Indent with spaces, not tabs.";
            throw new StudyException(odd is null ? at : index + 1, "", $"not valid YAML: {error.Message}{hint}");
        }
        catch (Exception error)
            when (error is InvalidOperationException or ArgumentException or IndexOutOfRangeException)
        {
            // The scanner throws these on some unclosed brackets and broken escapes.
            throw new StudyException(tree.line, "", "not valid YAML from here on; is a bracket or a quote left open?");
        }
    }

    private Node Document()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
        {
            throw new StudyException(null, "", "the file is empty; a study needs a `queue`");
        }

        var root = Read(0);
        parser.Consume<DocumentEnd>();
        while (parser.TryConsume<DocumentStart>(out var start))
        {
            if (Read(0) is not Scalar { Text: "" })
            {
                throw new StudyException((int)start.Start.Line, "", "a second document begins; a file holds one study");
            }

            parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private Node Read(int depth)
    {
        var next = parser.Consume<ParsingEvent>();
        var at = line = (int)next.Start.Line;
        if (
            next is NodeEvent { Tag: { IsEmpty: false, IsNonSpecific: false } tag }
            && !tag.Value.StartsWith("tag:yaml.org,2002:", StringComparison.Ordinal)
        )
        {
            throw new StudyException(at, "", $"the tag {tag} is not allowed; a study has no tags");
        }

        var node =
            depth > Limits.Nesting
                ? null
                : next switch
                {
                    AnchorAlias alias => anchors.GetValueOrDefault(alias.Value.Value)
                        ?? throw new StudyException(
                            at,
                            "",
                            $"the alias *{alias.Value} names no anchor that is complete before it"
                        ),
                    ScalarEvent scalar => new Scalar(at, scalar.Value),
                    SequenceStart => ReadSequence(at, depth),
                    MappingStart => ReadMapping(at, depth),
                    _ => throw new StudyException(at, "", "not valid YAML: a value is missing"),
                };
        if (node is null || depth + node.Depth > Limits.Nesting)
        {
            throw new StudyException(at, "", $"the nesting is past the limit of {Limits.Nesting} levels");
        }

        if (node.Size > Limits.Values || node.Characters > Limits.Characters)
        {
            throw new StudyException(
                at,
                "",
                "with aliases expanded, this is past the limit of "
                    + (node.Size > Limits.Values ? $"{Limits.Values:N0} values" : $"{Limits.Characters:N0} characters")
            );
        }

        if (next is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            anchors[anchored.Anchor.Value] = node;
        }

        return node;
    }

    private Sequence ReadSequence(int at, int depth)
    {
        var items = new List<Node>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Read(depth + 1));
        }

        return new(at, items);
    }

    private Mapping ReadMapping(int at, int depth)
    {
        var entries = new List<(Scalar, Node)>();
        var lines = new Dictionary<string, int>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var key =
                Read(depth + 1) as Scalar
                ?? throw new StudyException(line, "", "a key must be a word, not a list or a map");
            if (!lines.TryAdd(key.Text, key.Line))
            {
                throw new StudyException(
                    key.Line,
                    Wording.Quote(key.Text),
                    $"is repeated; it was given on line {lines[key.Text]}"
                );
            }

            entries.Add((key, Read(depth + 1)));
        }

        return new(at, entries);
    }
}
