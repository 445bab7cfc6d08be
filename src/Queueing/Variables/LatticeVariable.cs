using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Variables;

/// <summary>A variable on 0, 1, 2, … times a unit: a count, or a time in slots.</summary>
internal abstract class LatticeVariable(double unit) : RandomVariable
{
    /// <summary>Far beyond any table, and still safe to add to.</summary>
    private const long Farthest = 1L << 62;

    /// <summary>The last lattice point at or below x. One within 1e-9 of x, relative, is at x.</summary>
    public static long Floor(double x, double unit) =>
        (long)Math.Clamp(Math.Floor((x / unit) + (Require.Slack * Math.Clamp(x / unit, 1, 1e6))), -1, Farthest);

    /// <summary>Whether x is a lattice point.</summary>
    public static bool IsPoint(double x, double unit) =>
        Math.Abs((x / unit) - Floor(x, unit)) <= Require.Slack * Math.Clamp(x / unit, 1, 1e6) && Floor(x, unit) >= 0;

    /// <summary>The distance between two points.</summary>
    protected double Unit => unit;

    public abstract Estimate Mass(long k);

    public abstract Estimate AtMost(long k);

    public abstract Estimate Above(long k);

    /// <summary>The raw moment in lattice units.</summary>
    public abstract Estimate UnitMoment(int order);

    public sealed override Estimate Moment(int order) => UnitMoment(order).Times(Math.Pow(unit, order));

    public sealed override Estimate Pmf(double x) => IsPoint(x, unit) ? Mass(Floor(x, unit)) : default;

    public sealed override Estimate Cdf(double x) => Floor(x, unit) is >= 0 and var k ? AtMost(k) : default;

    public sealed override Estimate Tail(double x) => Floor(x, unit) is >= 0 and var k ? Above(k) : new(1, 0);

    public sealed override Estimate Pdf(double x) => default;

    public sealed override Estimate Quantile(double p)
    {
        var found = First(k =>
            Surplus(k * unit, p) is var surplus && (surplus.Value >= 0 || IsTie(surplus, p, Require.Slack))
        );
        var earliest = First(k => Surplus(k * unit, p) is var surplus && surplus.Value + surplus.Error >= 0);
        var farthest = (4 * Math.Min(found, Farthest / 8)) + 64;
        var latest = First(k =>
            k >= farthest
            || (
                Surplus(k * unit, p) is var surplus
                && (surplus.Value >= surplus.Error || IsTie(surplus, p, Require.Slack))
            )
        );

        // Beyond 2^53, neighbouring points are the same double.
        var error =
            latest >= farthest ? double.PositiveInfinity : Math.Max(0, Math.Max(found - earliest, latest - found));
        return double.IsInfinity(error) ? new(found * unit, error) : new Estimate(found, error).Times(unit);
    }

    private static long First(Func<long, bool> reached)
    {
        var (low, high) = (-1L, 0L);
        while (high < Farthest && !reached(high))
        {
            (low, high) = (high, high + 1 + (high / 2));
        }

        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            (low, high) = reached(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
