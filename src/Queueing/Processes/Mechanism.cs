using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Processes;

/// <summary>What produces the times of a <see cref="Process"/>: one of the cases in this file.</summary>
internal abstract class Mechanism
{
    /// <summary>The moves of the state from one customer to the next; for batches, from slot to slot.</summary>
    public abstract double[] Transitions { get; }

    /// <summary>The times as a semi-Markov kernel, for the cases that have one.</summary>
    public virtual Branch[] Branches =>
        throw new InvalidOperationException($"{GetType().Name} has no semi-Markov kernel.");

    /// <summary>The rate, if the times are independent and exponential.</summary>
    public virtual double? PoissonRate => null;

    /// <summary>The relative error of <see cref="Mean"/>, beyond that of the stationary law.</summary>
    public abstract double Rounding { get; }

    /// <summary>The mean of a time whose state has the given law.</summary>
    public abstract double Mean(double[] stateLaw);

    /// <summary>The law of such a time.</summary>
    public abstract Distribution Marginal(double[] stateLaw);
}

/// <summary>A semi-Markov process: a time is drawn by a law of the current state, then the state moves.</summary>
internal sealed class SemiMarkovTimes(double[] transitions, Branch[] branches) : Mechanism
{
    public override double[] Transitions => transitions;

    public override Branch[] Branches => branches;

    public override double? PoissonRate { get; } =
        branches[0].Law.ExponentialRate is { } rate && branches.All(branch => branch.Law.ExponentialRate == rate)
            ? rate
            : null;

    public override double Rounding => branches.Max(branch => branch.Law.Rounding);

    public override double Mean(double[] stateLaw) => Drawn(stateLaw).Sum(drawn => drawn.Share * drawn.Law.Mean);

    public override Distribution Marginal(double[] stateLaw) =>
        Distribution.Mixture(
            [.. Drawn(stateLaw).Select(drawn => drawn.Share)],
            [.. Drawn(stateLaw).Select(drawn => drawn.Law)]
        );

    private IEnumerable<(double Share, Distribution Law)> Drawn(double[] stateLaw) =>
        branches
            .Select(branch => (Share: stateLaw[branch.From] * branch.Weight, branch.Law))
            .Where(drawn => drawn.Share > 0);
}

/// <summary>A Markovian arrival process (MAP) that was given as one. Its states are the phases of its chain.</summary>
internal class MarkovianTimes(PhaseProcess chain) : Mechanism
{
    public PhaseProcess Chain => chain;

    public override double[] Transitions { get; } = Dense.Multiply(chain.Times, chain.Events);

    public override Branch[] Branches => field ??= chain.Branches();

    public override double? PoissonRate { get; } =
        chain.Exits.All(rate => rate == chain.Exits[0]) ? chain.Exits[0] : null;

    public override double Rounding => Dense.Epsilon * (8 + chain.Phases);

    public override double Mean(double[] stateLaw) => Dense.Sum(Dense.Multiply(stateLaw, chain.Times));

    public override Distribution Marginal(double[] stateLaw) =>
        Distribution.Of(new PhaseTypeSpread(stateLaw, chain.Moves, chain.Exits));
}

/// <summary>A MAP whose events are of several kinds, by which they tell of its phase.</summary>
/// <param name="chain">The chain, with the events of all kinds.</param>
/// <param name="marks">The rates of each kind of event.</param>
internal abstract class MarkedTimes(PhaseProcess chain, double[][] marks) : MarkovianTimes(chain)
{
    public double[][] Marks => marks;

    public override double? PoissonRate => Chain.Phases == 1 ? base.PoissonRate : null;

    /// <summary>The share of each kind among the events that end a time whose state has the given law.</summary>
    public double[] Shares(double[] stateLaw)
    {
        var times = Dense.Multiply(stateLaw, Chain.Times);
        return Array.ConvertAll(marks, rates => Dense.Sum(Dense.Multiply(times, rates)));
    }
}

/// <summary>A marked MAP (MMAP), whose mark k brings a customer of class k.</summary>
internal sealed class ClassMarks(PhaseProcess chain, double[][] marks) : MarkedTimes(chain, marks);

/// <summary>A batch MAP (BMAP), whose mark k, from 0, brings k + 1 customers. Its times lie between batches.</summary>
internal sealed class BatchMarks(PhaseProcess chain, double[][] marks) : MarkedTimes(chain, marks);

/// <summary>Independent streams together, of which only the rate is known here.</summary>
internal sealed class MergedStreams(double meanGap, double rounding) : Mechanism
{
    public override double[] Transitions { get; } = [1];

    public override double Rounding => rounding;

    public override double Mean(double[] stateLaw) => meanGap;

    public override Distribution Marginal(double[] stateLaw) =>
        throw new InvalidOperationException("Merged streams have no known law of one gap.");
}

/// <summary>A discrete-time batch Markovian arrival process (D-BMAP). Its mean is the slots per arrival.</summary>
/// <param name="blocks">The probabilities of k arrivals in a slot, with each change of phase.</param>
internal sealed class SlottedBatches(double[][] blocks) : Mechanism
{
    public double[][] Blocks => blocks;

    public override double[] Transitions { get; } = Dense.Total(blocks);

    public override double Rounding => Dense.Epsilon * (8 + Phases);

    private int Phases => Dense.Order(blocks[0]);

    /// <summary>The mean number of arrivals in a slot, from each phase.</summary>
    public double[] Sizes() =>
        [
            .. Enumerable
                .Range(0, Phases)
                .Select(i => blocks.Select((block, k) => k * Dense.Sum(block.AsSpan(i * Phases, Phases))).Sum()),
        ];

    public override double Mean(double[] stateLaw) => 1 / Dense.Dot(stateLaw, Sizes());

    public override Distribution Marginal(double[] stateLaw) =>
        throw new InvalidOperationException("Batches have no law of one gap.");
}

/// <summary>Measured times in their order, each multiplied by a factor.</summary>
internal sealed class ReplayedTimes(Recording trace, double scale) : Mechanism
{
    public Recording Trace => trace;

    public double Scale { get; } =
        trace.Mean * scale is > 0 and < double.PositiveInfinity
            ? scale
            : throw new ModelException(nameof(scale), "takes the mean time out of the range of doubles");

    public override double[] Transitions { get; } = [1];

    /// <summary>The recording's sum is compensated, so its length does not matter.</summary>
    public override double Rounding => 10 * Dense.Epsilon;

    public override double Mean(double[] stateLaw) => trace.Mean * Scale;

    public override Distribution Marginal(double[] stateLaw) => Distribution.Empirical(trace.Times).Scaled(Scale);
}
