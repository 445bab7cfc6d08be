using MathNet.Numerics;

namespace QueueCluster.Queueing.Fitting;

/// <summary>The laws that states may have, and the likeliest of them for the times that each state drew.</summary>
/// <param name="side">The side of the queue.</param>
/// <param name="phasePrice">What each phase of arrival beyond a state's first must add to the log-likelihood of a time.</param>
internal sealed class LawFamily(Side side, double phasePrice)
{
    /// <summary>The solvers' work grows with the cube of the phases of arrival.</summary>
    private const int MostPhases = 32;

    /// <summary>Narrower states would model the edges of a law, at great cost to the inversion of waits.</summary>
    private const double MostShape = 32;

    /// <summary>Service times that vary by less than 1% are taken as fixed.</summary>
    private const double FixedShape = 1e4;

    /// <summary>In units of the trace's mean. A state of zeros has no less.</summary>
    private const double LeastMean = 1e-200;

    public Side Side => side;

    /// <summary>The logarithm of a law's density, summed over some times. A fixed time has none, and counts as the narrowest law.</summary>
    public static Func<Bin, double> LogDensity(StateLaw law)
    {
        law = new(Math.Max(law.Mean, LeastMean), law.Shape == 0 ? MostShape : law.Shape);
        var rate = law.Shape / law.Mean;
        var constant = (law.Shape * Math.Log(rate)) - SpecialFunctions.GammaLn(law.Shape);
        return times => (constant * times.Count) + ((law.Shape - 1) * times.Log) - (rate * times.Time);
    }

    /// <summary>The law with the mean and variance of some times, which are what a service's effect on waits rests on.</summary>
    public static StateLaw ByMoments(Bin times)
    {
        var mean = times.True / times.Count;
        var shape = mean * mean / Math.Max(0, (times.Square / times.Count) - (mean * mean));
        return new(mean, shape < FixedShape ? Math.Max(0.01, shape) : 0);
    }

    public bool Allows(HiddenChain chain) => side == Side.Service || chain.Laws.Sum(law => law.Shape) <= MostPhases;

    /// <summary>What the laws' phases cost, in log-likelihood over so many times.</summary>
    public double Price(IEnumerable<StateLaw> laws, double length) =>
        side == Side.Arrivals ? phasePrice * length * laws.Sum(law => law.Shape - 1) : 0;

    /// <summary>The likeliest law for each state's times, in a trace of this length.</summary>
    public StateLaw[] Likeliest(Bin[] states, double length)
    {
        var laws = Array.ConvertAll(
            states,
            times => new StateLaw(times.Time / times.Count, side == Side.Arrivals ? 1 : Shape(times))
        );
        if (side == Side.Service)
        {
            return laws;
        }

        var gains = laws.Select((_, i) => Gain(i)).ToArray();
        for (var phases = laws.Length; phases < MostPhases; phases++)
        {
            var best = Array.IndexOf(gains, gains.Max());
            if (gains[best] <= phasePrice * length)
            {
                break;
            }

            laws[best] = laws[best] with { Shape = laws[best].Shape + 1 };
            gains[best] = Gain(best);
        }

        return laws;

        double Gain(int i) =>
            (laws[i].Shape + 1) * BinnedTrace.ShortestGap > laws[i].Mean
                ? 0
                : LogDensity(laws[i] with { Shape = laws[i].Shape + 1 })(states[i]) - LogDensity(laws[i])(states[i]);
    }

    /// <summary>The usual closed approximation to the gamma law's likeliest shape, good to 1.5%.</summary>
    private static double Shape(Bin times)
    {
        var s = Math.Max(1e-9, Math.Log(times.Time / times.Count) - (times.Log / times.Count));
        return Math.Min(MostShape, (3 - s + Math.Sqrt(((s - 3) * (s - 3)) + (24 * s))) / (12 * s));
    }
}
