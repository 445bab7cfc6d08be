using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Inversion;

/// <summary>
/// A density at any time, also at 0 and just after, where no series reaches. At 0 it is the limit from above.
/// </summary>
/// <param name="law">The time.</param>
/// <param name="invert">Its density by a series.</param>
internal sealed class EarlyDensity(Invertible law, Func<double, Task<Estimate>> invert)
{
    private readonly double shortest = law
        .Summed.Branches.Select(branch => branch.Law.Mean)
        .Append(1 / law.RippleRate)
        .Append(law.Scale)
        .Where(time => time > 0)
        .Min();

    private double Earliest => 1e-9 * shortest;

    /// <summary>
    /// The least factor by which a cdf whose density is infinite at 0 grows when a time doubles; null if none is.
    /// </summary>
    private double? SingularGrowth(Process process) =>
        process
            .Branches.SelectMany(branch => branch.Law.Parts)
            .Where(part => part is { Offset: 0, Weight: > 0 } && part.Spread?.Density(0) == double.PositiveInfinity)
            .Min(part => (double?)part.Spread!.Cdf(2 * Earliest) / part.Spread.Cdf(Earliest));

    /// <summary>
    /// Two very early times give the limit, with their difference as an error, unless rounding swamps them.
    /// </summary>
    public async Task<Estimate> AtAsync(double x, Func<Estimate, bool> isEnough)
    {
        if (x >= Earliest)
        {
            return await invert(x);
        }

        if (SingularGrowth(law.Summed) is { } growth)
        {
            // The differences between doubled times shrink only by that factor on the way to 0.
            return !law.MayBeOneTerm || SingularGrowth(law.Term) is null ? await ExtrapolatedAsync(4 / (growth - 1))
                : x > 0 ? await invert(x)
                : Estimate.Infinite;
        }

        var early = await invert(Earliest);
        early = early.Widened(2 * Math.Abs(early.Value - (await invert(2 * Earliest)).Value));
        if (isEnough(early))
        {
            return early;
        }

        var limit = await ExtrapolatedAsync(4);
        return limit.Error < early.Error && Math.Abs(limit.Value - early.Value) <= limit.Error + early.Error
            ? limit
            : early;
    }

    /// <summary>
    /// The line through two later times, with a multiple of its distance from the next such line as an error.
    /// </summary>
    private async Task<Estimate> ExtrapolatedAsync(double margin)
    {
        var first = await invert(3e-4 * shortest);
        var (second, third) = (await invert(6e-4 * shortest), await invert(12e-4 * shortest));
        var (near, far) = (first.Times(2).Minus(second), second.Times(2).Minus(third));
        return near.Widened(margin * Math.Abs(near.Value - far.Value));
    }
}
