using System.Numerics;
using QueueCluster.Queueing.Distributions;

namespace QueueCluster.Queueing.Inversion;

/// <summary>A taper for the terms of a Fourier series. In time, it is an average over a short stretch.</summary>
internal sealed class Window(Func<double, Complex> weight)
{
    /// <summary>The stretch that <see cref="FromLeft"/> reads, times the highest frequency, at its fewest nodes.</summary>
    public const double LeftReach = 2 * Lag * Cutoff / 0.65;

    /// <summary>A one-sided window reads 1.3e-8 of a jump at the time itself, however many nodes it has; with a margin.</summary>
    public const double Leak = 4e-8;

    // A normal curve is below 1e-12 at Lag deviations, and below 1e-17 at Cutoff.
    private const double Lag = 7.5;
    private const double Cutoff = 9;

    /// <summary>A normal tail that is 1 at the first node and 0 at the last, to 5e-15. It reads both sides of a time.</summary>
    public static Window Centred { get; } = new(position => Elementary.NormalAbove(15.5 * (position - 0.5)));

    /// <summary>
    /// Reads only the stretch just before a time, so a kink at the time itself does no harm. It is a normal curve set
    /// back from the time, times the Taylor polynomial that undoes both the lag and the blur to the fourth order.
    /// </summary>
    public static Window FromLeft { get; } =
        new(position =>
        {
            var x = Cutoff * position;
            var lag = new Complex(0, Lag * x);
            Complex before = 0,
                term = 1,
                polynomial = 1;
            for (var n = 1; n <= 4; n++)
            {
                (before, term) = (term, ((lag * term) + (x * x * before)) / n);
                polynomial += term;
            }

            return polynomial * Complex.Exp(-lag - (x * x / 2));
        });

    /// <summary>The mirror image, for the value just after a jump.</summary>
    public static Window FromRight { get; } = new(position => Complex.Conjugate(FromLeft.Weight(position)));

    /// <summary>The weight of a term, by its position from 0 at the first node to 1 at the last.</summary>
    public Complex Weight(double position) => weight(position);
}
