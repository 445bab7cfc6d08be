using QueueCluster.Grains.Interfaces;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;
using static QueueCluster.Client.Output.Cells;

namespace QueueCluster.Client.Output;

/// <summary>
/// What a person sees at the end of a run: the values if they fit on a screen or two, or else their ranges.
/// </summary>
internal sealed class Summary(Study study, StudyStatus status)
{
    private const int MostLines = 60;
    private const int MostColumns = 6;
    private const int MostNotes = 5;

    private readonly List<(double[] Swept, IReadOnlyList<Row> Rows)> points = [];
    private readonly Dictionary<string, string> notes = [];
    private long rowCount;

    /// <summary>Whether the values may still fit. If not, it needs to see only the rows that have a note.</summary>
    public bool MayList => rowCount <= MostLines * MostColumns;

    private bool IsWhole => MayList && points.Count is > 0 and <= MostLines;

    private bool IsGrid =>
        IsWhole
        && points.Count > 1
        && points[0].Rows.Count <= MostColumns
        && points.TrueForAll(point =>
            point.Rows.Select(row => Title(row, "")).SequenceEqual(points[0].Rows.Select(row => Title(row, "")))
        );

    private bool IsListed => IsGrid || (IsWhole && rowCount <= MostLines);

    public void Add(Point point, IReadOnlyList<Row> rows)
    {
        rowCount += rows.Count;
        if (MayList)
        {
            points.Add((point.Columns(rows).ToArray(), rows));
        }

        for (var i = 0; i < rows.Count && notes.Count < MostNotes; i++)
        {
            if (rows[i].Outcome > Outcome.Unstable && !notes.ContainsKey(rows[i].Note))
            {
                string[] parts = [point.ToString(), Title(rows[i], " ")];
                notes[rows[i].Note] = string.Join(", ", parts.Where(part => part != ""));
            }
        }
    }

    /// <summary>Prints the table on standard output.</summary>
    public void PrintTable() =>
        (
            IsGrid ? Grid()
            : IsListed ? List()
            : Ranges(status.Tally)
        ).Print(study.Name);

    /// <summary>Prints the notes and totals on standard error.</summary>
    public ExitCode PrintNotes(string[] outputs)
    {
        foreach (var (note, where) in notes)
        {
            Console.Error.WriteLine(Wording.Printable($"{where}: {note}"));
        }

        var written =
            outputs.Length > 0 ? $" Wrote {string.Join(", ", outputs)}."
            : IsListed ? ""
            : " Add --out results.csv for every value, or --out report.html for plots.";
        Console.Error.WriteLine(Totals(status) + written);
        return CodeOf(status);
    }

    public static ExitCode CodeOf(StudyStatus status) =>
        status.State != StudyState.Done ? ExitCode.Incomplete
        : status.Tally.Refused == status.Points ? ExitCode.Refused
        : status.Tally.Inaccurate + status.Tally.Failed + status.Tally.Refused > 0 ? ExitCode.Incomplete
        : ExitCode.Success;

    public static string Totals(StudyStatus status)
    {
        var tally = status.Tally;
        (int Count, string What)[] counts =
        [
            (tally.Reused, "reused"),
            (tally.Mended, "damaged in the store and computed again"),
            (tally.Inaccurate, "short of the accuracy"),
            (tally.Failed, "failed"),
            (tally.Refused, "refused"),
        ];
        var details = string.Concat(
            counts.Where(entry => entry.Count > 0).Select(entry => $", {entry.Count:N0} {entry.What}")
        );
        var finished = tally.Finished == status.Points ? "" : $"{tally.Finished:N0} of ";
        var noun = status.Points == 1 ? "point" : "points";
        return $"{finished}{status.Points:N0} {noun}{details}; {tally.SolveSeconds:0.##} s in solvers.";
    }

    public static TextTable Ranges(Tally tally) =>
        new(
            ["measure", "least", "greatest", "worst error"],
            [
                .. tally.Measures.Select(entry =>
                    new[]
                    {
                        entry.Key,
                        Digits(entry.Value.Min),
                        Digits(entry.Value.Max),
                        Digits(entry.Value.WorstError),
                    }
                ),
            ]
        );

    /// <summary>A line for each point, and a column for each measure.</summary>
    private TextTable Grid() =>
        new(
            [.. study.SweptNames, .. points[0].Rows.Select(row => Title(row, "\n"))],
            [
                .. points.Select(point =>
                    point.Swept.Select(value => Digits(value)).Concat(point.Rows.Select(Value)).ToArray()
                ),
            ],
            [
                .. study.SweptNames.Select((_, i) => i == 0 ? "error up to" : ""),
                .. points[0].Rows.Select((_, i) => Digits(points.Max(point => point.Rows[i].Error))),
            ]
        );

    /// <summary>A line for each value.</summary>
    private TextTable List() =>
        new(
            [.. study.SweptNames, "measure", "value", "error", "method"],
            [
                .. from point in points
                from row in point.Rows
                select (string[])
                    [
                        .. point.Swept.Select(value => Digits(value)),
                        Title(row, " "),
                        Value(row),
                        Digits(row.Error),
                        row.Method,
                    ],
            ]
        );
}
