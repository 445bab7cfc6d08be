using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Measures;

/// <summary>A computed number, and an estimate of its absolute error that is meant never to be below it.</summary>
/// <param name="Value">The number.</param>
/// <param name="Error">The absolute error; 0 beside an infinite value.</param>
public readonly record struct Estimate(double Value, double Error)
{
    internal static Estimate Infinite => new(double.PositiveInfinity, 0);

    internal static Estimate Relative(double value, double relativeError) =>
        double.IsInfinity(value) ? Infinite : new(value, Math.Abs(value) * relativeError);

    /// <summary>A value known to lie between two bounds.</summary>
    internal static Estimate Between(double low, double high) => new((low + high) / 2, Math.Abs(high - low) / 2);

    internal Estimate Plus(Estimate other) => Rounded(Value + other.Value, Error + other.Error);

    internal Estimate Minus(Estimate other) => Rounded(Value - other.Value, Error + other.Error);

    internal Estimate Times(double factor) => factor == 1 ? this : Times(new Estimate(factor, 0));

    internal Estimate Times(Estimate other) =>
        this == default || other == default
            ? default
            : Rounded(
                Value * other.Value,
                (Error * Math.Abs(other.Value)) + (other.Error * Math.Abs(Value)) + (Error * other.Error)
            );

    internal Estimate Over(Estimate other) =>
        Times(new Estimate(1 / other.Value, other.Error / Math.Abs(other.Value) / Math.Abs(other.Value)));

    internal Estimate Widened(double error) => double.IsInfinity(Value) ? this : this with { Error = Error + error };

    /// <summary>1 minus this.</summary>
    internal Estimate Complement() => new Estimate(1, 0).Minus(this);

    private static Estimate Rounded(double value, double error) =>
        double.IsInfinity(value) ? new(value, 0) : new(value, error + (Dense.Epsilon * Math.Abs(value)));
}
