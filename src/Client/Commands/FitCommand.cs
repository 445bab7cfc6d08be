using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Traces.Notations;

namespace QueueCluster.Client.Commands;

/// <summary>Fits a process to a trace and prints it, without a silo or a store.</summary>
internal static class FitCommand
{
    private static readonly Argument<string> File = new("TRACE")
    {
        Description =
            "A table or log in text, JSON Lines, a workbook, Parquet or a packet capture; also in gzip, zstd or zip.",
    };

    private static readonly Option<int?> States = ClusterArguments.Whole(
        "--states",
        "N",
        1,
        Fit.MostStates,
        $"The number of states, up to {Fit.MostStates}. Default: as many as the trace supports, up to 8."
    );

    private static readonly Option<bool> Schedule = new("--schedule")
    {
        Description = "Print the arrivals' rate over time as a `schedule`, with a fit of the bursts that are left.",
    };

    private static readonly Option<string> Step = new("--step")
    {
        HelpName = "TIME",
        Description =
            "The length of the schedule's rows, such as 900 or 15min. Default: a round one that suits the trace.",
    };

    public static Command Create()
    {
        var command = new Command(
            "fit",
            """
            Fit a process to a trace, print it as YAML for a study, and compare it with the trace.
            Example: queuecluster fit requests.csv --column timestamp
            """
        )
        {
            File,
        };
        Array.ForEach([.. TraceFlags.All, States, Schedule, Step], command.Add);
        command.SetAction((parsed, interrupted) => Task.Run(() => Run(parsed, interrupted), interrupted));
        return command;
    }

    private static void Run(ParseResult parsed, CancellationToken interrupted)
    {
        var (path, options) = (parsed.GetRequiredValue(File), TraceFlags.Read(parsed));
        try
        {
            var (scale, step) = (
                Require.Between(parsed.GetValue(TraceFlags.Scale) ?? 1, 1e-100, 1e100, "--scale"),
                StepOf(parsed)
            );
            var trace = TraceReader.Read(path == "-" ? "/dev/stdin" : path, options, interrupted);
            var side = trace.Holds == Holds.Durations ? Side.Service : Side.Arrivals;
            var profile =
                !parsed.GetValue(Schedule) ? null
                : side == Side.Arrivals ? new Profile(trace, step / scale)
                : throw new CommandException(
                    ExitCode.Refused,
                    "--schedule is for arrivals, and this column is read as durations"
                );
            var review = new FitReview(profile?.Level ?? trace, side, parsed.GetValue(States), interrupted);
            Console.Write(new FitText(trace, review, side, scale, profile).ToString());
            if (options.Holds is null && trace.Holds == Holds.Gaps)
            {
                Console.Error.WriteLine(
                    "The column was read as gaps between arrivals. For service times or sizes, give --holds durations; for times of arrival in disorder, --holds timestamps --sort."
                );
            }

            Array.ForEach(review.Warnings, warning => Console.Error.WriteLine($"warning: {warning}."));
        }
        catch (TraceException error)
        {
            throw new CommandException(ExitCode.Refused, error.In(path));
        }
        catch (ModelException error)
        {
            throw new CommandException(
                ExitCode.Refused,
                error.Parameter == "file" ? $"{path}: {error.Problem}" : error.Message
            );
        }
    }

    private static double? StepOf(ParseResult parsed)
    {
        try
        {
            return parsed.GetValue(Step) is not { } text ? null
                : parsed.GetValue(Schedule)
                    ? Require.Positive(new LengthNotation(new() { AreFlags = true }, false).Rounded(text, 0), "--step")
                : throw new CommandException(ExitCode.Refused, "--step is for --schedule");
        }
        catch (TraceException)
        {
            throw new CommandException(ExitCode.Refused, "--step must be a length of time, such as 900 or 15min");
        }
    }
}
