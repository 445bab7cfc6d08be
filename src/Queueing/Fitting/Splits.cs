namespace QueueCluster.Queueing.Fitting;

/// <summary>Where one more state would help a chain most. The posterior must be the last one computed in its room.</summary>
internal sealed class Splits(BinnedTrace trace, LawFamily family, Posterior posterior)
{
    private const int MixtureSteps = 25;

    /// <summary>The fewest windows whose spread says anything.</summary>
    private const int LeastWindows = 12;

    private HiddenChain Chain => posterior.Chain;

    private IEnumerable<int> States => Enumerable.Range(0, Chain.States());

    /// <summary>Divides the state whose times two laws explain so much better than one.</summary>
    public HiddenChain ByLaw() =>
        (from state in States from cut in (double[])[0.25, 1, 2.5] select Mixture(state, cut))
            .MaxBy(split => split.Gain)
            .Chain;

    /// <summary>Divides the state whose times wander most from their mean, at whichever time scale they do.</summary>
    public HiddenChain ByMemory()
    {
        var splits = new List<(double Gain, HiddenChain Chain)>();
        for (var window = 4; window == 4 || window * LeastWindows <= trace.Length; window *= 4)
        {
            splits.AddRange(States.Select(state => Wandering(state, window)));
        }

        return splits.MaxBy(split => split.Gain).Chain;
    }

    /// <summary>Two laws for a state's times, starting from those below and above a multiple of its mean.</summary>
    private (double Gain, HiddenChain Chain) Mixture(int state, double cut)
    {
        var law = Chain.Laws[state];
        Func<Bin, double> inFirst = bin => bin.Time < cut * law.Mean ? 0.999 : 0.001;
        var (laws, share, gain) = (Array.Empty<StateLaw>(), 0.5, 0.0);
        var whole = LawFamily.LogDensity(law);
        for (var step = 0; step < MixtureSteps; step++)
        {
            var halves = new Bin[2];
            foreach (var (b, bin) in trace.Bins.Index())
            {
                var (drawn, first) = (posterior.Drawn(b, state), inFirst(bin));
                halves[0] = halves[0].Plus(bin, (drawn * first) + 1e-100);
                halves[1] = halves[1].Plus(bin, (drawn * (1 - first)) + 1e-100);
            }

            laws = family.Likeliest(halves, trace.Length);
            share = Math.Clamp(halves[0].Count / (halves[0].Count + halves[1].Count), 1e-9, 1 - 1e-9);
            var (low, high, odds) = (LawFamily.LogDensity(laws[0]), LawFamily.LogDensity(laws[1]), (1 - share) / share);
            inFirst = bin => 1 / (1 + (odds * Math.Exp(high(bin) - low(bin))));
        }

        var (one, other) = (LawFamily.LogDensity(laws[0]), LawFamily.LogDensity(laws[1]));
        foreach (var (b, bin) in trace.Bins.Index())
        {
            var (x, y) = (Math.Log(share) + one(bin), Math.Log(1 - share) + other(bin));
            var mixed = Math.Max(x, y) + Math.Log(1 + Math.Exp(-Math.Abs(x - y)));
            gain += posterior.Drawn(b, state) * (mixed - whole(bin));
        }

        gain -= family.Price(laws, trace.Length) - family.Price([law], trace.Length);
        return (gain, Chain.Split(state, laws[0], laws[1], share, 0));
    }

    /// <summary>If sums over N windows vary v times as much as independence allows, that is worth N (v − 1 − ln v) / 2.</summary>
    private (double Gain, HiddenChain Chain) Wandering(int state, int window)
    {
        var law = Chain.Laws[state];
        var (single, summed, weights, sum, weight) = (1e-100, 0.0, 1e-100, 0.0, 0.0);
        for (var t = 0; t < trace.Length; t++)
        {
            var chance = posterior.Chance(t, state);
            var deviation = chance * ((trace.Bins[trace.Sequence[t]].Time / law.Mean) - 1);
            (single, sum, weight) = (single + (deviation * deviation), sum + deviation, weight + chance);
            if ((t + 1) % window == 0)
            {
                (summed, weights, sum, weight) = (summed + (sum * sum), weights + (weight * weight), 0, 0);
            }
        }

        var ratio = Math.Max(1, summed / single);
        var apart = Math.Clamp(Math.Sqrt((ratio - 1) * single / weights), 0.05, 0.8);
        var (low, high) = (law with { Mean = law.Mean * (1 - apart) }, law with { Mean = law.Mean * (1 + apart) });
        return (
            trace.Length / (2.0 * window) * (ratio - 1 - Math.Log(ratio)),
            Chain.Split(state, low, high, 0.5, 1 - (0.5 / window))
        );
    }
}
