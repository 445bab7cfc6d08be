using QueueCluster.Queueing.Inversion;

namespace QueueCluster.Tests.Queueing.Inversion;

public class DelaySumTests
{
    public static TheoryData<int> Seeds => RandomModels.Seeds(20);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_sums_are_those_that_whole_hundredths_reach(int seed)
    {
        var random = new Random(seed);
        var delays = Enumerable.Range(0, random.Next(1, 30)).Select(_ => random.Next(7, 120)).ToArray();
        var reached = new bool[301];
        for (var sum = 0; sum < reached.Length; sum++)
        {
            reached[sum] = sum == 0 || delays.Any(delay => delay <= sum && reached[sum - delay]);
        }

        Assert.Equal(
            Enumerable.Range(0, reached.Length).Where(sum => reached[sum]),
            DelaySums.Upto(delays.Select(delay => delay / 100.0), 3.005, 1000).Select(sum => (int)Math.Round(100 * sum))
        );
    }
}
