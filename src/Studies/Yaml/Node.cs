namespace QueueCluster.Studies.Yaml;

/// <summary>A value in a YAML file. Every scalar is text. An alias is the same node as its anchor.</summary>
internal abstract record Node(int Line)
{
    /// <summary>The line of a value that is not in the file.</summary>
    public const int NoLine = 0;

    /// <summary>The levels of nesting below this node, aliases expanded.</summary>
    public virtual int Depth => 0;

    /// <summary>The number of values in it, aliases expanded.</summary>
    public virtual long Size => 1;

    /// <summary>The characters of its keys and values, aliases expanded.</summary>
    public abstract long Characters { get; }

    /// <summary>The same value, as one that is not in the file.</summary>
    public abstract Node WithoutLines();

    /// <summary>The value in YAML's flow style.</summary>
    public abstract string InOneLine();
}

internal sealed record Scalar(int Line, string Text) : Node(Line)
{
    public override long Characters => Text.Length;

    public override Scalar WithoutLines() => new(NoLine, Text);

    public override string InOneLine() => NeedsQuotes ? $"\"{Text.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"" : Text;

    private bool NeedsQuotes =>
        Text.Any(",[]{}:#".Contains)
        || Text is [' ' or '"' or '\'' or '&' or '*' or '!' or '|' or '>' or '%' or '@' or '`' or '?', ..] or [.., ' '];
}

internal sealed record Sequence(int Line, IReadOnlyList<Node> Items) : Node(Line)
{
    public override int Depth { get; } = 1 + (Items.Count == 0 ? 0 : Items.Max(item => item.Depth));

    public override long Size { get; } = 1 + Items.Sum(item => item.Size);

    public override long Characters { get; } = Items.Sum(item => item.Characters);

    public override Node WithoutLines() => new Sequence(NoLine, [.. Items.Select(item => item.WithoutLines())]);

    public override string InOneLine() => $"[{string.Join(", ", Items.Select(item => item.InOneLine()))}]";
}

internal sealed record Mapping(int Line, IReadOnlyList<(Scalar Key, Node Value)> Entries) : Node(Line)
{
    public override int Depth { get; } = 1 + (Entries.Count == 0 ? 0 : Entries.Max(entry => entry.Value.Depth));

    public override long Size { get; } = 1 + Entries.Sum(entry => entry.Value.Size);

    public override long Characters { get; } = Entries.Sum(entry => entry.Key.Characters + entry.Value.Characters);

    public override Node WithoutLines() =>
        new Mapping(NoLine, [.. Entries.Select(entry => (entry.Key.WithoutLines(), entry.Value.WithoutLines()))]);

    public override string InOneLine() =>
        $"{{{string.Join(", ", Entries.Select(entry => $"{entry.Key.InOneLine()}: {entry.Value.InOneLine()}"))}}}";
}
