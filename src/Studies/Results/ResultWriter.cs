namespace QueueCluster.Studies.Results;

/// <summary>What a results file says of its study.</summary>
internal sealed record Heading(string Name, IReadOnlyList<string> SweptNames, bool HasClasses = false);

/// <summary>Takes a study's points in sweep order, and writes them in one format.</summary>
internal abstract class ResultWriter : IDisposable
{
    /// <summary>The formats, by the extension of the file.</summary>
    public static IReadOnlyDictionary<string, Func<Stream, Heading, ResultWriter>> Formats { get; } =
        new Dictionary<string, Func<Stream, Heading, ResultWriter>>(StringComparer.OrdinalIgnoreCase)
        {
            [".csv"] = (stream, heading) => new CsvResultWriter(stream, heading),
            [".json"] = (stream, heading) => new JsonResultWriter(stream, heading),
        };

    public abstract void Write(ReadOnlySpan<double> swept, IReadOnlyList<Row> rows);

    /// <summary>Writes whatever ends the file, and flushes. The stream stays open.</summary>
    public abstract void Finish();

    public abstract void Dispose();
}
