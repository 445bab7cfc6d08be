namespace QueueCluster.Studies.Traces;

/// <summary>A trace that is refused, at a line if one is at fault.</summary>
internal sealed class TraceException(int? line, string problem) : Exception(problem)
{
    /// <summary>What the file's kind calls a line.</summary>
    public string LineWord { get; set; } = "line";

    /// <summary>The message with the file's name and the line in front.</summary>
    public string In(string file) => file + (line is null ? ": " : $", {LineWord} {line}: ") + Message;
}
