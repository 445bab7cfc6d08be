using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The embedded Markov chain of MAP/SM/1/b just after departures, which is of M/G/1 type. Its level is the number left
/// behind.
/// </summary>
/// <remarks>
/// With π its stationary law and ℓ the mean number lost during a service, an arrival finds l customers with probability
/// π_l / (1 + ℓ), and is lost with probability ℓ / (1 + ℓ). That holds in batches too, whose customers each see those
/// before them. Single Poisson arrivals see time averages. Rusek and Papir reach that law as the limit of a transform;
/// here it is solved for directly.
/// </remarks>
internal sealed class DepartureChain
{
    private readonly double[] law;

    public DepartureChain(Problem problem, int capacity, double share)
    {
        var (arrivals, service) = (ArrivalTicks.Steady(problem.Queue), problem.Queue.Service.Recurrent());
        problem.Reserve(
            LevelElimination.Bytes(arrivals.Phases * service.States, capacity, 0),
            "the capacity or the number of states and phases"
        );
        (Capacity, Blocks) = (
            capacity,
            new(arrivals, service, capacity, share, ServiceBlocks.OrderOf(problem), problem.Budget)
        );
        problem.Reserve(
            LevelElimination.Bytes(Blocks.Phases, capacity, Blocks.Count),
            "the capacity or the number of states and phases"
        );
        var (phases, moves, idle) = (Blocks.Phases, Blocks.Moves(0), Blocks.Idle(0));
        double[] fromEmpty =
            arrivals.Batches is not null ? AfterBatch(moves)
            : arrivals.Phases == 1 ? moves
            : [.. moves.Chunk(phases * phases).SelectMany(block => Dense.Multiply(idle, block))];
        law = new LevelElimination(
            new HomogeneousChain(phases, capacity - 1, moves, fromEmpty),
            problem.Budget
        ).Stationary();

        // A service starts on the level that the last one left, or after an idle period on that of the batch.
        FirstStarts = Blocks.Arrivals.FirstStarts(law[..phases], capacity);
        Starts = new double[Math.Max(FirstStarts.Length + phases, capacity * phases)];
        law.AsSpan(phases).CopyTo(Starts.AsSpan(phases));
        Dense.AddScaled(1, FirstStarts, Starts.AsSpan(phases));

        var (overflows, lost) = (Blocks.Overflows(), LostWhileEmpty());
        for (var level = Math.Max(1, capacity - Blocks.Count + 1); level * phases < Starts.Length; level++)
        {
            lost += Dense.Dot(Starts.AsSpan(level * phases, phases), overflows.AsSpan((capacity - level) * phases));
        }

        Seen = Normalised([.. Dense.RowSums(law, phases), lost]);
    }

    public int Capacity { get; }

    public ServiceBlocks Blocks { get; }

    /// <summary>The law of the level and phase at the start of a service.</summary>
    public double[] Starts { get; }

    /// <summary>The part of that which begins a busy period, by level from 1, then phase.</summary>
    public double[] FirstStarts { get; }

    public FirstBatch FirstBatch => field ??= new(Blocks.Service, FirstStarts, Blocks.Arrivals.Phases);

    /// <summary>The law of what an arrival finds, and the error of each probability.</summary>
    public (double[] Mass, double[] Errors) Seen { get; }

    /// <summary>The largest relative error of a probability that is not negligible.</summary>
    public double RelativeError =>
        Seen.Mass.Zip(Seen.Errors).Where(level => level.First > 1e-25).Max(level => level.Second / level.First);

    /// <summary>The share of time with each number of customers, and the error of each.</summary>
    public (double[] Mass, double[] Errors) OverTime()
    {
        if (Blocks.Arrivals.IsPoisson)
        {
            return Seen;
        }

        var (phases, times, spent) = (Blocks.Phases, Blocks.Times(0), new double[Capacity + 1]);
        spent[0] = Dense.Sum(Dense.Multiply(law.AsSpan(0, phases), Blocks.Idle(1)));
        var (byPhase, later, count) = (Dense.Transpose(times, phases), Dense.SumsFromEnd(times, phases), Blocks.Count);
        for (var at = phases; at < Starts.Length; at++)
        {
            var (level, phase) = Math.DivRem(at, phases);
            var below = Math.Min(count, Capacity - level);
            Dense.AddScaled(Starts[at], byPhase.AsSpan(phase * count, below), spent.AsSpan(level));
            spent[Capacity] += below < count ? Starts[at] * later[(below * phases) + phase] : 0;
        }

        return Normalised(spent);
    }

    /// <summary>
    /// The steps from level 0: a batch of j, and then k arrivals in the first service, leave j + k − 1 behind.
    /// </summary>
    private double[] AfterBatch(double[] moves)
    {
        var (arrivals, m, count) = (Blocks.Arrivals, Blocks.Phases, Blocks.Count);
        var batches = arrivals.Batches!.Cut(count).With(rates => Dense.Multiply(arrivals.Chain.Times, rates));
        var steps = new double[moves.Length];
        for (var first = 0; first < m; first += arrivals.Phases)
        {
            double[][] rows = [.. Enumerable.Range(0, arrivals.Phases).Select(_ => new double[(count + 1) * m])];
            for (var phase = 0; phase < rows.Length; phase++)
            {
                var row = new double[count * m];
                for (var k = 0; k < count; k++)
                {
                    moves.AsSpan(((k * m) + first + phase) * m, m).CopyTo(row.AsSpan(k * m));
                }

                batches.Carry(phase, row, m, count, rows);
            }

            for (var at = 0; at < count * rows.Length; at++)
            {
                var (k, phase) = Math.DivRem(at, rows.Length);
                rows[phase].AsSpan((k + 1) * m, m).CopyTo(steps.AsSpan(((k * m) + first + phase) * m));
            }
        }

        return steps;
    }

    /// <summary>For each departure, those who are lost from batches that even an empty system cannot hold.</summary>
    private double LostWhileEmpty() =>
        Blocks.Arrivals is { Batches: { } batches, Chain.Times: var times } && batches.Largest > Capacity
            ? Dense.Sum(
                Dense.Apply(
                    Dense.Multiply(law.AsSpan(0, Blocks.Phases), times),
                    Array.ConvertAll(batches.Places(Capacity), places => places[^1])
                )
            )
            : 0;

    private (double[], double[]) Normalised(double[] weights)
    {
        Dense.Scale(weights, 1 / Dense.Sum(weights));
        return (
            weights,
            LevelErrors.Absolute(
                weights,
                LevelErrors.Relative(weights, Blocks.Phases, Blocks.RelativeError),
                Blocks.HasLeastFall
            )
        );
    }
}
