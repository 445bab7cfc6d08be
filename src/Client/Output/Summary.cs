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

    private bool HasClasses => study.Classes.Length > 0;

    /// <summary>The classes that have rows, in the study's order; null stands for all customers.</summary>
    private string?[] Classes =>
        [.. study.Classes.Append(null).Where(whose => points[0].Rows.Any(row => row.Class == whose))];

    /// <summary>The titles of a grid's columns. One that a class has twice gets two, which are numbered.</summary>
    private (string Title, int Number)[] Columns =>
        [.. Numbered(points[0].Rows).Select(cell => cell.Column).Distinct()];

    /// <summary>One point is listed if it can be, since a list has each value's error and method.</summary>
    private bool IsGrid =>
        IsWhole
        && (points.Count > 1 || rowCount > MostLines)
        && points.Count * Classes.Length <= MostLines
        && Columns.Length <= MostColumns
        && points.TrueForAll(point => point.Rows.Select(Words).SequenceEqual(points[0].Rows.Select(Words)));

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
                string[] parts = [point.ToString(), Words(rows[i])];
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

    public static TextTable Ranges(Tally tally)
    {
        var hasClasses = tally.Classes is not null;
        return new(
            [.. Class(Row.ClassColumn, hasClasses), "measure", "least", "greatest", "worst error"],
            [
                .. from ranges in tally.Ranges().GroupBy(entry => entry.Measure)
                from entry in ranges
                select (string[])
                    [
                        .. Class(entry.Class, hasClasses),
                        entry.Measure,
                        Digits(entry.Range.Min),
                        Digits(entry.Range.Max),
                        Digits(entry.Range.WorstError),
                    ],
            ]
        )
        {
            HasClasses = hasClasses,
        };
    }

    /// <summary>A point's rows, each with its column in a grid.</summary>
    private static IEnumerable<((string Title, int Number) Column, Row Row)> Numbered(IReadOnlyList<Row> rows)
    {
        var seen = new Dictionary<(string? Class, string Title), int>();
        foreach (var row in rows)
        {
            var key = (row.Class, Title: Title(row, "\n"));
            yield return ((key.Title, seen[key] = seen.GetValueOrDefault(key) + 1), row);
        }
    }

    /// <summary>A line for each point and class, and a column for each measure.</summary>
    private TextTable Grid()
    {
        var (columns, classes) = (Columns, Classes);
        var cells = points.ConvertAll(point => Numbered(point.Rows).ToLookup(cell => cell.Column, cell => cell.Row));
        string[] places = [.. study.SweptNames, .. Class(Row.ClassColumn, HasClasses)];
        return new(
            [.. places, .. columns.Select(column => column.Title)],
            [
                .. from point in points.Zip(cells)
                from whose in classes
                select (string[])
                    [
                        .. point.First.Swept.Select(value => Digits(value)),
                        .. Class(whose, HasClasses),
                        .. columns.Select(column =>
                            point.Second[column].FirstOrDefault(row => row.Class == whose) is { } row ? Value(row) : ""
                        ),
                    ],
            ],
            [
                .. places.Select((_, i) => i == 0 ? "error up to" : ""),
                .. columns.Select(column => Digits(cells.SelectMany(point => point[column]).Max(row => row.Error))),
            ]
        )
        {
            HasClasses = HasClasses,
        };
    }

    /// <summary>A line for each value.</summary>
    private TextTable List() =>
        new(
            [.. study.SweptNames, .. Class(Row.ClassColumn, HasClasses), "measure", "value", "error", "method"],
            [
                .. from point in points
                from row in point.Rows
                select (string[])
                    [
                        .. point.Swept.Select(value => Digits(value)),
                        .. Class(row.Class, HasClasses),
                        Title(row, " "),
                        Value(row),
                        Digits(row.Error),
                        row.Method,
                    ],
            ]
        )
        {
            HasClasses = HasClasses,
        };
}
