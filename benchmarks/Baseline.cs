using System.Globalization;

namespace QueueCluster.Benchmarks;

/// <summary>What baseline.py reports of a study: its processor time on one thread, and its last value.</summary>
internal sealed record Baseline(double Seconds, double Value)
{
    /// <summary>Debian's, which is the one that python3-scipy serves, unless PYTHON names another.</summary>
    private static readonly string Python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";

    public static async Task<Baseline> OfAsync(string name)
    {
        using var python = new Child(Python, Path.Combine(AppContext.BaseDirectory, "baseline.py"), name);
        var numbers = Array.ConvertAll(
            (await python.FinishAsync()).Split(' '),
            word => double.Parse(word, CultureInfo.InvariantCulture)
        );
        return new(numbers[0], numbers[1]);
    }
}
