using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Client.Sessions;
using QueueCluster.Grains.Coordination;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Commands;

/// <summary>Runs a study to its end, and shows and writes its results.</summary>
internal static class RunCommand
{
    private static readonly Option<string> Stats = new("--stats")
    {
        HelpName = "FILE",
        Description = "Write the run's counts, time and ranges as JSON.",
    };

    public static Command Create()
    {
        var command = Arguments.OnStore(
            "run",
            """
            Solve a study, print a table and write the results. Run again, it continues where it stopped.
            Example: queuecluster run examples/router-buffer.yaml --out results.csv
            """
        );
        StudyArguments.AddTo(command);
        Array.ForEach<Option>([Arguments.Out, Arguments.Figures, Stats, .. ClusterArguments.Computing], command.Add);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupted)
    {
        var export = Arguments.ExportOf(parsed);
        var stats = parsed.GetValue(Stats);
        export.Check(stats);
        var loaded = StudyArguments.Load(parsed, StudyGrain.CheckedPoints, interrupted);
        var (source, study, _) = loaded;
        export.Spare(stats, loaded.Files);

        await using var session = await Session.OpenAsync(parsed, StoreUse.Write, interrupted);
        var status = await session.RunAsync(source, study);
        var summary = new Summary(study, status);
        await export.WriteAsync(session.Store, status, study, source, summary, interrupted);
        if (stats is not null)
        {
            await OutputFile.WriteAsync(stats, StatusJson.Of(status));
        }

        if (!export.TakesStandardOutput)
        {
            summary.PrintTable();
        }

        return (int)summary.PrintNotes(export.Paths);
    }
}
