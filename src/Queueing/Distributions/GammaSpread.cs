using System.Numerics;
using MathNet.Numerics;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The gamma law, exponential and Erlang laws included. Its Poisson counts are negative binomial.</summary>
internal sealed class GammaSpread(double shape, double scale) : Spread
{
    /// <summary>Terms stop here, since a subnormal number times a ratio near 1 rounds to itself for ever.</summary>
    private const double Vanished = 1e-312;

    public double Shape => shape;

    public double Scale => scale;

    public override double Variance => shape * scale * scale;

    public override double Width => shape <= 1 ? shape * scale : 1 / Density((shape - 1) * scale);

    public override double Abscissa => 1 / scale;

    public override double Moment(int order)
    {
        var moment = 1.0;
        for (var k = 0; k < order; k++)
        {
            moment *= (shape + k) * scale;
        }

        return moment;
    }

    public override double UpperMoment(int order, double x) =>
        Moment(order) * Elementary.GammaAbove(shape + order, x / scale);

    public override double Cdf(double x) =>
        shape == 1 ? -Elementary.ExpM1(-Math.Max(0, x) / scale) : Elementary.GammaBelow(shape, x / scale);

    public override double Tail(double x) =>
        shape == 1 ? Math.Exp(-Math.Max(0, x) / scale) : Elementary.GammaAbove(shape, x / scale);

    public override double Density(double x) =>
        x < 0 ? 0
        : shape == 1 ? Tail(x) / scale
        : Math.Exp(((shape - 1) * Math.Log(x / scale)) - (x / scale) - SpecialFunctions.GammaLn(shape)) / scale;

    public override double RelativeErrorAt(double x) =>
        Dense.Epsilon * 8 * (8 + (4 / shape) + (x / scale) + (x > 0 ? shape * Math.Abs(Math.Log(x / scale)) : 0));

    public override EventCounts Counts(double rate, int count)
    {
        var counts = new EventCounts(count);
        var odds = rate * scale;
        var logFirst = -shape * Elementary.Log1P(odds);
        var terms = new Terms(shape, odds / (1 + odds), logFirst);
        counts.RelativeError = Dense.Epsilon * (4 - (2 * logFirst));
        for (var k = 0; k < count; k++)
        {
            counts.Exactly[k] = terms.Next().Real;
            if (counts.Exactly[k] < Vanished && k > shape * odds)
            {
                return counts;
            }
        }

        var below = Dense.Sum(counts.Exactly);
        if (below < 0.9 || (1 - below) * odds > count)
        {
            // So much lies beyond that the subtraction is harmless, and the sum might be very long.
            counts.Beyond = 1 - below;
            counts.Overshoot = (odds * shape) - count + counts.Exactly.Select((p, k) => p * (count - k)).Sum();
            counts.RelativeError /= 1 - below;
            return counts;
        }

        // The ratio is rounded, and the sum runs over some multiple of the odds in terms.
        counts.RelativeError += Dense.Epsilon * Math.Min(odds, (1 - below) * odds * odds);
        var extra = 0L;
        for (; terms.Next().Real is var term && term > Vanished && term * (extra + 1) > 1e-18 * counts.Beyond; extra++)
        {
            counts.Beyond += term;
            counts.Overshoot += term * extra;
        }

        return counts;
    }

    public override EventTransform Transform(double rate, int count, double damping, double floor) =>
        (frequency, counts) =>
        {
            var s = new Complex(damping, frequency);
            var decay = (rate + s) * scale;
            var terms = new Terms(shape, rate * scale / (1 + decay), -shape * Elementary.Log1P(decay));
            foreach (ref var term in counts)
            {
                term = terms.Next();
            }

            return -Elementary.ExpM1(-shape * Elementary.Log1P(s * scale)) / s;
        };

    public override PhaseTypeSpread? AsPhaseType(int mostPhases)
    {
        if (shape > mostPhases || !double.IsInteger(shape))
        {
            return null;
        }

        var stages = (int)shape;
        var (initial, moves, exits) = (new double[stages], new double[stages * stages], new double[stages]);
        for (var i = 0; i + 1 < stages; i++)
        {
            moves[(i * stages) + i + 1] = 1 / scale;
        }

        initial[0] = 1;
        exits[^1] = 1 / scale;
        return new(initial, moves, exits);
    }

    /// <summary>The negative binomial terms in turn. The first may underflow and later ones still matter.</summary>
    private struct Terms(double shape, Complex ratio, Complex logFirst)
    {
        private Complex mantissa = Complex.FromPolarCoordinates(1, logFirst.Imaginary);
        private double factor = Math.Exp(logFirst.Real);
        private int doublings;
        private double k;

        public Complex Next()
        {
            var term = mantissa * factor;
            mantissa *= ratio * ((shape + k) / (k + 1));
            k++;
            if (factor < 1e-290 && Math.ILogB(mantissa.Magnitude) is > 0 and var exponent)
            {
                mantissa *= Math.ScaleB(1, -exponent);
                doublings += exponent;
                factor = Math.Exp(Math.FusedMultiplyAdd(doublings, Constants.Ln2, logFirst.Real));
            }

            return term;
        }
    }
}
