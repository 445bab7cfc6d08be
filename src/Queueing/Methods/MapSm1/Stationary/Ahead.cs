using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Methods.MapSm1.Stationary;

/// <summary>
/// The whole services ahead of customers who arrive during a service in one state: those who were waiting when it
/// began, and those who came since, in the same batch or before it. A capacity limits the sum, so the two are
/// convolved. Without one they may be kept apart, and cost the levels plus the ticks instead of their product.
/// </summary>
/// <param name="State">The state of the service.</param>
/// <param name="Waiting">
/// The chance of each number waiting at its start, with one arrival phase; null if the rows include them.
/// </param>
/// <param name="Rows">
/// For each tick r: the least number ahead, and from there the chances of arriving on the next tick.
/// </param>
internal sealed record Ahead(int State, double[]? Waiting, (int First, double[] Chances)[] Rows)
{
    /// <summary>One more than the most services that a row counts.</summary>
    public int Length { get; } = Rows.Max(row => row.First + row.Chances.Length);

    public static Ahead[] Of(DepartureChain chain, Problem problem, bool mayBeApart = true)
    {
        var (blocks, n, levels) = (chain.Blocks, chain.Blocks.Arrivals.Phases, chain.Capacity - 1);

        // Apart, each phase has rows of its own, and a row has some work besides its entries.
        var isApart =
            mayBeApart
            && problem.Queue.Capacity is null
            && !blocks.IsHeavy
            && (n == 1 || levels > n * (30 + (blocks.Count / 2)) || (long)levels * blocks.Ticks > 200_000);
        problem.Reserve(
            isApart ? 0 : 8.0 * blocks.Service.States * (blocks.Ticks + 1) * levels,
            "the capacity or the number of states"
        );
        var (arrivals, starts) = (blocks.Arrivals, Dense.Transpose(chain.Starts.AsSpan(blocks.Phases), blocks.Phases));
        var (count, rates) = (starts.Length / blocks.Phases, Dense.RowSums(arrivals.Arriving, n));
        var states = Enumerable.Range(0, blocks.Service.States);
        if (!isApart)
        {
            return [.. states.Select(Together)];
        }

        var walk = new TickWalk(
            arrivals.Silent,
            arrivals.Arriving,
            Places(blocks.Count - 1),
            1,
            blocks.Count - 1,
            arrivals.BatchChances
        );
        var all = Follow(
            walk,
            () => Enumerable.Range(0, n).Select(phase => (walk.First, walk.Row(phase).ToArray())).ToArray()
        );
        var byPhase = Enumerable.Range(0, n).Select(phase => Array.ConvertAll(all, row => row[phase])).ToArray();
        return
        [
            .. from state in states
            from phase in Enumerable.Range(0, n)
            select new Ahead(state, Waiting(state, phase), byPhase[phase]),
        ];

        // A service that starts on the top level lets nobody in.
        double[] Waiting(int state, int phase) =>
            starts.AsSpan(((state * n) + phase) * count, Math.Min(count, Math.Max(1, levels))).ToArray();

        // For each phase: the customers that a tick brings, by the number before them in their batch.
        double[][] Places(int most) =>
            arrivals.BatchChances?.Places(most) ?? Array.ConvertAll(rates, rate => new[] { rate });

        // The law of the number waiting and the phase is a row, so it is moved by the transposes.
        Ahead Together(int state)
        {
            var law = new TickWalk(
                Dense.Transpose(arrivals.Silent, n),
                Dense.Transpose(arrivals.Arriving, n),
                [.. Enumerable.Range(0, n).Select(phase => Waiting(state, phase))],
                1,
                levels,
                arrivals.BatchChances?.With(chances => Dense.Transpose(chances, n))
            );
            var places = Array.ConvertAll(Places(levels), own => SizeLaw.Of(own));
            return new(
                state,
                null,
                Follow(
                    law,
                    () =>
                    {
                        var chances = new double[Math.Min(law.Count + arrivals.LargestBatch - 1, levels - law.First)];
                        for (var phase = 0; phase < n; phase++)
                        {
                            places[phase].ConvolveWithin(law.Row(phase), chances);
                        }

                        return (law.First, chances);
                    }
                )
            );
        }

        T[] Follow<T>(TickWalk ticks, Func<T> read)
        {
            var rows = new T[blocks.Ticks + 1];
            for (var r = 0; r < rows.Length; r++)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                rows[r] = read();
                ticks.Tick(blocks.Floor, blocks.Floor);
            }

            return rows;
        }
    }
}
