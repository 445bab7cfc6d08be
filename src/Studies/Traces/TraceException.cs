namespace QueueCluster.Studies.Traces;

/// <summary>A trace that is refused, at a line if one is at fault.</summary>
internal sealed class TraceException(int? line, string problem) : Exception(problem)
{
    /// <summary>The message with the file's name and the line in front.</summary>
    public string In(string file) => file + (line is null ? ": " : $", line {line}: ") + Message;
}
