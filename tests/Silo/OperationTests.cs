using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace QueueCluster.Tests.Silo;

[Collection(nameof(Cluster))]
public class OperationTests
{
    [SkippableFact]
    public async Task A_silo_that_joins_gets_work_and_one_that_stops_hands_it_back()
    {
        await using var cluster = new Cluster();
        var study = LongStudies.Sweep(2000);
        var first = (await cluster.StartSilosAsync(1))[0];
        var id = await cluster.SubmitHeldAsync(study);
        await cluster.UntilAsync("select count(*) from points", 100);
        await cluster.StartSilosAsync(1);
        await first.SignalAsync("TERM");
        var (code, _, log) = await first.WaitAsync();
        Assert.Equal(0, code);
        Assert.All(
            log.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.NotNull(JsonNode.Parse(line)["LogLevel"])
        );
        await cluster.FinishAsync(id, study);
        Assert.Equal(2, (await cluster.StatusAsync(id))["tasksBySilo"].AsObject().Count);
    }

    [SkippableFact]
    public async Task A_small_study_passes_a_large_one_and_its_rows_can_be_read_with_SQL()
    {
        await using var cluster = new Cluster();
        await cluster.StartSilosAsync(1);
        var large = await cluster.SubmitAsync(
            "queue: {arrivals: {type: poisson, rate: 0.1}, service: {type: pareto, shape: 1.5, min: 1}, capacity: 1e6}\nmeasures: [loss]"
        );
        await cluster.SucceedAsync(
            "run",
            cluster.Scratch.Write("small.yaml", LongStudies.Sweep(3)),
            "--out",
            cluster.Scratch["small.csv"]
        );
        Assert.Equal("running", (string)(await cluster.StatusAsync(large))["state"]);
        Assert.Matches(@"running[\s\S]*done", await cluster.SucceedAsync("list"));

        var loss = await cluster.QueryAsync<double>(
            "select value from result_rows where measure = 'loss' and (swept ->> 'i')::int = 2"
        );
        Assert.Equal(double.Parse(File.ReadAllLines(cluster.Scratch["small.csv"])[3].Split(',')[5], null), loss);
        await cluster.SucceedAsync("delete", large);
        Assert.Equal(2, (await cluster.RunAsync("status", large)).Code);
        Assert.Equal(6, await cluster.QueryAsync<long>("select count(*) from result_rows"));
    }

    [SkippableTheory]
    [InlineData("ENDPOINT", "", "/v1/metrics", "")]
    [InlineData("METRICS_ENDPOINT", "own", "/own", "planner")]
    public async Task A_silo_answers_health_checks_and_sends_metrics(
        string variable,
        string given,
        string path,
        string service
    )
    {
        await using var cluster = new Cluster();
        var (health, collector) = (Cluster.FreePort(), $"http://127.0.0.1:{Cluster.FreePort()}/");
        using var listener = new HttpListener { Prefixes = { collector } };
        listener.Start();
        await cluster.StartSiloAsync(
            ["--health-port", $"{health}"],
            new()
            {
                [$"OTEL_EXPORTER_OTLP_{variable}"] = collector + given,
                ["OTEL_SERVICE_NAME"] = service,
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_METRIC_EXPORT_INTERVAL"] = "200",
                ["no_proxy"] = "127.0.0.1",
            }
        );
        using var http = new HttpClient(new HttpClientHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{health}"),
        };
        Assert.Equal("200 OK", await http.GetStringAsync("/healthz"));
        Assert.Equal("200 OK", await http.GetStringAsync("/readyz"));
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("/other")).StatusCode);

        await cluster.SubmitAsync(LongStudies.Sweep(3));
        await Command.UntilAsync(async () =>
        {
            var request = await listener.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1));
            var body = await new StreamReader(request.Request.InputStream, Encoding.Latin1).ReadToEndAsync();
            request.Response.Close();
            Assert.Equal(path, request.Request.Url.AbsolutePath);
            Assert.Matches($"(?s)service\\.name.{{4}}{(service == "" ? "queuecluster" : service)}", body);
            return body.Contains("queuecluster.points") && body.Contains("queuecluster.backlog");
        });
    }

    [SkippableFact]
    public async Task Silos_and_status_show_who_is_working_and_how_far()
    {
        await using var cluster = new Cluster();
        await cluster.StartSiloAsync(["--threads", "2"]);
        var id = await cluster.SubmitAsync(
            "sweep: {b: [600000, 5]}\n" + LongStudies.Elimination(0).Replace("capacity: 0", "capacity: b")
        );
        await Command.UntilAsync(async () =>
            await cluster.StatusAsync(id) is var status
            && (double?)status["longest"]?["share"] > 0
            && (double)status["longest"]["seconds"] >= 1
            && status["secondsLeft"] is not null
        );
        Assert.Matches(
            @"rate: .* points a.*, about \d+:\d\d left\nrunning: 1 point, the longest \(point 0\) \d+% done after 0:",
            await cluster.SucceedAsync("status", id)
        );
        await cluster.UntilAsync("select sum(tasks) from silos", 1);
        Assert.Matches(@"127\.0\.0\.1:\d+ +active +\d\S+ +2 +1 +\d+ s ago", await cluster.SucceedAsync("silos"));
    }

    [SkippableFact]
    public async Task A_client_without_a_certificate_or_with_a_foreign_one_is_refused()
    {
        await using var cluster = new Cluster();
        var (ours, theirs) = (cluster.Scratch["ours"], cluster.Scratch["theirs"]);
        await cluster.SucceedAsync("certificates", ours);
        await cluster.SucceedAsync("certificates", theirs);
        await Task.WhenAll(cluster.StartSiloAsync(["--tls", ours]), cluster.StartSiloAsync(["--tls", ours]));
        var study = cluster.Scratch.Write("study.yaml", LongStudies.Sweep(50));
        await RefusedAsync("without a certificate");
        await RefusedAsync("not from the authority", "--tls", theirs);

        // Clients that trust the silos, and that do not heed what the silos say of themselves, get no further.
        File.Copy(Path.Combine(ours, "authority.crt"), Path.Combine(theirs, "authority.crt"), overwrite: true);
        await RefusedAsync("none accepts this certificate", "--tls", theirs);
        await cluster.QueryAsync<long>("update silos set name = replace(name, 'tls', 'plain')");
        await RefusedAsync("no silo answers");
        await cluster.QueryAsync<long>("update silos set name = replace(name, 'plain', 'tls')");
        await cluster.SucceedAsync("run", study, "--tls", ours);

        async Task RefusedAsync(string cause, params string[] options)
        {
            var (code, _, errors) = await cluster.RunAsync(["submit", study, .. options]);
            Assert.Equal((3, 0), (code, await cluster.QueryAsync<long>("select count(*) from studies")));
            Assert.Contains(cause, errors);
        }
    }

    [SkippableFact]
    public async Task A_cluster_that_cannot_be_used_is_named_with_the_cause_and_without_the_password()
    {
        await using var cluster = new Cluster();
        var study = cluster.Scratch.Write("study.yaml", LongStudies.Sweep(3));
        await cluster.FailAsync(3, "no silo is running", "submit", study);
        await cluster.FailAsync(3, "refused the login", "list", "--cluster", cluster.Connection + ";Password=hunter2");
        await cluster.FailAsync(
            3,
            "cannot be reached",
            "list",
            "--cluster",
            $"Host=127.0.0.1;Port={Cluster.FreePort()};Password=hunter2"
        );
        await cluster.FailAsync(2, "not valid", "list", "--cluster", "postgres://me:hunter2@127.0.0.1/db");
        await cluster.FailAsync(2, "--help", "list", "Host=127.0.0.1;Password=hunter2");

        await cluster.StartSilosAsync(1);
        await cluster.FailAsync(
            2,
            "is in use",
            "silo",
            "--port",
            $"{await cluster.QueryAsync<int>("select port from silos")}"
        );
        await cluster.QueryAsync<long>("update silos set name = '9.9.9+9/plain'");
        await cluster.FailAsync(3, "is version 9.9.9+9", "submit", study);
        await cluster.FailAsync(
            3,
            "the versions must match",
            "silo",
            "--port",
            $"{Cluster.FreePort()}",
            "--gateway-port",
            $"{Cluster.FreePort()}"
        );
    }

    [Fact]
    public async Task An_address_other_than_loopback_needs_TLS_or_the_flag()
    {
        // An address reserved for documentation. The refusal comes before anything is bound or reached.
        var (code, _, errors) = await Command.RunAsync(
            "silo",
            "--cluster",
            "Host=127.0.0.1;Port=1",
            "--advertise",
            "192.0.2.1"
        );
        Assert.Equal(2, code);
        Assert.Contains("needs --tls DIR, or else --insecure", errors);
    }
}
