using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Client.Sessions;
using QueueCluster.Grains.Storage;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Commands;

/// <summary>The arguments and options that several commands take.</summary>
internal static class Arguments
{
    private static readonly Argument<string> Id = new("ID")
    {
        Description = "The study's id, or enough of its beginning.",
    };

    public static Option<string[]> Out { get; } =
        new("--out", "-o")
        {
            HelpName = "FILE",
            Description =
                "Write every value to .csv or .json, a report to .html, or its figures to .svg; "
                + "- is CSV on standard output. May be repeated.",
        };

    public static Option<string> Figures { get; } =
        new("--figures")
        {
            HelpName = "DIR",
            Description = "Write each figure of the report to an SVG file of its own.",
        };

    public static Option<string> Store { get; } =
        new("--store")
        {
            HelpName = "DIR",
            Description = "Where results and checkpoints are kept. Default: queuecluster in your data folder.",
        };

    /// <summary>A command that works on a folder's store or on a cluster.</summary>
    public static Command OnStore(string name, string description) =>
        new(name, description) { Store, ClusterArguments.Cluster, ClusterArguments.Tls, ClusterArguments.Insecure };

    /// <summary>A command that works on one stored study.</summary>
    public static Command OnStudy(
        string name,
        string description,
        StoreUse use,
        Func<Session, StoredStudy, ParseResult, CancellationToken, Task<ExitCode>> run
    )
    {
        var command = OnStore(name, description);
        command.Add(Id);
        command.SetAction(
            async (parsed, interrupted) =>
            {
                await using var session = await Session.OpenAsync(parsed, use, interrupted);
                return (int)
                    await run(session, await session.FindAsync(parsed.GetRequiredValue(Id)), parsed, interrupted);
            }
        );
        return command;
    }

    public static Export ExportOf(ParseResult parsed) => new(parsed.GetValue(Out) ?? [], parsed.GetValue(Figures));

    public static string StoreFolder(ParseResult parsed) =>
        parsed.GetValue(Store) switch
        {
            "" => throw new CommandException(ExitCode.Refused, "--store is empty; it must name a folder"),
            { } given => given,
            null => Path.Combine(
                Environment.GetFolderPath(
                    Environment.SpecialFolder.LocalApplicationData,
                    Environment.SpecialFolderOption.DoNotVerify
                ),
                "queuecluster"
            ),
        };
}
