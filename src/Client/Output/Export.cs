using System.Text;
using QueueCluster.Client.Reports;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Output;

/// <summary>Streams a study's stored rows into files, in one pass.</summary>
/// <param name="named">The files, whose extensions choose their formats, and perhaps - for standard output.</param>
/// <param name="figures">A folder for a file of each figure, or null.</param>
internal sealed class Export(string[] named, string? figures)
{
    private const string StandardOutput = "-";

    /// <summary>The formats that are drawn once all rows have been seen.</summary>
    private static readonly Dictionary<string, Func<Report, string>> Drawn = new(StringComparer.OrdinalIgnoreCase)
    {
        [".html"] = report => new HtmlReport(report).ToString(),
        [".svg"] = report => Svg.Text(Svg.Sheet(report.Figures)),
    };

    private readonly string[] outputs = Array.FindAll(named, path => path != StandardOutput);

    /// <summary>Whether the CSV goes to standard output, which must then hold nothing else.</summary>
    public bool TakesStandardOutput { get; } = named.Contains(StandardOutput);

    /// <summary>All that is written, as the user named it.</summary>
    public string[] Paths =>
        [
            .. TakesStandardOutput ? outputs.Prepend("standard output") : outputs,
            .. figures is null ? Array.Empty<string>() : [figures],
        ];

    /// <summary>Refuses, before any work, what could not be written.</summary>
    public void Check(string? stats)
    {
        foreach (var (option, path) in Files(stats))
        {
            OutputFile.Check(option, path);
        }

        string[] formats = [.. ResultWriter.Formats.Keys, .. Drawn.Keys];
        if (
            Array.Find(outputs, path => !formats.Contains(FormatOf(path), StringComparer.OrdinalIgnoreCase)) is
            { } unknown
        )
        {
            throw new CommandException(
                ExitCode.Refused,
                $"--out {unknown}: the extension chooses the format; allowed: {string.Join(", ", formats)}"
            );
        }

        if (figures is not null)
        {
            OutputFile.CheckFolder("--figures", figures);
        }
    }

    /// <summary>Refuses to overwrite an input.</summary>
    public void Spare(string? stats, string[] inputs)
    {
        foreach (var (option, path) in Files(stats))
        {
            if (inputs.Select(OutputFile.Target).Contains(OutputFile.Target(path)))
            {
                throw new CommandException(
                    ExitCode.Refused,
                    $"{option} {path} would overwrite the study itself, or a trace that it reads"
                );
            }
        }
    }

    /// <summary>
    /// Returns the number of points written. With no summary and no files, CSV goes to standard output.
    /// </summary>
    public async Task<int> WriteAsync(
        SqlStore store,
        StudyStatus status,
        Study study,
        StudySource source,
        Summary? summary,
        CancellationToken interrupted
    )
    {
        var files = new List<(OutputFile File, string Format)>();
        try
        {
            foreach (var path in outputs.DistinctBy(OutputFile.Target))
            {
                // A named pipe opens only once it has a reader, and Ctrl-C must end that wait.
                files.Add(
                    (await Task.Run(() => new OutputFile(path), interrupted).WaitAsync(interrupted), FormatOf(path))
                );
            }

            var (heading, drawn) = (
                new Heading(study.Name, study.SweptNames, study.Classes.Length > 0),
                files.FindAll(entry => Drawn.ContainsKey(entry.Format))
            );
            List<ResultWriter> writers =
            [
                .. files.Except(drawn).Select(entry => ResultWriter.Formats[entry.Format](entry.File.Stream, heading)),
            ];
            if (TakesStandardOutput || (summary is null && Paths.Length == 0))
            {
                writers.Add(new CsvResultWriter(Console.OpenStandardOutput(), heading));
            }

            var report = drawn.Count > 0 || figures is not null ? new Report(study, source.AnnotatedText()) : null;
            var alone = report is null && writers is [CsvResultWriter csv] ? csv : null;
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
                    var point = study[index];
                    if (alone is not null && summary is not { MayList: true } && alone.TryCopy(point.Swept, text))
                    {
                        return;
                    }

                    var rows = RowFormat.Read(text);
                    summary?.Add(point, rows);
                    report?.Add(index, point, rows);
                    foreach (var writer in writers)
                    {
                        writer.Write(point.Columns(rows), rows);
                    }
                }
            );
            if (status.State == StudyState.Done && count != study.Points)
            {
                throw store.Mendable(status.Id, $"it holds {count:N0} of the study's {study.Points:N0} points");
            }

            foreach (var writer in writers)
            {
                writer.Finish();
                writer.Dispose();
            }

            drawn.ForEach(entry =>
                entry.File.Stream.Write(Encoding.UTF8.GetBytes(Drawn[entry.Format](report!) + "\n"))
            );
            files.ForEach(entry => entry.File.Commit());
            await WriteFiguresAsync(report);
            return count;
        }
        catch (Exception error) when (OutputFile.IsFileFault(error))
        {
            throw OutputFile.Unwritten(error);
        }
        finally
        {
            files.ForEach(entry => entry.File.Dispose());
        }
    }

    /// <summary>A pipe may have no extension, as the shell's own have none. It then gets CSV.</summary>
    private static string FormatOf(string path) =>
        Path.GetExtension(path) is var extension && extension == "" && OutputFile.IsStream(path) ? ".csv" : extension;

    private IEnumerable<(string Option, string Path)> Files(string? stats) =>
        outputs.Select(path => ("--out", path)).Concat(stats is null ? [] : [("--stats", stats)]);

    /// <summary>
    /// Files are named for their measures, as in <c>mean-wait.svg</c>; a measure's later figures get a number.
    /// </summary>
    private async Task WriteFiguresAsync(Report? report)
    {
        if (figures is null)
        {
            return;
        }

        Directory.CreateDirectory(figures);
        foreach (var named in report!.Figures.GroupBy(figure => $"{figure.Series.Label} {figure.Series.Clock}"))
        {
            var stem = string.Join('-', named.Key.Split(['(', ')', ' '], StringSplitOptions.RemoveEmptyEntries));
            foreach (var (i, figure) in named.Index())
            {
                await OutputFile.WriteAsync(
                    Path.Combine(figures, $"{stem}{(i == 0 ? "" : $"-{i + 1}")}.svg"),
                    Svg.Text(Svg.Numbered(figure, 0))
                );
            }
        }
    }
}
