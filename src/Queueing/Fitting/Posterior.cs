using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Fitting;

/// <summary>
/// What a trace says of a chain's hidden states, by the scaled forward and backward recursions, and the likelier chain
/// that follows: one step of Baum and Welch's method. It costs three times the length times the square of the states.
/// </summary>
internal sealed class Posterior
{
    /// <summary>No state explains a time less well than the best by more than this factor, so nothing underflows.</summary>
    private const double LeastDensity = 1e-40;

    private readonly BinnedTrace trace;
    private readonly double[] chances;
    private readonly double[] moves;
    private readonly double[] occupancy;
    private readonly int states;

    /// <param name="trace">The trace.</param>
    /// <param name="chain">The chain.</param>
    /// <param name="room">Room for the length times the states; it holds <see cref="Chance"/> until it is used again.</param>
    public Posterior(BinnedTrace trace, HiddenChain chain, double[] room)
    {
        (this.trace, Chain, chances, states) = (trace, chain, room, chain.States());
        (moves, occupancy) = (new double[states * states], new double[trace.Bins.Length * states]);
        var logDensities = Array.ConvertAll(chain.Laws, LawFamily.LogDensity);
        var logs = Array.ConvertAll(trace.Bins, bin => Array.ConvertAll(logDensities, density => density(bin)));
        var best = Array.ConvertAll(logs, bin => bin.Max());
        double[] densities =
        [
            .. logs.SelectMany((bin, b) => bin.Select(log => Math.Max(LeastDensity, Math.Exp(log - best[b])))),
        ];
        LogLikelihood = Forward(densities, best);
        Backward(densities);
    }

    public HiddenChain Chain { get; }

    public double LogLikelihood { get; }

    /// <summary>The chance that a time was drawn in a state.</summary>
    public double Chance(int time, int state) => chances[(time * states) + state];

    /// <summary>The expected number of a bin's times that a state drew.</summary>
    public double Drawn(int bin, int state) => occupancy[(bin * states) + state];

    /// <summary>The expected sums over the times that each state drew.</summary>
    public Bin[] Sums()
    {
        var sums = new Bin[states];
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            sums[cell % states] = sums[cell % states].Plus(trace.Bins[cell / states], occupancy[cell] + 1e-100);
        }

        return sums;
    }

    public HiddenChain With(StateLaw[] laws) => HiddenChain.FromCounts(moves, laws);

    private double Forward(double[] densities, double[] logScales)
    {
        var (m, into) = (states, Dense.Transpose(Chain.Transitions, states));
        var (log, product) = (0.0, 1.0);
        ReadOnlySpan<double> before = Chain.Shares();
        for (var t = 0; t < trace.Length; t++)
        {
            var (bin, total) = (trace.Sequence[t], 0.0);
            var now = chances.AsSpan(t * m, m);
            var density = densities.AsSpan(bin * m, m);
            for (var j = 0; j < now.Length; j++)
            {
                var column = into.AsSpan(j * m, before.Length);
                var reached = 0.0;
                for (var i = 0; i < before.Length; i++)
                {
                    reached += before[i] * column[i];
                }

                total += now[j] = reached * density[j];
            }

            Dense.Scale(now, 1 / total);
            before = now;
            log += logScales[bin];
            product *= total;
            if (product < 1e-200)
            {
                (log, product) = (log + Math.Log(product), 1);
            }
        }

        return log + Math.Log(product);
    }

    private void Backward(double[] densities)
    {
        var (m, transitions) = (states, Chain.Transitions);
        Span<double> later = stackalloc double[m];
        Span<double> ahead = stackalloc double[m];
        Span<double> pairs = new double[m * m];
        later.Fill(1);
        for (var t = trace.Length - 1; t >= 0; t--)
        {
            var (bin, total) = (trace.Sequence[t], 0.0);
            var now = chances.AsSpan(t * m, m);
            for (var i = 0; i < now.Length; i++)
            {
                total += now[i] * later[i];
            }

            var scale = 1 / total;
            for (var i = 0; i < now.Length; i++)
            {
                var (weight, row) = (now[i] * scale, i * m);
                for (var j = 0; j < ahead.Length; j++)
                {
                    pairs[row + j] += weight * ahead[j];
                }

                occupancy[(bin * m) + i] += now[i] = weight * later[i];
            }

            for (var j = 0; j < ahead.Length; j++)
            {
                ahead[j] = later[j] * scale * densities[(bin * m) + j];
            }

            for (var i = 0; i < later.Length; i++)
            {
                var row = transitions.AsSpan(i * m, ahead.Length);
                var sum = 0.0;
                for (var j = 0; j < ahead.Length; j++)
                {
                    sum += row[j] * ahead[j];
                }

                later[i] = sum;
            }
        }

        // One move from the end back to the start makes the chain's long run that of the trace, even if that drifts.
        for (var cell = 0; cell < moves.Length; cell++)
        {
            moves[cell] =
                (pairs[cell] * transitions[cell]) + (Chance(trace.Length - 1, cell / m) * Chance(0, cell % m));
        }
    }
}
