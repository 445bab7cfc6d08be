namespace QueueCluster.Tests;

/// <summary>What users stored with a release opens whole. Each folder holds a store and, by study id, its results. None is ever edited.</summary>
public class ReleaseTests
{
    public static TheoryData<string> Stores => Repository.Files(Path.Combine("tests", "releases"), "store.db");

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_released_store_gives_its_results_and_reports(string store)
    {
        using var scratch = new Scratch();
        File.Copy(Repository.PathOf(store), scratch["store.db"]);
        var results = Directory.GetFiles(Path.GetDirectoryName(Repository.PathOf(store)), "*.csv");
        Assert.NotEmpty(results);
        foreach (var expected in results)
        {
            var id = Path.GetFileNameWithoutExtension(expected);
            await Command.SucceedAsync(
                "results",
                id,
                "--store",
                scratch.Folder,
                "--out",
                scratch["a.csv"],
                "--out",
                scratch["a.html"]
            );
            Assert.Equal(File.ReadAllText(expected), File.ReadAllText(scratch["a.csv"]));
            Assert.Contains("<h2>Results</h2>", File.ReadAllText(scratch["a.html"]));
        }
    }
}
