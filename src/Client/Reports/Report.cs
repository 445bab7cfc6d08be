using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>What the rows have in common that a report gives one note for.</summary>
internal readonly record struct NoteKind(Outcome Outcome, string Measure, string? Class);

/// <summary>Takes a study's points in order, and keeps what its figures and tables need, in bounded memory.</summary>
internal sealed class Report(Study study, string text)
{
    /// <summary>Past so many rows, only every so-manyth value of the longest swept lists is kept.</summary>
    private const int MostRows = 1_000_000;

    private const int MostNotes = 20;

    private readonly Dictionary<(string Label, string Clock), Series> series = [];
    private int[]? strides;

    public Study Study => study;

    /// <summary>The study as it was written.</summary>
    public string Text => text;

    public IEnumerable<Series> Series => series.Values;

    public Goal? Goal { get; } = study.Target is { } target ? new(study, target) : null;

    public IReadOnlyList<Figure> Figures => field ??= new Gallery(this).Draw();

    public Dimensions Dimensions => field ??= new(study, Series);

    /// <summary>The number of points by their worst outcome.</summary>
    public SortedDictionary<Outcome, int> Points { get; } = [];

    public SortedSet<string> Methods { get; } = new(StringComparer.Ordinal);

    /// <summary>Rows with a note, by outcome, measure and class: their number, and the first of them.</summary>
    public Dictionary<NoteKind, (long Count, string Where, string Note)> Notes { get; } = [];

    public bool IsThinned => strides?.Any(stride => stride > 1) == true;

    public void Add(int index, Point point, IReadOnlyList<Row> rows)
    {
        strides ??= Strides(rows.Count);
        var worst = rows.Max(row => row.Outcome);
        Points[worst] = Points.GetValueOrDefault(worst) + 1;
        var isKept = Enumerable
            .Range(0, study.Axes)
            .All(axis =>
                Dimensions.Place(index, axis) is var place
                && (place % strides[axis] == 0 || place == study.AxisLengths[axis] - 1)
            );
        var swept = point.Columns(rows).ToArray();
        if (Goal is not null)
        {
            Keep(index, swept, isKept, Goal.Answer(index, rows));
        }

        foreach (var row in rows)
        {
            Keep(index, swept, isKept, row);
            Methods.Add(row.Method);
            var kind = new NoteKind(row.Outcome, row.Measure, row.Class);
            if (Notes.TryGetValue(kind, out var known))
            {
                Notes[kind] = known with { Count = known.Count + 1 };
            }
            else if (row.Outcome != Outcome.Accurate && Notes.Keys.Count(key => key.Outcome == row.Outcome) < MostNotes)
            {
                Notes[kind] = (1, $"{point}", row.Note);
            }
        }
    }

    private void Keep(int index, double[] swept, bool isKept, Row row)
    {
        var clock =
            row.Time is not null ? "time"
            : row.Customer is not null ? "customer"
            : "";
        if (!series.TryGetValue((row.Measure, clock), out var into))
        {
            series[(row.Measure, clock)] = into = new(row.Measure, clock) { Classes = study.Classes };
        }

        const double None = double.NaN;
        var value = new Plotted(
            index,
            swept,
            row.Time ?? row.Customer ?? None,
            row.At ?? None,
            row.Value ?? None,
            row.Error ?? None,
            row.Outcome
        )
        {
            IsUndecided = Search.IsDoubted(row),
            Class = row.Class is null ? Plotted.AllCustomers : Array.IndexOf(study.Classes, row.Class),
        };
        into.Add(value, isKept && into.Values.Count < Limits.RowsPerPoint);
    }

    private int[] Strides(int rows)
    {
        var found = Enumerable.Repeat(1, study.Axes).ToArray();
        var kept = study.AxisLengths.ToArray();
        while (
            kept.Aggregate((double)rows, (product, length) => product * length) > MostRows
            && kept.Any(length => length > 2)
        )
        {
            var axis = Array.IndexOf(kept, kept.Max());
            found[axis] *= 2;
            kept[axis] = (kept[axis] / 2) + 1;
        }

        return found;
    }
}
