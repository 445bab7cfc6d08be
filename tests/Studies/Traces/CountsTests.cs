using QueueCluster.Queueing.Fitting;
using QueueCluster.Studies;
using QueueCluster.Studies.Traces;

namespace QueueCluster.Tests.Studies.Traces;

/// <summary>Counts in intervals, and a trace's profile over time.</summary>
public sealed class CountsTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("0,5\n60,0\n120,7", "", "5,0,7")]
    [InlineData("120,7\n0,5\n61,0", "", "5,0,7")]
    [InlineData("0,5\n60,NA\n120,7\n180,1\n360,2", "zero", "5,0,7,1,0,0,2")]
    [InlineData("0,5\n60,NA\n120,7\n180,1\n360,2", "skip", "5,7,1,2")]
    public void Each_arrival_lies_in_its_interval_and_the_rate_is_exact(string rows, string missing, string expected)
    {
        var trace = Read(rows, missing == "" ? null : TraceOptions.Remedies[missing]);
        var (counts, time) = (new int[expected.Split(',').Length], 0.0);
        foreach (var gap in trace.Times[..^1])
        {
            counts[(int)((time += gap) / 60)]++;
        }

        counts[^1]++;
        Assert.Equal(expected, string.Join(',', counts));
        Assert.Equal(60.0 * counts.Length, trace.Times.Sum(), 1e-9);
        Assert.Contains(trace.Doubts, doubt => doubt.Contains("taken as random"));
    }

    [Theory]
    [InlineData("8", "9", 3600)]
    [InlineData("30", "100", 1800)]
    [InlineData("08:45-09:00", "09:00-09:15", 900)]
    public void Beside_a_date_an_interval_may_be_an_hour_or_packed_or_a_range(
        string first,
        string second,
        double length
    )
    {
        var file = scratch.Write("counts", $"day,t,n\n2026-03-17,{first},5\n2026-03-17,{second},7");
        var options = new TraceOptions
        {
            Column = "n",
            Holds = Holds.Counts,
            Time = "t",
            Date = "day",
        };
        Assert.Equal(length, TraceReader.Read(file, options, default).Histogram.Interval);
    }

    [Theory]
    [InlineData("0,5\n60,2.5", "line 3: .*no count")]
    [InlineData("0,5\n60,2\n60,3", "line 4: .*counted on line 3")]
    [InlineData("0,5\n60,2\n120,3\n210,1", "line 5: .*equal intervals")]
    [InlineData("0,5", "one count")]
    [InlineData("0,0\n60,0", "all counts are 0")]
    public void What_is_no_table_of_counts_is_refused(string rows, string message) =>
        Assert.Matches(message, Assert.Throws<TraceException>(() => Read(rows, null)).In(""));

    /// <summary>
    /// Minutes of two rates in runs of random length. Served at twice the mean rate, the bursts build up a backlog as a
    /// fluid would, whose mean is known from the counts alone.
    /// </summary>
    [Theory]
    [InlineData(30)]
    [InlineData(3_000_000)]
    public void Counts_are_fitted_with_their_bursts_however_large_they_are(int perMinute)
    {
        var (random, isHigh) = (new Random(1), false);
        var counts = Enumerable
            .Range(0, 3000)
            .Select(_ => (isHigh ^= random.NextDouble() < (isHigh ? 0.1 : 0.02)) ? 10.0 * perMinute : perMinute)
            .ToArray();
        var (served, backlog, area) = (2 * counts.Average(), 0.0, 0.0);
        foreach (var count in counts)
        {
            var next = Math.Max(0, backlog + count - served);
            (area, backlog) = (area + ((backlog + next) / 2), next);
        }

        var trace = Read(string.Join('\n', counts.Select((count, i) => $"{60 * i},{count}")), null);
        var chain = new FitReview(trace, Side.Arrivals, 2, default).Chain;
        Assert.Equal(1, chain.Mean() * counts.Average() / 60, 1e-9);
        var queue = new QueueModel(chain.ToProcess(1), Process.Independent(Distribution.Exponential(60 / served)));
        Assert.InRange(
            Expect.One(queue, new(Statistic.Mean, Quantity.Customers), accuracy: 1e-2).Value() / (area / counts.Length),
            0.7,
            1.4
        );
    }

    [Fact]
    public async Task A_printed_schedule_brings_the_log_s_arrivals_in_each_of_its_rows()
    {
        // Poisson arrivals at 1, 4 and 0.5 a second, for ten minutes each.
        double[] rates = [1, 4, 0.5];
        var random = new Random(1);
        var times = rates
            .SelectMany(
                (rate, row) => Enumerable.Range(0, (int)(600 * rate)).Select(_ => 600 * (row + random.NextDouble()))
            )
            .Order();
        var file = scratch.Write("log", References.Traces.Lines(times));
        var yaml = await Command.SucceedAsync(["fit", file, "--unit", "s", "--schedule", "--step", "10min"]);
        Assert.Single(yaml.Split('\n'), line => line.Contains("- {type:"));

        // With a server each for a second, as many are present as come in a second.
        var study =
            $"queue:\n  servers: 40\n  service: {{type: exponential, mean: 1}}\n{string.Concat(yaml.Split('\n').Select(line => $"  {line}\n"))}"
            + "measures: [{mean: customers, time: [300, 900, 1500]}]";
        Assert.Equal(
            rates,
            Expect.Rows(new StudySource(study)).Select(entry => entry.Row.Value.Value),
            (a, b) => Math.Abs((a / b) - 1) < 0.03
        );
    }

    [Fact]
    public void The_profile_of_counts_is_the_counts_in_whole_intervals()
    {
        var trace = Read("0,100\n60,300\n120,0\n180,200\n240,400", null);
        Assert.Equal([0.5, 1.5, 0, 1, 2], new Profile(trace, null).Traffic, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal([1, 0.5, 2], new Profile(trace, 120).Traffic, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(300, new Profile(trace, 120).Level.Times.Sum(), 1e-9);
        Assert.Contains("multiple", Assert.Throws<TraceException>(() => new Profile(trace, 90)).Message);
    }

    private Trace Read(string rows, Missing? missing) =>
        TraceReader.Read(
            scratch.Write("counts", $"t,n\n{rows}"),
            new()
            {
                Column = "n",
                Holds = Holds.Counts,
                Missing = missing,
            },
            default
        );
}
