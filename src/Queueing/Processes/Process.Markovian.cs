using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

// The processes that a Markov chain drives: in continuous time, or slot by slot.
public sealed partial class Process
{
    private Process(PhaseProcess chain)
        : this(Dense.Multiply(chain.Times, chain.Events), () => BranchesOf(chain)) => Chain = chain;

    private Process(double[] transitions, double[][] batches)
        : this(transitions, () => throw new InvalidOperationException("Batches have no law of one gap.")) =>
        BatchBlocks = batches;

    /// <summary>The chain, if the process was given as one. Its states are then the chain's phases.</summary>
    internal PhaseProcess? Chain { get; }

    /// <summary>For batches: the probabilities of k arrivals in a slot, with each change of phase.</summary>
    internal double[][]? BatchBlocks { get; }

    /// <summary>A Markovian arrival process. As service, it stands still while the server idles.</summary>
    /// <param name="d0">The rates of moves without an event; its diagonal makes the rows of d0 + d1 sum to 0.</param>
    /// <param name="d1">The rates of moves with one.</param>
    public static Process Map(IReadOnlyList<IReadOnlyList<double>> d0, IReadOnlyList<IReadOnlyList<double>> d1)
    {
        var (moves, exits) = Require.Rates(d0, nameof(d0));
        var events = Require.Square(d1, nameof(d1));
        Require.SameCount(d1.Count, d0.Count, nameof(d1), "row of d0");
        for (var i = 0; i < d0.Count; i++)
        {
            var sum = d1[i].Sum(rate => Require.NotNegative(rate, nameof(d1))) - exits[i];
            if (Math.Abs(sum) > Require.Slack * Math.Abs(d0[i][i]))
            {
                throw new ModelException(
                    nameof(d1),
                    $"row {i + 1} of d0 + d1 sums to {Require.Show(sum)}; it must sum to 0",
                    i
                );
            }
        }

        return Driven(moves, events, nameof(d1));
    }

    /// <summary>A Poisson process whose rate follows a Markov chain with the given generator.</summary>
    public static Process Mmpp(IReadOnlyList<double> rates, IReadOnlyList<IReadOnlyList<double>> generator)
    {
        var (moves, exits) = Require.Rates(generator, nameof(generator));
        Require.SameCount(rates.Count, generator.Count, nameof(rates), "row of the generator");
        var events = new double[moves.Length];
        for (var i = 0; i < rates.Count; i++)
        {
            events[(i * rates.Count) + i] = Require.NotNegative(rates[i], nameof(rates));
            if (exits[i] > Require.Slack * Math.Abs(generator[i][i]))
            {
                throw new ModelException(
                    nameof(generator),
                    $"row {i + 1} sums to {Require.Show(-exits[i])}; it must sum to 0",
                    i
                );
            }
        }

        return Driven(moves, events, nameof(rates));
    }

    /// <summary>
    /// The semi-Markov process of exponential times that has the same arrivals as a Markov-modulated Poisson process of
    /// two states: (32) to (35) of Wu and Takagi, whose (32) should read θ1 + θ2.
    /// </summary>
    /// <param name="firstRate">The arrival rate in the first state.</param>
    /// <param name="secondRate">The arrival rate in the second.</param>
    /// <param name="firstLeaving">The rate of leaving the first state.</param>
    /// <param name="secondLeaving">The rate of leaving the second.</param>
    public static Process SemiMarkovFromMmpp(
        double firstRate,
        double secondRate,
        double firstLeaving,
        double secondLeaving
    )
    {
        var first =
            Require.NotNegative(firstRate, nameof(firstRate)) + Require.Positive(firstLeaving, nameof(firstLeaving));
        var second =
            Require.NotNegative(secondRate, nameof(secondRate))
            + Require.Positive(secondLeaving, nameof(secondLeaving));
        var flow = Require.Positive((firstRate * secondLeaving) + (secondRate * firstLeaving), nameof(firstRate));
        var product = (firstRate * secondRate) + flow;
        var distance = double.Hypot(first - second, 2 * Math.Sqrt(firstLeaving * secondLeaving));
        var fast = (first + second + distance) / 2;
        var slow = product / fast;

        // Equations (33) and (35) are linear in p and q.
        var q = Math.Clamp((firstLeaving + secondLeaving - (flow / fast)) / distance, 0, 1);
        var p = Math.Clamp((flow / product) - q, 0, 1);
        return SemiMarkov(
            [
                [1 - p, p],
                [q, 1 - q],
            ],
            [Distribution.Exponential(1 / slow), Distribution.Exponential(1 / fast)]
        );
    }

    /// <summary>Arrivals in slots. The k-th matrix, from 0, holds the probabilities of k arrivals with each phase change.</summary>
    public static Process Batches(IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> matrices)
    {
        var blocks = Require.StochasticBlocks(
            matrices,
            matrices is [var first, ..] ? first.Count : 1,
            nameof(matrices),
            ""
        );
        var transitions = new double[blocks[0].Length];
        Array.ForEach(blocks, block => Dense.AddScaled(1, block, transitions));
        return new(transitions, blocks);
    }

    /// <summary>The mean number of arrivals in a slot, from each phase.</summary>
    internal double[] BatchMeans() =>
        [
            .. Enumerable
                .Range(0, States)
                .Select(i => BatchBlocks!.Select((block, k) => k * Dense.Sum(block.AsSpan(i * States, States))).Sum()),
        ];

    private static Process Driven(double[] moves, double[] events, string name)
    {
        var chain = new PhaseProcess(moves, events, Dense.Identity(Dense.Order(moves)));
        return MarkovChain.ClosedClasses(moves).Find(phases => phases.All(i => chain.Exits[i] == 0)) is { } silent
            ? throw new ModelException(
                name,
                $"no event ever follows state {silent[0] + 1}; every state must lead to a positive rate"
            )
            : new(chain);
    }

    /// <summary>Given the phase in which it ends, a time is of phase type, on the chain conditioned to end there.</summary>
    private static Branch[] BranchesOf(PhaseProcess chain)
    {
        var (n, transitions) = (chain.Phases, Dense.Multiply(chain.Times, chain.Events));
        var branches = new List<Branch>();
        for (var j = 0; j < n; j++)
        {
            var chance = Enumerable.Range(0, n).Select(i => transitions[(i * n) + j]).ToArray();
            var able = Enumerable.Range(0, n).Where(i => chance[i] > 0).ToArray();
            var law = new PhaseTypeSpread(
                [],
                [.. from i in able from k in able select chain.Moves[(i * n) + k] * chance[k] / chance[i]],
                [.. able.Select(i => chain.Events[(i * n) + j] / chance[i])]
            );
            branches.AddRange(
                able.Select(i => new Branch(
                    i,
                    Distribution.Of(law.StartedBy([.. able.Select(k => k == i ? 1.0 : 0)])),
                    [.. Enumerable.Range(0, n).Select(k => k == j ? chance[i] : 0)]
                ))
            );
        }

        return [.. branches.OrderBy(branch => branch.From)];
    }
}
