using System.Numerics;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>
/// A law whose Poisson counts have no closed form. They are integrated on the real axis, over panels short enough for
/// the density and the Poisson weights to be polynomials to rounding level. All weights are positive, so far counts
/// keep their digits, and <see cref="Panel"/> takes any oscillation exactly, so the cost does not grow with frequency.
/// </summary>
internal abstract class QuadratureSpread : Spread
{
    /// <summary>How much the logarithm of an integrand may change across a panel.</summary>
    protected const double MostChange = 8;

    /// <summary>Where the density begins to be above 1e-305.</summary>
    protected abstract double Start { get; }

    /// <summary>Where it ends.</summary>
    protected abstract double End { get; }

    public override double Abscissa => IsHeavy ? 0 : 690 / End;

    private PanelTransform Laplace => field ??= CoverAll();

    public override EventCounts Counts(double rate, int count)
    {
        var counts = new EventCounts(count) { RelativeError = 24 * Dense.Epsilon };
        var end = Math.Min(End, CountWindow.SurelyAtLeast(count) / rate);
        var (nearZero, panels) = Cover(end, rate, count, 0);
        counts.AddPoisson(nearZero, 0);
        PoissonMixture.Add(panels, rate, counts);
        counts.Beyond += Tail(end);
        counts.Overshoot += (rate * UpperMoment(1, end)) - (count * Tail(end));
        return counts;
    }

    public override Complex Ended(Complex s) => Laplace.At(s).Ended;

    public override EventTransform Transform(double rate, int count, double damping, double floor)
    {
        if (rate == 0 && damping > 0)
        {
            return (frequency, counts) =>
            {
                var s = new Complex(damping, frequency);
                counts.Clear();
                (counts[0], var ended) = Laplace.At(s);
                return ended / s;
            };
        }

        var (transform, lanes) = (OnLanes(rate, count, damping, floor), new ComplexLanes[count]);
        return (frequency, counts) =>
        {
            var survival = transform([new(damping, frequency)], lanes);
            for (var k = 0; k < count; k++)
            {
                counts[k] = lanes[k].Get(0);
            }

            return survival.Get(0);
        };
    }

    public override LaneEvents OnLanes(double rate, int count, double damping, double floor)
    {
        var end = damping > 0 ? Math.Min(End, -Math.Log(floor) / damping) : End;
        var (nearZero, all) = Cover(end, rate, count, damping);

        // Far out in a heavy tail, a panel may hold much of the mean however unlikely it is.
        all.RemoveAll(panel => damping >= 0 && !(panel.Weights.Sum() * (1 + (panel.Node(0) / Width)) > floor * floor));
        return new PanelEvents(all, nearZero, Tail(end), rate, count, damping, floor).At;
    }

    /// <summary>The longest panel from x that the density allows.</summary>
    protected abstract double LongestPanel(double x);

    /// <summary>Panels that at most double the time, over all but 1e-40 of the law and of its mean.</summary>
    private PanelTransform CoverAll()
    {
        const double Spare = EventTransforms.Floor * EventTransforms.Floor;
        var (x, panels) = (Math.Max(Start, Spare * Width), new List<Panel>());
        for (; Cdf(Next()) < Spare; x = Next()) { }

        var nearZero = Cdf(x);
        for (; x < End && (Tail(x) * (1 + (x / Width)) > Spare); x = Next())
        {
            panels.Add(new(x, Next(), Density));
        }

        var found = panels.Sum(panel => panel.Weights.Sum());
        panels.ForEach(panel => Dense.Scale(panel.Weights, (1 - nearZero - Tail(x)) / found));
        return new(nearZero, [.. panels], Tail(x));

        double Next() => Math.Min(End, x + Math.Min(x, LongestPanel(x)));
    }

    /// <summary>Panels up to <paramref name="end"/>, and the probability of times too short to differ from 0.</summary>
    private (double NearZero, List<Panel> Panels) Cover(double end, double rate, int count, double damping)
    {
        // Inversion reaches frequencies of about a million times the damping.
        var start = Math.Max(Start, 1e-18 * Math.Min(Width, 1 / (rate + (1e6 * Math.Abs(damping)))));
        var countsEnd = CountWindow.SurelyAtLeast(count) / rate;
        var panels = new List<Panel>();
        for (var x = start; x < end;)
        {
            var length = Math.Min(LongestPanel(x), MostChange / Math.Abs(damping));
            if (x < countsEnd)
            {
                // Two standard deviations of a Poisson weight, and less beside an end, where a far count is steep.
                var ahead = Math.Max((End - x) / 2, MostChange * x / Math.Min(count, 200 + (2 * rate * x)));
                var behind = Math.Max(x - start, MostChange / rate);
                length = Math.Min(
                    Math.Min(length, Math.Max(6, 2 * Math.Sqrt(rate * x)) / rate),
                    Math.Min(ahead, behind)
                );
            }

            var next = Math.Min(end, x + length);
            panels.Add(new(x, next, Density));
            x = next;
        }

        // The nodes of a very narrow law are rounded visibly; its total need not be.
        var nearZero = Cdf(Math.Min(start, end));
        var found = panels.Sum(panel => panel.Weights.Sum());
        if (found > 0.5)
        {
            panels.ForEach(panel => Dense.Scale(panel.Weights, (1 - nearZero - Tail(end)) / found));
        }

        return (nearZero, panels);
    }
}
