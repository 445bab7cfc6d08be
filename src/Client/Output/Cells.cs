using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Output;

/// <summary>Rows and numbers as tables show them.</summary>
internal static class Cells
{
    /// <summary>What stands for the class in a row for all customers together.</summary>
    public const string AllCustomers = "all customers";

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

    /// <summary>The cell of a table's class column; none if the table has no such column.</summary>
    public static string[] Class(string? name, bool hasClasses) => hasClasses ? [name ?? AllCustomers] : [];

    /// <summary>The measure in a sentence, with its class if it has one.</summary>
    public static string Words(Row row) => Title(row, " ") + (row.Class is null ? "" : $" of {row.Class}");

    public static string Title(Row row, string separator) =>
        row.Measure
        + Part("at", row.At, separator)
        + Part("time", row.Time, separator)
        + Part("customer", row.Customer, separator);

    private static string Part(string name, double? value, string separator) =>
        value is null ? "" : $"{separator}{name} {Numbers.Text(value)}";
}
