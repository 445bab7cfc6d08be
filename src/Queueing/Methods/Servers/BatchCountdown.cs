using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// Markovian arrivals in batches, as a BMAP: the rates D_k of the batches of k customers, for k from 1. Under a law of
/// the size, they are all multiples of one matrix.
/// </summary>
/// <remarks>
/// A batch can also be let in one customer at a time, by a countdown. In its stage r, from 0, there are r more to come
/// after the one at the door. Where the sizes end in a geometric tail, the last stage repeats instead, so a geometric
/// law has one stage however many sizes it lists.
/// </remarks>
internal sealed class BatchCountdown
{
    // Each size, and each size with all larger ones, as a multiple of a matrix. Index 0 is size 1.
    private readonly (double[] Rates, double Factor)[] exactly;
    private readonly (double[] Rates, double Factor)[] atLeast;

    private BatchCountdown(PhaseProcess epochs, (double[], double)[] exactly, (double[], double)[] atLeast) =>
        (Epochs, this.exactly, this.atLeast, Stages) = (epochs, exactly, atLeast, exactly.Length);

    /// <summary>The times of the batches that bring anybody.</summary>
    public PhaseProcess Epochs { get; }

    /// <summary>The stages of the countdown.</summary>
    public int Stages { get; private init; }

    /// <summary>The chances that the last stage repeats, and that it does not.</summary>
    public (double Repeats, double Ends) LastStage { get; private init; } = (0, 1);

    /// <summary>For a guess at the spread of the counts: about the mean place of a customer in its batch.</summary>
    public double Company =>
        field > 0 ? field : field = Tails.Select((tail, k) => (k + 1) * tail).Sum() / Dense.Sum(Tails);

    /// <summary>No phase brings customers at a higher rate.</summary>
    public double HighestRate => Dense.Sum(Tails);

    /// <summary>For each size from 1, the highest rate in any phase of batches that are at least as large.</summary>
    private double[] Tails =>
        field ??= Array.ConvertAll(atLeast, tail => tail.Factor * Dense.RowSums(tail.Rates, Epochs.Phases).Max());

    /// <summary>The batches of a queue; null if it has none.</summary>
    /// <param name="queue">The queue.</param>
    /// <param name="arrivals">Its arrivals, whatever they bring.</param>
    /// <param name="isSteady">Whether to leave out the transient phases.</param>
    public static BatchCountdown? Of(QueueModel queue, PhaseProcess arrivals, bool isSteady)
    {
        if (queue.Arrivals.Mechanism is BatchMarks marked)
        {
            var chain = new MarkedChain(marked.Chain.Moves, marked.Marks);
            return OfMarks(isSteady ? chain.Recurrent() : chain);
        }

        return queue.Batch is { } law
            ? OfSizes(isSteady ? arrivals.Recurrent() : arrivals, queue.BatchSizes, isEndless: law.Dropped > 0)
            : null;
    }

    /// <summary>D_k.</summary>
    public (double[] Rates, double Factor) Exactly(int size) => exactly[size - 1];

    /// <summary>D_k + D_(k+1) + …</summary>
    public (double[] Rates, double Factor) AtLeast(int size) => atLeast[size - 1];

    /// <summary>The least size such that larger batches are at most so rare beside all of them.</summary>
    public int Reach(double share) =>
        Array.FindIndex(Tails, 1, tail => tail <= share * Tails[0]) is >= 0 and var size ? size : Tails.Length;

    /// <summary>
    /// The rates at which countdowns begin with so many teams: from each phase to a stage and, within that, a phase.
    /// </summary>
    public Sparse Beginning(int teams)
    {
        var (a, entries) = (Epochs.Phases, new List<(int, int, double)>());
        for (var stage = 0; stage < Stages; stage++)
        {
            var (rates, factor) = stage + 1 < Stages ? exactly[stage] : atLeast[stage];
            foreach (var (from, to, rate) in factor > 0 ? Sparse.Of(rates, a).Entries : [])
            {
                for (var team = 0; team < teams; team++)
                {
                    entries.Add(((team * a) + from, (((stage * teams) + team) * a) + to, factor * rate));
                }
            }
        }

        return new(teams * a, Stages * teams * a, entries);
    }

    /// <summary>The mean number of customers that a stage still brings, with the one at the door.</summary>
    public double Remaining(int stage) => stage + 1 + (stage + 1 < Stages ? 0 : LastStage.Repeats / LastStage.Ends);

    /// <summary>
    /// Lets one customer in. The weights, by stage and phase, move a stage on; those of batches that are over are added
    /// to <paramref name="over"/>, by phase.
    /// </summary>
    public void CountDown(Span<double> weights, Span<double> over)
    {
        var (m, (repeats, ends)) = (over.Length, LastStage);
        var last = weights[^m..];
        if (Stages > 1)
        {
            Dense.AddScaled(1, weights[..m], over);
            weights[m..^m].CopyTo(weights);
            weights[^(2 * m)..^m].Clear();
        }

        Dense.AddScaled(ends, last, Stages > 1 ? weights[^(2 * m)..^m] : over);
        Dense.Scale(last, repeats);
    }

    private static BatchCountdown OfMarks(MarkedChain chain)
    {
        var marks = chain.Marks[..(Array.FindLastIndex(chain.Marks, rates => rates.AsSpan().ContainsAnyExcept(0)) + 1)];
        var tails = Dense
            .SumsFromEnd([.. marks.SelectMany(rates => rates)], chain.Moves.Length)
            .Chunk(chain.Moves.Length)
            .ToArray();
        return new(
            new(chain.Moves, tails[0], Dense.Identity(chain.Phases)),
            [.. marks.Select(rates => (rates, 1.0))],
            [.. tails.Select(rates => (rates, 1.0))]
        );
    }

    /// <summary>A batch of nobody is a move without an arrival.</summary>
    private static BatchCountdown OfSizes(PhaseProcess arrivals, double[] sizes, bool isEndless)
    {
        var (events, tails) = (arrivals.Events, Dense.SumsFromEnd(sizes, 1));
        var anybody = MarkedChain.Split(arrivals, [sizes[0], tails[1]]).Keeping(mark => mark == 1);
        var stages = isEndless ? GeometricFrom(sizes) : sizes.Length - 1;
        return new(
            new(anybody.Moves, anybody.Marks[0], arrivals.Entries),
            [.. sizes.Skip(1).Select(chance => (events, chance))],
            [.. tails.Skip(1).Select(chance => (events, chance))]
        )
        {
            Stages = stages,
            LastStage = (tails.ElementAtOrDefault(stages + 1) / tails[stages], sizes[stages] / tails[stages]),
        };
    }

    /// <summary>The least size, from 1, after which the chances fall by one ratio to within their rounding.</summary>
    private static int GeometricFrom(double[] sizes)
    {
        // Smaller chances have lost digits to underflow.
        var last = Array.FindLastIndex(sizes, chance => chance > 1e-290);
        var (first, rounding) = (last, 4 * Dense.Epsilon * (4 - Math.Log(sizes[last])));
        for (var ratio = last > 1 ? sizes[last] / sizes[last - 1] : 0; first > 1; first--)
        {
            if (!(Math.Abs((sizes[first] / sizes[first - 1]) - ratio) <= rounding * ratio))
            {
                break;
            }
        }

        return first + 4 < last ? first : sizes.Length - 1;
    }
}
