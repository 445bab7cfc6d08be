using System.Diagnostics;
using Orleans.Concurrency;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;
using QueueCluster.Queueing.Jobs;

namespace QueueCluster.Grains.Points;

/// <summary>A side as it is stored: the rounds that it has taken, and its vector after them.</summary>
internal sealed class SideCheckpoint
{
    public long Round { get; set; }

    public byte[]? Vector { get; set; }
}

[Reentrant, GrainType("lindley-side")]
internal sealed class LindleySideGrain(
    Workshop workshop,
    [PersistentState("side")] IPersistentState<SideCheckpoint> stored
) : WorkGrain<Computed>(workshop), ILindleySideGrain
{
    private readonly Stopwatch sinceCheckpoint = Stopwatch.StartNew();
    private Job? solver;
    private SideState? side;

    public Task<Reply<Computed>> Advance(SiloAddress silo, JobAddress job, int side, long round, Computed? known) =>
        PollAsync(silo, cancellation => AdvanceAsync(job, side, round, known, cancellation));

    private async Task<Computed> AdvanceAsync(
        JobAddress address,
        int index,
        long round,
        Computed? known,
        CancellationToken cancellation
    )
    {
        var state = side ?? new(stored.State.Round, Doubles.FromBytes(stored.State.Vector ?? []));
        state = known?.Round > state.Round ? new(known.Round, known.Values) : state;
        var job = solver?.Problem.Cancellation == cancellation ? solver : null;
        var total = 0.0;
        while (state.Round < round)
        {
            var (next, previous) = (state.Round + 1, state.Round == 0 ? null : state.Vector);
            (job, var vector, var seconds) = await Workshop.ComputeAsync(
                address,
                job,
                solver => solver.AdvancePacked(index, next, previous),
                cancellation
            );
            cancellation.ThrowIfCancellationRequested();
            state = new(next, vector);
            (solver, side, total) = (job, state, total + seconds);
            if (sinceCheckpoint.Elapsed >= Workshop.Options.CheckpointInterval)
            {
                stored.State = new() { Round = next, Vector = Doubles.ToBytes(vector) };
                await stored.WriteStateAsync(CancellationToken.None);
                sinceCheckpoint.Restart();
            }
        }

        return new(state.Vector, state.Round, total);
    }
}
