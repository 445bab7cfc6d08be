using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>Where laws that never end are cut: at a tail, or after so many slots if that is sooner.</summary>
internal readonly record struct LawCut(double Floor, double HeavyFloor, int Cells, int HeavyCells)
{
    /// <summary>Enough for all but tiny probabilities.</summary>
    public static LawCut First => new(1e-20, 1e-16, 1 << 20, 1 << 15);

    public LawCut Next => new(Lower(Floor), Lower(HeavyFloor), Cells, Math.Min(Cells, 4 * HeavyCells));

    /// <summary>A cut to hold the first against, where the next would cost too much.</summary>
    public static LawCut Sooner => First with { Floor = 1e-16 };

    /// <summary>The same, but no further than a given slot.</summary>
    public LawCut Within(double slots) =>
        this with
        {
            Cells = (int)Math.Min(Cells, slots),
            HeavyCells = (int)Math.Min(HeavyCells, slots),
        };

    private static double Lower(double floor) => Math.Max(Dense.Negligible, floor * Math.Sqrt(floor));
}

/// <summary>
/// A process as a <see cref="SlotTimer"/>: with every law listed slot by slot up to its cut, or compact, with as few
/// phases as it can have. Sizes are known before anything is listed.
/// </summary>
internal sealed class SlotTimes
{
    private readonly Process process;
    private readonly double slot;
    private readonly SlottedBatches? batches;
    private readonly (int Last, PhasedLaw? Compact, Lazy<SlotLaw> List)[] laws;

    public SlotTimes(Process process, double slot, LawCut cut)
    {
        (this.process, this.slot, batches) = (process, slot, process.Mechanism as SlottedBatches);
        laws = Array.ConvertAll(
            batches is null ? process.Branches : [],
            branch =>
            {
                var (floor, cells) = branch.Law.IsHeavy ? (cut.HeavyFloor, cut.HeavyCells) : (cut.Floor, cut.Cells);
                var rounded = new RoundedVariable(branch.Law, slot);
                var last = rounded.Extent(floor, cells);
                var compact = PhasedLaw.Compact(branch.Law, slot, last + 1);
                return (last, compact, new Lazy<SlotLaw>(() => rounded.Lumped(floor, last)));
            }
        );
    }

    public bool IsBatches => batches is not null;

    public bool IsHeavy => batches is null && process.IsHeavy;

    public int States => process.States * (batches is null ? 1 : batches.Blocks.Length - 1);

    /// <summary>The longest mean of a branch, in slots: about how often a time is rounded on its way.</summary>
    public double Length =>
        batches is null
            ? process.Branches.Max(branch => Math.Min(branch.Law.Mean / slot, 1e6))
            : Math.Min(1e6, 1 / batches.Sizes().Average());

    /// <summary>The last slot that is listed of any law that has no compact form.</summary>
    public int Last => laws.Select(law => law.Compact?.Last ?? law.Last).DefaultIfEmpty().Max();

    /// <summary>
    /// The slots within which the process loses any rhythm. That is infinite unless each time may well last a slot
    /// more.
    /// </summary>
    public double RhythmSlots =>
        (
            batches is null
                ? Array.TrueForAll(laws, law => law.Compact is { Last: <= 1 } few && few.Moves.Max() > 0.05)
                : Enumerable
                    .Range(0, process.States)
                    .Sum(i => process.Stationary?[i] * batches.Blocks[0][i * (process.States + 1)]) > 0.05
        )
            ? Math.Max(20, Length) * Math.Pow(batches is null ? Phases(isListed: false) : 2 * process.States, 2)
            : double.PositiveInfinity;

    public bool CanBeZero => process.Branches.Any(branch => branch.Law.Least < slot * (1 - Require.Slack));

    public int Phases(bool isListed) =>
        batches is null
            ? laws.Sum(law => (isListed ? null : law.Compact?.Phases) ?? (law.Last + 1))
            : process.States * batches.Blocks.Length;

    /// <summary>About the multiplications of a slot of the compact timer, on a panel of some width.</summary>
    public double SlotCost(double width) =>
        batches is null
            ? (ChainPhases(2) * 3 * width)
                + (laws.Sum(law => 3 + (law.Compact?.Exits.Length ?? 0)) * 60)
                + (8 * width * Phases(isListed: false))
            : (3 * width * States * (process.States + 3)) + (180 * (process.States + 1));

    /// <summary>About the multiplications for each slot of a convolution with all laws, over so many slots.</summary>
    public double ConvolutionCost(double slots) =>
        laws.Sum(law => 60 + (law.Compact is { } few ? few.Last + (40 * few.Exits.Length) : Math.Min(slots, law.Last)));

    /// <summary>The sum, over the compact laws, of a power of the phases in their chains.</summary>
    public double ChainPhases(int power) => laws.Sum(law => Math.Pow(law.Compact?.Exits.Length ?? 0, power));

    /// <summary>The slots by which a time is longer in the long run than it is once cut.</summary>
    public double Shortfall(bool isListed) =>
        laws.Select(
                (law, b) =>
                    isListed || law.Compact is null
                        ? process.Share(process.Branches[b]) * process.Branches[b].Law.StopLoss(law.Last * slot) / slot
                        : 0
            )
            .Sum();

    /// <summary>The first slot at which any law is cut.</summary>
    public double FirstCut(bool isListed) =>
        laws.Where((law, b) => (isListed || law.Compact is null) && process.Branches[b].Law.Tail(law.Last * slot) > 0)
            .Select(law => (double)law.Last)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();

    public SlotTimer Timer(bool isListed) =>
        batches is not null
            ? SlotTimer.Of(batches)
            : SlotTimer.Of(
                process,
                Array.ConvertAll(laws, law => (isListed ? null : law.Compact) ?? PhasedLaw.Listed(law.List.Value))
            );

    /// <summary>The relative error of a timer's probabilities, with the rounding of the slots of one time.</summary>
    public double Error(SlotTimer timer) =>
        timer.Branches.Select(branch => branch.Law.RelativeError).DefaultIfEmpty(process.Rounding).Max()
        + (Dense.Epsilon * Length);

    /// <summary>The most that any branch has of E[X^order; X is cut], in slots, counting cuts before a slot.</summary>
    public double CutMoment(int order, bool isListed, double before = double.PositiveInfinity) =>
        laws.Select(
                (law, b) =>
                    (isListed || law.Compact is null) && law.Last < before
                        ? process.Branches[b].Law.UpperMoment(order, law.Last * slot * (1 + Require.Slack))
                        : 0
            )
            .DefaultIfEmpty()
            .Max() / Math.Pow(slot, order);

    /// <summary>The law of a timer's first state, from that of the process's own.</summary>
    public double[] Starting(double[] law) => [.. law, .. new double[States - law.Length]];
}
