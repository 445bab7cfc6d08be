namespace QueueCluster.Studies.Expressions;

/// <summary>Gives a value at one point, from the values of the swept and <c>let</c> names there.</summary>
internal delegate T AtPoint<out T>(double[] scope);

/// <summary>A compiled number.</summary>
/// <param name="Evaluate">Its value at a point.</param>
/// <param name="Level">The position of the last swept name that it depends on; −1 for a constant.</param>
internal sealed record Expression(AtPoint<double> Evaluate, int Level)
{
    public static Expression Constant(double value) => new(_ => value, -1);
}
