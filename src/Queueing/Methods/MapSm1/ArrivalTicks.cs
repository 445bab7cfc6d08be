using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.MapSm1;

/// <summary>
/// After some number of ticks: for each number of arrivals from <paramref name="First"/>, the change of phase.
/// </summary>
internal readonly record struct TickRow(int First, double[] Blocks);

/// <summary>
/// A Markovian arrival process (MAP), uniformized (Jensen 1953): its phase moves only at the events of a Poisson clock,
/// which we call ticks, each time with an arrival or without.
/// </summary>
/// <remarks>
/// Whatever is known of the ticks during a service is then known of the arrivals. Poisson arrivals are the case of one
/// phase, in which every tick is an arrival. With <see cref="Batches"/>, the rates here are those of batches, and a row
/// counts their customers.
/// </remarks>
internal sealed partial class ArrivalTicks
{
    /// <summary>The most ticks that a service is followed for.</summary>
    public const int MostTicks = 1 << 20;

    private ArrivalTicks(PhaseProcess chain, double[] start, BatchRates? batches = null)
    {
        (Chain, Start, Batches) = (chain, start, batches);

        // A clock a little faster than the fastest phase cannot be periodic.
        var (jump, fastest) = MatrixExponential.Uniformize(chain.Moves, chain.Exits);
        var share = Phases == 1 ? 1 : 31.0 / 32;
        Rate = fastest / share;
        Silent = Dense.Scaled(jump, share);
        Dense.AddScaled(1 - share, Dense.Identity(Phases), Silent);
        Arriving = Array.ConvertAll(chain.Events, rate => rate / Rate);
    }

    public PhaseProcess Chain { get; }

    public int Phases => Chain.Phases;

    /// <summary>The rate of the clock.</summary>
    public double Rate { get; }

    /// <summary>The highest rate of arrivals in any phase.</summary>
    public double PeakRate => Chain.Exits.Max();

    /// <summary>The share of time in each phase; with several closed classes, the law of the first.</summary>
    public double[] Shares =>
        field ??= MarkovChain.Stationary([.. Silent.Zip(Arriving, (one, other) => one + other)]) ?? Start;

    public double MeanRate => Phases == 1 ? Rate : Dense.Dot(Shares, Chain.Exits);

    /// <summary>
    /// The index of dispersion: the variance of the count over its mean, in a long time. For costs only.
    /// </summary>
    public double Dispersion => field > 0 ? field : field = FindDispersion();

    /// <summary>The multiplications of a tick on one column.</summary>
    public int Moves => Silent.Count(move => move > 0) + Arriving.Count(move => move > 0);

    public double[] Silent { get; }

    public double[] Arriving { get; }

    /// <summary>The law of the phase at time 0; empty for the steady state.</summary>
    public double[] Start { get; }

    /// <summary>The arrivals from the queue's start on.</summary>
    public static ArrivalTicks FromStart(QueueModel queue) =>
        queue.Arrivals.PoissonRate is { } rate ? Of(queue, Poisson(rate), [1])
        : PhaseProcess.TryCreate(queue.Arrivals, Require.MostStates) is { } chain
            ? Of(queue, chain, chain.Enter(queue.ArrivalStart))
        : throw new ArgumentException("The arrivals are not of phase type.", nameof(queue));

    /// <summary>The arrivals without their transient phases.</summary>
    public static ArrivalTicks Steady(QueueModel queue) =>
        queue.Arrivals.PoissonRate is { } rate
            ? Of(queue, Poisson(rate), [1])
            : Of(queue, PhaseProcess.TryCreate(queue.Arrivals, Require.MostStates)!.Recurrent(), []);

    /// <summary>
    /// The change of phase in an idle period, beside a service of so many states, weighted by its length to a power.
    /// </summary>
    public double[] Idle(int states, int power) =>
        Dense.Kronecker(Dense.Identity(states), AfterIdling(Chain.Events, power));

    /// <summary>
    /// The same for each size of the batch that ends it, from 1. The size <paramref name="most"/> takes all larger
    /// ones.
    /// </summary>
    public double[][] IdleBySize(int states, int power, int most) =>
        Batches is null
            ? [Idle(states, power)]
            :
            [
                .. Batches
                    .After(AfterIdling(Dense.Identity(Phases), power), most)
                    .Chunk(Phases * Phases)
                    .Select(moves => Dense.Kronecker(Dense.Identity(states), moves)),
            ];

    /// <summary>
    /// From the law of the phase in which the queue empties: that of the level, from 1, and the phase of the next
    /// start.
    /// </summary>
    public double[] FirstStarts(double[] empty, int most = int.MaxValue) =>
        Batches?.After(Dense.Multiply(empty, Chain.Times), most)
        ?? Dense.Multiply(empty, Idle(empty.Length / Phases, 0));

    /// <summary>
    /// The rows for 0, 1, 2, … ticks, in which <paramref name="most"/> arrivals stands for that many or more. They end
    /// once that is all that is left and the phase has settled, so the last row stands for all later ones.
    /// </summary>
    public IEnumerable<TickRow> Rows(int most, double floor)
    {
        var walk = TickWalk.Of(Trimmed(0, floor), most);
        for (var ticks = 0; ticks < MostTicks && !walk.IsSettled; ticks++)
        {
            yield return new(walk.First, walk.Blocks());
            walk.Tick(floor, floor);
        }
    }

    /// <summary>The number of those rows, but no more than a limit.</summary>
    public int CountRows(int most, double floor, int limit)
    {
        var (walk, ticks) = (TickWalk.Of(Trimmed(0, floor), most), 0);
        for (; ticks < Math.Min(limit, MostTicks) && !walk.IsSettled; ticks++)
        {
            walk.Tick(floor, floor);
        }

        return ticks;
    }

    private double[] AfterIdling(double[] moves, int power)
    {
        for (var p = 0; p <= power; p++)
        {
            moves = Dense.Scaled(Dense.Multiply(Chain.Times, moves), Math.Max(1, p));
        }

        return moves;
    }

    /// <summary>From the arrivals to expect beyond the mean until the likeliest phase is reached.</summary>
    private double FindDispersion()
    {
        var (likeliest, moves) = (
            Array.IndexOf(Shares, Shares.Max()),
            Chain.Moves.Zip(Chain.Events, (silent, arriving) => silent + arriving).ToArray()
        );
        int[] others = [.. Enumerable.Range(0, Phases).Where(i => i != likeliest)];
        var visits = StateReduction.Visits(
            Dense.Restrict(moves, others),
            [.. others.Select(i => moves[(i * Phases) + likeliest])]
        );
        var (surplus, after) = (
            Dense.Apply(visits, [.. others.Select(i => Chain.Exits[i] - MeanRate)]),
            Dense.Multiply(Shares, Chain.Events)
        );
        var dispersion = 1 + (2 * others.Select((i, at) => ((after[i] / MeanRate) - Shares[i]) * surplus[at]).Sum());
        return dispersion is > 0.1 and < 1e12 ? dispersion
            : dispersion <= 0.1 ? 0.1
            : 1e12;
    }

    private static PhaseProcess Poisson(double rate) => new([0], [rate], [1]);
}
