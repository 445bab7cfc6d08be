using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>A table of answers: a row for each place, and a column for each measure.</summary>
/// <param name="Places">What tells the rows apart.</param>
/// <param name="Measures">The titles of the columns of values.</param>
/// <param name="Rows">A value of each row, which gives its place, and its value under each title, if any.</param>
internal sealed record AnswerTable(Dimension[] Places, string[] Measures, (Plotted Place, Plotted?[] Values)[] Rows);

/// <summary>What a report leads with: every value of the measures that have few, and the ranges of the rest.</summary>
internal sealed class Answers
{
    private const int MostRows = 30;
    private const int MostColumns = 8;

    /// <summary>The most values of a swept name that may run across a table.</summary>
    private const int MostAcross = 4;

    public Answers(Report report)
    {
        var measures = report.Series.Select(series => Laid(report, series)).ToArray();
        foreach (var alike in measures.GroupBy(measure => string.Join(',', measure.Down.Select(down => down.Name))))
        {
            var few = alike.Where(measure => !report.IsThinned && Places([measure]).Length <= MostRows).ToArray();
            Layout[][] tables =
                Places(few).Length <= MostRows && !few.Any(measure => measure.HasClassesAcross)
                    ? [few]
                    : [.. few.Chunk(1)];
            Tables.AddRange(tables.SelectMany(together => Tabled(report, together)));
            foreach (var measure in alike.Except(few))
            {
                if (!report.IsThinned && Folded(report, measure) is { } folded)
                {
                    Tables.AddRange(Tabled(report, [folded]));
                }
                else
                {
                    Ranged.Add(measure.Series);
                }
            }
        }
    }

    public List<AnswerTable> Tables { get; } = [];

    /// <summary>The measures with too many values for a table.</summary>
    public List<Series> Ranged { get; } = [];

    /// <summary>
    /// The classes run down a table, where the measures can stand side by side. They run across if the rows would be
    /// too many, or are those of a long list of times or of <c>at</c>.
    /// </summary>
    private static Layout Laid(Report report, Series series)
    {
        var inner = Dimensions.Inner(series);
        var lists = Array.FindAll(inner, dimension => dimension is { IsClass: false, Count: >= Figures.LeastAxis });
        var classes = Array.Find(inner, dimension => dimension.IsClass);
        var isFew = lists.Length == 0 && report.Study.Points * (report.Study.Classes.Length + 1L) <= MostRows;
        return new(
            series,
            inner,
            classes is not null && (isFew || classes.Count > MostColumns) ? [classes, .. lists] : lists
        );
    }

    /// <summary>A value of each row that some measures need, up to one more than a table takes.</summary>
    private static Plotted[] Places(Layout[] measures) =>
        [
            .. measures
                .SelectMany(measure => measure.Series.Values)
                .DistinctBy(value => measures[0].RowOf(value))
                .Take(MostRows + 1),
        ];

    /// <summary>A measure with a short swept list across its table, if the rows are then few.</summary>
    private static Layout? Folded(Report report, Layout measure)
    {
        var (study, columns) = (report.Study, report.Dimensions.Columns);
        return (
            from axis in Enumerable.Range(0, study.Axes).Skip(study.ScenarioNames)
            where study.AxisLengths[axis] <= MostAcross
            let across = columns.Single(column => column.Name == study.SweptNames[axis])
            let stride = study.AxisLengths.Skip(axis + 1).Aggregate(1, (all, next) => all * next)
            let folded = measure with
            {
                Across = across,
                Stride = stride,
            }
            where Places([folded]).Length <= MostRows

            // A later name may depend on this one, and then has no single value in a row.
            where
                measure
                    .Series.Values.GroupBy(folded.RowOf)
                    .All(row => columns.All(column => column == across || row.DistinctBy(column.Of).Count() == 1))
            select folded
        ).FirstOrDefault();
    }

    private static IEnumerable<AnswerTable> Tabled(Report report, Layout[] measures)
    {
        var places = Places(measures).OrderBy(value => measures[0].RowOf(value)).ToArray();
        var columns =
            from measure in measures
            from column in measure.Series.Values.GroupBy(measure.Title)
            select (Title: column.Key, Cells: column.ToLookup(measure.RowOf));
        return columns
            .Chunk(places.Length == 1 ? int.MaxValue : MostColumns)
            .Select(some => new AnswerTable(
                [.. report.Dimensions.Columns.Where(column => column != measures[0].Across), .. measures[0].Down],
                [.. some.Select(column => column.Title)],
                [.. places.Select(place => (place, Array.ConvertAll(some, column => Cell(column.Cells, place))))]
            ));

        // A study may ask for the same value twice.
        Plotted? Cell(ILookup<(int, double, double, double), Plotted> cells, Plotted place) =>
            cells[measures[0].RowOf(place)].Select(value => (Plotted?)value).MaxBy(value => value!.Value.Outcome);
    }

    /// <summary>How a measure lies in a table.</summary>
    /// <param name="Series">The measure.</param>
    /// <param name="Inner">Its class, its time and its <c>at</c>.</param>
    /// <param name="Down">Those of them that run down the table; the others run across.</param>
    private sealed record Layout(Series Series, Dimension[] Inner, Dimension[] Down)
    {
        /// <summary>A swept name that runs across too, if any.</summary>
        public Dimension? Across { get; init; }

        /// <summary>The number of points from one value of that to the next.</summary>
        public int Stride { get; init; }

        public bool HasClassesAcross => Inner.Except(Down).Any(dimension => dimension.IsClass);

        public (int Point, double First, double Second, double Third) RowOf(Plotted value) =>
            (
                value.Point - (Stride * (int)(Across?.Key(value) ?? 0)),
                Down.Length > 0 ? Down[0].Of(value) : 0,
                Down.Length > 1 ? Down[1].Of(value) : 0,
                Down.Length > 2 ? Down[2].Of(value) : 0
            );

        public string Title(Plotted value) =>
            Series.Label
            + string.Concat(
                from dimension in Inner.Except(Down).Reverse()
                where !double.IsNaN(dimension.Of(value))
                select dimension.IsClass
                    ? $", {dimension.Text(value)}"
                    : $"{(dimension.IsAt ? " at" : $", {dimension.Name}")} {Numbers.Text(dimension.Of(value))}"
            )
            + (Across is null ? "" : $", {Across.Name} {Across.Text(value)}");
    }
}
