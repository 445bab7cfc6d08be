using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Benchmarks;

/// <summary>
/// Runs studies on three silos while seeded faults rain on them, and holds each CSV to that of an embedded run. A silo
/// that ends is started again, as a supervisor would.
/// </summary>
/// <param name="cluster">The silos.</param>
/// <param name="restart">A shell command that restarts the database.</param>
internal sealed class Soak(LocalCluster cluster, string restart)
{
    /// <summary>Points that are heavy, cheap, split into pieces, iterated on sides, and searched.</summary>
    private static readonly string[] Studies =
    [
        "heavy-points",
        "many-points",
        "heavy-inversion",
        "lindley",
        "week-of-staffing",
    ];

    public Dictionary<string, int> Faults { get; } = [];

    public int Finished { get; private set; }

    /// <summary>The studies that ended otherwise than the embedded run, each with how.</summary>
    public List<string> Wrong { get; } = [];

    public static async Task BenchmarkAsync()
    {
        if (!LocalCluster.IsPossible || Environment.GetEnvironmentVariable("QUEUECLUSTER_RESTART") is not { } restart)
        {
            Console.WriteLine(
                $"{ClusterBenchmarks.NeedsCluster}, and QUEUECLUSTER_RESTART to the command that restarts that database"
            );
            return;
        }

        await using var cluster = await LocalCluster.StartAsync(3);
        var soak = new Soak(cluster, restart);
        await soak.RunAsync(200, seed: 1);
        Console.WriteLine($"  faults: {string.Join(", ", soak.Faults.Select(fault => $"{fault.Value} {fault.Key}"))}");
        Console.WriteLine(
            $"  {soak.Finished} studies finished; {soak.Wrong.Count} differ from the embedded run or gave a point up"
        );
        soak.Wrong.ForEach(wrong => Console.WriteLine($"  WRONG {wrong}"));
    }

    public async Task RunAsync(int faults, int seed)
    {
        var expected = new List<byte[]>();
        foreach (var study in Studies)
        {
            var csv = cluster.Write($"{study}.csv", "");
            using var embedded = new Child(
                cluster.Command,
                "run",
                Timing.StudyPath(study),
                "--store",
                csv + ".store",
                "--out",
                csv
            );
            await embedded.FinishAsync();
            expected.Add(File.ReadAllBytes(csv));
        }

        using var over = new CancellationTokenSource();
        var (supervising, raining) = (SuperviseAsync(over.Token), RainAsync(faults, new(seed)));
        try
        {
            // Two at once, so that one is running while the other is being compared.
            await Task.WhenAll(RepeatAsync(0), RepeatAsync(1), raining);
        }
        finally
        {
            await over.CancelAsync();
            await supervising;
        }

        async Task RepeatAsync(int parity)
        {
            for (var turn = parity; !raining.IsCompleted; turn = turn + 2 < Studies.Length ? turn + 2 : parity)
            {
                await CompareAsync(Studies[turn], expected[turn]);
            }
        }
    }

    private async Task CompareAsync(string study, byte[] expected)
    {
        var id = await InsistAsync("submit", Timing.StudyPath(study));
        var progress = await Patiently.GetAsync(() => cluster.ProgressAsync(id), default);
        for (
            ;
            progress.State == StudyState.Running;
            progress = await Patiently.GetAsync(() => cluster.ProgressAsync(id), default)
        )
        {
            await Task.Delay(250);
        }

        var csv = cluster.Write($"{id}.csv", "");
        var isWhole = progress is { State: StudyState.Done, Tally.Failed: 0 };
        _ = isWhole ? await InsistAsync("results", id, "--out", csv) : "";
        lock (Wrong)
        {
            Finished++;
            Wrong.AddRange(
                File.ReadAllBytes(csv).AsSpan().SequenceEqual(expected)
                    ? []
                    : [$"{study}: {progress.State}, {progress.Tally.Failed} failed {progress.Fault}"]
            );
        }

        // Its rows go with it, so that the next turn solves them again.
        await InsistAsync("delete", id);
    }

    /// <summary>Repeats a command that could not reach the cluster. A deletion that is repeated may find nothing left.</summary>
    private async Task<string> InsistAsync(params string[] arguments)
    {
        for (var tries = 1; ; tries++)
        {
            using var client = new Child(cluster.Command, [.. arguments, "--cluster", cluster.Connection]);
            var code = await client.WaitAsync(TimeSpan.MaxValue);
            if (code == 2 && tries > 1 && arguments[0] == "delete")
            {
                return "";
            }

            if (code != 3 || tries == 30 || client.Errors.Contains("damaged"))
            {
                return (await client.FinishAsync()).Trim();
            }
        }
    }

    private async Task RainAsync(int faults, Random random)
    {
        // Kinds are dealt as from a deck of cards, so that a short run has all of them too.
        string[] deck = ["KILL", "KILL", "KILL", "STOP", "STOP", "TERM", "TERM", "restart"];
        var thaws = new List<Task>();
        for (var fault = 0; fault < faults; fault++)
        {
            await Task.Delay(random.Next(1000, 4000));
            random.Shuffle(deck.AsSpan(fault % deck.Length));
            var (kind, place, length) = (deck[fault % deck.Length], random.Next(3), random.Next(500, 8000));
            Faults[kind] = Faults.GetValueOrDefault(kind) + 1;
            if (kind == "restart")
            {
                using var restarting = new Child("sh", "-c", restart);
                await restarting.FinishAsync();
                continue;
            }

            var victim = cluster.Silos[place];
            await victim.SignalAsync(kind);
            thaws.AddRange(kind == "STOP" ? [ThawAsync(victim, length)] : []);
        }

        await Task.WhenAll(thaws);

        static async Task ThawAsync(Child silo, int milliseconds)
        {
            await Task.Delay(milliseconds);
            await silo.SignalAsync("CONT");
        }
    }

    /// <summary>Those that ended are kept until the cluster is disposed, since a fault may still be on its way to them.</summary>
    private async Task SuperviseAsync(CancellationToken over)
    {
        var ended = new List<Child>();
        while (!over.IsCancellationRequested)
        {
            for (var place = 0; place < cluster.Silos.Count; place++)
            {
                if (cluster.Silos[place].HasExited)
                {
                    ended.Add(cluster.Silos[place]);
                    cluster.Silos[place] = cluster.NewSilo();
                }
            }

            await Task.Delay(100, CancellationToken.None);
        }

        cluster.Silos.AddRange(ended);
    }
}
