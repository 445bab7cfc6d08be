using System.CommandLine;
using QueueCluster.Client.Output;
using QueueCluster.Queueing;
using QueueCluster.Queueing.Fitting;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Client.Commands;

/// <summary>Fits a process to a trace and prints it, without a silo or a store.</summary>
internal static class FitCommand
{
    private static readonly Argument<string> File = new("TRACE")
    {
        Description = "CSV, TSV, one number a line or JSON Lines; plain or gzip.",
    };

    private static readonly Option<string> Column = new("--column")
    {
        HelpName = "NAME",
        Description = "The column's name, or its number from 1. Needed if there are several.",
    };

    private static readonly Option<string> Holds = Words(
        "--holds",
        TraceOptions.Contents.Keys,
        "Timestamps or gaps of arrivals, or durations of service. Default: timestamps if the column looks like them, or else gaps."
    );
    private static readonly Option<string> Unit = Words(
        "--unit",
        TraceOptions.Units.Keys,
        "The unit of the column's numbers, which are then converted to seconds."
    );
    private static readonly Option<double?> Scale = new("--scale")
    {
        HelpName = "FACTOR",
        Description = "Multiply every time, as to turn sizes into durations.",
    };
    private static readonly Option<int?> States = ClusterArguments.Whole(
        "--states",
        "N",
        1,
        Fit.MostStates,
        $"The number of states, up to {Fit.MostStates}. Default: as many as the trace supports, up to 8."
    );
    private static readonly Option<bool> Sort = new("--sort")
    {
        Description = "Sort timestamps that are out of order.",
    };
    private static readonly Option<string> Dates = Words(
        "--dates",
        TraceOptions.DateOrders.Keys,
        "The order of day, month and year in dates such as 01/02/2024."
    );
    private static readonly Option<string> Decimal = Words(
        "--decimal",
        TraceOptions.DecimalMarks.Keys,
        "The decimal mark, for numbers such as 1,234."
    );
    private static readonly Option<string> Delimiter = Words(
        "--delimiter",
        TraceOptions.Delimiters.Keys,
        "What separates the columns. Default: found from the file."
    );

    private static readonly Option<int?> Skip = ClusterArguments.Whole(
        "--skip",
        "N",
        0,
        int.MaxValue,
        "Pass over so many lines at the top. Titles and headers are found without it."
    );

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
            Column,
            Holds,
            Unit,
            Scale,
            States,
            Sort,
            Dates,
            Decimal,
            Delimiter,
            Skip,
        };
        command.SetAction((parsed, interrupted) => Task.Run(() => Run(parsed, interrupted), interrupted));
        return command;
    }

    private static Option<string> Words(string name, IEnumerable<string> words, string description) =>
        new Option<string>(name) { Description = description }.AcceptOnlyFromAmong([.. words]);

    private static void Run(ParseResult parsed, CancellationToken interrupted)
    {
        var path = parsed.GetRequiredValue(File);
        var options = new TraceOptions
        {
            Column = parsed.GetValue(Column),
            Holds = Chosen(Holds, TraceOptions.Contents),
            Unit = Chosen(Unit, TraceOptions.Units),
            IsScaled = parsed.GetValue(Scale) is not null,
            Sorts = parsed.GetValue(Sort),
            Dates = Chosen(Dates, TraceOptions.DateOrders),
            DecimalMark = Chosen(Decimal, TraceOptions.DecimalMarks),
            Delimiter = Chosen(Delimiter, TraceOptions.Delimiters),
            Skip = parsed.GetValue(Skip),
            AreFlags = true,
        };
        try
        {
            var scale = Require.Between(parsed.GetValue(Scale) ?? 1, 1e-100, 1e100, "--scale");
            var trace = TraceReader.Read(path == "-" ? "/dev/stdin" : path, options, interrupted);
            var side = trace.Holds == Studies.Traces.Holds.Durations ? Side.Service : Side.Arrivals;
            var review = new FitReview(trace, side, parsed.GetValue(States), interrupted);
            Console.Write(new FitText(trace, review, side, scale).ToString());
            if (options.Holds is null && trace.Holds == Studies.Traces.Holds.Gaps)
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

        T? Chosen<T>(Option<string> option, Dictionary<string, T> choices)
            where T : struct => parsed.GetValue(option) is { } word ? choices[word] : null;
    }
}
