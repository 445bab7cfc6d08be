using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Levels;

/// <summary>The error of a stationary law found without subtraction.</summary>
internal static class LevelErrors
{
    /// <summary>The same as absolute errors, with what underflow and a least fall may add.</summary>
    public static double[] Absolute(double[] mass, double[] relative, bool hasLeastFall) =>
        [
            .. mass.Select(
                (p, level) =>
                    (p * relative[level])
                    + (
                        hasLeastFall ? LevelElimination.LeastFall * 1e6
                        : p < 1e-290 ? 1e-305
                        : 0
                    )
            ),
        ];

    /// <summary>
    /// The relative error of each level's probability. A ratio of two levels errs by at most the error of one level
    /// times their distance, so after normalising, a level errs by that times its mean distance from the others.
    /// </summary>
    /// <param name="mass">The probability of each level.</param>
    /// <param name="phases">The number of phases.</param>
    /// <param name="blockError">The relative error of the blocks.</param>
    public static double[] Relative(ReadOnlySpan<double> mass, int phases, double blockError)
    {
        var perLevel = (2 * blockError) + (Dense.Epsilon * (2 + phases));
        var errors = new double[mass.Length];
        double distance = 0,
            below = 0;
        for (var level = 0; level < mass.Length; level++)
        {
            distance += level * mass[level];
        }

        for (var level = 0; level < mass.Length; level++)
        {
            errors[level] = (perLevel * (3 + distance)) + (Dense.Epsilon * Math.Sqrt(mass.Length));
            below += mass[level];
            distance += below - (1 - below);
        }

        return errors;
    }
}
