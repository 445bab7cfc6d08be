using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Lattice;

/// <summary>
/// A time in slots, read as a continuous one. Its tail beyond k slots stands for the true tail in the middle of the next
/// slot, and those values are interpolated, never across a kink.
/// </summary>
/// <param name="slotted">The time in slots.</param>
/// <param name="slot">The length of a slot.</param>
/// <param name="divisor">The distance between kinks; infinite if there are none, and 0 if they are not on slot boundaries.</param>
internal sealed class SmoothedDelay(LatticeVariable slotted, double slot, double divisor) : ContinuousVariable
{
    private const int Points = 6;

    private readonly long perPiece = divisor is > 0 and < double.PositiveInfinity
        ? (long)Math.Round(divisor / slot)
        : long.MaxValue / 2;

    protected override double Scale => 16 * slot;

    protected override double Resolution => 1e-12;

    public override Estimate Moment(int order) => slotted.Moment(order);

    public override Estimate Tail(double x) =>
        x < 0 ? new(1, 0) : Interpolate(LatticeVariable.Floor(x, slot), x, derivative: false);

    public override Estimate Cdf(double x) => Tail(x).Complement();

    public override Estimate Pdf(double x) =>
        x < 0 ? default : Interpolate(LatticeVariable.Floor(x, slot), x, derivative: true).Times(-1 / slot);

    public override Estimate Pmf(double x)
    {
        var cell = LatticeVariable.Floor(x, slot);
        return x == 0 ? Cdf(0)
            : divisor == 0 ? new(0, Math.Max(0, Tail(x - (2 * slot)).Value - Tail(x + (2 * slot)).Value))
            : LatticeVariable.IsPoint(x, slot) && cell % perPiece == 0
                ? Interpolate(cell - 1, x, derivative: false).Minus(Tail(x))
            : default;
    }

    /// <summary>Lagrange's polynomial through the slots nearest to a cell, within the cell's smooth piece.</summary>
    private Estimate Interpolate(long cell, double x, bool derivative)
    {
        var (count, piece) = ((int)Math.Min(Points, perPiece), cell / perPiece * perPiece);
        var first = Math.Clamp(cell - (count / 2), piece, piece + perPiece - count);
        var position = (x / slot) - 0.5 - first;
        var sum = default(Estimate);
        for (var i = 0; i < count; i++)
        {
            var weight = derivative ? 0 : Product(i, i);
            for (var j = 0; j < count && derivative; j++)
            {
                weight += j == i ? 0 : Product(i, j) / (i - j);
            }

            sum = sum.Plus(slotted.Above(first + i).Times(weight));
        }

        return sum;

        double Product(int i, int skipped)
        {
            var (above, below) = (1.0, 1.0);
            for (var j = 0; j < count; j++)
            {
                (above, below) = j == i || j == skipped ? (above, below) : (above * (position - j), below * (i - j));
            }

            return above / below;
        }
    }
}
