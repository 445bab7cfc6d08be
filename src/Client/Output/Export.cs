using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Output;

/// <summary>Streams a study's stored rows into files, in one pass.</summary>
internal static class Export
{
    public static void Check(string[] outputs, string? stats, string[] inputs)
    {
        foreach (
            var (option, path) in outputs
                .Select(path => ("--out", path))
                .Concat(stats is null ? [] : [("--stats", stats)])
        )
        {
            OutputFile.Check(option, path);
            if (inputs.Contains(Path.GetFullPath(path)))
            {
                throw new CommandException(ExitCode.Refused, $"{option} {path} would overwrite the study itself, or a trace that it reads");
            }
        }

        if (Array.Find(outputs, path => !ResultWriter.Formats.ContainsKey(Path.GetExtension(path))) is { } unknown)
        {
            var formats = string.Join(", ", ResultWriter.Formats.Keys);
            throw new CommandException(
                ExitCode.Refused,
                $"--out {unknown}: the extension chooses the format; allowed: {formats}"
            );
        }
    }

    /// <summary>Returns the number of points written. Null for the outputs means CSV on standard output.</summary>
    public static async Task<int> WriteAsync(
        SqlStore store,
        StudyStatus status,
        Study study,
        StudySource source,
        string[]? outputs,
        Summary? summary,
        CancellationToken interrupted
    )
    {
        var files = new List<OutputFile>();
        try
        {
            var heading = new Heading(study.Name, study.SweptNames, source.Text);
            var writers = new List<ResultWriter>(
                outputs is null ? [new CsvResultWriter(Console.OpenStandardOutput(), heading)] : []
            );
            foreach (var path in outputs?.DistinctBy(Path.GetFullPath) ?? [])
            {
                files.Add(new(path));
                writers.Add(ResultWriter.Formats[Path.GetExtension(path)](files[^1].Stream, heading));
            }

            var (count, last) = (0, -1);
            await store.ReadPointsAsync(
                status.Id,
                (index, text) =>
                {
                    interrupted.ThrowIfCancellationRequested();
                    (count, last) =
                        index > last && index < study.Points
                            ? (count + 1, index)
                            : throw store.Damaged("its points are out of order");
                    var (point, rows) = (study[index], RowFormat.Read(text));
                    summary?.Add(point, rows);
                    writers.ForEach(writer => writer.Write(point.Columns(rows), rows));
                }
            );
            if (status.State == StudyState.Done && count != study.Points)
            {
                throw store.Damaged($"it holds {count:N0} of the study's {study.Points:N0} points");
            }

            foreach (var writer in writers)
            {
                writer.Finish();
                writer.Dispose();
            }

            files.ForEach(file => file.Commit());
            return count;
        }
        catch (Exception error) when (OutputFile.IsFileFault(error))
        {
            throw OutputFile.Unwritten(error);
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }
    }
}
