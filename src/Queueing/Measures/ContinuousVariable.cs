namespace QueueCluster.Queueing.Measures;

/// <summary>A time that is not confined to a lattice. Its quantiles are found from its tail.</summary>
internal abstract class ContinuousVariable : RandomVariable
{
    /// <summary>A positive time of the size of a typical value.</summary>
    protected abstract double Scale { get; }

    /// <summary>The relative precision to which a quantile is searched for.</summary>
    protected virtual double Resolution => 4e-16;

    /// <summary>
    /// Narrows a bracket by regula falsi with the Illinois step, bisecting whenever that gains little, as it does at a
    /// jump. The error is then found by stepping outward until the surplus is surely negative, and surely positive.
    /// </summary>
    public override Estimate Quantile(double p)
    {
        if (Surplus(0, p) is var atZero && (atZero.Value >= atZero.Error || IsTie(atZero, p)))
        {
            return default;
        }

        double low = 0,
            below = atZero.Value,
            high = Scale,
            above = Gap(high);
        for (; above < 0 && high < 1e300; above = Gap(high))
        {
            (low, below, high) = (high, above, high * Math.Max(2, Math.Min(1e3, high / Scale / 64)));
        }

        for (var (step, side, width) = (1, 0, high - low); high - low > Resolution * high && high > 1e-300; step++)
        {
            var x = low + ((high - low) * below / (below - above));
            if (step % 3 == 0)
            {
                (x, width) = (high - low > width / 4 ? (low + high) / 2 : x, high - low);
            }

            // A little past the estimate, so that the bracket closes from both sides.
            x = double.IsNaN(x) ? (low + high) / 2 : x;
            x = Math.Clamp(
                x,
                low + (Resolution * x / 2),
                Math.Max(low + (Resolution * x / 2), high - (Resolution * x / 2))
            );
            x = x > low && x < high ? x : (low + high) / 2;
            var gap = Gap(x);
            (low, below, high, above, side) =
                gap >= 0
                    ? (low, side > 0 ? below / 2 : below, x, gap, 1)
                    : (x, gap, high, side < 0 ? above / 2 : above, -1);
        }

        return new(high, Math.Max(Reach(high, -1, p), Reach(high, 1, p)));

        double Gap(double x) => Surplus(x, p) is var surplus && IsTie(surplus, p) ? 0 : surplus.Value;
    }

    /// <summary>How far from x, in a direction, the quantile may lie.</summary>
    private double Reach(double x, int direction, double p)
    {
        var reach = 2 * Resolution * x;
        for (; reach < 1e6 * x && x + (direction * reach) > 0; reach *= 4)
        {
            var surplus = Surplus(x + (direction * reach), p);
            if (
                direction * surplus.Value >= surplus.Error
                || (direction > 0 && IsTie(surplus, p) && Pdf(x + reach).Value == 0)
            )
            {
                break;
            }
        }

        return reach;
    }
}
