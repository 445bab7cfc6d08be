using System.Collections.Concurrent;
using System.Diagnostics;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Points;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing.Solving;
using Activity = QueueCluster.Grains.Interfaces.Activity;

namespace QueueCluster.Grains.Coordination;

/// <summary>
/// Hands a study's points to the silos until all are finished. It runs on its grain's turns. A hand-out is stored
/// before it is sent, so whoever takes over after a crash knows what was out, and where.
/// </summary>
internal sealed class StudyRun(Workshop workshop, IWorkers workers, string id, IPersistentState<StudyProgress> stored)
{
    /// <summary>A batch may take so many times as long as it should, before the rest of it is shared out.</summary>
    private const int Overrun = 5;

    /// <summary>The state grows with the hand-outs, so for each there is so long a pause between its writes.</summary>
    private static readonly TimeSpan PausePerFlight = TimeSpan.FromMilliseconds(0.05);

    private readonly Dealer dealer = new(workers, workshop.Options.MostBatch);
    private readonly RateMeter meter = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<Flight> flights = [];
    private readonly HashSet<(SiloAddress Silo, int Model)> models = [];
    private readonly ConcurrentQueue<(Flight Flight, Task<(BatchReport? Report, bool HasDied)> Outcome)> landed = [];
    private TaskCompletionSource landing = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private IReadOnlySet<SiloAddress> silos = workers.Silos;

    private StudyProgress Progress => stored.State;

    public async Task RunAsync(CancellationToken cancellation)
    {
        try
        {
            await HandOutAsync(cancellation);
        }
        finally
        {
            // Grains that are at work are released by the cancellation that follows.
            ReleaseIdleModels();
        }
    }

    private async Task HandOutAsync(CancellationToken cancellation)
    {
        var home = workshop.Dispatcher.Here.ToParsableString();
        Progress.Upsets += Progress.Home != home && !HasWatchedPoint(Progress.Home) ? 1 : 0;
        Progress.Home = home;
        Progress.Out.ForEach(assignment =>
            Send(new(assignment, SiloAddress.FromParsableString(assignment.Silo)), cancellation)
        );
        for (var (hasChanged, saved) = (true, TimeSpan.Zero); Progress.Tally.Finished < Progress.Points;)
        {
            Instruments.Backlogs[id] = Progress.Points - Progress.Tally.Finished;
            var dealt = dealer.Deal(Progress, flights);
            if (hasChanged || dealt.Count > 0 || clock.Elapsed > saved + Dispatcher.PollTime)
            {
                Survey([.. flights, .. dealt]);
                await Patiently.RunAsync(stored.WriteStateAsync, cancellation);
                saved = clock.Elapsed;
            }

            dealt.ForEach(flight => Send(flight, cancellation));
            ReleaseIdleModels();
            await Task.Delay(
                flights.Count * PausePerFlight is { TotalMilliseconds: > 5 } pause ? pause : TimeSpan.Zero,
                cancellation
            );
            await Task.WhenAny(landing.Task, Task.Delay(Dispatcher.PollTime / 4, cancellation));
            cancellation.ThrowIfCancellationRequested();
            CountUpsets();
            Interlocked.Exchange(ref landing, new(TaskCreationOptions.RunContinuationsAsynchronously));
            for (hasChanged = false; landed.TryDequeue(out var next); hasChanged = true)
            {
                await CollectAsync(next.Flight, await next.Outcome, cancellation);
            }
        }

        (Progress.State, Progress.Underway, Progress.Outlook) = (StudyState.Done, 0, null);
        await Patiently.RunAsync(stored.WriteStateAsync, cancellation);
    }

    private bool HasWatchedPoint(string silo) =>
        Progress.Out.Exists(assignment => assignment.Silo == silo && assignment.Batch.Custody != Custody.None);

    private void CountUpsets()
    {
        var (before, now) = (silos, silos = workers.Silos);
        Progress.Upsets +=
            before == now ? 0 : before.Count(silo => !now.Contains(silo) && !HasWatchedPoint(silo.ToParsableString()));
    }

    /// <summary>A hand-out that has not been heard of yet is running, as far as its silo has threads.</summary>
    private void Survey(Flight[] all)
    {
        var heard = all.Select(flight => flight.Heard).OfType<Activity>().ToArray();
        var running = all.AggregateBy(
                flight => flight.Silo,
                0,
                (sum, flight) => sum + (flight.Heard?.Running ?? flight.Lanes)
            )
            .Sum(silo => Math.Min(silo.Value, workers.ThreadsOf(silo.Key)));
        Progress.Underway = Math.Round(heard.Sum(activity => activity.Done), 3);
        Progress.Outlook = new(
            meter.See(clock.Elapsed.TotalSeconds, Progress.Tally.Finished + Progress.Underway),
            running,
            heard.Select(activity => activity.Longest).MaxBy(point => point?.Seconds)
        );
    }

    private (SiloAddress Silo, int Model) OwnerOf(Flight flight) =>
        (flight.Silo, flight.Assignment.Batch.First / Progress.Order.PerModel());

    private void Send(Flight flight, CancellationToken cancellation)
    {
        var (batch, _, number, lanes) = flight.Assignment;
        var handout = new Handout(id, Progress.Order, batch.First, batch.Count, number)
        {
            Lanes = lanes,
            MostSeconds = Overrun * dealer.Seconds,
            Custody = batch.Custody,
        };
        flights.Add(flight);
        models.Add(OwnerOf(flight));
        workers
            .SolveAsync(flight.Silo, handout, activity => flight.Heard = activity, cancellation)
            .ContinueWith(
                outcome =>
                {
                    outcome.Ignore();
                    landed.Enqueue((flight, outcome));
                    Volatile.Read(ref landing).TrySetResult();
                },
                CancellationToken.None,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
    }

    /// <summary>
    /// Frees the factors of the models that have no points out on their silo. While a model has points left, a silo
    /// that finishes some gets the next at once, so no more models are kept than there are hand-outs.
    /// </summary>
    private void ReleaseIdleModels()
    {
        foreach (var (silo, model) in models.Except(flights.Select(OwnerOf)).ToArray())
        {
            workers.Release(silo, id, model);
            models.Remove((silo, model));
        }
    }

    private async Task CollectAsync(
        Flight flight,
        (BatchReport? Report, bool HasDied) outcome,
        CancellationToken cancellation
    )
    {
        var (batch, tally) = (flight.Assignment.Batch, outcome.Report?.Tally ?? new());
        var lackedMemory = outcome.Report is { LackedMemory: true };
        if (outcome.HasDied || lackedMemory)
        {
            var index = Progress.Order.Indices(batch.First, 1)[0];
            var checkpoints =
                batch.Custody == Custody.None
                    ? []
                    : await Patiently.GetAsync(() => workshop.Store.ListCheckpointsAsync(id, index), cancellation);
            var (wasSolving, mark) = Witness.Read(checkpoints, flight.Assignment.Number);
            batch = batch.Lost(wasSolving || (lackedMemory && batch.Count == 1), mark, Progress.Upsets);
            tally = batch.IsGuilty
                ? await GiveUpAsync(
                    index,
                    $"{batch.Strikes} silos in a row {(lackedMemory ? "ran out of memory" : "died")}",
                    cancellation
                )
                : tally;
        }
        else if (outcome.Report is { } report)
        {
            dealer.Learn(report);
        }

        flights.Remove(flight);
        Progress.Out.RemoveAt(Progress.Out.FindIndex(assignment => assignment.Number == flight.Assignment.Number));
        Progress.Return(batch, tally.Finished);
        Progress.Tally.Add(tally);
    }

    private async Task<Tally> GiveUpAsync(int index, string evidence, CancellationToken cancellation)
    {
        var study = await Patiently.GetAsync(() => workshop.Studies.GetAsync(id), cancellation);
        var finished = new FinishedPoints(study);
        finished.Add(
            index,
            study[index],
            study[index].Without(Outcome.Failed, $"failed: given up, since {evidence} while computing it")
        );
        await FinishedPoints.SaveAsync([finished], workshop.Store, id, cancellation);
        return finished.Tally;
    }
}
