using QueueCluster.Grains.Interfaces;

namespace QueueCluster.Grains.Coordination;

/// <summary>
/// Decides which silo gets which points. A silo gets more when it has finished some, so a fast one takes more than a
/// slow one, and one that joins is the first to be chosen. In a small cluster each thread has hand-outs of its own. In a
/// large one they are for whole silos and last longer, so that the coordinator has about as many to deal with.
/// </summary>
/// <param name="workers">The silos.</param>
/// <param name="mostBatch">The most points in a hand-out.</param>
internal sealed class Dealer(IWorkers workers, int mostBatch)
{
    /// <summary>The least time that a batch should take: long beside its messages and writes, short beside a user's patience.</summary>
    private const double LeastSeconds = 0.1;

    /// <summary>A quarter of what one coordinator can take (docs/performance.md).</summary>
    private const double HandOutsPerSecond = 250;

    /// <summary>A hand-out has a lane for so many threads in the cluster, up to all of its silo's.</summary>
    private const int ThreadsPerLane = 100;

    /// <summary>Points that take longer never wait on one silo, since another might be free sooner.</summary>
    private const double LongestQueued = 10;

    private int perLane = 1;
    private double pointSeconds = double.PositiveInfinity;

    /// <summary>The time that a batch should take.</summary>
    public double Seconds { get; private set; } = LeastSeconds;

    /// <summary>Sizes later batches by the time that this one took.</summary>
    public void Learn(BatchReport report)
    {
        pointSeconds = report.Seconds / Math.Max(1, report.Tally.Finished);
        perLane = (int)Math.Clamp(Seconds / pointSeconds, 1, Math.Min(mostBatch, 8 * perLane));
    }

    /// <summary>Moves waiting points to <see cref="StudyProgress.Out"/>, as far as silos have room.</summary>
    public List<Flight> Deal(StudyProgress progress, IReadOnlyCollection<Flight> flights)
    {
        var (silos, dealt) = (workers.Silos, new List<Flight>());
        var all = Math.Max(1, silos.Sum(workers.ThreadsOf));
        var width = ((all - 1) / ThreadsPerLane) + 1;
        Seconds = Math.Max(LeastSeconds, Math.Max(silos.Count, all / width) / HandOutsPerSecond);

        // Short batches spend part of their time in the store, so more are out than there are threads. Near the end they
        // shrink, so that all threads finish together.
        var isQueued = perLane > 1 || (width > 1 && pointSeconds < LongestQueued);
        var waiting = progress.Points - progress.Next + progress.Returned.Sum(batch => batch.Count);
        var each = Math.Min(perLane, 1 + (waiting / (3 * all)));
        var loads = flights.AggregateBy(flight => flight.Silo, 0, (sum, flight) => sum + flight.Lanes).ToDictionary();
        var taken = flights
            .Where(flight => flight.Assignment.Batch.Custody == Custody.Alone)
            .Select(flight => flight.Silo)
            .ToHashSet();
        var open = new PriorityQueue<SiloAddress, double>(
            silos.Where(silo => !taken.Contains(silo)).Select(silo => (silo, Busy(silo)))
        );
        while (open.TryDequeue(out var silo, out _))
        {
            var threads = workers.ThreadsOf(silo);
            var (free, lanes) = (
                (isQueued ? (2 * threads) + 1 : threads) - loads.GetValueOrDefault(silo),
                Math.Min(width, threads)
            );
            if (free < (isQueued ? lanes : 1))
            {
                continue;
            }

            lanes = Math.Min(lanes, free);
            var batch =
                progress.Peek(Math.Min(mostBatch, lanes * each))
                ?? (loads.ContainsKey(silo) ? null : progress.PeekSuspect());
            if (batch is null)
            {
                break;
            }

            progress.Remove(batch);
            progress.Out.Add(new(batch, silo.ToParsableString(), progress.Handed++, Math.Min(lanes, batch.Count)));
            dealt.Add(new(progress.Out[^1], silo));
            loads[silo] = loads.GetValueOrDefault(silo) + dealt[^1].Lanes;
            if (batch.Custody != Custody.Alone)
            {
                open.Enqueue(silo, Busy(silo));
            }
        }

        return dealt;

        // Chance decides among equals, so that small studies do not all go to one silo.
        double Busy(SiloAddress silo) =>
            (loads.TryGetValue(silo, out var load) ? (load + 0.01) / workers.ThreadsOf(silo) : 0)
            + (1e-9 * Random.Shared.NextDouble());
    }
}
