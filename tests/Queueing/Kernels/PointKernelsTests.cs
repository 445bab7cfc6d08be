using System.Numerics;
using QueueCluster.Queueing.Kernels;

namespace QueueCluster.Tests.Queueing.Kernels;

public class PointKernelsTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(13)]
    public void Products_and_quotients_match_plain_loops(int length)
    {
        var random = new Random(length);
        Complex[] Draw(int count) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(_ => Complex.FromPolarCoordinates(1 + random.NextDouble(), random.Next(99))),
            ];
        var (x, y, start) = (Draw(length), Draw(length + 3), Draw(length + 2));
        var (sums, quotients) = (start.ToArray(), x.ToArray());

        PointKernels.AddProducts(-0.3, x, y, sums);
        PointKernels.Divide(quotients, y);

        Assert.Equal(start[length..], sums[length..]);
        Assert.All(
            Enumerable.Range(0, length),
            i =>
            {
                Assert.InRange((sums[i] - start[i] + (0.3 * x[i] * y[i])).Magnitude, 0, 2e-15);
                Assert.InRange((quotients[i] - (x[i] / y[i])).Magnitude, 0, 2e-15);
            }
        );
    }
}
