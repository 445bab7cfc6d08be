using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Client.Sessions;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Measures;
using QueueCluster.Silo.Storage;
using QueueCluster.Studies;

namespace QueueCluster.Client.Commands;

/// <summary>The commands that look at studies, also while they run. None needs a silo.</summary>
internal static class QueryCommands
{
    private static readonly Option<bool> Json = new("--json") { Description = "Print the status as JSON." };

    public static Command List()
    {
        var command = Arguments.OnStore("list", "List the studies in a store or a cluster.");
        command.SetAction(
            async (parsed, interrupted) =>
            {
                await using var session = await Session.OpenAsync(parsed, StoreUse.Read, interrupted);
                var lines = new List<string[]>();
                foreach (var study in await session.Store.ListStudiesAsync())
                {
                    var status = await session.StatusAsync(study.Id);
                    lines.Add(
                        [
                            study.Id,
                            Names.Of(status.State),
                            $"{status.Tally.Finished:N0}",
                            $"{study.Points:N0}",
                            $"{study.Submitted:u}",
                            study.Name,
                        ]
                    );
                }

                new TextTable(["id", "state", "finished", "points", "submitted", "name"], [.. lines]).Print();
            }
        );
        return command;
    }

    public static Command Status()
    {
        var command = Arguments.OnStudy(
            "status",
            "Show how far a study has come, and the range of each measure.",
            StoreUse.Read,
            async (session, study, parsed, _) =>
            {
                var status = await session.StatusAsync(study.Id);
                if (parsed.GetValue(Json))
                {
                    Console.WriteLine(StatusJson.Of(status));
                }
                else
                {
                    Print(status, study.Name);
                }

                return ExitCode.Success;
            }
        );
        command.Add(Json);
        return command;
    }

    public static Command Watch() =>
        Arguments.OnStudy(
            "watch",
            "Show a study's progress until it ends.",
            StoreUse.Read,
            async (session, study, _, _) =>
            {
                var status = await session.FollowAsync(await session.StatusAsync(study.Id));
                Print(status, study.Name);
                return Summary.CodeOf(status);
            }
        );

    public static Command Results()
    {
        var command = Arguments.OnStudy(
            "results",
            "Write a study's finished points: to --out, or as CSV to standard output.",
            StoreUse.Read,
            async (session, study, parsed, interrupted) =>
            {
                var export = Arguments.ExportOf(parsed);
                export.Check(null);
                var (source, status) = (await session.SourceAsync(study.Id), await session.StatusAsync(study.Id));
                var written = await export.WriteAsync(session.Store, status, new(source), source, null, interrupted);
                if (written < study.Points)
                {
                    Console.Error.WriteLine(
                        $"The study is {Names.Of(status.State)}: these are {written:N0} of its {study.Points:N0} points."
                    );
                }

                return status.State == StudyState.Done ? Summary.CodeOf(status) : ExitCode.Success;
            }
        );
        command.Add(Arguments.Out);
        command.Add(Arguments.Figures);
        return command;
    }

    private static void Print(StudyStatus status, string name)
    {
        var silos = status
            .Tally.TasksBySilo.Where(silo => silo.Value > 0)
            .Select(silo => $"{silo.Value:N0} on {silo.Key}");
        Console.WriteLine(Wording.Printable($"{status.Id} {name}".TrimEnd()));
        Console.WriteLine($"{Names.Of(status.State)}: {Summary.Totals(status)} {status.Fault}".TrimEnd());
        if (status.Outlook is { } outlook)
        {
            Console.WriteLine($"rate: {Pace.Rate(status) ?? "not known yet"}{Pace.Left(status.SecondsLeft)}");
            Console.WriteLine(
                $"running: {outlook.Running:N0} point{(outlook.Running == 1 ? "" : "s")}{Pace.Longest(outlook)}"
            );
        }

        Console.WriteLine($"tasks: {string.Join(", ", silos.DefaultIfEmpty("none"))}");
        Summary.Ranges(status.Tally).Print();
    }
}
