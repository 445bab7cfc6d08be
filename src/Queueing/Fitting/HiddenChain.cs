using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Fitting;

/// <summary>Which side of a queue a trace describes.</summary>
internal enum Side
{
    /// <summary>Gaps. Their laws are Erlang, since the solvers with a capacity need arrivals of phase type.</summary>
    Arrivals,

    /// <summary>Service times. Their laws are gamma, or fixed.</summary>
    Service,
}

/// <summary>The gamma law of a state's times. The shape 0 stands for a fixed time.</summary>
internal readonly record struct StateLaw(double Mean, double Shape)
{
    public Distribution Times(double scale) =>
        Shape == 0 ? Distribution.Deterministic(Mean * scale) : Distribution.Gamma(Shape, Mean * scale);
}

/// <summary>What is fitted to a trace: a Markov chain that moves once for each time, and a law for each state.</summary>
internal sealed record HiddenChain(double[] Transitions, StateLaw[] Laws)
{
    public int States() => Laws.Length;

    public double[] Shares() => StateReduction.Stationary(Transitions);

    public double Mean() => Dense.Dot(Shares(), [.. Laws.Select(law => law.Mean)]);

    public Process ToProcess(double scale) =>
        Process.SemiMarkov([.. Transitions.Chunk(States())], [.. Laws.Select(law => law.Times(scale))]);

    /// <summary>The chain whose transitions are in proportion to these counts.</summary>
    public static HiddenChain FromCounts(double[] counts, StateLaw[] laws)
    {
        // No move is impossible, so the chain is irreducible and every trace has a likelihood.
        const double Least = 1e-12;
        return new(
            [
                .. counts
                    .Chunk(laws.Length)
                    .SelectMany(row =>
                    {
                        var floor = Least * Math.Max(Dense.Sum(row), Least);
                        var kept = Array.ConvertAll(row, count => Math.Max(count, floor));
                        return Dense.Scaled(kept, 1 / Dense.Sum(kept));
                    }),
            ],
            laws
        );
    }

    public HiddenChain WithMean(double mean)
    {
        var factor = mean / Mean();
        return this with { Laws = [.. Laws.Select(law => law with { Mean = law.Mean * factor })] };
    }

    /// <summary>
    /// The chain of so many times as many arrivals, whose states last as long as these. Within a state they are Poisson.
    /// </summary>
    public HiddenChain Thickened(double factor) =>
        new HiddenChain(
            [.. Transitions.Select((p, cell) => cell % (States() + 1) == 0 ? 1 - ((1 - p) / factor) : p / factor)],
            [.. Laws.Select(law => new StateLaw(law.Mean / factor, 1))]
        ).Tidied(Mean() / factor, double.PositiveInfinity);

    /// <summary>The chain with a state divided in two, of which the second comes last.</summary>
    /// <param name="state">The state.</param>
    /// <param name="first">The law of its first half.</param>
    /// <param name="second">The law of its second half.</param>
    /// <param name="share">The first half's share of the visits.</param>
    /// <param name="memory">The chance that a half which stays in the state keeps itself, instead of drawing again.</param>
    public HiddenChain Split(int state, StateLaw first, StateLaw second, double share, double memory)
    {
        var last = States();
        var counts = new double[(last + 1) * (last + 1)];
        for (var cell = 0; cell < counts.Length; cell++)
        {
            var (i, j) = Math.DivRem(cell, last + 1);
            var (from, to) = (i == last ? state : i, j == last ? state : j);
            var part =
                j == last ? 1 - share
                : j == state ? share
                : 1;
            var kept = from == state && to == state ? memory : 0;
            counts[cell] = Transitions[(from * last) + to] * (((1 - kept) * part) + (i == j ? kept : 0));
        }

        return FromCounts(counts, [.. Laws.Select((law, i) => i == state ? first : law), second]);
    }

    /// <summary>
    /// The chain with a stay in one state cut into stages that follow each other, so that bursts vary less in length. Null
    /// if the stay is too short for that.
    /// </summary>
    public HiddenChain? InStages(int state, int stages)
    {
        var (old, all) = (States(), States() + stages - 1);
        var onward = stages * (1 - Transitions[(state * old) + state]);
        int[] path = [state, .. Enumerable.Range(old, stages - 1)];
        var counts = new double[all * all];
        for (var cell = 0; cell < Transitions.Length; cell++)
        {
            var (from, to) = Math.DivRem(cell, old);
            counts[((from == state ? path[^1] : from) * all) + to] =
                Transitions[cell]
                * (
                    from != state ? 1
                    : to == state ? 0
                    : stages
                );
        }

        foreach (var (i, stage) in path.Index())
        {
            counts[(stage * all) + stage] = 1 - onward;
            counts[(stage * all) + path[Math.Min(i + 1, stages - 1)]] += i + 1 < stages ? onward : 0;
        }

        return stages > 1 && old > 1 && onward < 1
            ? FromCounts(counts, [.. Laws, .. Enumerable.Repeat(Laws[state], stages - 1)])
            : null;
    }

    /// <summary>
    /// The chain as it is printed and solved: states by rising mean, no move too rare to show in a trace of this length,
    /// short numbers, and the given mean.
    /// </summary>
    public HiddenChain Tidied(double mean, double length)
    {
        var order = Enumerable.Range(0, States()).OrderBy(i => Laws[i].Mean).ToArray();
        var (moves, shares) = (Dense.Restrict(Transitions, order), Shares());
        var rarest = 1e-3 / length;
        var pruned = moves.Select((p, cell) => shares[order[cell / States()]] * p < rarest ? 0 : p).ToArray();
        var isConnected = MarkovChain.ClosedClasses(pruned) is [var only] && only.Length == States();
        var tidy = new HiddenChain(
            [.. (isConnected ? pruned : moves).Chunk(States()).SelectMany(Shortened)],
            [.. order.Select(i => Laws[i] with { Shape = Elementary.Rounded(Laws[i].Shape, 6) })]
        ).WithMean(mean);
        return tidy with { Laws = [.. tidy.Laws.Select(law => law with { Mean = Elementary.Rounded(law.Mean, 12) })] };
    }

    /// <summary>A row to four digits, whose largest entry makes up the sum of 1.</summary>
    private static double[] Shortened(double[] row)
    {
        var largest = Array.IndexOf(row, row.Max());
        var rounded = row.Select((p, j) => j == largest ? 0 : Elementary.Rounded(p, 4)).ToArray();
        rounded[largest] = Elementary.Rounded(1 - Dense.Sum(rounded), 13);
        return rounded;
    }
}
