using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Transient;

/// <summary>
/// MAP/SM/1/b with fixed service times, followed exactly in time. This is the method of steps for delay differential
/// equations; its use here is our own.
/// </summary>
/// <remarks>
/// The sums of the service times cut time into cells. On each, the rate at which services start is Σ c_r e^(−λx) (λx)^r
/// / r!, plus a lump at the cell's start while the first busy period lasts. A cell moved back by a service time lies
/// within one earlier cell, so its coefficients follow from that cell's, and a tick of the arrivals' clock only raises
/// r. The service times need no common divisor.
/// </remarks>
internal sealed class StepMethod
{
    private const int MostCells = 4_000_000;

    /// <summary>A fixed bound, and not the budget, so that the choice of method is the same on every machine.</summary>
    private const double MostBytes = 1 << 30;

    private readonly TransientQueue queue;
    private readonly Problem problem;
    private readonly FixedServices services;
    private readonly double rate;
    private readonly int levels;
    private readonly int size;
    private readonly int width;
    private readonly List<double> sums;
    private readonly double cellCost;

    /// <summary>The chances of a tick's batches, transposed, since laws are rows.</summary>
    private readonly BatchRates? batches;

    /// <summary>The arrays of cells that are no longer needed, which are too large to make anew for each.</summary>
    private readonly Stack<double[]> spare = [];
    private double[] departures = [];
    private double[] occupancy = [];

    /// <summary>Prepares to follow the queue up to a time, or as far towards it as the cost allows.</summary>
    public StepMethod(TransientQueue queue, double latest, double mostCost)
    {
        var (arrivals, capacity) = (queue.Arrivals, queue.Reach(latest));
        (this.queue, problem, rate, levels) = (queue, queue.Problem, arrivals.Rate, capacity + 1);
        var horizon = latest * (1 + Require.Slack);
        batches = arrivals.BatchChances?.Cut(capacity).With(chances => Dense.Transpose(chances, arrivals.Phases));
        services = new(arrivals, problem.Queue.Service, capacity, horizon);
        (size, width) = (services.States * services.Width, services.Width);
        var longest = Math.Min(horizon, services.Delays.FirstOrDefault(horizon));
        var terms = CountWindow.RarelyAbove(rate * longest) - 20;
        var most = (int)Math.Min(MostCells, mostCost / (terms * services.Cost));
        sums = DelaySums.Upto(services.Delays, horizon, most);
        cellCost = terms * (services.Cost + (40.0 * size) + ((double)width * (batches?.Count ?? 0)));
        Horizon = sums.Count < most ? horizon : sums[^1] * (1 - (2 * Require.Slack));
        Bytes = 8.0 * size * (terms + 2) * (2 + CellsWithin(services.Delays.LastOrDefault()));
    }

    /// <summary>The multiplications up to the latest time that is reached.</summary>
    public double Work => sums.Count * cellCost;

    /// <summary>The latest time that can be reached.</summary>
    private double Horizon { get; }

    public double Bytes { get; }

    public bool Reaches(double time) => time <= Horizon && Bytes < MostBytes;

    /// <summary>What reads the measures at each of the queue's times that is reached.</summary>
    public IEnumerable<(double Time, Func<Measure, Answer> Read)> Readers()
    {
        double[] reached = [.. queue.Times.Where(Reaches)];
        problem.Reserve(reached.Length > 0 ? Bytes : 0, "the capacity or the number of states");
        return reached.Zip(At(reached).Select(queue.Reader));
    }

    /// <summary>The law of the number present at each time, which must come in rising order.</summary>
    private IEnumerable<TabulatedVariable> At(double[] times)
    {
        // For each cell: the lump at its start, then the coefficients of its flow.
        var cells = new double[]?[sums.Count];
        var sources = Enumerable.Repeat(-1, services.Delays.Length).ToArray();
        var present = services.StartOf(problem.Queue.Start.Customers, services.Arrivals.Start)[..width];
        var idle = new double[size / levels];
        var (cell, work, released, highest) = (0, 0.0, 0, 0);
        var laws = new List<(double[] Mass, double Error)>();
        var longest = problem.Queue.Service.Branches.Max(branch => branch.Law.Parts.Max(part => part.Offset));
        var checkpoints = new Checkpoints(problem.Budget, Work, "steps", [levels, Horizon], times);
        if (checkpoints.Recall() is [var kept])
        {
            Restore(new(kept));
        }

        while (laws.Count < times.Length)
        {
            var end = cell + 1 < sums.Count ? sums[cell + 1] : double.PositiveInfinity;
            var across = Poisson(Math.Min(end, Horizon * (1 + (2 * Require.Slack))) - sums[cell]);
            var flows = Departures(cells, sources, cell, across.End);
            Follow(flows, present, idle, across);
            cells[cell] = flows;
            highest = Highest(flows, highest);
            work += 4 + Math.Sqrt(across.End);
            for (var next = laws.Count; next < times.Length && times[next] * (1 + Require.Slack) < end; next++)
            {
                var mass = services.ByLevel(
                    Evaluate(
                        occupancy.AsSpan(0, across.End * width),
                        width,
                        Poisson(Math.Max(0, times[next] - sums[cell]))
                    )
                );

                // Rounding drifts upward, but the flows, which are sums of positive terms, show how far probability
                // does.
                var since = Math.Min(times[next], longest);
                var arriving = batches is null
                    ? CountWindow.RarelyAbove(rate * since)
                    : services.Arrivals.MostWithin(since, 1e-20);
                mass = mass[..(int)Math.Min(levels, highest + 1 + arriving)];
                laws.Add(
                    (
                        mass,
                        Dense.Epsilon * (work + (rate * times[next]))
                            + (services.Arrivals.BatchRounding * rate * times[next])
                    )
                );
            }

            present = Evaluate(occupancy, width, across);
            for (; sources.Length > 0 && released < sources[^1]; released++)
            {
                spare.Push(cells[released]!);
                cells[released] = null;
            }

            cell++;
            if (checkpoints.IsDue(cellCost, (cell - released + 1.0) * flows.Length))
            {
                checkpoints.Keep(Save(new()).ToArray());
            }
        }

        return laws.Select(law => new TabulatedVariable(law.Mass, new double[law.Mass.Length], law.Error));

        Packer Save(Packer into) =>
            into.Add(cell)
                .Add(work)
                .Add(released)
                .Add(highest)
                .AddVector(present)
                .AddVector(idle)
                .AddList(sources, source => into.Add(source))
                .AddList(cells[released..cell], flows => into.AddVector(flows))
                .AddList(laws, law => into.AddVector(law.Mass).Add(law.Error));

        void Restore(Unpacker from)
        {
            (cell, work, released, highest) = (from.Whole(), from.Number(), from.Whole(), from.Whole());
            (present, idle, sources) = (from.Vector(), from.Vector(), from.List(from.Whole));

            from.List(from.Vector).CopyTo(cells, released);
            laws = [.. from.List(() => (from.Vector(), from.Number()))];
        }
    }

    /// <summary>An array that begins with so many zeros: the given one, if it is long enough.</summary>
    private static double[] Cleared(double[] used, int length)
    {
        used.AsSpan(0, Math.Min(length, used.Length)).Clear();
        return used.Length < length ? new double[length] : used;
    }

    private static double[] Evaluate(ReadOnlySpan<double> coefficients, int width, CountWindow weights)
    {
        var value = new double[width];
        for (var r = weights.First; r < Math.Min(weights.End, coefficients.Length / width); r++)
        {
            Dense.AddScaled(weights[r], coefficients.Slice(r * width, width), value);
        }

        return value;
    }

    /// <summary>
    /// The highest level, if above a known one, on which services start with any probability to speak of.
    /// </summary>
    private int Highest(double[] flows, int known)
    {
        for (var row = 0; row < flows.Length; row += levels)
        {
            known += FixedServices.Extent(flows.AsSpan(row + known + 1, levels - known - 1), 1e-25);
        }

        return known;
    }

    private CountWindow Poisson(double length) => CountWindow.Poisson(rate * length, 1e-18);

    private int CellsWithin(double delay) => sums.Count - sums.FindIndex(sum => sum >= sums[^1] - delay);

    /// <summary>
    /// Returns the flows on a cell that come from services begun on earlier cells, and lists their departures.
    /// </summary>
    private double[] Departures(double[]?[] cells, int[] sources, int cell, int terms)
    {
        var flows = Cleared(
            spare.TryPop(out var used) && used.Length == (terms + 1) * size ? used : [],
            (terms + 1) * size
        );
        departures = Cleared(departures, (terms + 1) * width);
        if (cell == 0)
        {
            services
                .StartOf(problem.Queue.Start.Customers, TransientQueue.Entry(problem, services.Arrivals))
                .CopyTo(flows, 0);
        }

        for (var d = 0; d < sources.Length; d++)
        {
            var source = FixedServices.Source(sums, sources[d], sums[cell], services.Delays[d]);
            for (; sources[d] < source; sources[d]++)
            {
                services.Complete(d, cells[sources[d] + 1], flows, departures);
            }

            if (source < 0)
            {
                continue;
            }

            var offset = sums[cell] - services.Delays[d] - sums[source];
            var shift = offset > 4 * DelaySums.Tolerance * sums[cell] ? Poisson(offset) : default(CountWindow?);
            var earlier = cells[source].AsSpan();
            for (var r = 1; r <= terms && r * size < earlier.Length; r++)
            {
                var starts = shift is { } weights
                    ? Evaluate(earlier[(r * size)..], size, weights)
                    : earlier[(r * size)..];
                services.Complete(d, starts, flows.AsSpan(r * size), departures.AsSpan(r * width, width));
            }
        }

        return flows;
    }

    /// <summary>
    /// Adds the services that arrivals start in an idle queue, moves <paramref name="idle"/> to the end of the cell,
    /// and lists the coefficients of the law of the number present.
    /// </summary>
    private void Follow(double[] flows, double[] present, double[] idle, CountWindow across)
    {
        var arrivals = services.Arrivals;
        occupancy = Cleared(occupancy, across.End * width);
        var waiting = idle.ToArray();
        Array.Clear(idle);
        present.CopyTo(occupancy, 0);
        for (var r = 0; r <= across.End; r++)
        {
            var flow = flows.AsSpan(r * size, size);
            var leaving = departures.AsSpan(r * width, width);
            if (r > 0)
            {
                Dense.AddScaled(across[r - 1], waiting, idle);
                var starting =
                    arrivals.BatchChances?.After(waiting, levels - 1) ?? Dense.Multiply(waiting, arrivals.Arriving);
                waiting = Dense.Multiply(waiting, arrivals.Silent);
                for (var i = 0; i < starting.Length; i++)
                {
                    flow[(i % idle.Length * levels) + 1 + (i / idle.Length)] += starting[i];
                }
            }

            services.CompleteInstant(flow, leaving);
            for (var i = 0; i < idle.Length; i++)
            {
                waiting[i] += flow[i * levels];
            }

            if (r < across.End)
            {
                Tick(r > 0 ? occupancy.AsSpan((r - 1) * width, width) : [], occupancy.AsSpan(r * width, width));
                FixedServices.Depart(leaving, occupancy.AsSpan(r * width, width));
            }
        }
    }

    /// <summary>Adds a law of the arrival phase and the number present, one tick later.</summary>
    private void Tick(ReadOnlySpan<double> before, Span<double> after)
    {
        var (arrivals, n) = (services.Arrivals, services.Arrivals.Phases);
        for (var pair = 0; pair < n * n && !before.IsEmpty; pair++)
        {
            var from = before.Slice(pair / n * levels, levels);
            var into = after.Slice(pair % n * levels, levels);
            Dense.AddScaled(arrivals.Silent[pair], from, into);
            if (batches is null)
            {
                Dense.AddScaled(arrivals.Arriving[pair], from[..^1], into[1..]);
                into[^1] += arrivals.Arriving[pair] * from[^1];
            }
        }

        if (batches is not null && !before.IsEmpty)
        {
            double[][] brought = [.. Enumerable.Range(0, n).Select(_ => new double[levels])];
            for (var phase = 0; phase < n; phase++)
            {
                batches.Carry(phase, before.Slice(phase * levels, levels), 1, levels - 1, brought);
            }

            for (var phase = 0; phase < n; phase++)
            {
                Dense.AddScaled(1, brought[phase], after[(phase * levels)..]);
            }
        }
    }
}
