using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>Draws the input without a queue, for its laws and the load.</summary>
internal sealed class InputRun(Problem problem, Xoshiro random, Record record)
{
    private QueueModel Queue => problem.Queue;

    public void Run(long length)
    {
        if (!Traffic.IsMixed(Queue))
        {
            var gaps = Total(Quantity.Interarrival, Queue.Arrivals, length);
            var work = Total(Quantity.Service, Queue.Service, length);
            record.AddRatio(Quantity.Load, work * (Queue.Population ?? 1) / Queue.Power, gaps);
        }
        else if (Array.Exists(problem.Measures, measure => measure.IsInput))
        {
            RunMixed(length);
        }
    }

    private double Total(Quantity quantity, Process process, long length)
    {
        var series = new Series(problem, record, quantity);
        if (series.IsAsked || record.Observed.Contains(new(Quantity.Load)))
        {
            series.Take(Source.Of(process, process.RequireStationary(), Queue.Clock.Slot, random), length);
        }

        return series.Total;
    }

    /// <summary>
    /// The gaps of all customers lie between any two batches, and those of a class between two that bring that class.
    /// </summary>
    private void RunMixed(long length)
    {
        var draws = new Draws(Queue, random, isSteady: true);
        var inflow = new MixedInflow(Queue, draws, null, null);
        inflow.Restart(0);
        inflow.Scatter(0);
        var all = new Part(problem, record, null);
        Part[] classes = [.. Queue.Classes.Select(one => new Part(problem, record, one.Name))];
        var (time, batch) = (0.0, 0L);
        for (var i = 0L; i < length || inflow.IsInBatch; i++, inflow.Take())
        {
            if (!inflow.IsInBatch)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                (time, all.Since) = (time + inflow.Next, inflow.Next);
                foreach (var part in classes)
                {
                    part.Since += inflow.Next;
                }

                all.Arrive(++batch);
                inflow.SetBack();
            }

            if (inflow.Class != Inflow.Nobody)
            {
                var work = draws.Services[inflow.Class].Next();
                all.Bring(batch, work);
                if (classes.Length > 0)
                {
                    classes[inflow.Class].Bring(batch, work);
                }
            }
        }

        foreach (var part in classes.Append(all))
        {
            record.AddRatio(Quantity.Load, part.Work / Queue.Power, time, part.Name);
        }
    }

    /// <summary>The input of one class, or of all.</summary>
    private sealed class Part(Problem problem, Record record, string? name)
    {
        private readonly Series gaps = new(problem, record, Quantity.Interarrival, name);
        private readonly Series services = new(problem, record, Quantity.Service, name);

        /// <summary>The number of its last batch, from 1.</summary>
        private long last;

        public string? Name => name;

        /// <summary>The time since that batch.</summary>
        public double Since { get; set; }

        public double Work { get; private set; }

        public void Arrive(long batch)
        {
            if (last > 0 && last < batch)
            {
                gaps.Add(Since);
            }

            (last, Since) = (batch, 0);
        }

        public void Bring(long batch, double work)
        {
            Arrive(batch);
            services.Add(work);
            Work += work;
        }
    }
}
