using QueueCluster.Client.Output;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Solving;
using QueueCluster.Studies.Results;

namespace QueueCluster.Client.Reports;

/// <summary>One row as a report keeps it. NaN stands for what the row does not have.</summary>
/// <param name="Point">The index of its point in the sweep.</param>
/// <param name="Swept">That point's swept values, and then the one that its search found.</param>
/// <param name="Time">Its time or, for the n-th customer, n.</param>
/// <param name="At">Its <c>at</c>.</param>
/// <param name="Value">Its value.</param>
/// <param name="Error">Its error.</param>
/// <param name="Outcome">What came of it.</param>
internal readonly record struct Plotted(
    int Point,
    double[] Swept,
    double Time,
    double At,
    double Value,
    double Error,
    Outcome Outcome
)
{
    /// <summary>The <see cref="Class"/> of a value for all customers, which comes after every other.</summary>
    public const int AllCustomers = int.MaxValue;

    /// <summary>The place of its class among the study's, from 0.</summary>
    public int Class { get; init; } = AllCustomers;

    /// <summary>Whether it is inaccurate because its search could not decide.</summary>
    public bool IsUndecided { get; init; }

    /// <summary>Whether it is surely above 0, and so has a place on a logarithmic axis.</summary>
    public bool IsKnown => Value > 0 && double.IsFinite(Value) && !(Value <= Error);

    public Mark Mark =>
        Outcome switch
        {
            Outcome.Unstable => Mark.Unstable,
            Outcome.NotFound => Mark.NotFound,
            >= Outcome.Failed => Mark.Failed,
            _ when double.IsInfinity(Value) => Mark.Infinite,
            Outcome.Inaccurate => Mark.Inaccurate,
            _ => Mark.None,
        };
}

/// <summary>Something along which a measure's values vary.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Count">The number of its values.</param>
/// <param name="Key">Equal for values in the same place along it.</param>
/// <param name="Of">Its value. A swept one may depend on earlier names, and so differ within a place.</param>
internal sealed record Dimension(string Name, int Count, Func<Plotted, double> Key, Func<Plotted, double> Of)
{
    public bool IsSwept { get; init; }

    public bool IsAt { get; init; }

    public bool IsTime { get; init; }

    /// <summary>The study's classes, if it runs over those. It then tells curves apart, and is never an axis.</summary>
    public string[]? Classes { get; init; }

    public bool IsClass => Classes is not null;

    /// <summary>Its value as a table shows it, with digits enough to tell it from its neighbours.</summary>
    public string Text(Plotted value) =>
        Classes is not null
            ? Classes.ElementAtOrDefault(value.Class) ?? Cells.AllCustomers
            : Numbers.Text(double.IsFinite(Of(value)) ? Elementary.Rounded(Of(value), 9) : Of(value));
}
