using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Silo.Hosting;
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
        var command = new Command(
            "run",
            """
            Solve a study, print a table and write the results. Run again, it continues where it stopped.
            Example: queuecluster run examples/router-buffer.yaml --out results.csv
            """
        )
        {
            Arguments.Study,
            Arguments.Out,
            Stats,
            Arguments.Store,
            Arguments.Threads,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken interrupted)
    {
        var (source, study, _) = Arguments.LoadStudy(parsed, StudyGrain.CheckedPoints);
        var outputs = parsed.GetValue(Arguments.Out) ?? [];
        var stats = parsed.GetValue(Stats);
        Export.Check(outputs, stats, parsed.GetRequiredValue(Arguments.Study));

        await using var store = await SqliteStore.OpenAsync(Arguments.StoreFolder(parsed));
        using var exclusive = await LockAsync(store, source.Id(), interrupted);

        // The silo is never stopped in good order: all that matters is stored, and the process is about to end.
        var options = new ComputeOptions { Threads = parsed.GetValue(Arguments.Threads) ?? Environment.ProcessorCount };
        var silo = await EmbeddedSilo.StartAsync(store, options).WaitAsync(interrupted);
        var coordinator = silo.Grains.GetGrain<IStudyGrain>(source.Id());
        var status = await coordinator.Submit(source.ToJson()).WaitAsync(interrupted);
        status = await ProgressDisplay.FollowAsync(status, coordinator.Watch, interrupted);
        if (status.State == StudyState.Failed)
        {
            throw new StoreException(status.Fault);
        }

        var summary = new Summary(study, status);
        await Export.WriteAsync(store, status, study, source, outputs, summary, interrupted);
        if (stats is not null)
        {
            await OutputFile.WriteAsync(stats, StatusJson.Of(status));
        }

        return (int)summary.Print(outputs);
    }

    private static async Task<IDisposable> LockAsync(SqliteStore store, string id, CancellationToken interrupted)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            if (StudyLock.TryTake(store, id) is { } taken)
            {
                return taken;
            }

            if (isFirst)
            {
                Console.Error.WriteLine("Another run has this study in this store; waiting to take over from it.");
            }

            await Task.Delay(200, interrupted);
        }
    }
}
