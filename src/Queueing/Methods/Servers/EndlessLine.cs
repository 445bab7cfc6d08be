using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// The first-come wait or sojourn where the number present is matrix-geometric, v R^j from the first level on which all
/// servers are busy. After n ticks, a tagged customer has j ahead of it with the weights v R^j F_n. A tick gives
/// F' = F S + R F T, where T holds the moves that end a service and S the others. So no level is listed, however long
/// the line is.
/// </summary>
internal sealed class EndlessLine : PhaseTime, ITicks
{
    private readonly (Sparse Stay, Sparse Next, Sparse Start, Sparse? Own) moves;
    private readonly double[] first;
    private readonly double[] all;
    private readonly double[] rises;
    private readonly double[] ownExits;
    private readonly double atZero;
    private readonly double serviceTime;
    private readonly double error;
    private readonly TickedTime time;
    private double[] ahead;
    private double[] own;

    /// <param name="servers">The servers, while all are busy.</param>
    /// <param name="found">What arrivals find.</param>
    /// <param name="error">The relative error of that.</param>
    /// <param name="budget">The memory that may be used, and cancellation.</param>
    public EndlessLine(Servers servers, Found found, double error, Budget budget)
    {
        var leaving = servers.Silent.RowSums().Zip(servers.Ending, (a, b) => a + b).ToArray();
        var fastest = leaving.Max() * (33.0 / 32);
        (Rate, SlowestRate, var own) = (fastest * servers.Speed, servers.SlowestRate, servers.Own);
        moves = (
            Ticked(servers.Silent, leaving),
            servers.Next.Scaled(1 / fastest),
            servers.Start.Scaled(1 / fastest),
            own is null ? null : Ticked(own.Moves, [.. own.Moves.RowSums().Zip(own.Exits, (a, b) => a + b)])
        );
        serviceTime = servers.Count / Rate;
        (first, rises, ownExits) = (found.First, found.Rises.Matrix, Dense.Scaled(own?.Exits, 1 / fastest));
        (all, ahead, this.own, atZero) = (
            found.Rises.Summed(first),
            found.Arriving.ToDense(),
            found.InService,
            found.Immediate
        );
        (Weight, this.error, time) = (new(1, 0), error, new(this, budget));

        Sparse Ticked(Sparse rates, double[] exits) =>
            rates
                .Plus(new(exits.Length, exits.Length, [.. exits.Select((exit, i) => (i, i, fastest - exit))]))
                .Scaled(1 / fastest);
    }

    public double Rate { get; }

    public double SlowestRate { get; }

    public double Spent { get; private set; }

    public double Left => Dense.Dot(all, Dense.RowSums(ahead, Teams)) + Dense.Sum(own);

    public double[] Shape => [.. ahead, .. own];

    public double[][] State
    {
        get =>
            [
                [Spent],
                ahead,
                own,
            ];
        set => (Spent, ahead, own) = (value[0][0], value[1], value[2]);
    }

    protected override double Scale => serviceTime;

    private int Teams => moves.Stay.Rows;

    public override Estimate Moment(int order) =>
        time.Moment(order) is var moment ? moment.Widened(moment.Value * error * (1 + order)) : default;

    public override Estimate Pmf(double x) => x == 0 ? Estimate.Relative(atZero, error) : default;

    public double Tick()
    {
        var foremost = new double[Teams];
        Dense.MultiplyAdd(first, ahead, foremost, Teams);
        var starting = moves.Start.After(foremost);
        var ended = ownExits.Length > 0 ? Dense.Dot(own, ownExits) : Dense.Sum(starting);
        if (moves.Own is not null)
        {
            own = moves.Own.After(own);
            Dense.AddScaled(1, starting, own);
        }

        var next = moves.Stay.After(ahead);
        Dense.MultiplyAdd(rises, moves.Next.After(ahead), next, Teams);
        (ahead, Spent) = (next, Spent + (ahead.Length * (first.Length + 100.0)) + 3000);
        return ended;
    }

    /// <summary>The error of R tells on a tail once for each e-fold that it has fallen.</summary>
    protected override LawAt At(double x) =>
        time.At(x) is var law
            ? law.Widened(error * (1 + Math.Min(750, -Math.Log(Math.Min(1, law.Tail.Value)))), 0)
            : default;

    /// <summary>The moves of a team of busy servers, at speed 1.</summary>
    /// <param name="Silent">Those in which no service ends.</param>
    /// <param name="Next">Those in which one ends, and that of one who is ahead starts.</param>
    /// <param name="Start">The same for the tagged customer's service, to its own phase.</param>
    /// <param name="Ending">The rate at which services end.</param>
    /// <param name="SlowestRate">
    /// The rate of the rarest move of the servers or the arrivals, at their true speed.
    /// </param>
    public sealed record Servers(Sparse Silent, Sparse Next, Sparse Start, double[] Ending, double SlowestRate)
    {
        public int Count { get; init; } = 1;

        public double Speed { get; init; } = 1;

        /// <summary>The phases of the customer's own service; null if the time ends as that starts.</summary>
        public ServicePhases? Own { get; init; }

        public static Servers Of(Pool pool, bool withService)
        {
            var (teams, count, speed) = (pool.Teams, pool.Servers, pool.Speed(pool.Servers));
            var (done, phases) = (teams.Done(count), teams.Phases);
            var slowest = phases
                .Exits.Concat(phases.Moves.Entries.Select(move => move.Value))
                .Concat(pool.Arrivals.Moves.Select(rate => rate / speed))
                .Where(rate => rate > 0)
                .Min();
            return new(
                teams.Silent(count),
                done.Times(teams.Start(count - 1)),
                done.Times(teams.StartAlone(count - 1)),
                done.RowSums(),
                slowest * speed
            )
            {
                Count = count,
                Speed = speed,
                Own = withService ? phases : null,
            };
        }
    }

    /// <summary>What arrivals find, in shares of them all.</summary>
    /// <param name="First">v.</param>
    /// <param name="Rises">The powers of R.</param>
    /// <param name="Arriving">From each phase of v R^j to a team: the weight of those who find it.</param>
    public sealed record Found(double[] First, MatrixPowers Rises, Sparse Arriving)
    {
        /// <summary>Those whose own service starts at once, by its phase.</summary>
        public double[] InService { get; init; } = [];

        /// <summary>Those whose time is over at once.</summary>
        public double Immediate { get; init; }
    }
}
