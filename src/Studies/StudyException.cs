namespace QueueCluster.Studies;

/// <summary>Input that is refused. The message gives the line, the key, the value and what is allowed.</summary>
internal sealed class StudyException(int? line, string key, string problem)
    : Exception((line is null ? "" : $"line {line}: ") + (key == "" ? "" : $"{key}: ") + problem)
{
    public int? Line => line;

    /// <summary>The message with the file's name in front.</summary>
    public string In(string file) => file + (line is null ? ": " : ", ") + Message;

    public StudyException With(string more) => new(line, key, problem + more);
}
