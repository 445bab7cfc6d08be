using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The stationary law of a <see cref="BirthDeathChain"/>, by linear level reduction from the top with GTH pivots. Alike
/// levels are jumped over by <see cref="LevelStretch"/>es; if they never end, the law there is matrix-geometric (Neuts
/// 1981). Nothing is subtracted, so every probability keeps its relative accuracy at any load.
/// </summary>
/// <remarks>With m phases, a level that is unlike the others costs m³ and keeps m² numbers.</remarks>
internal sealed class BirthDeathLaw : ILevelLaw
{
    /// <summary>
    /// A stretch is not doubled once one way through it is this much rarer than a step, lest that underflow.
    /// </summary>
    private const double Rare = 1e-40;

    /// <summary>The numbers that a run of levels leaves, 8 MB, unless one level has more.</summary>
    private const double RunSize = 1 << 20;

    private const int UsualDoublings = 12;

    private readonly BirthDeathChain chain;
    private readonly Budget budget;
    private readonly ScaledRows scaled = new();

    private BirthDeathLaw(BirthDeathChain chain, Budget budget) => (this.chain, this.budget) = (chain, budget);

    public List<double[]> Rows => scaled.Rows;

    public double[] Bottom { get; private set; } = [];

    public MatrixPowers? Beyond { get; private set; }

    public double Rounding => Dense.Epsilon * (8 + (2 * Math.Sqrt(Rows[^1].Length)));

    public static async Task<BirthDeathLaw> SolveAsync(BirthDeathChain chain, Budget budget, LevelSource source)
    {
        var law = new BirthDeathLaw(chain, budget);
        await law.SolveAsync(source);
        return law;
    }

    private async Task SolveAsync(LevelSource source)
    {
        // Jumping pays once it saves more levels than its doublings cost.
        var listed = chain.AlikeFrom is { } alike && !(chain.Top < alike + 24) ? alike : chain.Top!.Value;
        var hops = new Stack<(LevelStretch Stretch, double[] Onward)>();
        var returns = listed == chain.Top ? [] : ReturnsFromAlike(listed, hops);
        var stays = new double[listed + 1][];
        var cost = Enumerable.Range(1, listed).Sum(level => 2 * Math.Pow(chain.Phases(level), 3));
        for (var highest = listed; highest > 0;)
        {
            var count = (int)Math.Clamp(RunSize / Math.Pow(chain.Phases(highest), 2), 1, highest);
            (var reduced, returns) = await source(new(chain.Top ?? -1, highest, highest - count + 1, returns), cost);
            Array.ForEach(reduced, level => stays[highest--] = level);
        }

        var empty = chain.DenseMoves(0, 0);
        Dense.AddScaled(1, returns, empty);
        Bottom =
            MarkovChain.Stationary(empty)
            ?? throw new SolveException(
                "the states form more than one closed class, so the long run depends on the start"
            );
        scaled.Add([.. Bottom], 0);
        for (var level = 1; level <= listed; level++)
        {
            scaled.Add(Dense.Multiply(chain.After(Rows[^1], level - 1, level), stays[level]), scaled.LastExponent);
        }

        foreach (var (stretch, onward) in hops)
        {
            var (upper, exponent, between) = (
                Dense.Multiply(Rows[^1], onward),
                scaled.LastExponent,
                new List<double[]>()
            );
            stretch.Fill(Rows[^1], upper, between);
            between.Append(upper).ToList().ForEach(row => scaled.Add(row, exponent));
        }

        scaled.Normalise(last => Beyond is null ? 0 : Dense.Sum(Beyond.Summed(Beyond.Times(last, 1))));
    }

    /// <summary>The rates of rising from the first alike level and coming back to it.</summary>
    private double[] ReturnsFromAlike(int first, Stack<(LevelStretch, double[])> hops)
    {
        var within = chain.DenseMoves(first + 1, first + 1);
        var step = new LevelStretch(chain.DenseMoves(first, first + 1), chain.DenseMoves(first + 1, first));
        var stretches = new List<LevelStretch> { step };
        var cost = 8 * Math.Pow(within.Length, 1.5);
        var checkpoints = new Checkpoints(
            budget,
            cost * Math.Min(UsualDoublings, Math.Log2(chain.Top ?? int.MaxValue)),
            "stretches",
            [chain.Top ?? -1],
            within,
            step.Rises,
            step.Falls
        );
        foreach (var parts in checkpoints.Recall()?.Chunk(7) ?? [])
        {
            stretches.Add(new(parts, stretches[^1]));
        }

        while (
            stretches[^1].Rises.Max() > Rare * step.Rises.Max()
            && stretches[^1].Falls.Max() > Rare * step.Falls.Max()
            && !(2 * stretches[^1].Length > chain.Top - first)
        )
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            budget.Reserve(8.0 * within.Length * ((7 * stretches.Count) + 12), "the servers or the phases");
            stretches.Add(
                stretches[^1].Length < 1L << 61
                    ? new(stretches[^1], within)
                    : throw new LimitException("the load is too close to 1")
            );

            // Without a top no stretch is filled, so only the longest is needed.
            var needed = chain.Top is null ? 1 : stretches.Count - 1;
            if (checkpoints.IsDue(cost, 6.0 * within.Length * needed))
            {
                checkpoints.Keep([.. stretches.TakeLast(needed).SelectMany(stretch => stretch.Parts)]);
            }
        }

        if (chain.Top is not { } level)
        {
            Beyond = new(
                Dense.Multiply(step.Rises, chain.Stays(first + 1, stretches[^1].LowerReturns, step.Falls)),
                budget
            );
            return stretches[^1].LowerReturns;
        }

        var returns = new double[within.Length];
        while (level > first)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            budget.Reserve(
                8.0 * within.Length * (hops.Count + (7 * stretches.Count)),
                "the servers, the phases or the capacity"
            );
            var stretch = stretches.FindLast(longest => longest.Length <= level - first)!;
            Dense.AddScaled(1, stretch.UpperReturns, returns);
            var onward = Dense.Multiply(stretch.Rises, chain.Stays(level, returns, stretch.Falls));
            returns = [.. stretch.LowerReturns];
            Dense.MultiplyAdd(onward, stretch.Falls, returns, Dense.Order(within));
            hops.Push((stretch, onward));
            level -= (int)stretch.Length;
        }

        return returns;
    }
}
