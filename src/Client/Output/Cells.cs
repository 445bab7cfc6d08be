using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Output;

/// <summary>Rows and numbers as tables show them.</summary>
internal static class Cells
{
    /// <summary>A number to six digits.</summary>
    public static string Digits(double? value) =>
        value is { } number && double.IsFinite(number)
            ? Numbers.Text(Elementary.Rounded(number, 6))
            : Numbers.Text(value);

    /// <summary>A row's value, marked if it missed its accuracy, or the first word of why it has none.</summary>
    public static string Value(Row row) =>
        row.Value is null
            ? row.Note.Split(':')[0]
            : Digits(row.Value) + (row.Outcome == Outcome.Inaccurate ? " (!)" : "");

    public static string Title(Row row, string separator) =>
        row.Measure
        + Part("at", row.At, separator)
        + Part("time", row.Time, separator)
        + Part("customer", row.Customer, separator);

    private static string Part(string name, double? value, string separator) =>
        value is null ? "" : $"{separator}{name} {Numbers.Text(value)}";
}
