namespace QueueCluster.Studies.Expressions;

/// <summary>Gives a value at one point, from the values of the swept and <c>let</c> names there.</summary>
internal delegate T AtPoint<out T>(double[] scope);

/// <summary>
/// What a number's unit shows it to be. A number without one may be anything, and so may most arithmetic.
/// </summary>
internal enum Dimension
{
    Unknown,
    Time,
    Rate,
}

/// <summary>A compiled number.</summary>
/// <param name="Evaluate">Its value at a point.</param>
/// <param name="Level">The position of the last swept name that it depends on; −1 for a constant.</param>
internal sealed record Expression(AtPoint<double> Evaluate, int Level)
{
    /// <summary>Stands for a name that the study defines, but not for use here. It hides a unit of that name.</summary>
    public static Expression Reserved { get; } = Constant(double.NaN);

    public Dimension Dimension { get; init; }

    public static Expression Constant(double value) => new(_ => value, -1);
}
