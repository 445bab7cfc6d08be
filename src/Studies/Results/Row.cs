using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Solving;

namespace QueueCluster.Studies.Results;

/// <summary>One value of one point.</summary>
internal sealed record Row(
    string Measure,
    double? Time,
    double? Customer,
    double? At,
    double? Value,
    double? Error,
    string Method,
    string Note,
    Outcome Outcome
)
{
    /// <summary>The column that a study with classes has between its swept names and the other columns.</summary>
    public const string ClassColumn = "class";

    /// <summary>The columns that end a line of every results file.</summary>
    public static readonly string[] Columns = ["measure", "time", "customer", "at", "value", "error", "method", "note"];

    /// <summary>The value that the study's search found, at which this row was computed.</summary>
    public double? Found { get; init; }

    /// <summary>The class of customers that is measured; null for all of them.</summary>
    public string? Class { get; init; }

    public static Row Of(Result result) =>
        new(
            result.Measure.Label,
            result.Measure.Time,
            result.Measure.Customer,
            result.Measure.At,
            result.Estimate?.Value,
            result.Estimate?.Error,
            result.Method is { } method ? Names.Of(method) : "",
            result.Note,
            result.Outcome
        )
        {
            Class = result.Measure.Class,
        };
}
