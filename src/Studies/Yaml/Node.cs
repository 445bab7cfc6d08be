namespace QueueCluster.Studies.Yaml;

/// <summary>A value in a YAML file. Every scalar is text. An alias is the same node as its anchor.</summary>
internal abstract record Node(int Line)
{
    /// <summary>The levels of nesting below this node, aliases expanded.</summary>
    public virtual int Depth => 0;

    /// <summary>The number of values in it, aliases expanded.</summary>
    public virtual long Size => 1;
}

internal sealed record Scalar(int Line, string Text) : Node(Line);

internal sealed record Sequence(int Line, IReadOnlyList<Node> Items) : Node(Line)
{
    public override int Depth { get; } = 1 + (Items.Count == 0 ? 0 : Items.Max(item => item.Depth));

    public override long Size { get; } = 1 + Items.Sum(item => item.Size);
}

internal sealed record Mapping(int Line, IReadOnlyList<(Scalar Key, Node Value)> Entries) : Node(Line)
{
    public override int Depth { get; } = 1 + (Entries.Count == 0 ? 0 : Entries.Max(entry => entry.Value.Depth));

    public override long Size { get; } = 1 + Entries.Sum(entry => entry.Value.Size);
}
