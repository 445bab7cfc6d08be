using System.CommandLine;
using QueueCluster.Studies;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Client.Commands;

/// <summary>The options of a trace, as flags.</summary>
internal static class TraceFlags
{
    private static readonly Option<string> Column = new("--column")
    {
        HelpName = "NAME",
        Description = "The column's name, or its number from 1. Needed if there are several.",
    };

    private static readonly Option<string> Holds = Words(
        "--holds",
        TraceOptions.Contents.Keys,
        "Timestamps, gaps or counts of arrivals, or durations of service. Default: timestamps if the column looks like them, or else gaps."
    );
    private static readonly Option<string> Unit = Words(
        "--unit",
        TraceOptions.Units.Keys,
        "The unit of the column's numbers, which are then converted to seconds."
    );
    public static readonly Option<double?> Scale = new("--scale")
    {
        HelpName = "FACTOR",
        Description = "Multiply every time, as to turn sizes into durations.",
    };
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

    private static readonly Option<string[]> Where = new("--where")
    {
        HelpName = "NAME=TEXT",
        Description = "Read only the rows with this text in this column. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option<string> Missing = Words(
        "--missing",
        TraceOptions.Remedies.Keys,
        "What to do with cells such as an empty one, - or NaN, and with negative durations."
    );

    private static readonly Option<string> Since = Name(
        "--since",
        "A column to subtract, for durations as end minus start."
    );
    private static readonly Option<string> Date = Name(
        "--date",
        "The column with the dates for a column of times of day."
    );
    private static readonly Option<string> Time = Name(
        "--time",
        "For counts, the column with the time at which each interval begins."
    );
    private static readonly Option<string> Sheet = Name("--sheet", "The sheet of a workbook, if several have tables.");
    private static readonly Option<string> Member = Name("--member", "The file in a zip archive of several.");

    public static Option[] All =>
        [
            Column,
            Holds,
            Unit,
            Scale,
            Where,
            Missing,
            Since,
            Date,
            Time,
            Sort,
            Sheet,
            Member,
            Dates,
            Decimal,
            Delimiter,
            Skip,
        ];

    public static TraceOptions Read(ParseResult parsed)
    {
        return new()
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
            Where = [.. parsed.GetValue(Where)?.Select(Condition) ?? []],
            Missing = Chosen(Missing, TraceOptions.Remedies),
            Since = parsed.GetValue(Since),
            Date = parsed.GetValue(Date),
            Time = parsed.GetValue(Time),
            Sheet = parsed.GetValue(Sheet),
            Member = parsed.GetValue(Member),
            AreFlags = true,
        };

        T? Chosen<T>(Option<string> option, Dictionary<string, T> choices)
            where T : struct => parsed.GetValue(option) is { } word ? choices[word] : null;
    }

    private static (string Column, string Text) Condition(string given) =>
        given.Split('=', 2) is [not "" and var column, var text]
            ? (column, text)
            : throw new CommandException(
                ExitCode.Refused,
                $"--where: {Wording.Quote(given)} must be NAME=TEXT, as in --where status=200"
            );

    private static Option<string> Name(string name, string description) =>
        new(name) { HelpName = "NAME", Description = description };

    private static Option<string> Words(string name, IEnumerable<string> words, string description) =>
        new Option<string>(name) { Description = description }.AcceptOnlyFromAmong([.. words]);
}
