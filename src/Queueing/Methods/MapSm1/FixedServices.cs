using System.Runtime.InteropServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// What the services of fixed length do to a flow. A flow lists, by service state, arrival phase and number present,
/// the weight of services that start; at 0 present, the weight that goes idle. Departures are listed by the last two.
/// </summary>
internal sealed class FixedServices
{
    /// <summary>The levels above all that hold this much are not followed.</summary>
    private const double Least = 1e-60;

    private readonly int capacity;
    private readonly Atom[][] byDelay;
    private readonly Atom[] instant;
    private readonly double[] left;

    public FixedServices(ArrivalTicks arrivals, Process service, int capacity, double horizon)
    {
        var atoms = service
            .Branches.SelectMany(branch =>
                branch
                    .Law.Parts.Where(part =>
                        part.Spread is null && part.Offset <= horizon && part.Weight > EventTransforms.Floor
                    )
                    .Select(part => new Atom(
                        branch.From,
                        part.Offset,
                        Dense.Scaled(branch.To, part.Weight),
                        arrivals,
                        capacity
                    ))
            )
            .ToLookup(atom => atom.Delay);
        (this.capacity, Arrivals, States) = (capacity, arrivals, service.States);
        Delays = [.. atoms.Select(group => group.Key).Where(delay => delay > 0).Order()];
        byDelay = [.. Delays.Select(delay => atoms[delay].ToArray())];
        instant = [.. atoms[0]];
        left = new double[Width];
        Cost =
            200
            + atoms
                .SelectMany(group => group)
                .Sum(atom =>
                    (Levels + 60.0)
                    * (
                        (arrivals.Batches is null ? atom.Blocks.Length : atom.Blocks.Count(chance => chance > 0))
                        + (States * arrivals.Phases)
                    )
                );
    }

    public ArrivalTicks Arrivals { get; }

    public int States { get; }

    public int Levels => capacity + 1;

    /// <summary>The length of a list of departures, and of one service state's part of a flow.</summary>
    public int Width => Arrivals.Phases * Levels;

    /// <summary>The distinct positive service times, in order.</summary>
    public double[] Delays { get; }

    /// <summary>The multiplications that one flow takes through all services.</summary>
    public double Cost { get; }

    /// <summary>The last of the sums that lies a delay or more before a time, searching on from a known one.</summary>
    public static int Source(List<double> sums, int from, double time, double delay)
    {
        while (
            from + 1 < sums.Count
            && sums[from + 1] + delay <= time * (1 + (2 * DelaySums.Tolerance))
            && sums[from + 1] < time
        )
        {
            from++;
        }

        return from;
    }

    /// <summary>
    /// The length up to the last weight above a floor. Positive doubles are ordered as their bits are.
    /// </summary>
    public static int Extent(ReadOnlySpan<double> weights, double floor) =>
        1
        + MemoryMarshal
            .Cast<double, long>(weights)
            .LastIndexOfAnyExceptInRange(long.MinValue, BitConverter.DoubleToInt64Bits(floor));

    /// <summary>
    /// The flow at time 0, before any service of no length, from the law of the state and phase with so many present,
    /// and then with any more.
    /// </summary>
    public double[] StartOf(int customers, double[] law)
    {
        var flow = new double[States * Width];
        for (var i = 0; i < law.Length; i++)
        {
            var (above, phase) = Math.DivRem(i, States * Arrivals.Phases);
            flow[(phase * Levels) + customers + above] = law[i];
        }

        return flow;
    }

    /// <summary>
    /// Adds to a flow, and to the departures by number left behind, what ends one delay after the starts.
    /// </summary>
    public void Complete(int delay, ReadOnlySpan<double> starts, Span<double> flow, Span<double> departures)
    {
        var n = Arrivals.Phases;
        foreach (var atom in byDelay[delay])
        {
            Array.Clear(left);
            for (var pair = 0; pair < n * n; pair++)
            {
                var present = starts.Slice((atom.From * Width) + (pair / n * Levels) + 1, capacity);
                var into = left.AsSpan(pair % n * Levels, Levels);
                var held = Extent(present, Least);
                for (var k = 0; k < Math.Min(atom.Count, capacity - 1); k++)
                {
                    Dense.AddScaled(
                        atom.Blocks[(k * n * n) + pair],
                        present[..(atom.Blocks[(k * n * n) + pair] == 0 ? 0 : Math.Min(held, capacity - 1 - k))],
                        into[k..]
                    );
                }

                into[capacity - 1] += Dense.Dot(atom.Filling[pair], present[^atom.Count..]);
            }

            for (var state = 0; state < States; state++)
            {
                Dense.AddScaled(atom.To[state], left, flow[(state * Width)..]);
            }

            Dense.AddScaled(atom.Weight, left, departures);
        }
    }

    /// <summary>Follows a flow through the services that take no time.</summary>
    public void CompleteInstant(Span<double> flow, Span<double> departures)
    {
        for (var at = Width - 1; at > 0 && instant.Length > 0; at--)
        {
            foreach (var atom in at % Levels == 0 ? [] : instant)
            {
                var starting = flow[(atom.From * Width) + at];
                departures[at - 1] += starting * atom.Weight;
                for (var state = 0; state < States; state++)
                {
                    flow[(state * Width) + at - 1] += starting * atom.To[state];
                }
            }
        }
    }

    /// <summary>
    /// Moves the probability of each number present by the departures, none of which leaves the system full.
    /// </summary>
    public static void Depart(ReadOnlySpan<double> departures, Span<double> present)
    {
        Dense.AddScaled(1, departures, present);
        Dense.AddScaled(-1, departures[..^1], present[1..]);
    }

    /// <summary>Sums a list by arrival phase and number present over the phase.</summary>
    public double[] ByLevel(double[] byPhase) => Dense.RowSums(Dense.Transpose(byPhase, Levels), Arrivals.Phases);

    private sealed class Atom
    {
        public Atom(int from, double delay, double[] to, ArrivalTicks arrivals, int capacity)
        {
            (From, Delay, To, Weight) = (from, delay, to, Dense.Sum(to));
            var size = arrivals.Phases * arrivals.Phases;
            var ticks = CountWindow.Poisson(
                Math.Min(arrivals.Rate * delay, 4.0 * ArrivalTicks.MostTicks),
                EventTransforms.Floor
            );
            Count = (int)
                Math.Min(
                    capacity,
                    arrivals.Batches is null
                        ? ticks.End
                        : 1 + arrivals.MostIn([.. new double[ticks.First], .. ticks.Weights], EventTransforms.Floor)
                );
            Blocks = new double[Count * size];
            var (last, listed) = (default(TickRow), 0);
            foreach (var row in arrivals.Rows(Count - 1, EventTransforms.Floor * EventTransforms.Floor).Take(ticks.End))
            {
                Dense.AddScaled(ticks[listed++], (last = row).Blocks, Blocks.AsSpan(row.First * size));
            }

            Dense.AddScaled(
                ticks.Weights.Skip(listed - ticks.First).Sum(),
                last.Blocks,
                Blocks.AsSpan(last.First * size)
            );
            Filling =
            [
                .. Dense
                    .Transpose(Dense.SumsFromEnd(Blocks, size), size)
                    .Chunk(Count)
                    .Select(tails => tails.Reverse().ToArray()),
            ];
        }

        public int From { get; }

        public double Delay { get; }

        public double[] To { get; }

        public double Weight { get; }

        /// <summary>The number of blocks.</summary>
        public int Count { get; }

        /// <summary>The chances of k arrivals with each change of phase.</summary>
        public double[] Blocks { get; }

        /// <summary>
        /// By change of phase, for the highest levels in rising order: the chance that the system fills.
        /// </summary>
        public double[][] Filling { get; }
    }
}
