namespace QueueCluster.Queueing.Processes;

/// <summary>Measured gaps or service times, in their order.</summary>
internal sealed class Recording
{
    /// <summary>Takes the array as its own.</summary>
    /// <exception cref="ModelException">A time is negative or not finite, or none is above 0.</exception>
    public Recording(double[] times, string name)
    {
        // Compensated, so that the mean of 100 million times keeps its digits.
        var (sum, lost) = (0.0, 0.0);
        foreach (var time in times)
        {
            var term = Require.NotNegative(time, name) - lost;
            var next = sum + term;
            (sum, lost) = (next, next - sum - term);
        }

        (Times, Mean) = (times, sum / times.Length);
        if (!(Mean is > 1e-100 and < 1e100))
        {
            var problem =
                times.Length == 0 ? "there are no times"
                : Mean == 0 ? "all times are 0"
                : $"the mean time is {Require.Show(Mean)}; it must lie between 1e-100 and 1e100";
            throw new ModelException(name, problem);
        }
    }

    public double[] Times { get; }

    public double Mean { get; }

    /// <summary>The usual estimate, with the number of all the times in the denominator.</summary>
    public double Covariance(int lag)
    {
        var (times, mean, sum) = (Times, Mean, 0.0);
        for (var i = lag; i < times.Length; i++)
        {
            sum += (times[i] - mean) * (times[i - lag] - mean);
        }

        return sum / times.Length;
    }
}
