using QueueCluster.Queueing.Jobs;

namespace QueueCluster.Tests.Queueing.Methods.Servers;

/// <summary>The loops for batches and for general gaps go on from their checkpoints to the same bits.</summary>
public class CheckpointTests
{
    [Theory]
    [InlineData("batch-levels")]
    [InlineData("phased-levels")]
    [InlineData("services-in-gap")]
    public async Task A_loop_goes_on_from_its_last_checkpoint(string loop)
    {
        var service = Process.Independent(Distribution.Erlang(3, 1));
        var queue =
            loop == "batch-levels"
                ? new QueueModel(Process.Poisson(1), service, 200)
                    .WithServers(7)
                    .WithBatch(Distribution.Binomial(20, 0.3))
                : new QueueModel(Process.Independent(Distribution.Lognormal(1, 1)), service, 900);
        var journal = new Notebook();
        var whole = await SolveAsync();
        Assert.Contains(journal.Pages.Keys, key => key.StartsWith(loop, StringComparison.Ordinal));
        var reports = journal.Reports;
        Assert.Equal(whole, await SolveAsync());
        Assert.InRange(journal.Reports - reports, 0, reports - 1);
        Assert.Equal(Solver.Solve(queue, [new(Quantity.Loss)]), whole);

        Task<Result[]> SolveAsync() =>
            new Plan(queue, [new(Quantity.Loss)], new(), default, journal: journal).SolveAsync(new LocalSite());
    }

    private sealed class Notebook : Journal
    {
        public Dictionary<string, double[]> Pages { get; } = [];

        public int Reports { get; private set; }

        public override double Pace => 0.001;

        public override double[] Recall(string key) => Pages.GetValueOrDefault(key)?.ToArray();

        public override void Keep(string key, double[] state) => Pages[key] = [.. state];

        public override void Report(double share) => Reports++;
    }
}
