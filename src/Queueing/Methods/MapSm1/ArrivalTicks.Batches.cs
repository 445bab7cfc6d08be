using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

// Arrivals that bring several customers at once, and how many of those can matter.
internal sealed partial class ArrivalTicks
{
    /// <summary>The rates of the batches by size; null if all are of one customer.</summary>
    public BatchRates? Batches { get; }

    /// <summary>The chances that a tick brings them.</summary>
    public BatchRates? BatchChances => field ??= Batches?.With(rates => Dense.Scaled(rates, 1 / Rate));

    /// <summary>Whether every tick brings just one customer.</summary>
    public bool IsPoisson => Phases == 1 && Batches is null;

    public int LargestBatch => Batches?.Largest ?? 1;

    /// <summary>In the long run, the mean size of a batch.</summary>
    public double MeanBatch =>
        Batches is null ? 1
        : field > 0 ? field
        : field = Weighted(1) / Weighted(0);

    /// <summary>In the long run, the mean size of a customer's own batch.</summary>
    public double OwnBatch =>
        Batches is null ? 1
        : field > 0 ? field
        : field = Weighted(2) / Weighted(1);

    /// <summary>The highest mean size of a batch in any phase.</summary>
    public double PeakBatch =>
        Batches is null ? 1
        : field > 0 ? field
        : field = LargestPerBatch(Batches.Moment(1));

    /// <summary>The relative error that summing over the sizes adds to a tick.</summary>
    public double BatchRounding => Batches is null ? 0 : Dense.Epsilon * (6 + Math.Sqrt(Batches.Count));

    /// <summary>
    /// Where sizes were <see cref="Trimmed(double, double)"/>, k customers counted e^(k × this) times their chance.
    /// </summary>
    public double Tilt { get; private init; }

    /// <summary>These arrivals without the sizes that hold at most a share of all, at a <see cref="Tilt"/>.</summary>
    public ArrivalTicks Trimmed(double tilt, double share) =>
        Batches is null ? this : new(Chain, Start, Batches.Trimmed(size => tilt * size, share)) { Tilt = tilt };

    /// <summary>The same for moments up to an order, in which a batch counts by its size to that power.</summary>
    public ArrivalTicks TrimmedForMoments(int order, double share) =>
        Batches is null ? this : new(Chain, Start, Batches.Trimmed(size => order * Math.Log(size), share));

    /// <summary>The batches, each counted as one.</summary>
    public ArrivalTicks Singly() => Batches is null ? this : new(Chain, Start);

    /// <summary>
    /// A rare large batch makes the queue's tail fall in stairs, and not by the same factor at each level. This is the
    /// least ratio, at a tilt, of the rate of batches above a size to that above any larger one: 1 if there is no
    /// stair.
    /// </summary>
    public double Dip(double tilt)
    {
        var places = Batches?.Places(int.MaxValue) ?? [];
        var (highest, dip) = (double.NegativeInfinity, 0.0);
        for (var i = LargestBatch - 1; i >= 0 && Batches is not null; i--)
        {
            var rate = Dense.Negligible;
            for (var phase = 0; phase < Phases; phase++)
            {
                rate += Shares[phase] * places[phase][i];
            }

            var height = Math.Log(rate) + (tilt * i);
            (highest, dip) = (Math.Max(highest, height), Math.Min(dip, height - highest));
        }

        return Math.Exp(Math.Max(dip, -300));
    }

    /// <summary>Under batches: the customers that a time brings more of with a chance of at most a share.</summary>
    public double MostWithin(double time, double share) =>
        MostCustomers(perTick => Rate * time * Elementary.ExpM1(perTick), share);

    /// <summary>The same for at most so many ticks.</summary>
    public double MostIn(int ticks, double share) =>
        Math.Min((ticks + 1.0) * LargestBatch, MostCustomers(perTick => ticks * perTick, share));

    /// <summary>The same for ticks of the given law, whose last entry holds all the rest.</summary>
    public double MostIn(double[] law, double share)
    {
        var logs = Array.ConvertAll(law, Math.Log);
        return Math.Min((double)law.Length * LargestBatch, MostCustomers(LogMean, share));

        double LogMean(double perTick)
        {
            var (largest, sum) = (double.NegativeInfinity, 0.0);
            for (var r = 0; r < logs.Length; r++)
            {
                largest = Math.Max(largest, logs[r] + (r * perTick));
            }

            for (var r = 0; r < logs.Length; r++)
            {
                sum += Math.Exp(logs[r] + (r * perTick) - largest);
            }

            return largest + Math.Log(sum);
        }
    }

    /// <summary>A batch of nobody is a move without an arrival.</summary>
    private static ArrivalTicks Of(QueueModel queue, PhaseProcess chain, double[] start)
    {
        (double[] Rates, SizeLaw Law)[] terms = [];
        if (queue.Arrivals.Mechanism is BatchMarks { Chain: var whole, Marks: var marks })
        {
            marks = chain.Phases < whole.Phases ? new MarkedChain(whole.Moves, marks).Recurrent().Marks : marks;
            terms =
            [
                .. marks.Select((rates, k) => (rates, new SizeLaw([k + 1], [1]))).Where(term => term.rates.Max() > 0),
            ];
        }
        else if (queue.Batch is not null)
        {
            var (nobody, anybody) = (queue.BatchSizes[0], Dense.SumsFromEnd(queue.BatchSizes, 1)[1]);
            var split = MarkedChain.Split(chain, [nobody, anybody]).Keeping(mark => mark == 1);
            chain = new(split.Moves, split.Marks[0], chain.Entries);
            terms = [(chain.Events, SizeLaw.Of(Dense.Scaled(queue.BatchSizes.AsSpan(1), 1 / anybody), 1))];
        }

        return new(chain, start, terms is [.., { Law.Largest: > 1 }] ? new(terms) : null);
    }

    /// <summary>A start that stands in for the shares may be in a phase without arrivals.</summary>
    private double Weighted(int power) =>
        Dense.Dot(Array.ConvertAll(Shares, share => share + 1e-200), Batches!.Moment(power));

    private double LargestPerBatch(double[] rates) =>
        rates.Zip(Chain.Exits, (rate, exit) => exit > 0 ? rate / exit : 0).Max();

    /// <summary>
    /// Chernoff's bound on the customers of some ticks and of one more batch, such as ends an idle period: those beyond
    /// it hold at most a share at the <see cref="Tilt"/>. Every tick is taken in the phase that brings the most.
    /// </summary>
    /// <param name="logMean">The cumulant generating function of the number of ticks.</param>
    /// <param name="share">The share.</param>
    private double MostCustomers(Func<double, double> logMean, double share)
    {
        var best = double.PositiveInfinity;
        for (var step = 64.0; step > 1e-10; step /= 1.5)
        {
            if (Batches!.Generating(Math.Exp(Tilt + step)) is { } tilted)
            {
                var rates = Dense.RowSums(tilted, Phases);
                var perTick = Elementary.Log1P(rates.Zip(Chain.Exits, (rate, exit) => rate - exit).Max() / Rate);
                var bound = (logMean(perTick) + Math.Log(LargestPerBatch(rates)) - Math.Log(share)) / step;
                if (bound > best)
                {
                    break;
                }

                best = bound < best ? bound : best;
            }
        }

        return Math.Max(LargestBatch + 1, Math.Ceiling(best));
    }
}
