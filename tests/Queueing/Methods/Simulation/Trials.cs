namespace QueueCluster.Tests.Queueing.Methods.Simulation;

/// <summary>Short simulations, and how they are held against true values.</summary>
internal static class Trials
{
    public static IReadOnlyList<Result> Simulate(
        QueueModel queue,
        Measure[] measures,
        int customers = 8000,
        int seed = 1
    ) =>
        Solver.Solve(
            queue,
            measures,
            new()
            {
                Method = Method.Simulation,
                Simulation = new()
                {
                    Customers = customers,
                    Replications = 16,
                    Seed = seed,
                },
            }
        );

    /// <summary>
    /// Each value is trusted, sharp enough to tell something, and within an interval that misses once in 3,000.
    /// </summary>
    public static void Agree(
        QueueModel queue,
        IEnumerable<(Measure Measure, double Value)> truths,
        int customers = 8000
    )
    {
        var listed = truths.ToArray();
        Assert.All(
            listed.Zip(Simulate(queue, [.. listed.Select(truth => truth.Measure)], customers)),
            pair =>
            {
                Expect.Covers(pair.First.Value, pair.Second, 0.6 * (pair.Second.Estimate?.Error ?? 0));
                Assert.InRange(pair.Second.Estimate.Value.Error, 0, (0.3 * pair.First.Value) + 0.01);
            }
        );
    }

    /// <summary>For a queue that leaves nothing to chance.</summary>
    public static void Exactly(QueueModel queue, (Measure Measure, double Value)[] truths) =>
        Assert.Equal(
            truths.Select(truth => Math.Round(truth.Value, 9)),
            Simulate(queue, [.. truths.Select(truth => truth.Measure)], 1000)
                .Select(result => Math.Round(result.Value(), 9))
        );

    /// <summary>The measures of a class, or of all, have the values that the solvers give for another queue.</summary>
    public static void Match(QueueModel queue, string name, QueueModel plain, params Measure[] measures) =>
        Agree(
            queue,
            Solver.Solve(plain, measures).Select(exact => (exact.Measure with { Class = name }, exact.Value()))
        );

    public static Measure Mean(Quantity quantity, string name = null, double? time = null, int? customer = null) =>
        new(Statistic.Mean, quantity, time: time, customer: customer) { Class = name };

    public static Process Fixed(double time) => Process.Independent(Distribution.Deterministic(time));

    public static CustomerClass Poisson(string name, double rate, Distribution service) =>
        new(name, Process.Independent(service)) { Arrivals = Process.Poisson(rate) };
}
