using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

// The processes that a Markov chain drives: in continuous time, or slot by slot.
public sealed partial class Process
{
    /// <summary>A Markovian arrival process. As service, it stands still while the server idles.</summary>
    /// <param name="d0">The rates of moves without an event; its diagonal makes the rows of d0 + d1 sum to 0.</param>
    /// <param name="d1">The rates of moves with one.</param>
    public static Process Map(IReadOnlyList<IReadOnlyList<double>> d0, IReadOnlyList<IReadOnlyList<double>> d1)
    {
        var (moves, events) = Balanced(d0, nameof(d0), [d1], nameof(d1), "d0 + d1");
        return new(new MarkovianTimes(Driven(moves, events[0], nameof(d1))));
    }

    /// <summary>A marked Markovian arrival process (MMAP), for a queue with classes.</summary>
    /// <param name="d0">The rates of moves without an arrival; its diagonal makes the rows of the sum of all 0.</param>
    /// <param name="marks">For each class, the rates of moves with an arrival of that class.</param>
    public static Process MarkedMap(
        IReadOnlyList<IReadOnlyList<double>> d0,
        IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> marks
    )
    {
        var (moves, events) = Balanced(d0, nameof(d0), marks, nameof(marks), "d0 and the marks");
        return new(new ClassMarks(Driven(moves, Dense.Total(events), nameof(marks)), events));
    }

    /// <summary>A batch Markovian arrival process (BMAP). Its times are those between batches.</summary>
    /// <param name="matrices">
    /// D0, whose diagonal makes the rows of the sum of all 0; then the rates of moves with 1, 2, … arrivals.
    /// </param>
    public static Process Bmap(IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> matrices)
    {
        const string Name = nameof(matrices);
        var (moves, events) =
            matrices.Count > 1
                ? Balanced(matrices[0], Name, [.. matrices.Skip(1)], Name, "all matrices")
                : throw new ModelException(Name, "needs D0, and then the rates of batches of 1, 2, …");
        return new(new BatchMarks(Driven(moves, Dense.Total(events), Name), events));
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

        return new(new MarkovianTimes(Driven(moves, events, nameof(rates))));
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

    /// <summary>
    /// Arrivals in slots. The k-th matrix, from 0, holds the probabilities of k arrivals with each phase change.
    /// </summary>
    public static Process Batches(IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> matrices)
    {
        var blocks = Require.StochasticBlocks(
            matrices,
            matrices is [var first, ..] ? first.Count : 1,
            nameof(matrices),
            ""
        );
        return new(new SlottedBatches(blocks));
    }

    /// <summary>The MAP of a chain that is known to be valid.</summary>
    internal static Process Of(double[] moves, double[] events) => new(new MarkovianTimes(Driven(moves, events, "d1")));

    internal static Process Merged(double meanGap, double rounding) => new(new MergedStreams(meanGap, rounding));

    /// <summary>The moves of D0 and some matrices of events, whose rows must together sum to 0.</summary>
    /// <param name="d0">D0.</param>
    /// <param name="d0Name">Its parameter.</param>
    /// <param name="kinds">The matrices of events.</param>
    /// <param name="name">Their parameter.</param>
    /// <param name="sum">What the sum of all is called.</param>
    private static (double[] Moves, double[][] Events) Balanced(
        IReadOnlyList<IReadOnlyList<double>> d0,
        string d0Name,
        IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> kinds,
        string name,
        string sum
    )
    {
        var (moves, exits) = Require.Rates(d0, d0Name);
        var events = new double[kinds.Count][];
        for (var kind = 0; kind < kinds.Count; kind++)
        {
            events[kind] = Require.Square(kinds[kind], name);
            Require.SameCount(kinds[kind].Count, d0.Count, name, "row of d0");
            Array.ForEach(events[kind], rate => Require.NotNegative(rate, name));
        }

        for (var i = 0; i < d0.Count; i++)
        {
            var surplus = kinds.Sum(rates => rates[i].Sum()) - exits[i];
            if (Math.Abs(surplus) > Require.Slack * Math.Abs(d0[i][i]) || kinds.Count == 0)
            {
                throw new ModelException(
                    name,
                    kinds.Count == 0
                        ? "is empty; it needs a matrix for each class"
                        : $"row {i + 1} of {sum} sums to {Require.Show(surplus)}; it must sum to 0",
                    kinds.Count == 1 ? i : null
                );
            }
        }

        return (moves, events);
    }

    private static PhaseProcess Driven(double[] moves, double[] events, string name)
    {
        var chain = new PhaseProcess(moves, events, Dense.Identity(Dense.Order(moves)));
        return MarkovChain.ClosedClasses(moves).Find(phases => phases.All(i => chain.Exits[i] == 0)) is { } silent
            ? throw new ModelException(
                name,
                $"no event ever follows state {silent[0] + 1}; every state must lead to a positive rate"
            )
            : chain;
    }
}
