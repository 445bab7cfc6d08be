using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Servers.Erlang;

/// <summary>
/// The number present with Poisson arrivals and exponential service, or any service if nobody ever waits.
/// </summary>
internal static class ErlangCounts
{
    /// <summary>
    /// A birth-and-death law, built outward from its mode; without patience or a capacity, its tail is geometric.
    /// </summary>
    public static Func<int, LatticeVariable> BirthAndDeath(Problem problem)
    {
        var queue = problem.Queue;
        var (servers, offered) = (
            queue.Servers ?? int.MaxValue,
            queue.Arrivals.PoissonRate!.Value * queue.Service.Mean
        );
        var leaving = (queue.Patience?.ExponentialRate * queue.Service.Mean) ?? 0;
        var isGeometric = queue is { Capacity: null, Patience: null, Servers: not null };
        var top = isGeometric ? servers : queue.Capacity ?? int.MaxValue;
        var mode = Math.Min(
            top,
            offered <= servers || top == servers ? offered : servers + ((offered - servers) / leaving)
        );
        var spread =
            leaving == 0 || servers == int.MaxValue
                ? 38 * Math.Sqrt(offered)
                : Math.Min(38 * Math.Sqrt(offered / leaving), 710 / Math.Max(1e-300, 1 - (offered / servers)));
        problem.Reserve(64 * Math.Min(top, Math.Min(mode + spread, 4.0 * int.MaxValue)), "the load, or the patience");

        var window = CountWindow.Around(
            (int)mode,
            top,
            k => offered / (k < servers ? k + 1 : servers + ((k + 1 - servers) * leaving))
        );
        double[] mass = [.. new double[window.First], .. window.Weights];
        var rounding = (2 * Dense.Epsilon) + (queue.Service.PoissonRate is null ? queue.Service.Rounding : 0);
        if (!isGeometric || window.End <= servers)
        {
            var errors = LevelErrors.Absolute(mass, LevelErrors.Relative(mass, 0, rounding / 2), hasLeastFall: false);
            return less => new TabulatedVariable(
                Dense.Folded(mass, less),
                Dense.Folded(errors, less),
                window.End <= top ? 1e-305 : 0
            );
        }

        var (load, spare) = (offered / servers, (servers - offered) / servers);
        Dense.Scale(mass, 1 / (1 + (mass[^1] * load / spare)));
        return less => new GeometricCount(
            Dense.Folded(mass, less),
            [mass[^1]],
            new([load], problem.Budget),
            [1],
            2 * rounding,
            (2 / spare) + (2 * Math.Sqrt(offered))
        );
    }

    /// <summary>With any patience, each length of the line is an integral of its own.</summary>
    public static Func<int, LatticeVariable> WithPatience(OfferedWait offered, Problem problem)
    {
        var servers = problem.Queue.Servers!.Value;
        var rounding = Dense.Epsilon * (16 + (2 * offered.FreeLaw.Weights.Length));
        List<Estimate> law =
        [
            .. Enumerable
                .Range(0, servers)
                .Select(n => offered.Free.Times(Estimate.Relative(offered.FreeLaw[n], rounding))),
        ];
        for (
            var sum = offered.Free.Value;
            !(law.Count - servers > offered.Places) && (sum < 0.5 || law.Count == servers || law[^1].Value > 1e-306);
            sum += law[^1].Value
        )
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            law.Add(
                law.Count - servers < 1_000_000
                    ? offered.Queued(law.Count - servers)
                    : throw new LimitException("the line is past the limit of a million; its mean can still be had")
            );
        }

        return less => new TabulatedVariable(
            Dense.Folded([.. law.Select(p => p.Value)], less),
            Dense.Folded([.. law.Select(p => p.Error)], less),
            1e-304
        );
    }
}
