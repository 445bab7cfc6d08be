using System.Text.RegularExpressions;

namespace QueueCluster.Tests.Silo;

[Collection(nameof(Cluster))]
public class UpgradeTests
{
    /// <summary>The dump holds two finished studies, and one whose only silo was killed inside a point.</summary>
    [SkippableFact]
    public async Task A_released_database_gives_its_results_and_a_new_silo_finishes_its_open_study()
    {
        await using var cluster = new Cluster();
        var folder = Repository.PathOf("tests", "releases", "0.1.0", "postgres");
        var dump = File.ReadLines(Path.Combine(folder, "dump.sql")).Where(line => !line.StartsWith('\\'));
        await cluster.QueryAsync<long>(Regex.Replace(string.Join('\n', dump), @"\breleased(?=[.;])", cluster.Schema));
        foreach (var expected in Directory.GetFiles(folder, "*.csv"))
        {
            Assert.Equal(
                File.ReadAllText(expected),
                await cluster.SucceedAsync("results", Path.GetFileNameWithoutExtension(expected))
            );
        }

        // A user's own view must not stand in the way of the migration.
        await cluster.QueryAsync<long>(
            $"create view {cluster.Schema}.own as select value from {cluster.Schema}.result_rows"
        );
        await cluster.StartSiloAsync([]);
        await cluster.SucceedAsync("watch", ReleaseTests.KilledId);
        await ReleaseTests.AssertResumedAsync(await cluster.SucceedAsync("results", ReleaseTests.KilledId));

        var study = ClassStudies.Queue(second: ClassStudies.Awkward) + "measures: [load]";
        var table = await cluster.SucceedAsync("run", cluster.Scratch.Write("classes.yaml", study));
        var id = new QueueCluster.Studies.StudySource(study).Id();
        Assert.Matches(@"voice +load +0.2 ", table);
        Assert.Equal(0.2, (double)(await cluster.StatusAsync(id))["classes"]["voice"]["load"]["max"], 1e-12);
        Assert.Equal(
            $"voice|{ClassStudies.Awkward}|",
            await cluster.QueryAsync<string>(
                $"select string_agg(class, '|' order by position) from result_rows where study = '{id}'"
            )
        );
        Assert.Equal(
            2,
            await cluster.QueryAsync<long>("select count(*) from result_rows where class is distinct from ''")
        );
    }
}
