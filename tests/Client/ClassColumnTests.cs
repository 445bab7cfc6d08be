using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;
using QueueCluster.Studies;
using static QueueCluster.Tests.References.ClassStudies;

namespace QueueCluster.Tests.Client;

/// <summary>The class in all that the commands write.</summary>
public sealed class ClassColumnTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string[] Store => ["--store", scratch.Folder];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task The_class_reaches_the_files_the_tables_and_the_view_of_a_released_store()
    {
        File.Copy(Repository.PathOf("tests", "releases", "0.1.0", "store.db"), scratch["store.db"]);
        const string Released = "select study || point || swept || position || measure || value from result_rows";
        var before = Query(Released);
        await Command.SucceedAsync(["list", .. Store]);
        Assert.Equal(["1"], Query("select max(version) from format_versions"));

        var text =
            "sweep: {r: [0.3, 0.55]}\n" + Queue("r", Awkward) + "measures: [load, {mean: customers, class: voice}]";
        var (study, id) = (scratch.Write("study.yaml", text), new StudySource(text).Id());
        var table = await Command.SucceedAsync(["run", study, "--out", scratch["a.json"], .. Store]);
        Assert.Matches(@"r +class +load +mean\(customers\) *\n.*\n +0.3 +voice +0.2 +0.25 *\n", table);
        Assert.Matches(@"\n +0.55 +all customers +0.75 *\n", table);

        // Without a table to print, stored rows would be copied as text.
        var csv = (await Command.SucceedAsync(["results", id, .. Store])).Split('\n');
        Assert.Equal("r,class,measure,time,customer,at,value,error,method,note", csv[0]);
        Assert.StartsWith("0.3,voice,load,,,,0.2", csv[1]);
        Assert.StartsWith("0.3,\"a, \"\"b\"\" </td><script>'é\\\",load,,,,0.", csv[2]);
        Assert.StartsWith("0.3,,load,,,,0.5", csv[3]);

        string[] classes = ["voice", Awkward, "", "voice", "voice", Awkward, "", "voice"];
        var rows = JsonNode.Parse(File.ReadAllText(scratch["a.json"]))["rows"].AsArray();
        Assert.Equal(csv[0].Split(','), rows[0].AsObject().Select(cell => cell.Key));
        Assert.Equal(classes, rows.Select(row => (string)row["class"]));

        Assert.Equal(classes, Query($"select class from result_rows where study = '{id}' order by point, position"));
        Assert.Equal("class", Query("select name from pragma_table_info('result_rows')")[^1]);
        Assert.NotEmpty(before);
        Assert.Equal(before.Order(), Query($"{Released} where study <> '{id}' and class = ''").Order());

        var status = JsonNode.Parse(await Command.SucceedAsync(["status", id, "--json", .. Store]));
        Assert.Equal(0.5, (double)status["measures"]["load"]["min"], 1e-12);
        Assert.Equal(0.55, (double)status["classes"][Awkward]["load"]["max"], 1e-12);
        Assert.Null(status["measures"]["mean(customers)"]);
        Assert.Matches(
            @"voice +load +0.2 +0.2 .*\n.*load +0.3 +0.55 .*\n +all customers +load +0.5 +0.75 ",
            await Command.SucceedAsync(["status", id, .. Store])
        );
    }

    [Fact]
    public async Task Check_gives_the_load_of_each_class()
    {
        var study = scratch.Write("study.yaml", "sweep: {r: [0.3, 0.55]}\n" + Queue("r") + "measures: [load]");
        Assert.Contains(
            "load:   0.5 to 0.75\nclass:  voice, load 0.2\nclass:  web, load 0.3 to 0.55\npoints: 2\nrows:   6\n",
            (await Command.SucceedAsync("check", study)).ReplaceLineEndings("\n")
        );
    }

    [Fact]
    public async Task Verify_sets_each_class_beside_its_simulation()
    {
        var study = scratch.Write("study.yaml", Queue() + "measures: [{mean: sojourn}]\nsimulation: {customers: 5000}");
        Assert.Matches(
            @"voice +mean\(sojourn\) +1.25 .*agrees *\n +web +mean\(sojourn\) +2.5 .*agrees *\n"
                + " +all customers .* 2 .*agrees",
            await Command.SucceedAsync(["verify", study, .. Store])
        );
    }

    [Fact]
    public async Task A_study_without_classes_has_no_such_column_but_may_sweep_that_name()
    {
        const string Text = """
            sweep: {class: [0.25]}
            queue: {arrivals: {type: poisson, rate: class}, service: {type: exponential, mean: 1}}
            measures: [load]
            """;
        Assert.StartsWith(
            "class,measure,time,customer,at,value,error,method,note\n0.25,load,,,,0.25,",
            await Command.SucceedAsync(
                ["run", scratch.Write("a.yaml", Text), "--out", "-", "--stats", scratch["s.json"], .. Store]
            )
        );
        Assert.DoesNotContain("class", File.ReadAllText(scratch["s.json"]));
    }

    private List<string> Query(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={scratch["store.db"]};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using var reader = command.ExecuteReader();
        var cells = new List<string>();
        while (reader.Read())
        {
            cells.Add(reader.IsDBNull(0) ? null : reader.GetString(0));
        }

        return cells;
    }
}
