using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;

namespace QueueCluster.Queueing.FiniteBuffer;

/// <summary>
/// What the services of fixed length do to a flow. A flow lists, by service state and then by number present, the
/// weight of services that start; at 0 present, the weight that goes idle.
/// </summary>
internal sealed class FixedServices
{
    private readonly int capacity;
    private readonly Atom[][] byDelay;
    private readonly Atom[] instant;
    private readonly double[] left;

    public FixedServices(QueueModel queue, int capacity, double horizon)
    {
        var rate = queue.Arrivals.PoissonRate!.Value;
        var atoms = queue
            .Service.Branches.SelectMany(branch =>
                branch
                    .Law.Parts.Where(part =>
                        part.Spread is null && part.Offset <= horizon && part.Weight > EventTransforms.Floor
                    )
                    .Select(part => new Atom(
                        branch.From,
                        part.Offset,
                        Dense.Scaled(branch.To, part.Weight),
                        rate,
                        capacity
                    ))
            )
            .ToLookup(atom => atom.Delay);
        this.capacity = capacity;
        States = queue.Service.States;
        Delays = [.. atoms.Select(group => group.Key).Where(delay => delay > 0).Order()];
        byDelay = [.. Delays.Select(delay => atoms[delay].ToArray())];
        instant = [.. atoms[0]];
        left = new double[Levels];
        Cost =
            200
            + atoms.SelectMany(group => group).Sum(atom => (Levels + 60.0) * (atom.Arrivals.Weights.Length + States));
    }

    public int States { get; }

    public int Levels => capacity + 1;

    /// <summary>The distinct positive service times, in order.</summary>
    public double[] Delays { get; }

    /// <summary>The multiplications that one flow takes through all services.</summary>
    public double Cost { get; }

    /// <summary>The flow at time 0, before any service of no length.</summary>
    public double[] StartOf(QueueModel queue)
    {
        var flow = new double[States * Levels];
        var law = queue.Service.StartingIn(queue.Start.ServiceState);
        for (var state = 0; state < States; state++)
        {
            flow[(state * Levels) + queue.Start.Customers] = law[state];
        }

        return flow;
    }

    /// <summary>Adds to a flow, and to the departures by number left behind, what ends one delay after the starts.</summary>
    public void Complete(int delay, ReadOnlySpan<double> starts, Span<double> flow, Span<double> departures)
    {
        foreach (var atom in byDelay[delay])
        {
            var present = starts.Slice((atom.From * Levels) + 1, capacity);
            Array.Clear(left);
            for (var k = atom.Arrivals.First; k < Math.Min(atom.Arrivals.End, capacity - 1); k++)
            {
                Dense.AddScaled(atom.Arrivals[k], present[..(capacity - 1 - k)], left.AsSpan(k));
            }

            left[capacity - 1] = Dense.Dot(atom.Filling, present[^atom.Filling.Length..]);
            for (var state = 0; state < States; state++)
            {
                Dense.AddScaled(atom.To[state], left, flow[(state * Levels)..]);
            }

            Dense.AddScaled(atom.Weight, left, departures);
        }
    }

    /// <summary>Follows a flow through the services that take no time.</summary>
    public void CompleteInstant(Span<double> flow, Span<double> departures)
    {
        for (var level = capacity; level > 0 && instant.Length > 0; level--)
        {
            foreach (var atom in instant)
            {
                var starting = flow[(atom.From * Levels) + level];
                departures[level - 1] += starting * atom.Weight;
                for (var state = 0; state < States; state++)
                {
                    flow[(state * Levels) + level - 1] += starting * atom.To[state];
                }
            }
        }
    }

    /// <summary>Moves the probability of each number present by the departures.</summary>
    public static void Depart(ReadOnlySpan<double> departures, Span<double> present)
    {
        Dense.AddScaled(1, departures, present);
        Dense.AddScaled(-1, departures[..^1], present[1..]);
    }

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

    private sealed class Atom
    {
        public Atom(int from, double delay, double[] to, double rate, int capacity)
        {
            (From, Delay, To, Weight) = (from, delay, to, Dense.Sum(to));
            Arrivals = EventTransforms.Delay(rate * delay, capacity);
            Filling = new double[Arrivals.Weights.Length == 0 ? capacity : Math.Min(capacity, Arrivals.End)];
            var atLeast = Arrivals.Weights.Length == 0 ? 1.0 : 0;
            for (var k = Math.Max(Arrivals.End, Filling.Length) - 1; k >= 0; k--)
            {
                atLeast += Arrivals[k];
                if (k < Filling.Length)
                {
                    Filling[^(k + 1)] = atLeast;
                }
            }
        }

        public int From { get; }

        public double Delay { get; }

        public double[] To { get; }

        public double Weight { get; }

        public CountWindow Arrivals { get; }

        /// <summary>For the highest levels, in rising order: the chance that the system fills during the service.</summary>
        public double[] Filling { get; }
    }
}
