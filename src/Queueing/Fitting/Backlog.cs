using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Walks;

namespace QueueCluster.Queueing.Fitting;

/// <summary>The number of customers that arrivals find: its mean, and the point that 1% reach.</summary>
internal readonly record struct Backlog(double Mean, double Percentile)
{
    private const double Rare = 0.01;

    /// <summary>From the count of arrivals that found each number.</summary>
    public static Backlog Of(List<int> found)
    {
        var tails = Dense.SumsFromEnd([.. found.Select(count => (double)count), 0], 1);
        Dense.Scale(tails, 1 / tails[0]);
        var level = Array.FindLastIndex(tails, tail => tail >= Rare);
        return new(Dense.Sum(tails) - 1, Between(level, tails[level], tails[level + 1]));
    }

    /// <summary>
    /// Of a chain against exponential times, at each load. That is a quasi-birth-and-death process, with the law x R^n.
    /// Its cost is some hundred products of the order of the phases, however slowly the states change.
    /// </summary>
    public static Backlog[] Of(HiddenChain chain, Side side, double[] loads)
    {
        var unit = chain.WithMean(1);
        var process = Process.SemiMarkov(
            [.. unit.Transitions.Chunk(unit.States())],
            [.. unit.Laws.Select(law => side == Side.Arrivals ? law.Times(1) : TimesExponential(law))]
        );
        var phases = PhaseProcess.TryCreate(process, Require.MostStates)!;
        var identity = Dense.Identity(phases.Phases);
        return Array.ConvertAll(
            loads,
            load =>
                side == Side.Arrivals
                    ? Solve(phases.Moves, phases.Moves, Dense.Scaled(identity, 1 / load), phases.Events)
                    : Solve(new double[identity.Length], phases.Moves, phases.Events, Dense.Scaled(identity, load))
        );
    }

    /// <summary>A gamma time multiplied by an exponential one, to three moments: the gamma law's two-point Gauss rule.</summary>
    private static Distribution TimesExponential(StateLaw law)
    {
        var mean = Math.Max(law.Mean, 1e-6);
        if (law.Shape == 0)
        {
            return Distribution.Exponential(mean);
        }

        var root = Math.Sqrt(law.Shape + 1);
        var lower = (1 + (1 / root)) / 2;
        return Distribution.Hyperexponential(
            [lower, 1 - lower],
            [mean * root * (root - 1) / law.Shape, mean * root * (root + 1) / law.Shape]
        );
    }

    private static Backlog Solve(double[] idle, double[] level, double[] down, double[] up)
    {
        var order = Dense.Order(level);
        var returns = Dense.Multiply(up, Doubling.Passage(level, down, up, order, 1e-12, default));
        var busy = level.Zip(returns, (stay, back) => stay + back).ToArray();
        var rate = Dense.Multiply(up, StateReduction.Visits(busy, Dense.RowSums(down, order)));
        var empty = MarkovChain.Stationary([.. idle.Zip(returns, (stay, back) => stay + back)]);
        if (empty is null || PerronRoot.Resolvent(rate) is not { } sum)
        {
            return new(double.PositiveInfinity, double.PositiveInfinity);
        }

        // P(N ≥ n) is x R^n times this column.
        var column = Dense.Apply(sum, Dense.RowSums(up, order));
        Dense.Scale(column, 1 / Dense.Dot(empty, column));
        var mean = Dense.Dot(Dense.Multiply(empty, rate), Dense.Apply(sum, column));
        var powers = new List<double[]> { rate };
        while (powers.Count < 50 && Dense.Dot(Dense.Multiply(empty, powers[^1]), column) >= Rare)
        {
            powers.Add(Dense.Multiply(powers[^1], powers[^1]));
        }

        var (reached, row) = (0.0, empty);
        for (var bit = powers.Count - 1; bit >= 0; bit--)
        {
            var further = Dense.Multiply(row, powers[bit]);
            (reached, row) = Dense.Dot(further, column) >= Rare ? (reached + (1L << bit), further) : (reached, row);
        }

        return new(mean, Between(reached, Dense.Dot(row, column), Dense.Dot(Dense.Multiply(row, rate), column)));
    }

    /// <summary>Where the tail passes 1%, if it falls geometrically between two levels. That keeps the point continuous.</summary>
    private static double Between(double level, double tail, double next) =>
        level + (Math.Log(tail / Rare) / Math.Log(tail / Math.Max(next, 1e-9)));
}
