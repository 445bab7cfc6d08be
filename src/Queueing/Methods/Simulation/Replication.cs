using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>
/// One independent replication: a long run for the stationary measures, and many short ones for the others.
/// </summary>
internal sealed class Replication(Problem problem, int index, long length)
{
    /// <summary>The warm-up, in batches.</summary>
    private const int WarmUp = 4;

    private const int LeastRuns = 20;

    private readonly Xoshiro random = new(problem.Options.Simulation.Seed, index);
    private readonly Record record = new(problem.Model, problem.Measures);

    private QueueModel Queue => problem.Queue;

    public RunSums Run()
    {
        var steady = problem.Measures.Where(measure => measure.IsSteady).ToArray();
        if (steady.Length > 0)
        {
            var onlyDelays = steady.All(measure =>
                measure.Quantity is Quantity.Wait or Quantity.Sojourn && measure.Statistic != Statistic.Within
            );
            var batch =
                problem.Model is ChainModel chain ? new ChainRun(chain, random, record).RunBatch
                : Traffic.IsMixed(Queue) ? Events()
                : !onlyDelays || Queue is not { Discipline: Discipline.Fifo, Capacity: null, MaxWait: null } ? Events()
                : Queue.ServerFeatures == Feature.None ? Lindley()
                : (Queue.ServerFeatures & ~Feature.OneFixedTime) == Feature.Servers ? KieferWolfowitz()
                : Events();
            batch(WarmUp * length / Record.Batches);
            record.Clear();
            for (var i = 0; i < Record.Batches; i++)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                record.Batch = i;
                record.SetBatchMean(batch(length / Record.Batches));
            }
        }

        if (problem.Model is QueueModel)
        {
            new InputRun(problem, random, record).Run(length);
            var sightings = new Sightings(problem, random, record, 1000 * length);
            if (sightings.HasTimes)
            {
                Repeat(Queue.Start.Customers, sightings.AtTimes);
            }

            foreach (var name in sightings.CountedClasses)
            {
                Repeat(0, run => sightings.AtCustomers(run, name));
            }

            ObserveTimeToFull(record[Quantity.TimeToFull]);
        }

        return record.Save();
    }

    private Source Steady(Processes.Process process) =>
        Source.Of(process, process.RequireStationary(), Queue.Clock.Slot, random);

    /// <summary>First-come waits need no events: each follows from the one before.</summary>
    private Func<long, double> Lindley()
    {
        var (gaps, service, carried) = (Steady(Queue.Arrivals), Steady(Queue.Service), 0.0);
        var (waits, sojourns) = (record[Quantity.Wait], record[Quantity.Sojourn]);
        return customers =>
        {
            var (wait, total) = (carried, 0.0);
            for (var i = 0L; i < customers; i++)
            {
                var stay = wait + service.Next();
                waits?.Add(wait);
                sojourns?.Add(stay);
                total += wait;
                wait = stay - gaps.Next();
                wait = wait > 1e-12 * stay ? wait : 0;
            }

            carried = wait;
            return total / customers;
        };
    }

    /// <summary>
    /// With several servers, a wait follows from the times at which they come free (Kiefer and Wolfowitz 1955).
    /// </summary>
    private Func<long, double> KieferWolfowitz()
    {
        var (draws, free) = (new Draws(Queue, random, isSteady: true), new double[Queue.Servers!.Value]);
        var service = draws.Services[0];
        var (waits, sojourns, clock) = (record[Quantity.Wait], record[Quantity.Sojourn], 0.0);
        draws.Residuals(service, new Occupancy(Queue).Busy).CopyTo(free, 0);
        var servers = new Heap<bool>();
        Array.ForEach(free, time => servers.Add(time, true));
        return customers =>
        {
            var (now, total) = (clock, 0.0);
            for (var i = 0L; i < customers; i++)
            {
                now += draws.Gaps.Next();
                var wait = servers.First - now > 1e-13 * now ? servers.First - now : 0;
                var stay = wait + service.Next();
                servers.Replace(now + stay, true);
                waits?.Add(wait);
                sojourns?.Add(stay);
                total += stay;
            }

            clock = now;
            return total / customers;
        };
    }

    private Func<long, double> Events()
    {
        var run = new QueueRun(problem, random, record);
        if (Queue.ServerFeatures != Feature.None || Traffic.IsMixed(Queue))
        {
            run.Settle();
        }

        return run.RunBatch;
    }

    /// <summary>
    /// Repeats a run from so many customers, which returns its number of events, until they add up to the length.
    /// </summary>
    private void Repeat(int customers, Func<QueueRun, long> observe)
    {
        // Counted on a run that is thrown away, so that the number of runs does not depend on their outcomes.
        var run = new QueueRun(problem, random, null);
        var before = record.Save();
        var events =
            Enumerable.Range(0, 4).Sum(_ => 4 + Queue.Start.Customers + ((Queue.Population ?? 0) / 2) + Once()) / 4;
        record.Restore(before);
        for (var i = 0L; i < Math.Max(LeastRuns, length / events) && !record.IsUnfinished; i++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            Once();
        }

        long Once()
        {
            run.Restart(customers);
            return observe(run);
        }
    }

    private void ObserveTimeToFull(Sample? sample)
    {
        if (sample is null)
        {
            return;
        }

        var isHopeless = false;
        Repeat(
            Queue.Start.Customers,
            run =>
            {
                var events = 0L;
                for (; run.Server.Present < Queue.Capacity && !(isHopeless |= events > 4 * length); events++)
                {
                    run.Arrive();
                }

                record.IsUnfinished = isHopeless;
                sample.Add(run.Elapsed);
                return events;
            }
        );
    }
}
