using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Levels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Servers;

/// <summary>
/// So many waiting and so many in service. Its phases are a team and, within that, the arrivals' phase.
/// </summary>
internal readonly record struct Node(int Queued, int Busy)
{
    public int Present => Queued + Busy;

    /// <summary>
    /// So many present on so many servers, of which none is finishing a service after its time is up.
    /// </summary>
    public static Node Of(int present, int servers) => new(Math.Max(0, present - servers), Math.Min(present, servers));
}

/// <summary>What a move of a <see cref="Pool"/> is.</summary>
internal enum Happening
{
    Nothing,
    Admission,
    Loss,
    Departure,
    Abandonment,
}

/// <summary>The rates from the phases of a node to those of another, and what happens on the way.</summary>
internal readonly record struct Move(Node To, Block Block, Happening What);

/// <summary>
/// The Markov chain of MAP/PH/c with batches, exponential patience, speeds and a population, node by node. Every chain
/// of this folder is put together from these moves.
/// </summary>
/// <param name="Teams">The servers' states.</param>
/// <param name="Arrivals">The arrivals, or with a population one customer's returns.</param>
/// <param name="Speed">The speed of each server, by the number that are busy.</param>
internal sealed record Pool(Teams Teams, PhaseProcess Arrivals, Func<int, double> Speed)
{
    // Copies with other numbers share the blocks.
    private readonly Dictionary<int, Blocks> blocks = [];

    public required int Servers { get; init; }

    /// <summary>The most customers present.</summary>
    public required int Room { get; init; }

    public double Traffic { get; init; } = 1;

    /// <summary>The rate at which each waiting customer gives up.</summary>
    public double Impatience { get; init; }

    public int? Population { get; init; }

    /// <summary>What each of the arrivals brings; null for one customer.</summary>
    public BatchCountdown? Batches { get; init; }

    /// <summary>The largest batch among the moves. Larger ones count as of this size.</summary>
    public int Reach { get; init; } = 1;

    public static PhaseProcess ArrivalsOf(QueueModel queue) =>
        queue.Arrivals.PoissonRate is { } rate
            ? new([0], [rate], [1])
            : PhaseProcess.TryCreate(queue.Arrivals, int.MaxValue)!;

    /// <summary>
    /// A queue in its steady state, without its transient states, or else from its start. Under sharing, the steady
    /// counts are insensitive to the law of service, so it is taken as exponential.
    /// </summary>
    public static Pool Of(QueueModel queue, bool isSteady)
    {
        var arrivals = ArrivalsOf(queue);
        var batches = BatchCountdown.Of(queue, arrivals, isSteady);
        var service =
            !isSteady ? queue.Service
            : queue is not { Discipline: Discipline.ProcessorSharing, Service.PoissonRate: null }
                ? queue.Service.Recurrent()
            : double.IsFinite(queue.Service.Mean) ? Process.Independent(Distribution.Exponential(queue.Service.Mean))
            : throw new SolveException("the mean service time is infinite, so in the long run nobody leaves");
        return new(new(new(service)), batches?.Epochs ?? (isSteady ? arrivals.Recurrent() : arrivals), queue.SpeedAt)
        {
            Batches = batches,
            Servers = queue.Servers ?? int.MaxValue,
            Room = queue.Room ?? int.MaxValue,
            Impatience = queue.Patience?.ExponentialRate ?? 0,
            Population = queue.Population,
        };
    }

    /// <summary>
    /// The same servers with nobody arriving, which is all that matters to a customer of those behind it.
    /// </summary>
    public Pool Closed() =>
        new(Teams, new([0], [0], [1]), Speed)
        {
            Servers = Servers,
            Room = int.MaxValue,
            Impatience = Impatience,
            Traffic = 0,
        };

    public double Phases(Node node) => Teams.Count(node.Busy) * Arrivals.Phases;

    /// <summary>About the most moves from one phase.</summary>
    public double MovesPerPhase(int busy) =>
        (2 * Arrivals.Phases)
        + 1
        + (
            Math.Min(busy, Teams.Phases.Count)
            * (
                1
                + (Teams.Phases.Moves.Count / (double)Teams.Phases.Count)
                + Teams.Phases.Draws.Max(draws => draws.Count())
            )
        );

    /// <summary>The moves that batches add to those, without the sizes that have at most some share.</summary>
    public double JumpsPerPhase(double share) => Batches is null ? 0 : Math.Min(Room, Batches.Reach(share));

    /// <summary>The same pool with moves for all sizes of batch, but for the largest that have some share.</summary>
    public Pool Reaching(double share) => Batches is null ? this : this with { Reach = Batches.Reach(share) };

    /// <summary>How many times as fast as <see cref="Arrivals"/> customers come to a node.</summary>
    public double Pace(Node node) => Traffic * ((Population - node.Present) ?? 1);

    public IEnumerable<Move> From(Node node)
    {
        var (queued, busy, pace, speed) = (node.Queued, node.Busy, Pace(node), Speed(node.Busy));
        var at = At(busy);
        yield return new(node, new(at.Silent ??= Serving(Teams.Silent(busy)), speed), Happening.Nothing);
        if (pace > 0)
        {
            yield return new(node, new(at.Turning ??= Arriving(busy, Arrivals.Moves), pace), Happening.Nothing);
            var most = Math.Min(Reach, Room - node.Present);
            for (var size = 1; size < most; size++)
            {
                if (Batches!.Exactly(size) is { Factor: > 0 } batches)
                {
                    yield return Jump(node, size, batches);
                }
            }

            yield return most < 1 ? new(node, new(Arrival(busy), pace), Happening.Loss)
            : most > 1 ? Jump(node, most, Batches!.AtLeast(most))
            : busy >= Servers ? new(new(queued + 1, busy), new(Arrival(busy), pace), Happening.Admission)
            : new(new(0, busy + 1), new(Admitted(busy), pace), Happening.Admission);
        }

        if (busy > 0)
        {
            yield return queued > 0 && busy <= Servers
                ? new(
                    new(queued - 1, busy),
                    new(at.Next ??= Done(busy).Times(Start(busy - 1)), speed),
                    Happening.Departure
                )
                : new(new(queued, busy - 1), new(Done(busy), speed), Happening.Departure);
        }

        if (queued > 0 && Impatience > 0)
        {
            yield return new(new(queued - 1, busy), new(Same(busy), queued * Impatience), Happening.Abandonment);
        }
    }

    /// <summary>The ends of services at speed 1, with no other starting.</summary>
    public Sparse Done(int busy) => At(busy).Done ??= Serving(Teams.Done(busy));

    /// <summary>The chances with which one more service starts.</summary>
    public Sparse Start(int busy) => At(busy).Start ??= Serving(Teams.Start(busy));

    /// <summary>The rates of arrivals at a pace of 1, with the change of their own phase alone.</summary>
    public Sparse Arrival(int busy) => At(busy).Arrival ??= Arriving(busy, Arrivals.Events);

    /// <summary>The same from each phase to its team.</summary>
    public Sparse ArrivalByTeam(int busy) =>
        At(busy).ArrivalByTeam ??= Sparse.Identity((int)Teams.Count(busy)).Kronecker(Sparse.Of(Arrivals.Exits, 1));

    /// <summary>The move that changes no phase.</summary>
    public Sparse Same(int busy) => At(busy).Same ??= Sparse.Identity((int)Phases(new(0, busy)));

    /// <summary>Starts services until no server is free or nobody waits.</summary>
    public (Node Node, double[] Law) Filled(Node node, double[] law)
    {
        for (; node.Queued > 0 && node.Busy < Servers; node = new(node.Queued - 1, node.Busy + 1))
        {
            law = Start(node.Busy).After(law);
        }

        return (node, law);
    }

    private Sparse Serving(Sparse teams) => teams.Kronecker(Sparse.Identity(Arrivals.Phases));

    private Sparse Arriving(int busy, double[] moves) =>
        Sparse.Identity((int)Teams.Count(busy)).Kronecker(Sparse.Of(moves, Arrivals.Phases));

    /// <summary>The rates of arrivals at a pace of 1 that start a service at once.</summary>
    private Sparse Admitted(int busy) =>
        At(busy).Admitted ??= Teams.Start(busy).Kronecker(Sparse.Of(Arrivals.Events, Arrivals.Phases));

    /// <summary>The admission of so many customers at once, of whom the first take the free servers.</summary>
    private Move Jump(Node from, int size, (double[] Rates, double Factor) batches)
    {
        var (busy, starting) = (from.Busy, Math.Clamp(Servers - from.Busy, 0, size));
        var starts = At(busy).Starts ??= [Sparse.Identity((int)Teams.Count(busy))];
        for (var others = busy + starts.Count - 1; starts.Count <= starting; others++)
        {
            starts.Add(starts[^1].Times(At(others).TeamStart ??= Teams.Start(others)));
        }

        var (made, key) = (At(busy).Batches ??= [], (starting, batches.Rates));
        var rates =
            made.GetValueOrDefault(key)
            ?? (made[key] = starts[starting].Kronecker(Sparse.Of(batches.Rates, Arrivals.Phases)));
        return new(
            new(from.Queued + size - starting, busy + starting),
            new(rates, Pace(from) * batches.Factor),
            Happening.Admission
        );
    }

    private Blocks At(int busy) => blocks.TryGetValue(busy, out var made) ? made : blocks[busy] = new();

    /// <summary>The blocks for one number of busy servers, each made when it is first needed.</summary>
    private sealed class Blocks
    {
        public Sparse? Silent { get; set; }

        public Sparse? Turning { get; set; }

        public Sparse? Admitted { get; set; }

        public Sparse? Arrival { get; set; }

        public Sparse? ArrivalByTeam { get; set; }

        public Sparse? Next { get; set; }

        public Sparse? Done { get; set; }

        public Sparse? Start { get; set; }

        public Sparse? Same { get; set; }

        public Sparse? TeamStart { get; set; }

        /// <summary>From team to team, as 0, 1, 2, … services start.</summary>
        public List<Sparse>? Starts { get; set; }

        public Dictionary<(int Starting, double[] Rates), Sparse>? Batches { get; set; }
    }
}
