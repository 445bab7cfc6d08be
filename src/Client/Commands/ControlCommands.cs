using System.CommandLine;
using QueueCluster.Client.Sessions;
using QueueCluster.Grains.Coordination;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Measures;
using QueueCluster.Silo.Storage;

namespace QueueCluster.Client.Commands;

/// <summary>The commands that start, stop and remove studies.</summary>
internal static class ControlCommands
{
    public static Command Submit()
    {
        var command = Arguments.OnStore(
            "submit",
            "Hand a study to a cluster, and print its id. It goes on without this command."
        );
        StudyArguments.AddTo(command);
        command.SetAction(
            async (parsed, interrupted) =>
            {
                var (source, study, _) = StudyArguments.Load(parsed, StudyGrain.CheckedPoints, interrupted);
                if (ClusterArguments.Connection(parsed) is null || parsed.GetValue(Arguments.Store) is not null)
                {
                    throw new CommandException(
                        ExitCode.Refused,
                        $"submit needs --cluster or {ClusterArguments.ClusterVariable}; without a cluster, use `run`"
                    );
                }

                await using var session = await Session.OpenAsync(parsed, StoreUse.Write, interrupted);
                Console.WriteLine((await session.SubmitAsync(source, study)).Id);
            }
        );
        return command;
    }

    public static Command Cancel() =>
        Arguments.OnStudy(
            "cancel",
            "Stop a study, and keep its results so far.",
            StoreUse.Read,
            async (session, study, _, _) => Report(await session.CancelAsync(study.Id))
        );

    public static Command Resume()
    {
        var command = Arguments.OnStudy(
            "resume",
            "Continue a study, and try its failed points again. Without a cluster, this runs it to its end.",
            StoreUse.Write,
            async (session, study, _, _) =>
            {
                if ((await session.SourceAsync(study.Id)).Id() != study.Id)
                {
                    Console.Error.WriteLine(
                        "This study began with an earlier release's solvers. Its finished points are kept; `run` on its file computes them all anew."
                    );
                }

                var status = await session.ResumeAsync(study.Id);
                status = session is EmbeddedSession ? await session.FollowAsync(status) : status;
                Report(status);
                return session is EmbeddedSession ? Output.Summary.CodeOf(status) : ExitCode.Success;
            }
        );
        Array.ForEach(ClusterArguments.Computing, command.Add);
        return command;
    }

    public static Command Delete() =>
        Arguments.OnStudy(
            "delete",
            "Remove a study, and the results that no other study has.",
            StoreUse.Delete,
            async (session, study, _, _) =>
            {
                await session.DeleteAsync(study.Id);
                Console.Error.WriteLine($"{study.Id} is deleted.");
                return ExitCode.Success;
            }
        );

    private static ExitCode Report(StudyStatus status)
    {
        Console.Error.WriteLine(
            $"{status.Id} is {Names.Of(status.State)}, with {status.Tally.Finished:N0} of {status.Points:N0} points finished."
        );
        return ExitCode.Success;
    }
}
