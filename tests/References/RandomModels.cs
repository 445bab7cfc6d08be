namespace QueueCluster.Tests.References;

/// <summary>Seeded random inputs for property tests.</summary>
internal static class RandomModels
{
    public static TheoryData<int> Seeds(int count) => [.. Enumerable.Range(1, count)];

    public static double Between(this Random random, double low, double high) =>
        low + ((high - low) * random.NextDouble());

    public static double[] Probabilities(this Random random, int count)
    {
        var weights = Enumerable.Range(0, count).Select(_ => Math.Pow(random.Between(0.1, 1), 3)).ToArray();
        return [.. weights.Select(weight => weight / weights.Sum())];
    }

    /// <summary>An irreducible chain that has zeros, may be periodic, and may keep its state for long.</summary>
    public static double[][] Transitions(this Random random, int states)
    {
        var stay = random.Next(3) == 0 ? random.Between(0.5, 0.97) : 0;
        return
        [
            .. Enumerable
                .Range(0, states)
                .Select(i =>
                {
                    var row = random
                        .Probabilities(states)
                        .Select((p, j) => j == (i + 1) % states || random.Next(3) > 0 ? p : 0)
                        .ToArray();
                    return row.Select((p, j) => ((1 - stay) * p / row.Sum()) + (i == j ? stay : 0)).ToArray();
                }),
        ];
    }

    public static Distribution PhaseLaw(this Random random, double mean) =>
        random.Next(3) switch
        {
            0 => Distribution.Exponential(mean),
            1 => Distribution.Erlang(random.Next(2, 4), mean),
            _ => Distribution.Hyperexponential([0.8, 0.2], [mean / 2, 3 * mean]),
        };

    public static Distribution AnyLaw(this Random random, double mean) =>
        random.Next(6) switch
        {
            0 => Distribution.Deterministic(mean),
            1 => Distribution.Gamma(random.Between(0.4, 5), mean),
            2 => Distribution.Uniform(mean / 2, 1.5 * mean),
            3 => Distribution.Weibull(random.Between(1.2, 3), mean),
            4 => Distribution.Exponential(mean / 2).Shift(mean / 2),
            _ => random.PhaseLaw(mean),
        };

    public static Distribution WholeLaw(this Random random, int least, int most) =>
        Distribution.Discrete(
            [.. Enumerable.Range(0, 3).Select(_ => (double)random.Next(least, most + 1))],
            random.Probabilities(3)
        );

    public static Process SemiMarkov(this Random random, int states, Func<Distribution> law) =>
        random.Next(3) == 0
            ? Process.SemiMarkov(
                random.Transitions(states),
                [.. Enumerable.Range(0, states).Select(_ => Enumerable.Range(0, states).Select(_ => law()).ToArray())]
            )
            : Process.SemiMarkov(random.Transitions(states), [.. Enumerable.Range(0, states).Select(_ => law())]);
}
