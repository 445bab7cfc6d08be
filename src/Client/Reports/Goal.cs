using QueueCluster.Client.Output;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies;
using QueueCluster.Studies.Reading;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>What a study's search asks for, as far as all its points agree.</summary>
internal sealed class Goal(Study study, Target target)
{
    /// <summary>The points' measures and bounds; two are enough to tell that they differ.</summary>
    private readonly HashSet<Measure?> measures = [];
    private readonly HashSet<double> bounds = [];

    public string Question =>
        $"The {Extreme} value of {target.Name} at which "
        + (Measure is { } one ? Cells.Words(Row.Of(new(one, default, null, null, ""))) : target.Title)
        + $" is {(target.IsAtMost ? "at most" : "at least")} "
        + $"{(Bound is { } bound ? Numbers.Text(bound) : "its bound")}, and the measures there:";

    private string Extreme => target.IsSmallest ? "smallest" : "largest";

    private Measure? Measure => measures.Count == 1 ? measures.First() : null;

    private double? Bound => bounds.Count == 1 ? bounds.First() : null;

    /// <summary>What a point's search found, as a row of its own.</summary>
    public Row Answer(int index, IReadOnlyList<Row> rows)
    {
        var (found, doubted) = (rows[0].Found, rows.FirstOrDefault(Search.IsDoubted));
        var outcome = doubted?.Outcome ?? (found is null ? rows.Max(row => row.Outcome) : Outcome.Accurate);
        if (outcome < Outcome.Failed)
        {
            Note(index, found);
        }

        return new($"{Extreme} {target.Name}", null, null, null, found, 0, "", doubted?.Note ?? "", outcome);
    }

    /// <summary>The bound and its name, if it holds for all of a measure's values of the target's class.</summary>
    public (double Value, string Name)? BoundOf(Series series)
    {
        if (Measure is not { } measure || measure.Label != series.Label || Bound is not { } bound)
        {
            return null;
        }

        var whose = measure.Class is null ? Plotted.AllCustomers : Array.IndexOf(study.Classes, measure.Class);
        return
            series.Extents.ContainsKey(whose)
            && series.Values.TrueForAll(value =>
                value.At.Equals(measure.At ?? double.NaN)
                && value.Time.Equals(measure.Time ?? measure.Customer ?? double.NaN)
            )
            ? (bound, series.HasClasses ? $"target for {Figures.Short(measure.Class ?? Cells.AllCustomers)}" : "target")
            : null;
    }

    private void Note(int index, double? found)
    {
        var point = study[index];
        if (bounds.Count < 2)
        {
            bounds.Add(point.Bound!.Value);
        }

        try
        {
            // The measure may depend on the searched name too.
            if (measures.Count < 2)
            {
                var first = point.FirstTrial(isProbe: true)!;
                var last = found is { } value ? study.At(index, new(value, IsProbe: true)) : first;
                measures.UnionWith([first.Measures[0], last.Measures[0]]);
            }
        }
        catch (StudyException)
        {
            measures.Add(null);
        }
    }
}
