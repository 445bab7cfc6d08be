using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// The matrices D_1, D_2, … of a batch Markovian arrival process (BMAP), whose D_k holds the rates of the moves that
/// bring k customers. A law of thousands of sizes is one term, and a listed matrix is a term of one size.
/// </summary>
/// <param name="terms">
/// Each matrix with the law of its sizes. A later term has no smaller sizes than an earlier one.
/// </param>
internal sealed class BatchRates((double[] Rates, SizeLaw Law)[] terms)
{
    public IReadOnlyList<(double[] Rates, SizeLaw Law)> Terms => terms;

    public int Phases { get; } = Dense.Order(terms[0].Rates);

    public int Largest => terms[^1].Law.Largest;

    /// <summary>The sizes that can occur.</summary>
    public int Count => terms.Sum(term => term.Law.Sizes.Length);

    /// <summary>The same with each matrix changed by a linear function.</summary>
    public BatchRates With(Func<double[], double[]> change) =>
        new(Array.ConvertAll(terms, term => (change(term.Rates), term.Law)));

    /// <summary>The same with a largest size that stands for that many or more.</summary>
    public BatchRates Cut(int most) =>
        Largest <= most ? this : new(Array.ConvertAll(terms, term => (term.Rates, term.Law.Cut(most))));

    /// <inheritdoc cref="SizeLaw.Trimmed"/>
    public BatchRates Trimmed(Func<int, double> emphasis, double share) =>
        new(Array.ConvertAll(terms, term => (term.Rates, term.Law.Trimmed(emphasis, share))));

    /// <summary>D(z) = Σ D_k z^k; null past the range of doubles.</summary>
    public double[]? Generating(double z)
    {
        var sum = new double[Phases * Phases];
        foreach (var (rates, law) in terms)
        {
            Dense.AddScaled(law.Generating(z), rates, sum);
        }

        return Array.TrueForAll(sum, double.IsFinite) ? sum : null;
    }

    /// <summary>For each phase, the rate of batches, each weighted by its size to a power.</summary>
    public double[] Moment(int power)
    {
        var sum = new double[Phases];
        foreach (var (rates, (sizes, weights)) in terms)
        {
            var moment = 0.0;
            for (var at = sizes.Length - 1; at >= 0; at--)
            {
                moment += weights[at] * Math.Pow(sizes[at], power);
            }

            Dense.AddScaled(moment, Dense.RowSums(rates, Phases), sum);
        }

        return sum;
    }

    /// <summary>
    /// Some rows times D_1, then times D_2, and so on. The size <paramref name="most"/> takes all larger ones.
    /// </summary>
    public double[] After(double[] rows, int most = int.MaxValue)
    {
        var bySize = new double[Math.Min(Largest, most) * rows.Length];
        foreach (var (rates, law) in Cut(most).Terms)
        {
            var moved = Dense.Multiply(rows, rates);
            for (var at = 0; at < law.Sizes.Length; at++)
            {
                Dense.AddScaled(law.Weights[at], moved, bySize.AsSpan((law.Sizes[at] - 1) * rows.Length));
            }
        }

        return bySize;
    }

    /// <summary>
    /// For each phase, then each i from 0: the rate of customers who have i of their own batch before them. The number
    /// <paramref name="most"/> takes all higher ones.
    /// </summary>
    public double[][] Places(int most)
    {
        var places = new double[Phases][];
        for (var phase = 0; phase < Phases; phase++)
        {
            var (ends, beyond) = (new double[Math.Min(Largest - 1, most) + 1], 0.0);
            foreach (var (rates, (sizes, weights)) in terms)
            {
                var rate = Dense.Sum(rates.AsSpan(phase * Phases, Phases));
                for (var at = sizes.Length - 1; at >= 0; at--)
                {
                    ends[Math.Min(sizes[at] - 1, most)] += rate * weights[at];
                    beyond += rate * weights[at] * Math.Max(0, sizes[at] - 1 - most);
                }
            }

            places[phase] = Dense.SumsFromEnd(ends, 1);
            places[phase][^1] += beyond;
        }

        return places;
    }

    /// <summary>Adds D(z) times one phase's row of a series X(z) to the rows of all phases.</summary>
    /// <param name="phase">The phase.</param>
    /// <param name="row">Its row: so many columns for each number from 0.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="most">The highest number of the result, which takes all higher ones.</param>
    /// <param name="into">The rows of the result.</param>
    public void Carry(int phase, ReadOnlySpan<double> row, int columns, int most, double[][] into)
    {
        var count = row.Length / columns;
        var shifted = new double[Math.Min(count + Largest, most + 1) * columns];
        foreach (var (rates, law) in terms)
        {
            var first = Math.Min(law.Sizes[0], most) * columns;
            var reached = shifted.AsSpan(first..(Math.Min(count + law.Largest, most + 1) * columns));
            law.Convolve(row, columns, most, shifted);
            for (var i = 0; i < Phases; i++)
            {
                var rate = rates[(i * Phases) + phase];
                Dense.AddScaled(rate, rate == 0 ? [] : reached, into[i].AsSpan(first));
            }

            reached.Clear();
        }
    }
}
